package plan

import (
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
)

// titleOf names what the steps do, for a plan that was given no title. The widest effects come first.
func titleOf(steps []Planned) string {
	var deletions, others sets.Ordered[string]
	deleted := map[kind.Key]bool{}
	for i := range steps {
		if steps[i].Action == Delete {
			deleted[steps[i].Target.Key()] = true
			deletions.Add(effectOf(steps[i].Step))
		}
	}
	for i := range steps {
		// Taking a team out of its projects is only the way to deleting it.
		if !deleted[steps[i].Target.Key()] {
			others.Add(effectOf(steps[i].Step))
		}
	}
	effects := slices.Concat(deletions.Items, others.Items)
	if len(effects) == 0 {
		return "Remove nothing"
	}
	return capitalized(words.Some(effects, 3))
}

func capitalized(text string) string { return strings.ToUpper(text[:1]) + text[1:] }

// effectOf names what the step does, without naming its target.
func effectOf(s Step) string {
	nouns := s.Target.Kind.Nouns()
	switch {
	case s.Action == Delete && (s.InvitationOnly || s.Target.Kind == kind.Invitation):
		return "cancel invitations"
	case s.Action == Delete && s.Target.Kind.IsPerson():
		return "remove users from the organization"
	case s.Action == Delete:
		return "delete " + nouns
	case s.Action == Unassign && s.Target.Kind.IsPerson():
		return "remove users from a project"
	case s.Action == Unassign:
		return "unassign " + nouns + " from a project"
	case s.Action == LeaveTeam:
		return "remove users from a team"
	case s.Action == Revoke:
		return "revoke tokens"
	case s.Action == Rotate:
		return "rotate a " + s.spec().Rotate.Noun
	case s.Action.Gives():
		return "give a replacement role"
	case s.Project.ID == "":
		return "remove organization roles"
	default:
		return "remove project roles"
	}
}
