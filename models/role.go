package models

import (
	"slices"
	"strings"
)

// Role is an organization or project role under its API name. The set is open:
// Atlas adds roles often, and every method works on one that is not listed here.
type Role string

// The roles whose meaning the product depends on.
const (
	OrgOwner                 Role = "ORG_OWNER"
	OrgReadOnly              Role = "ORG_READ_ONLY"
	OrgMember                Role = "ORG_MEMBER"
	OrgStreamProcessingAdmin Role = "ORG_STREAM_PROCESSING_ADMIN"
	ProjectOwner             Role = "GROUP_OWNER"
	ProjectReadOnly          Role = "GROUP_READ_ONLY"
)

// Access is the roles that a principal holds directly.
type Access struct {
	OrgRoles []Role `json:"orgRoles,omitempty"`
	// ProjectRoles is keyed by project ID.
	ProjectRoles map[string][]Role `json:"projectRoles,omitempty"`
}

// In returns the roles held in a project, or in the organization for an empty ID.
func (a Access) In(projectID string) []Role {
	if projectID == "" {
		return a.OrgRoles
	}
	return a.ProjectRoles[projectID]
}

// ProjectRoles lists the well-known project roles, weakest first.
func ProjectRoles() []Role {
	return []Role{
		ProjectReadOnly, "GROUP_OBSERVABILITY_VIEWER", "GROUP_CLUSTER_LOG_VIEWER", "GROUP_DATA_ACCESS_READ_ONLY",
		"GROUP_ALERTS_MANAGER", "GROUP_SEARCH_INDEX_EDITOR", "GROUP_INDEX_MANAGER", "GROUP_REAL_TIME_PERFORMANCE_OPERATOR",
		"GROUP_CLUSTER_RESILIENCE_TESTER", "GROUP_MODEL_OWNER", "GROUP_TRIGGER_MANAGER", "GROUP_SUPPORT_ACCESS_MANAGER",
		"GROUP_BACKUP_CREATOR", "GROUP_BACKUP_EXPORT_OPERATOR", "GROUP_BACKUP_RECOVERY_OPERATOR", "GROUP_BACKUP_MANAGER",
		"GROUP_DATA_ACCESS_READ_WRITE", "GROUP_CLUSTER_CREATOR", "GROUP_REPLICA_SET_MANAGER", "GROUP_CLUSTER_MANAGER",
		"GROUP_NETWORK_ACCESS_MANAGER", "GROUP_STREAM_PROCESSING_OWNER", "GROUP_DATA_ACCESS_ADMIN",
		"GROUP_DATABASE_ACCESS_ADMIN", "GROUP_ACCESS_MANAGER", ProjectOwner,
	}
}

// OrgRoles lists the well-known organization roles, weakest first.
func OrgRoles() []Role {
	return []Role{
		OrgMember, "ORG_BILLING_READ_ONLY", OrgReadOnly, "ORG_BILLING_ADMIN",
		OrgStreamProcessingAdmin, "ORG_GROUP_CREATOR", OrgOwner,
	}
}

// Known reports whether the role is one of the well-known ones.
func (r Role) Known() bool {
	return slices.Contains(OrgRoles(), r) || slices.Contains(ProjectRoles(), r)
}

// Implies returns the role that an organization role acts as in every project, if any.
// For a role that is not Known, "none" is no proof that it reaches no project.
func (r Role) Implies() (Role, bool) {
	switch r {
	case OrgOwner:
		return ProjectOwner, true
	case OrgReadOnly:
		return ProjectReadOnly, true
	case OrgStreamProcessingAdmin:
		return "GROUP_STREAM_PROCESSING_OWNER", true
	default:
		return "", false
	}
}

// Label is the role as people say it: "Project Owner", "Organization Member".
func (r Role) Label() string {
	switch {
	case strings.HasPrefix(string(r), "ORG_"):
		return "Organization " + r.Short()
	case strings.HasPrefix(string(r), "GROUP_"):
		return "Project " + r.Short()
	default:
		return string(r)
	}
}

// Short is the label without its scope: "Owner", "Data Access Read Only".
func (r Role) Short() string {
	name, scoped := strings.CutPrefix(string(r), "GROUP_")
	if !scoped {
		name, scoped = strings.CutPrefix(string(r), "ORG_")
		if !scoped {
			return string(r)
		}
	}
	parts := strings.Split(strings.ToLower(name), "_")
	for i, part := range parts {
		if part == "group" {
			part = "project"
		}
		if part != "" && 'a' <= part[0] && part[0] <= 'z' {
			parts[i] = strings.ToUpper(part[:1]) + part[1:]
		}
	}
	return strings.Join(parts, " ")
}
