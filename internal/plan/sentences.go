package plan

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

func (s Step) place() string { return cmp.Or(s.Project.Name, s.Project.ID, "the organization") }

func (s Step) invited() bool { return s.Prior.Status != "" && s.Prior.Status != models.Active }

// Sentence says what the step does.
func (s Step) Sentence() string {
	who, kind := s.Target.Label(), s.Target.Kind
	if kind == access.APIKey && s.Prior.Description != "" {
		who += " (" + s.Prior.Description + ")"
	}
	switch s.Action {
	case Unassign:
		if kind == access.User {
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
	case Restore:
		if kind == access.User || kind == access.Invitation {
			return "Invite " + s.Target.Name + " to " + s.place() + " again"
		}
		if s.Prior.DatabaseUser != nil {
			return "Give its former roles to " + who + " in " + s.place()
		}
		return "Create " + who + " in " + s.place() + " again"
	default:
		return s.deletion(who)
	}
}

func (s Step) deletion(who string) string {
	switch kind := s.Target.Kind; {
	case kind == access.Invitation:
		return "Cancel " + who + " to " + s.place()
	case kind == access.User && s.invited():
		return "Remove " + who + " (invitation " + access.StatusWord(s.Prior.Status) + ") from the organization"
	case kind == access.User:
		return "Remove " + who + " from the organization"
	case kind == access.Secret:
		return "Delete " + who + " of service account " + cmp.Or(s.Prior.Description, s.Target.Parent)
	default:
		return "Delete " + who + " from " + s.place()
	}
}

// The caveats that the plan and the result both give.
const (
	clusterDelay = "Clusters apply the deletion after a delay."
	tokensLinger = "Access tokens already issued may work for up to an hour."
)

// Note says what goes with the step and what stays.
func (s Step) Note() string {
	held, kind := s.Prior.In(s.Project.ID), s.Target.Kind
	switch {
	case s.Done && s.Action.Gives():
		return "Already there: nothing will be sent."
	case s.Done:
		return "Already gone: nothing will be sent."
	case s.Action == Unassign && kind == access.User:
		return "Takes " + words.Roles(held) + ". They stay in the organization."
	case s.Action == Unassign && kind == access.Team:
		return "Takes " + words.Roles(held) + " from its " + words.Count(len(s.Prior.Members), "member") + "."
	case s.Action == Unassign:
		return "Takes " + words.Roles(held) + ". It stays in the organization, and its credentials keep working."
	case s.Action == RemoveRole && len(s.keeps) > 0:
		return "Keeps " + words.Roles(s.keeps) + "."
	case s.Action == LeaveTeam && len(s.through) > 0:
		return "Takes what the team gives: " + words.Some(s.through, 5) + ". They stay in the organization."
	case s.Action == LeaveTeam:
		return "They stay in the organization."
	case s.Action == AddRole && len(s.Prior.Members) > 0:
		return "Its members are now " + words.Some(s.Prior.Members, 5) + "."
	case s.Action == Revoke:
		return "The account, its secrets and its other tokens stay."
	case s.Action == Restore:
		return restoreNote(s)
	case s.Action != Delete:
		return ""
	case kind == access.User:
		return "Takes " + holdings(s.Prior) + ". Undo would send a new invitation."
	case kind == access.APIKey:
		return "Takes " + holdings(s.Prior) + ". The key stops working."
	case kind == access.Team:
		return "Its " + words.Count(len(s.Prior.Members), "member") + " will stay in the organization."
	default:
		return s.caveat()
	}
}

func restoreNote(s Step) string {
	switch w := s.Wanted; {
	case w.DatabaseUser != nil:
		return "With " + words.List(words.Map(w.DatabaseUser.Roles, models.DatabaseGrant.String)) + "."
	case len(w.Members) > 0:
		return "With " + words.List(w.Members) + "."
	case s.Target.Kind == access.Invitation:
		return "With " + words.Roles(w.In(s.Project.ID)) + ", once they accept."
	case s.Target.Kind == access.User:
		return "With " + holdings(w) + ", once they accept."
	default:
		return ""
	}
}

// caveat is what a success does not mean.
func (s Step) caveat() string {
	switch {
	case s.Action != Delete:
		return ""
	case s.Target.Kind == access.DatabaseUser:
		return clusterDelay
	case s.Target.Kind == access.ServiceAccount || s.Target.Kind == access.Secret:
		return tokensLinger
	default:
		return ""
	}
}

func holdings(state State) string {
	parts := words.Map(state.OrgRoles, models.Role.Label)
	if n := len(state.ProjectRoles); n > 0 {
		parts = append(parts, "roles in "+words.Count(n, "project"))
	}
	for _, team := range state.Teams {
		parts = append(parts, "team "+team.Name)
	}
	return cmp.Or(words.Some(parts, 5), "all its roles")
}

// Irreversible says why the step cannot be undone, and is empty if it can.
func (s Step) Irreversible() string {
	switch kind, prior := s.Target.Kind, s.Prior; {
	case s.Action == Revoke:
		return "a revoked token cannot come back"
	case s.Action != Delete:
		return ""
	case kind == access.APIKey || kind == access.ServiceAccount || kind == access.Secret:
		return "a deleted " + kind.Noun() + " cannot come back"
	case kind == access.DatabaseUser && (prior.DatabaseUser == nil || prior.DatabaseUser.Auth.Password()):
		return "Atlas does not give out the password"
	case prior.Status.Lapsed():
		return "a lapsed invitation cannot come back"
	case kind == access.Team && len(prior.Members) == 0:
		return "Atlas cannot create a team without members"
	case len(prior.UsedBy) > 0:
		return "the role can be created again, but is not given back to " + words.Some(words.Map(prior.UsedBy, access.Ref.Label), 3)
	default:
		return ""
	}
}

// RoleNeeded names the role that Atlas wants of whoever takes the step.
func (s Step) RoleNeeded() string {
	switch kind := s.Target.Kind; {
	case s.Project.ID == "", kind == access.ServiceAccount && s.Action == AddRole && len(s.Prior.In(s.Project.ID)) == 0:
		return models.OrgOwner.Label()
	case kind == access.DatabaseUser || kind == access.DatabaseRole:
		return "Project Owner or Database Access Admin in " + s.place()
	case kind == access.ServiceAccount || kind == access.Invitation:
		return "Project Owner in " + s.place()
	default:
		return "Project Owner or Access Manager in " + s.place()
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
	word := strings.ToUpper(string(r.Outcome[:1])) + string(r.Outcome[1:])
	switch {
	case r.Outcome == Failed && r.Action.Gives():
		word = "Not given"
	case r.Outcome == Failed:
		word = "Not removed"
	case r.Outcome == Removed && r.Action == Revoke:
		word = "Revoked"
	case r.Outcome == Removed && r.Action == Unassign && r.Target.Kind != access.User:
		word = "Unassigned"
	case r.Outcome == Removed && r.Action == Delete && r.Target.Kind != access.User && r.Target.Kind != access.Invitation:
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

// Summary counts the outcomes: "2 removed, 1 failed".
func (r *Run) Summary() string {
	var parts []string
	for _, outcome := range []Outcome{Removed, Restored, Added, AlreadyGone, AlreadyThere, Failed, Skipped, Unknown} {
		count := 0
		for _, result := range r.Results {
			if result.Outcome == outcome {
				count++
			}
		}
		if count > 0 {
			parts = append(parts, strconv.Itoa(count)+" "+string(outcome))
		}
	}
	return cmp.Or(strings.Join(parts, ", "), "nothing to do")
}
