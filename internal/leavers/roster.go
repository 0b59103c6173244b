package leavers

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/internal/words"
)

// subject is whom a file is meant to list. It has the words for them, and tells the signs of a file that lists others.
type subject struct {
	they, theirs, one, all string
	// other and others say what one, or several, do who do not belong on the list.
	other, others                     string
	isTitle, isWrapper, saysOtherwise func(string) bool
}

var (
	leaving = subject{
		they: "the leavers", theirs: "the leavers'", one: "a leaver", all: "leave", other: "stays", others: "stay",
		isTitle: isLeaversTitle, isWrapper: isWrapperName, saysOtherwise: saysStay,
	}
	staff = subject{
		they: "the staff", theirs: "the staff's", one: "staff", all: "work here", other: "has left", others: "have left",
		isTitle: isStaffTitle, isWrapper: isStaffWrapperName, saysOtherwise: saysLeft,
	}
)

func (o Options) subject() subject {
	if o.staff {
		return staff
	}
	return leaving
}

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

	staff map[string]bool
	// unclear has the rows that could not be used, by what stands before each @ in them, since the rest may be broken.
	// leftOut has those that a filter dropped, by address.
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
		File: filepath.Base(file.Name), Rows: list.rows, SHA256: hex.EncodeToString(sum[:]), People: len(list.Leavers),
		Unread: append([]Line{}, list.Unread...), Notes: append([]string{}, list.Notes...), staff: map[string]bool{}, unclear: list.unclear, leftOut: list.leftOut,
	}
	var noted []string
	for _, person := range list.Leavers {
		r.staff[person.Email] = true
		if person.Note != "" {
			noted = append(noted, person.Email+" ("+quote(person.Note)+")")
		}
	}
	if len(noted) > 0 {
		r.Notes = append(r.Notes, "Taken for staff, whatever their note says: "+words.Some(noted, 10)+".")
	}
	return r, nil
}

// Has reports whether an address, in lower case, is on the roster.
func (r *Roster) Has(email string) bool { return r.staff[email] }

// Emails returns the staff's addresses.
func (r *Roster) Emails() []string { return slices.Sorted(maps.Keys(r.staff)) }

var beforeAt = regexp.MustCompile(`([\pL\d][\pL\d.'+_-]*) ?@`)

func localPart(email string) string { return email[:max(strings.LastIndex(email, "@"), 0)] }

// Unclear returns a row that could not be used and may mean an address, if there is one.
func (r *Roster) Unclear(email string) (Place, bool) {
	place, found := r.unclear[localPart(email)]
	return place, found
}

// LeftOut returns a row of an address that the filter dropped, if there is one.
func (r *Roster) LeftOut(email string) (Place, bool) {
	place, found := r.leftOut[email]
	return place, found
}

// Incomplete is the error of a roster with unread rows, and nil for any other, or for none.
func (r *Roster) Incomplete() error {
	if r == nil {
		return nil
	}
	return (&List{Unread: r.Unread}).Incomplete()
}

// mayHaveLeft reports whether a leaving date is anything but absent or in the future.
func (c column) mayHaveLeft(r row, now time.Time) bool {
	return c.kind == leavingDate && !lacksDate(r.cell(c.index)) && !c.judgeDate(r.cell(c.index), now).certain
}

// refuseLeavingDates refuses a roster in which someone may have left.
func (t *table) refuseLeavingDates(c column, people []person) error {
	i := slices.IndexFunc(people, func(p person) bool { return c.mayHaveLeft(p.row, t.options.Now) })
	if i < 0 {
		return nil
	}
	err := t.rowChoice(fmt.Sprintf("line %d has %s under %s, so that person may have left", people[i].line, quote(people[i].cell(c.index)), quote(c.name)),
		"Keep those whose date has not come with --where "+words.ShellQuote(words.Excerpt(c.name)+"=")+", or take every row with --all-rows")
	chosen := t.options
	chosen.Where = append(slices.Clone(chosen.Where), Condition{Column: c.name})
	err.Choices = append([]Choice{{"Only those whose date has not come", chosen}}, err.Choices...)
	return err
}

// asOfNow empties, for a roster's filter, a leaving date that has not come.
func (t *table) asOfNow(r row, f filter) row {
	for index, values := range f {
		c := column{index: index, kind: leavingDate}
		if t.options.staff && slices.Contains(values, "") && isLeavingDateHeading(t.name(index)) && r.cell(index) != "" && !c.mayHaveLeft(r, t.options.Now) {
			r.cells = slices.Clone(r.cells)
			r.cells[index] = ""
		}
	}
	return r
}

// judgeStaff holds back a row that a filter on another column kept although its leaving date has passed,
// unless the person started again later.
func (t *table) judgeStaff(r row, columns []column) verdict {
	now := t.options.Now
	for _, c := range columns {
		if t.options.AllRows || !c.mayHaveLeft(r, now) {
			continue
		}
		left := c.judgeDate(r.cell(c.index), now).passed
		if startAfter(left, r, columns) == "" {
			return verdict{reason: "has " + quote(r.cell(c.index)) + " under " + quote(c.name) + ", so may have left"}
		}
	}
	return verdict{}
}
