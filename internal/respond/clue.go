package respond

import (
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/leaks"
	"github.com/atlas-access/atlas-access/internal/words"
)

// Clue is what a responder has: a name, or a text in which something leaked.
type Clue struct {
	Text string
	// Hidden means that the text may hold secrets, so it is searched for them and no message repeats it.
	Hidden bool
	// Kind, ProjectID and AuthDB choose between several matches, and may be empty.
	Kind              access.Kind
	ProjectID, AuthDB string
}

// admitsKind reports whether --kind leaves a kind in. A secret is its account's, and an invitation a person's.
func (c Clue) admitsKind(kind access.Kind) bool {
	return c.Kind == "" || kind == c.Kind ||
		kind == access.Secret && c.Kind == access.ServiceAccount || kind == access.Invitation && c.Kind == access.User
}

// admits reports whether a principal is within the clue's kind, project and authentication database.
func (c Clue) admits(ref access.Ref) bool {
	inScope := (c.ProjectID == "" || ref.Parent == c.ProjectID) && (c.AuthDB == "" || ref.AuthDB() == c.AuthDB)
	return c.admitsKind(ref.Kind) && (ref.Kind != access.DatabaseUser || inScope)
}

func (c Clue) parts(kinds ...access.Kind) []access.Part {
	var parts []access.Part
	for _, kind := range kinds {
		switch kind {
		case access.DatabaseUser:
			parts = append(parts, access.PartsFor(c.ProjectID, kind)...)
		case access.Secret:
			parts = append(parts, access.PartsFor("", access.ServiceAccount)...)
		default:
			parts = append(parts, access.PartsFor("", kind)...)
		}
	}
	return parts
}

// search is one way of looking for a name.
type search struct {
	kinds []access.Kind
	fits  func(*access.Principal) bool
}

// searches tries the keys first and alone, so that cutting one waits for nothing else.
func (c Clue) searches(name string) []search {
	keys := search{[]access.Kind{access.APIKey}, func(p *access.Principal) bool { return p.Name == name || p.ID == name }}
	rest := search{
		[]access.Kind{access.User, access.Invitation, access.ServiceAccount, access.Secret, access.DatabaseUser},
		func(p *access.Principal) bool { return len(access.Matches([]*access.Principal{p}, name)) > 0 },
	}
	all := []search{keys, rest}
	switch {
	case leaks.IsClientID(name):
		all = []search{{[]access.Kind{access.ServiceAccount}, rest.fits}}
	case words.IsAddress(name):
		all = []search{rest}
	case strings.HasPrefix(name, leaks.SecretPrefix):
		// It is the mask that Atlas shows, or it would have been a candidate.
		all = []search{{[]access.Kind{access.Secret}, func(p *access.Principal) bool { return p.Secret.Mask == name }}}
	}
	for i := range all {
		all[i].kinds = slices.DeleteFunc(all[i].kinds, func(kind access.Kind) bool { return !c.admitsKind(kind) })
	}
	return all
}
