package respond

import (
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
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

// admitsKind reports whether --kind allows a kind. A secret counts as its account, and an invitation as a person.
func (c Clue) admitsKind(k kind.Kind) bool {
	if c.Kind == "" || c.Kind == k {
		return true
	}
	return k.Spec().Holder == c.Kind || (k.IsPerson() && c.Kind.IsPerson())
}

// admits reports whether a principal is within the clue's kind, project and authentication database.
func (c Clue) admits(ref kind.Ref) bool {
	if !c.admitsKind(ref.Kind) {
		return false
	}
	inProject := c.ProjectID == "" || ref.Parent == c.ProjectID
	switch ref.Kind {
	case kind.AIKey:
		return inProject
	case kind.DatabaseUser:
		return inProject && (c.AuthDB == "" || ref.AuthDB() == c.AuthDB)
	default:
		return true
	}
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
