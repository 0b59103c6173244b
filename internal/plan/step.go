// Package plan is the only code that changes Atlas. Every change, from the console, the
// command line or undo, takes one road:
//
//	select → plan → guards → confirm → journal → apply → verify → result
//
// Callers select steps and ask for confirmation. Engine.Prepare and Engine.Apply do the rest.
package plan

import (
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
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

	// Source says where the target was named, such as a line of a file.
	Source string `json:"-"`
	// Done means that the step's goal held already when the plan was made. Such a step is never sent.
	Done bool `json:"-"`
	// Self means that the step is on the credential in use, and so runs last.
	Self bool `json:"-"`
	// SignIns are those of a database user that is to go, as they were looked up for the plan's reader.
	SignIns *access.SignIns `json:"-"`
	// asOf is when the plan was judged.
	asOf time.Time
	// memberBefore means that an invited person had a role in the step's scope already, or may
	// have had, so having one later does not show that they accepted.
	memberBefore bool
	// keeps are the roles that the whole plan leaves the target in the step's scope.
	keeps []models.Role
	// through words what the step's team gives its members.
	through []string
	// replaces are the roles in whose place an AddRole gives its own.
	replaces []models.Role
	// replacedBy are the roles that must be there when a RemoveRole is sent.
	replacedBy []models.Role
	// taken are the roles that the run's earlier steps took in this scope, and maybeGiven those that they may have given.
	taken, maybeGiven []models.Role
	// plannedTeamID is the ID by which the plan knows the step's team, where the run has founded it again.
	plannedTeamID string
	// maybeSent is set once a request for the step may have taken effect.
	maybeSent bool
	token     *tokenSecrets
}

// Names reports whether a name that someone typed means the step's target.
func (s Step) Names(name string) bool {
	target := s.Target
	naming := s.spec().Naming
	if naming.IDFits != nil {
		spelled, _ := target.Kind.Spell(name)
		return target.Name == spelled
	}
	return target.ID == name || strings.EqualFold(target.Name, name) || (naming.ByDescription && s.Prior.Description == name)
}

func (s Step) spec() *kind.Spec { return s.Target.Kind.Spec() }

// Identity is equal for two steps that do the same.
func (s Step) Identity() string {
	id := string(s.Action) + " " + s.Target.Key().String() + " " + s.Project.ID + " " + s.Team.ID
	for _, role := range s.Roles {
		id += " " + string(role)
	}
	return id
}
