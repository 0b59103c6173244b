package plan

import (
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/models"
)

// additions are the steps of a plan that give access.
type additions []Step

// rolesFor returns the roles that the steps add for some principals in a project or, for an empty ID, the organization.
func (all additions) rolesFor(principalIDs []string, projectID string) []models.Role {
	var roles []models.Role
	for _, s := range all {
		if s.Action == AddRole && s.Project.ID == projectID && slices.Contains(principalIDs, s.Target.ID) {
			roles = append(roles, s.Roles...)
		}
	}
	return roles
}

// bringBack reports whether the steps invite a person again, or put the person in a team.
func (all additions) bringBack(email string) bool {
	return slices.ContainsFunc(all, func(s Step) bool {
		return s.Action != AddRole && strings.EqualFold(s.Target.Name, email)
	})
}

// restore reports whether the steps create a target again.
func (all additions) restore(target kind.Ref) bool {
	return slices.ContainsFunc(all, func(s Step) bool {
		return s.restores(target.Kind) && s.Target.Name == target.Name
	})
}
