package plan

import (
	"cmp"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

// How steps are worded.

func (s Step) place() string { return s.change().Place() }

// placeName names a project or, for an empty ID, the organization.
func placeName(inv *access.Inventory, projectID string) string {
	if projectID == "" {
		return "the organization"
	}
	return inv.ProjectName(projectID)
}

// word applies one of a kind's wordings, which may be nil.
func word(wording func(kind.Change) string, change kind.Change) string {
	if wording == nil {
		return ""
	}
	return wording(change)
}

// Sentence says what the step does.
func (s Step) Sentence() string { return sentence(s, s.change()) }

// Sentence is Step.Sentence, but gives a date as its age when the plan was made.
func (s Planned) Sentence() string { return sentence(s.Step, s.change()) }

func sentence(s Step, change kind.Change) string {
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
		return cmp.Or(word(spec.Wording.Deletion, change), "Delete "+who+" from "+s.place())
	}
}

// Note says what goes with the step and what stays.
func (s Planned) Note() string {
	spec := s.spec()
	switch {
	case s.Done && s.Action.Gives():
		return "Already there: nothing will be sent."
	case s.Done:
		return "Already gone: nothing will be sent."
	case s.Action == Delete:
		return cmp.Or(word(spec.Wording.Takes, s.change()), spec.Wording.Caveat)
	case s.Action == Rotate:
		return spec.Rotate.Note
	case s.Action == Unassign:
		return word(spec.Wording.Stays, s.change())
	case s.Action == Restore:
		return word(spec.Restore.Note, s.change())
	case s.Action == RemoveRole && len(s.keeps) > 0:
		return "Keeps " + words.Roles(s.keeps) + "."
	case s.Action == AddRole && len(s.Prior.Members) > 0:
		return "Its members are now " + words.Some(s.Prior.Members, 5) + "."
	case s.Action == LeaveTeam && len(s.teamGives) > 0:
		return "Takes away what the team gives: " + words.Some(s.teamGives, 5) + ". The person stays in the organization."
	case s.Action == LeaveTeam:
		return "The person stays in the organization."
	case s.Action == Revoke:
		return "The account, its secrets and its other tokens stay."
	default:
		return ""
	}
}

// Use words what is known of the recent use of a database user that is to go.
func (s Planned) Use() []string {
	if s.SignIns == nil {
		return nil
	}
	return s.SignIns.Sentences(s.judgedAt, 5)
}

// Irreversible says why the step cannot be undone, and is empty if it can.
func (s Step) Irreversible() string {
	spec := s.spec()
	switch {
	case s.Action == Revoke:
		return "a revoked token cannot come back"
	case s.Action == Rotate:
		return "the old " + spec.Rotate.Noun + " cannot come back"
	case s.Prior.Status.Lapsed() && !s.Action.Gives():
		return "an expired or rejected invitation cannot be restored"
	case s.Action != Delete:
		return ""
	case spec.Restore == nil:
		return "a deleted " + spec.Noun + " cannot come back"
	case spec.Restore.Irreversible != nil:
		return spec.Restore.Irreversible(s.Prior)
	default:
		return ""
	}
}

// roleNeeded names the role that Atlas wants of whoever takes the step.
func roleNeeded(s Step) string {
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
