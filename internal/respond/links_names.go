package respond

import (
	"slices"
	"strings"
	"unicode"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/words"
)

const (
	// minNameLength is the fewest letters of a name that is looked for.
	minNameLength = 3
	// maxWords is the most words that such a name may be split into.
	maxWords = 4
)

func wordsOf(text string) []string {
	return strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// addByName links what is named after one of the people. It compares whole addresses and
// whole words, so that ann is never found in joann. members give their full names.
func (l links) addByName(emails []string, members []*kind.Principal) {
	isLeaving := map[string]bool{}
	emailsByName := map[string]string{}
	addName := func(text, email string) {
		name := strings.Join(wordsOf(text), "")
		if len(name) >= minNameLength {
			emailsByName[name] = email
		}
	}
	for _, email := range emails {
		isLeaving[email] = true
		addName(localPart(email), email)
	}
	for _, user := range members {
		email := strings.ToLower(user.Name)
		if isLeaving[email] {
			addName(user.Description(), email)
		}
	}

	for _, user := range l.inv.Of(kind.DatabaseUser) {
		for _, address := range words.Addresses(user.Name) {
			if isLeaving[address] {
				l.add(user, Strong, "Its name contains "+address+".")
			}
		}
	}
	for _, p := range slices.Concat(l.inv.Of(kind.DatabaseUser), l.inv.Of(kind.APIKey), l.inv.Of(kind.ServiceAccount)) {
		for _, field := range textFieldsOf(p) {
			email := personNamedIn(field.value, emailsByName)
			if email != "" {
				l.add(p, Weak, "Its "+field.name+" resembles "+email+": "+field.value)
			}
		}
	}
}

// textField is a text of a principal that may hold the name of a person.
type textField struct{ name, value string }

func textFieldsOf(p *kind.Principal) []textField {
	fields := []textField{{name: "name", value: p.Name}, {name: "description", value: p.Description()}}
	if p.DatabaseUser() != nil {
		for _, label := range p.DatabaseUser().Labels {
			fields = append(fields, textField{name: "label " + label.Key, value: label.Value})
		}
	}
	return fields
}

// personNamedIn returns the address of the person whose name is in a text as whole words, or nothing.
func personNamedIn(text string, emailsByName map[string]string) string {
	text = strings.ToLower(text)
	// In an address only the whole local part can match: not a word of it, and not the domain.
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
