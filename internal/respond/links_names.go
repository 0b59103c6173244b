package respond

import (
	"slices"
	"strings"
	"unicode"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/words"
)

const (
	// A likeness is at least minNameLength letters, and at most maxWords words.
	minNameLength, maxWords = 3, 4
)

func wordsOf(text string) []string {
	return strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// addByName links what is named after one of the people. It compares whole addresses and
// whole words, so that ann is never found in joann. members give their full names.
func (l links) addByName(people []string, members []*kind.Principal) {
	leaving := map[string]bool{}
	emailsByName := map[string]string{}
	resemble := func(text, email string) {
		likeness := strings.Join(wordsOf(text), "")
		if len(likeness) >= minNameLength {
			emailsByName[likeness] = email
		}
	}
	for _, person := range people {
		leaving[person] = true
		resemble(localPart(person), person)
	}
	for _, user := range members {
		email := strings.ToLower(user.Name)
		if leaving[email] {
			resemble(user.Description(), email)
		}
	}
	for _, p := range slices.Concat(l.inv.Of(kind.DatabaseUser), l.inv.Of(kind.APIKey), l.inv.Of(kind.ServiceAccount)) {
		fields := [][2]string{{"name", p.Name}, {"description", p.Description()}}
		if p.DatabaseUser() != nil {
			for _, address := range words.Addresses(p.Name) {
				if leaving[address] {
					l.add(p, Strong, "Its name holds "+address+".")
				}
			}
			for _, label := range p.DatabaseUser().Labels {
				fields = append(fields, [2]string{"label " + label.Key, label.Value})
			}
		}
		for _, field := range fields {
			email := personNamedIn(field[1], emailsByName)
			if email != "" {
				l.add(p, Weak, "Its "+field[0]+" resembles "+email+": "+field[1])
			}
		}
	}
}

func personNamedIn(text string, emailsByName map[string]string) string {
	text = strings.ToLower(text)
	// Another person's address is no likeness, and nor is a domain.
	for _, address := range words.Addresses(text) {
		email := emailsByName[strings.Join(wordsOf(localPart(address)), "")]
		if email != "" {
			return email
		}
		text = strings.ReplaceAll(text, address, " ")
	}
	parts := wordsOf(text)
	for from := range parts {
		for to := from + 1; to <= min(len(parts), from+maxWords); to++ {
			email := emailsByName[strings.Join(parts[from:to], "")]
			if email != "" {
				return email
			}
		}
	}
	return ""
}
