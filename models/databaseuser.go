package models

import "time"

// DatabaseUser signs in to a project's clusters. ProjectID, AuthDB and Name identify it
// together: one name can exist under both "admin" and "$external".
type DatabaseUser struct {
	ProjectID   string          `json:"projectId"`
	AuthDB      string          `json:"authDb"`
	Name        string          `json:"name"`
	Auth        Auth            `json:"auth"`
	Description string          `json:"description,omitempty"`
	Roles       []DatabaseGrant `json:"roles,omitempty"`
	// Scopes limits the user to some clusters. Without any, it reaches all of the project's.
	Scopes      []Scope   `json:"scopes,omitempty"`
	Labels      []Label   `json:"labels,omitempty"`
	DeleteAfter time.Time `json:"deleteAfter,omitzero"`
}

// Auth is how a database user signs in. All fields are empty for a password user.
type Auth struct {
	AWSIAM string `json:"awsIam,omitempty"`
	X509   string `json:"x509,omitempty"`
	LDAP   string `json:"ldap,omitempty"`
	OIDC   string `json:"oidc,omitempty"`
}

// Password reports whether the user signs in with a password.
func (a Auth) Password() bool { return a == Auth{} }

// String names the way of signing in: "Password", "AWS IAM", "X.509", "LDAP" or "OIDC".
func (a Auth) String() string {
	switch {
	case a.AWSIAM != "":
		return "AWS IAM"
	case a.X509 != "":
		return "X.509"
	case a.LDAP != "":
		return "LDAP"
	case a.OIDC != "":
		return "OIDC"
	default:
		return "Password"
	}
}

// DatabaseGrant is a built-in or custom role on a database or a collection.
type DatabaseGrant struct {
	Role       string `json:"role"`
	Database   string `json:"database"`
	Collection string `json:"collection,omitempty"`
}

// String gives the grant as role@database or role@database.collection.
func (g DatabaseGrant) String() string {
	if g.Collection != "" {
		return g.Role + "@" + g.Database + "." + g.Collection
	}
	return g.Role + "@" + g.Database
}

// Scope names a cluster, data lake or stream workspace.
type Scope struct {
	Name string `json:"name"`
	Type string `json:"type"`
}

// Label is a tag on a database user.
type Label struct {
	Key   string `json:"key"`
	Value string `json:"value"`
}
