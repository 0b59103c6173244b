package api

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"time"

	"github.com/atlas-access/atlas-access/models"
)

type wireDatabaseUser struct {
	ProjectID   string              `json:"groupId"`
	AuthDB      string              `json:"databaseName"`
	Username    string              `json:"username"`
	Description string              `json:"description,omitempty"`
	AWSIAM      string              `json:"awsIAMType"`
	X509        string              `json:"x509Type"`
	LDAP        string              `json:"ldapAuthType"`
	OIDC        string              `json:"oidcAuthType"`
	Roles       []wireDatabaseGrant `json:"roles"`
	Scopes      []models.Scope      `json:"scopes,omitempty"`
	Labels      []models.Label      `json:"labels,omitempty"`
	DeleteAfter time.Time           `json:"deleteAfterDate,omitzero"`
}

type wireDatabaseGrant struct {
	Role       string `json:"roleName"`
	Database   string `json:"databaseName"`
	Collection string `json:"collectionName,omitempty"`
}

func (w wireDatabaseUser) identity() string { return w.AuthDB + "/" + w.Username }

// none is the wire's word for a way of signing in that is not used.
const none = "NONE"

func unlessNone(kind string) string {
	if kind == none {
		return ""
	}
	return kind
}

// DatabaseUsers lists a project's database users of every kind.
func (c *Client) DatabaseUsers(ctx context.Context, projectID string) ([]models.DatabaseUser, error) {
	return list(ctx, c, at("/groups/{}/databaseUsers", projectID), nil, func(w wireDatabaseUser) models.DatabaseUser {
		return models.DatabaseUser{
			ProjectID:   projectID,
			AuthDB:      w.AuthDB,
			Name:        w.Username,
			Description: w.Description,
			Auth: models.Auth{
				AWSIAM: unlessNone(w.AWSIAM),
				X509:   unlessNone(w.X509),
				LDAP:   unlessNone(w.LDAP),
				OIDC:   unlessNone(w.OIDC),
			},
			Roles:       each(w.Roles, func(g wireDatabaseGrant) models.DatabaseGrant { return models.DatabaseGrant(g) }),
			Scopes:      w.Scopes,
			Labels:      w.Labels,
			DeleteAfter: w.DeleteAfter,
		}
	})
}

// DeleteDatabaseUser deletes a database user; clusters apply that after a delay. Give the
// authDB from the listing. The names "." and ".." fail with ErrNotSent.
func (c *Client) DeleteDatabaseUser(ctx context.Context, projectID, authDB, name string) error {
	return c.delete(ctx, at("/groups/{}/databaseUsers/{}/{}", projectID, authDB, name))
}

// CreateDatabaseUser creates a database user of a kind that has no password.
func (c *Client) CreateDatabaseUser(ctx context.Context, u models.DatabaseUser) error {
	return send(ctx, c, http.MethodPost, at("/groups/{}/databaseUsers", u.ProjectID), wireDatabaseUserOf(u))
}

// UpdateDatabaseUser replaces a database user's roles, scopes and labels. Its password stays.
func (c *Client) UpdateDatabaseUser(ctx context.Context, u models.DatabaseUser) error {
	path := at("/groups/{}/databaseUsers/{}/{}", u.ProjectID, u.AuthDB, u.Name)
	return send(ctx, c, http.MethodPatch, path, wireDatabaseUserOf(u))
}

// wirePassword names the user, as the API description requires. Atlas keeps every field that it omits.
type wirePassword struct {
	ProjectID string `json:"groupId"`
	AuthDB    string `json:"databaseName"`
	Username  string `json:"username"`
	Password  string `json:"password"`
}

// SetDatabaseUserPassword replaces a password and changes nothing else. It uses only the user's ProjectID, AuthDB and Name.
func (c *Client) SetDatabaseUserPassword(ctx context.Context, u models.DatabaseUser, password string) error {
	body := wirePassword{ProjectID: u.ProjectID, AuthDB: u.AuthDB, Username: u.Name, Password: password}
	err := send(ctx, c, http.MethodPatch, at("/groups/{}/databaseUsers/{}/{}", u.ProjectID, u.AuthDB, u.Name), body)
	if refusal, ok := errors.AsType[*Error](err); ok {
		return refusal.without(password)
	}
	return err
}

func wireDatabaseUserOf(u models.DatabaseUser) wireDatabaseUser {
	return wireDatabaseUser{
		ProjectID:   u.ProjectID,
		AuthDB:      u.AuthDB,
		Username:    u.Name,
		Description: u.Description,
		AWSIAM:      cmp.Or(u.Auth.AWSIAM, none),
		X509:        cmp.Or(u.Auth.X509, none),
		LDAP:        cmp.Or(u.Auth.LDAP, none),
		OIDC:        cmp.Or(u.Auth.OIDC, none),
		Roles:       each(u.Roles, func(g models.DatabaseGrant) wireDatabaseGrant { return wireDatabaseGrant(g) }),
		Scopes:      u.Scopes,
		Labels:      u.Labels,
		DeleteAfter: u.DeleteAfter,
	}
}
