package plan

import (
	"fmt"
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// The rules of custom database roles.

// dependsThroughCustomRole reports a step that must follow another in its project: a role is deleted
// after its holders, and restored before them.
func dependsThroughCustomRole(s, earlier Step) bool {
	switch {
	case s.Action != earlier.Action || s.Project.ID != earlier.Project.ID:
		return false
	case s.Action == Restore:
		return earlier.Target.Kind == kind.DatabaseRole && kind.HasDatabaseRole(s.Wanted.DatabaseGrants(), earlier.Target.Name)
	default:
		return s.Action == Delete && slices.Contains(s.Prior.UsedBy, earlier.Target)
	}
}

// deletionRank sorts the deletion of a custom role after the deletions of the users and roles that hold it.
// It counts the roles that inherit the role, directly or not. Each of those is inherited by fewer, and so ranks lower.
func deletionRank(s Step, inv *access.Inventory) int {
	if !s.deletes(kind.DatabaseRole) {
		return 0
	}
	isRole := func(holder kind.Ref) bool { return holder.Kind == kind.DatabaseRole }
	heirs := xslices.Filter(kind.HoldersOf(inv, s.Target), isRole)
	return 1 + len(heirs)
}

// guardCustomRoles refuses to delete the only role of a database user, or all that another custom role consists of.
func guardCustomRoles(p *Plan, before, after *access.Inventory) {
	for _, s := range p.Steps {
		if !s.deletes(kind.DatabaseRole) {
			continue
		}
		isDeleted := func(grant models.DatabaseGrant) bool {
			role := kind.Key{Kind: kind.DatabaseRole, Parent: s.Project.ID, ID: grant.Role}
			return before.Find(role) != nil && after.Find(role) == nil
		}
		for _, holder := range after.UsersOf(s.Target) {
			hasOwnActions := holder.DatabaseRole() != nil && len(holder.DatabaseRole().Actions) > 0
			if !hasOwnActions && xslices.All(holder.DatabaseGrants(), isDeleted) {
				const format = "Deleting custom role %s would leave %s with no role, which Atlas does not allow. " +
					"Delete that user or role first."
				p.refuse(fmt.Sprintf(format, s.Target.Name, holder.Label()))
			}
		}
	}
}
