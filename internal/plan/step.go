package plan

import (
	"strings"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/models"
)

// Action is what a step does to its target.
type Action string

// The actions. Those that give access come from undo and from replacing a role.
const (
	// Delete removes the target from Atlas or, for a person, from the organization.
	Delete     Action = "delete"
	Unassign   Action = "unassign"
	RemoveRole Action = "remove-role"
	LeaveTeam  Action = "leave-team"
	Revoke     Action = "revoke"
	// Rotate gives the target a new password, or one more secret.
	Rotate   Action = "rotate"
	Restore  Action = "restore"
	AddRole  Action = "add-role"
	JoinTeam Action = "join-team"
)

// Gives reports whether the action gives access rather than takes it away.
func (a Action) Gives() bool { return a == Restore || a == AddRole || a == JoinTeam }

// Step is one change in Atlas. Its JSON form is part of the plan and journal formats.
type Step struct {
	Action Action   `json:"action"`
	Target kind.Ref `json:"target"`
	// Project is where the step acts, and empty for the organization.
	Project kind.Named    `json:"project,omitzero"`
	Team    kind.Named    `json:"team,omitzero"`
	Roles   []models.Role `json:"roles,omitempty"`
	// Prior is the target as it was last read before the step.
	Prior kind.State `json:"prior,omitzero"`
	// Wanted is what a Restore brings back.
	Wanted kind.State `json:"wanted,omitzero"`
	// InvitationOnly keeps a Delete from removing someone who has accepted since.
	InvitationOnly bool `json:"invitationOnly,omitempty"`
	// SecretFile is the path of the new file to which a Rotate writes.
	SecretFile string `json:"secretFile,omitempty"`

	// Source says where the user named the target, such as a line of a file. It is not stored.
	Source string `json:"-"`
	// token is what a Revoke revokes. It is never stored.
	token *tokenSecrets
}

// Identity is equal for two steps that do the same.
func (s Step) Identity() string {
	id := string(s.Action) + " " + s.Target.Key().String() + " " + s.Project.ID + " " + s.Team.ID
	for _, role := range s.Roles {
		id += " " + string(role)
	}
	return id
}

// Names reports whether a name that someone typed means the step's target.
func (s Step) Names(name string) bool {
	naming := s.spec().Naming
	if naming.IDFits != nil {
		spelled, _ := s.Target.Kind.Spell(name)
		return s.Target.Name == spelled
	}
	if naming.ByDescription && s.Prior.Description == name {
		return true
	}
	return s.Target.ID == name || strings.EqualFold(s.Target.Name, name)
}

func (s Step) spec() *kind.Spec { return s.Target.Kind.Spec() }

// change is the step as its kind sees it.
func (s Step) change() kind.Change {
	return kind.Change{
		Target:  s.Target,
		Project: s.Project,
		Team:    s.Team,
		Prior:   s.Prior,
		Wanted:  s.Wanted,
		Roles:   s.Roles,
	}
}

// teams are those that the step puts its target in, or takes it out of.
func (s Step) teams() []kind.Named {
	if s.Team.ID != "" {
		return []kind.Named{s.Team}
	}
	return s.Wanted.Teams
}

func (s Step) deletes(k kind.Kind) bool { return s.Action == Delete && s.Target.Kind == k }

func (s Step) restores(k kind.Kind) bool { return s.Action == Restore && s.Target.Kind == k }

// takesMember reports a step that removes a user from the organization, or acts on a user in a project.
// After such a step, a legacy invitation may let the user back in.
func (s Step) takesMember() bool {
	return s.Target.Kind == kind.User && (s.Action == Delete || s.Project.ID != "")
}

// shortensAccessList reports a step that deletes an IP entry of a key or a service account.
func (s Step) shortensAccessList() bool { return s.Action == Delete && s.spec().Restricts }

// deletesIPEntry reports a step that deletes an IP entry of a project, a key or a service account.
func (s Step) deletesIPEntry() bool { return s.deletes(kind.IPEntry) || s.shortensAccessList() }

// AddsSecret reports a step that gives a service account a new secret.
func (s Step) AddsSecret() bool { return s.Action == Rotate && s.Target.Kind == kind.ServiceAccount }

// DeletesSecretOf reports a step that deletes a secret of a service account.
func (s Step) DeletesSecretOf(clientID string) bool {
	return s.deletes(kind.Secret) && s.Target.Parent == clientID
}
