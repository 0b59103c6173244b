// Package models holds the plain data of Atlas access and what it means. It does no I/O.
//
// Every string in these types is text from Atlas: escape it for wherever it is shown.
package models

// Org is an Atlas organization.
type Org struct {
	ID   string `json:"id"`
	Name string `json:"name"`
}

// Project is an Atlas project, which the API calls a group.
type Project struct {
	ID       string
	Name     string
	OrgID    string
	Clusters int
}

// Team is a named set of an organization's users.
type Team struct {
	ID string
	// Name is empty in a project's listing, which gives only IDs and roles.
	Name string
	Access
}

// Federation is what matters of an organization's identity federation.
type Federation struct {
	// HasRoleMappings means that the identity provider grants roles again at each sign-in.
	HasRoleMappings bool
	// Connected means that there is an identity provider, through which a removed person can sign in and be a member again.
	Connected bool
	// ProviderID tells one identity provider from another. It is empty if Atlas names none.
	ProviderID string
}

// SignOnRule is what a connected identity provider gives at each sign-in.
type SignOnRule struct {
	// ID and Group belong to a role mapping. Both are empty in the rule for the default roles,
	// which a person gets if no mapping gives them a role.
	ID, Group string
	Access
}

// Settings are an organization's security settings. A field that Atlas did not give is nil.
type Settings struct {
	SecondFactorRequired, AccessListRequired *bool
	MaxSecretHours                           *int
	SecurityContact                          string
	// EmployeeAccessRestricted means that MongoDB Support needs permission to reach the infrastructure and cluster logs.
	EmployeeAccessRestricted *bool
}

// RequiresAccessLists reports whether a credential with an empty access list is known to be refused.
func (s Settings) RequiresAccessLists() bool {
	return s.AccessListRequired != nil && *s.AccessListRequired
}
