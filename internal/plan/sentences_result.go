package plan

import (
	"cmp"
	"strings"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

// How results are worded.

// Mark is the outcome's sign, so that colour is never the only one.
func (o Outcome) Mark() string {
	switch {
	case o.Succeeded():
		return "✓"
	case o == Failed:
		return "✗"
	case o == Unknown:
		return "?"
	default:
		return "–"
	}
}

// Verdict words the outcome and its detail: "Not removed: …".
func (r Result) Verdict() string {
	if r.TokenWasRefused() {
		return refusedText
	}
	switch {
	case r.Detail == "":
		return r.outcomeWords()
	case r.Outcome.Succeeded():
		return r.outcomeWords() + ". " + r.Detail
	default:
		return r.outcomeWords() + ": " + r.Detail
	}
}

func (r Result) outcomeWords() string {
	switch {
	case r.Outcome == Failed && r.Action.Gives():
		return "Not given"
	case r.Outcome == Failed && r.Action == Rotate:
		return "Not rotated"
	case r.Outcome == Failed:
		return "Not removed"
	case r.Outcome == Removed && r.Action == Revoke:
		return "Revoked"
	case r.Outcome == Removed && r.Action == Unassign && !r.Target.Kind.IsPerson():
		return "Unassigned"
	case r.Outcome == Removed && r.Action == Delete && !r.Target.Kind.IsPerson():
		return "Deleted"
	default:
		return capitalized(string(r.Outcome))
	}
}

// Effect words what some steps on one principal did, all of which succeeded.
func Effect(results []Result) string {
	var taken, given []models.Role
	var others []string
	for _, r := range results {
		switch {
		case r.Action == Delete && r.Target.Kind == kind.User && r.Outcome == Removed:
			return "Removed from " + r.place()
		case r.Action == Delete:
			return r.Verdict()
		case r.Action == RemoveRole:
			taken = append(taken, r.Roles...)
		case r.Action == AddRole:
			given = append(given, r.Roles...)
		case r.Action == Unassign && r.Outcome == Removed:
			others = append(others, r.Verdict()+" from "+r.place())
		case r.Action == LeaveTeam && r.Outcome == Removed:
			others = append(others, "Removed from team "+r.Team.Name)
		default:
			others = append(others, r.Verdict())
		}
	}
	switch {
	case len(taken) > 0 && len(given) > 0:
		others = append(others, "Replaced "+words.Roles(taken)+" with "+words.Roles(given))
	case len(given) > 0:
		others = append(others, "Added the role "+words.Roles(given))
	case len(taken) > 0 && results[len(results)-1].Outcome == AlreadyGone:
		others = append(others, "The role "+words.Roles(taken)+" is gone")
	case len(taken) > 0:
		others = append(others, "Removed the role "+words.Roles(taken))
	}
	return strings.Join(others, ". ")
}

// Summary counts the outcomes: "2 removed, 1 failed".
func (r *Run) Summary() string {
	return cmp.Or(strings.Join(TallyOf(r).Parts(), ", "), "nothing to do")
}
