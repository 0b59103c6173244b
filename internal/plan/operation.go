package plan

import "github.com/atlas-access/atlas-access/internal/kind"

// operationOf returns the kind's operation for a step's action, and nil if the kind has none.
func operationOf(s Step) kind.Op {
	spec := s.spec()
	switch {
	case s.Action == Delete:
		return spec.Delete
	case s.Action == Revoke:
		return spec.Revoke
	case s.Action == Rotate && spec.Rotate != nil:
		return spec.Rotate.Op
	case s.Action == Restore && spec.Restore != nil:
		return spec.Restore.Op
	case s.Action == Unassign && spec.Roles != nil:
		return spec.Roles.Unassign
	case s.Action == AddRole && spec.Roles != nil:
		return spec.Roles.Add
	case s.Action == RemoveRole && spec.Roles != nil:
		return spec.Roles.Remove
	case s.Action == JoinTeam && spec.Teams != nil:
		return spec.Teams.Join
	case s.Action == LeaveTeam && spec.Teams != nil:
		return spec.Teams.Leave
	default:
		return nil
	}
}

// replacesWholeList reports a step for which Atlas has only a write of all the target's roles.
func replacesWholeList(s Step) bool {
	switch s.Action {
	case AddRole, RemoveRole:
		return s.spec().Roles.WholeList
	case Restore:
		return s.spec().Restore.WholeList
	default:
		return false
	}
}
