package plan

import (
	"fmt"
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/models"
)

// The rules of custom database roles.

// needsCustomRoleStep reports a step that must follow another in its project: a role is deleted
// after its holders, and restored before them.
func (s Step) needsCustomRoleStep(earlier Step) bool {
	switch {
	case s.Action != earlier.Action || s.Project.ID != earlier.Project.ID:
		return false
	case s.Action == Restore:
		return earlier.Target.Kind == kind.DatabaseRole && kind.HasDatabaseRole(s.Wanted.DatabaseGrants(), earlier.Target.Name)
	default:
		return s.Action == Delete && slices.Contains(s.Prior.UsedBy, earlier.Target)
	}
}

func (s Step) deletesCustomRole() bool {
	return s.Action == Delete && s.Target.Kind == kind.DatabaseRole
}

// deletionRank puts a custom role after the users and roles that hold it: more roles inherit it than any of those.
func (s Step) deletionRank(inv *access.Inventory) int {
	if !s.deletesCustomRole() {
		return 0
	}
	return 1 + len(slices.DeleteFunc(kind.HoldersOf(inv, s.Target), func(holder kind.Ref) bool { return holder.Kind != kind.DatabaseRole }))
}

func guardCustomRoles(p *Plan, before, after *access.Inventory) {
	for _, s := range p.Steps {
		if !s.deletesCustomRole() {
			continue
		}
		for _, user := range after.UsersOf(s.Target) {
			stays := func(g models.DatabaseGrant) bool {
				role := kind.Key{Kind: kind.DatabaseRole, Parent: s.Project.ID, ID: g.Role}
				return before.Find(role) == nil || after.Find(role) != nil
			}
			if !slices.ContainsFunc(user.DatabaseGrants(), stays) && (user.DatabaseRole() == nil || len(user.DatabaseRole().Actions) == 0) {
				p.refuse(fmt.Sprintf("Deleting custom role %s would leave %s with no role, which Atlas does not allow. Delete that first.", s.Target.Name, user.Label()))
			}
		}
	}
}
