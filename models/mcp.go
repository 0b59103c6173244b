package models

// MCPConfig lets an AI agent act in an organization or a project, through service accounts that Atlas manages.
type MCPConfig struct {
	ID, Name string
	// ProjectID is empty for one of the organization.
	ProjectID string
	Access
	ClientIDs []string
	// Addresses are those from which it may be used. Without any, it may be used from anywhere.
	Addresses []string
}
