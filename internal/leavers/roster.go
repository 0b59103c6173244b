package leavers

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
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
		isTitle: isStaffTitle, isWrapper: isStaffWrapperName, saysOtherwise: hasLeftWord,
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
	// unclear has the addresses within the rows that could not be read.
	unclear map[string]Place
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
		Unread: append([]Line{}, list.Unread...), Notes: append([]string{}, list.Notes...), staff: map[string]bool{}, unclear: list.unclear,
	}
	for _, person := range list.Leavers {
		r.staff[person.Email] = true
	}
	return r, nil
}

// Has reports whether an address, in lower case, is on the roster.
func (r *Roster) Has(email string) bool { return r.staff[email] }

// Emails returns the staff's addresses.
func (r *Roster) Emails() []string { return slices.Sorted(maps.Keys(r.staff)) }

// Unclear returns a row that could not be read and holds an address, if there is one.
func (r *Roster) Unclear(email string) (Place, bool) {
	place, found := r.unclear[email]
	return place, found
}

// Incomplete is the error of a roster with unread rows, and nil for any other, or for none.
func (r *Roster) Incomplete() error {
	if r == nil {
		return nil
	}
	return (&List{Unread: r.Unread}).Incomplete()
}

// refuseLeavingDates refuses a roster in which someone may have left. Whoever has no date, or a future one, is staff.
func (t *table) refuseLeavingDates(c column, people []person) error {
	for _, p := range people {
		if cell := p.cell(c.index); !lacksDate(cell) && !c.judgeDate(cell, t.options.Now).certain {
			err := t.valueChoice(c, fmt.Sprintf("line %d has %s under %s, so that person may have left", p.line, quote(cell), quote(c.name)))
			err.Advice = "Take out those who have left, pick the staff with --where COLUMN=VALUE, or take every row with --all-rows"
			return err
		}
	}
	return nil
}
