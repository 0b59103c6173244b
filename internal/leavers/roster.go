package leavers

import (
	"crypto/sha256"
	"encoding/hex"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/words"
)

// Roster is the current staff, and what identifies the file that listed them.
type Roster struct {
	File string `json:"file"`
	// Rows counts the rows of people, with those that a filter leaves out and those that could not be read.
	Rows   int    `json:"rows"`
	SHA256 string `json:"sha256"`
	// People counts the addresses that were taken for staff.
	People int      `json:"people"`
	Unread []Line   `json:"unreadLines"`
	Notes  []string `json:"notes"`

	// staff has the aliases too.
	staff     map[string]bool
	isPartial bool
	// unclear has the rows that could not be used, by what stands before each @ in them. The domain may be broken.
	// leftOut has the rows that a filter dropped, by address.
	unclear, leftOut map[string]Place
}

// ReadRoster reads a list of the current staff, in any shape that Read knows.
func ReadRoster(file File, options Options) (*Roster, error) {
	options.staff = true
	list, err := Read([]File{file}, options)
	if err != nil {
		return nil, err
	}

	sum := sha256.Sum256(file.Raw)
	r := &Roster{
		File:      filepath.Base(file.Name),
		Rows:      list.rows,
		SHA256:    hex.EncodeToString(sum[:]),
		People:    len(list.Leavers),
		Unread:    append([]Line{}, list.Unread...),
		Notes:     append([]string{}, list.Notes...),
		staff:     map[string]bool{},
		isPartial: list.isPartial,
		unclear:   list.unclear,
		leftOut:   list.leftOut,
	}

	var noted []string
	for _, person := range list.Leavers {
		r.staff[person.Email] = true
		for _, alias := range person.Aliases {
			r.staff[alias.Email] = true
		}
		if person.Note != "" {
			noted = append(noted, person.Email+" ("+words.Excerpt(person.Note)+")")
		}
	}
	if len(noted) > 0 {
		r.Notes = append(r.Notes, "Counted as staff, with this note: "+words.Some(noted, 10)+".")
	}
	return r, nil
}

// Has reports whether an address, in lower case, is on the roster.
func (r *Roster) Has(email string) bool { return r.staff[email] }

// Emails returns the staff's addresses.
func (r *Roster) Emails() []string { return slices.Sorted(maps.Keys(r.staff)) }

var beforeAt = regexp.MustCompile(`([\pL\d][\pL\d.'+_-]*) ?@`)

// IsPartial reports whether the file is one page of several. Anyone whom it lacks may be on another page.
func (r *Roster) IsPartial() bool { return r.isPartial }

// Unclear returns a row that could not be used and may mean an address, if there is one.
func (r *Roster) Unclear(email string) (Place, bool) {
	localPart := email[:max(strings.LastIndex(email, "@"), 0)]
	place, found := r.unclear[localPart]
	return place, found
}

// LeftOut returns a row of an address that the filter dropped, if there is one.
func (r *Roster) LeftOut(email string) (Place, bool) {
	place, found := r.leftOut[email]
	return place, found
}

// Incomplete is the error of a roster with unread rows. It is nil for any other roster, and for a nil roster.
func (r *Roster) Incomplete() error {
	if r == nil {
		return nil
	}
	return (&List{Unread: r.Unread}).Incomplete()
}
