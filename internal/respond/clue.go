package respond

import (
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/leaks"
	"github.com/atlas-access/atlas-access/internal/words"
)

// Clue is what a responder has: a name, or a text in which something leaked.
type Clue struct {
	Text string
	// Hidden means that the text may hold secrets, so it is searched for them and no message repeats it.
	Hidden bool
	// Chosen, in place of a text, are principals that were picked from the lists of one organization.
	Chosen []kind.Ref
	// Kind, ProjectID and AuthDB choose between several matches, and may be empty.
	Kind              kind.Kind
	ProjectID, AuthDB string
	// IncludeResolved also cuts what a scanner's report marks as resolved.
	IncludeResolved bool
}

// admitsKind reports whether --kind leaves a kind in. A secret is its account's, and an invitation a person's.
func (c Clue) admitsKind(k kind.Kind) bool {
	return c.Kind == "" || k == c.Kind || k.Spec().Holder == c.Kind || (k.IsPerson() && c.Kind.IsPerson())
}

// admits reports whether a principal is within the clue's kind, project and authentication database.
func (c Clue) admits(ref kind.Ref) bool {
	inScope := (c.ProjectID == "" || ref.Parent == c.ProjectID) && (c.AuthDB == "" || ref.AuthDB() == c.AuthDB)
	if ref.Kind == kind.AIKey {
		return c.admitsKind(ref.Kind) && (c.ProjectID == "" || ref.Parent == c.ProjectID)
	}
	return c.admitsKind(ref.Kind) && (ref.Kind != kind.DatabaseUser || inScope)
}

func (c Clue) parts(kinds ...kind.Kind) []access.Part {
	var parts []access.Part
	for _, k := range kinds {
		scope := ""
		if k.Spec().Home == kind.InProject {
			scope = c.ProjectID
		}
		parts = append(parts, access.PartsFor(scope, k)...)
	}
	return parts
}

// search is one way of looking for a name.
type search struct {
	kinds []kind.Kind
	fits  func(*kind.Principal) bool
	// unique means that at most one principal in all of Atlas can fit.
	unique bool
}

// searches tries the keys first and alone, so that cutting one waits for nothing else.
func (c Clue) searches(name string) []search {
	keys := search{kinds: []kind.Kind{kind.APIKey}, fits: func(p *kind.Principal) bool { return p.Name == name || p.ID == name }, unique: true}
	rest := search{
		kinds: []kind.Kind{kind.User, kind.Invitation, kind.ServiceAccount, kind.Secret, kind.DatabaseUser},
		fits:  func(p *kind.Principal) bool { return len(access.Matches([]*kind.Principal{p}, name)) > 0 }, unique: false,
	}
	all := []search{keys, rest}
	switch {
	case leaks.IsClientID(name):
		all = []search{{kinds: []kind.Kind{kind.ServiceAccount}, fits: rest.fits, unique: true}}
	case words.IsAddress(name):
		all = []search{rest}
	case strings.HasPrefix(name, leaks.SecretPrefix):
		// It is the mask that Atlas shows, or it would have been a candidate.
		all = []search{{kinds: []kind.Kind{kind.Secret}, fits: func(p *kind.Principal) bool { return p.Secret().Mask == name }, unique: false}}
	}
	for i := range all {
		all[i].kinds = slices.DeleteFunc(all[i].kinds, func(k kind.Kind) bool { return !c.admitsKind(k) })
	}
	return all
}
