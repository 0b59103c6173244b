package plan

import (
	"cmp"
	"strings"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

func (s Step) place() string { return s.change().Place() }

// word applies one of a kind's wordings, which may be nil, to the step.
func (s Step) word(wording func(kind.Change) string) string {
	if wording == nil {
		return ""
	}
	return wording(s.change())
}

// Sentence says what the step does.
func (s Step) Sentence() string {
	who := s.Target.Label()
	spec := s.spec()
	if spec.Naming.ByDescription && s.Prior.Description != "" {
		who += " (" + s.Prior.Description + ")"
	}
	switch s.Action {
	case Unassign:
		if spec.Naming.Person {
			return "Remove " + who + " from project " + s.place()
		}
		return "Unassign " + who + " from project " + s.place()
	case RemoveRole:
		return "Remove " + words.Roles(s.Roles) + " from " + who + " in " + s.place()
	case AddRole:
		return "Give " + words.Roles(s.Roles) + " to " + who + " in " + s.place()
	case LeaveTeam:
		return "Remove " + who + " from team " + s.Team.Name
	case JoinTeam:
		return "Add " + who + " to team " + s.Team.Name
	case Revoke:
		return "Revoke " + who + " of " + s.Target.Parent
	case Rotate:
		return "Give " + who + " in " + s.place() + " a new " + spec.Rotate.Noun + ", written to " + s.SecretFile
	case Restore:
		if spec.Naming.Person {
			return "Invite " + s.Target.Name + " to " + s.place() + " again"
		}
		if s.Prior.DatabaseUser != nil {
			return "Give its former roles to " + who + " in " + s.place()
		}
		return "Create " + who + " in " + s.place() + " again"
	default:
		return cmp.Or(s.word(spec.Wording.Deletion), "Delete "+who+" from "+s.place())
	}
}

// Note says what goes with the step and what stays.
func (s Step) Note() string {
	spec := s.spec()
	switch {
	case s.Done && s.Action.Gives():
		return "Already there: nothing will be sent."
	case s.Done:
		return "Already gone: nothing will be sent."
	case s.Action == Delete:
		return cmp.Or(s.word(spec.Wording.Takes), spec.Wording.Caveat)
	case s.Action == Rotate:
		return spec.Rotate.Note
	case s.Action == Unassign:
		return s.word(spec.Wording.Stays)
	case s.Action == Restore:
		return s.word(spec.Restore.Note)
	case s.Action == RemoveRole && len(s.keeps) > 0:
		return "Keeps " + words.Roles(s.keeps) + "."
	case s.Action == AddRole && len(s.Prior.Members) > 0:
		return "Its members are now " + words.Some(s.Prior.Members, 5) + "."
	case s.Action == LeaveTeam && len(s.through) > 0:
		return "Takes what the team gives: " + words.Some(s.through, 5) + ". They stay in the organization."
	case s.Action == LeaveTeam:
		return "They stay in the organization."
	case s.Action == Revoke:
		return "The account, its secrets and its other tokens stay."
	default:
		return ""
	}
}

// Use words what is known of the recent use of a database user that is to go.
func (s Step) Use() []string {
	if s.SignIns == nil {
		return nil
	}
	return s.SignIns.Sentences(s.asOf, 5)
}

// Irreversible says why the step cannot be undone, and is empty if it can.
func (s Step) Irreversible() string {
	spec := s.spec()
	switch {
	case s.Action == Revoke:
		return "a revoked token cannot come back"
	case s.Action == Rotate:
		return "the old " + spec.Rotate.Noun + " cannot come back"
	case s.Action != Delete:
		return ""
	case spec.Restore == nil:
		return "a deleted " + spec.Noun + " cannot come back"
	case spec.Wording.Irreversible != nil:
		return spec.Wording.Irreversible(s.Prior)
	default:
		return ""
	}
}

// RoleNeeded names the role that Atlas wants of whoever takes the step.
func (s Step) RoleNeeded() string {
	spec := s.spec()
	switch {
	case s.Project.ID == "":
		return models.OrgOwner.Label()
	case s.Action == AddRole && len(s.Prior.In(s.Project.ID)) == 0 && spec.Roles.AssignNeeds != "":
		return spec.Roles.AssignNeeds.Label()
	default:
		return spec.Needs + " in " + s.place()
	}
}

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
	word := strings.ToUpper(string(r.Outcome[:1])) + string(r.Outcome[1:])
	switch {
	case r.Outcome == Failed && r.Action.Gives():
		word = "Not given"
	case r.Outcome == Failed && r.Action == Rotate:
		word = "Not rotated"
	case r.Outcome == Failed:
		word = "Not removed"
	case r.Outcome == Removed && r.Action == Revoke:
		word = "Revoked"
	case r.Outcome == Removed && r.Action == Unassign && !r.Target.Kind.IsPerson():
		word = "Unassigned"
	case r.Outcome == Removed && r.Action == Delete && !r.Target.Kind.IsPerson():
		word = "Deleted"
	}
	switch {
	case r.Detail == "":
		return word
	case r.Outcome.Succeeded():
		return word + ". " + r.Detail
	default:
		return word + ": " + r.Detail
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
