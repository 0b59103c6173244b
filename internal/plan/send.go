package plan

import (
	"cmp"
	"context"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/models"
)

// operation returns the kind's operation for the step's action, and nil if the action does not apply.
func (s Step) operation() kind.Op {
	spec := s.spec()
	roles := cmp.Or(spec.Roles, &kind.RoleOps{})
	teams := cmp.Or(spec.Teams, &kind.TeamOps{})
	restore := cmp.Or(spec.Restore, &kind.Restoring{})
	return map[Action]kind.Op{
		Delete: spec.Delete, Revoke: spec.Revoke, Rotate: cmp.Or(spec.Rotate, &kind.Rotating{}).Op, Restore: restore.Op,
		Unassign: roles.Unassign, AddRole: roles.Add, RemoveRole: roles.Remove, JoinTeam: teams.Join, LeaveTeam: teams.Leave,
	}[s.Action]
}

// replacesWholeList reports a step for which Atlas has only a write of all the target's roles.
func (s Step) replacesWholeList() bool {
	switch s.Action {
	case AddRole, RemoveRole:
		return s.spec().Roles.WholeList
	case Restore:
		return s.spec().Restore.WholeList
	default:
		return false
	}
}

// change is the step as its kind sees it.
func (s Step) change() kind.Change {
	return kind.Change{Target: s.Target, Project: s.Project, Team: s.Team, Prior: s.Prior, Wanted: s.Wanted, Roles: s.Roles, Now: s.asOf}
}

// follow takes in what the run's earlier steps did to the target and its team.
func (s *Step) follow(earlier []Result) {
	id := s.Target.ID
	for _, r := range earlier {
		switch {
		case r.CreatedID != "" && r.Target.ID == s.Team.ID:
			s.plannedTeamID = s.Team.ID
			s.Team.ID = r.CreatedID
		case r.Target != s.Target:
		case r.CreatedID != "":
			id = r.CreatedID
		case r.Project.ID != s.Project.ID:
		case r.Action == AddRole && s.Action == RemoveRole:
			s.replacedBy = append(s.replacedBy, r.Roles...)
		case r.Action == AddRole && r.Outcome == Unknown:
			s.maybeGiven = append(s.maybeGiven, r.Roles...)
		case r.Action == RemoveRole && (r.Outcome == Removed || r.Outcome == Unknown):
			s.taken = append(s.taken, r.Roles...)
			s.replacedBy = sets.Without(s.replacedBy, r.Roles)
		}
	}
	s.Target.ID = id
}

// rolesAfter is the whole list of roles that the step leaves p with, in the step's place. p may be nil.
func (s Step) rolesAfter(p *kind.Principal) []models.Role {
	after := s.applyTo(p)
	if after == nil {
		return nil
	}
	// A read that lags does not show what earlier steps did, and a whole list would undo that.
	return sets.Without(sets.Union(after.In(s.Project.ID), s.maybeGiven), sets.Without(s.taken, s.Roles))
}

// write sends the step once. live is its target as it was just read, and nil for what is to be created.
func (r *runner) write(ctx context.Context, s Step, live *kind.Principal) error {
	c := s.change()
	c.Client = r.engine.Reader.Client
	c.OrgID = r.run.Org.ID
	c.Live = live
	c.After = s.rolesAfter(live)
	if s.token != nil {
		c.Token = s.token.value
		c.Account = s.token.account
	}
	file := r.secretFiles[s.SecretFile]
	if file != nil {
		c.Keep = file.Keep
		c.Kept = file.Value
	}
	return r.reads.write(s, func() error { return s.operation()(api.SendOnce(ctx), c) })
}
