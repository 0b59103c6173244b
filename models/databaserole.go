package models

// DatabaseRole is a project's custom database role.
type DatabaseRole struct {
	ProjectID string          `json:"projectId"`
	Name      string          `json:"name"`
	Actions   []Privilege     `json:"actions,omitempty"`
	Inherits  []DatabaseGrant `json:"inherits,omitempty"`
}

// Privilege is one action on some resources.
type Privilege struct {
	Action    string     `json:"action"`
	Resources []Resource `json:"resources,omitempty"`
}

// Resource is a whole cluster, a database or a collection.
type Resource struct {
	Cluster    bool   `json:"cluster,omitempty"`
	Database   string `json:"database,omitempty"`
	Collection string `json:"collection,omitempty"`
}
