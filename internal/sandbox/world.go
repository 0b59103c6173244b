// Package sandbox is a stateful stand-in for Atlas on loopback, behind --demo and the tests.
//
// It shares no type with the client, so that one wrong field name cannot hide on both
// sides. Where Atlas's behaviour is unconfirmed, it takes the less convenient reading.
package sandbox

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"slices"
	"time"
)

// World is everything that the sandbox knows.
//
// Replies are encoded outside the server's lock, so a slice of strings or of plain values
// in here is replaced, never changed in place.
type World struct {
	Orgs []*Org
	// Tokens are the access tokens that have been issued and not revoked.
	Tokens []*Token
}

// Org is an organization and all that is in it.
type Org struct {
	ID, Name     string
	Projects     []*Project
	Users        []*User
	Keys         []*Key
	Accounts     []*Account
	Teams        []*Team
	Invites      []*Invite
	Events       []Event
	RoleMappings bool
	// Provider is the ID of the identity provider that is connected, if one is.
	Provider string
	// DefaultRoles and Mappings are what it gives at each sign-in. Mappings are by the provider's group.
	DefaultRoles []string
	Mappings     map[string]Roles
	// Federated are the IDs of the other organizations in its federation, which this sandbox need not have.
	Federated  []string
	Settings   Settings
	AIKeys     []*AIKey
	MCPConfigs []*MCPConfig
}

// Settings are an organization's, as they are on the wire.
type Settings struct {
	SecondFactorRequired     bool   `json:"multiFactorAuthRequired"`
	AccessListRequired       bool   `json:"apiAccessListRequired"`
	MaxSecretHours           int    `json:"maxServiceAccountSecretValidityInHours,omitempty"`
	SecurityContact          string `json:"securityContact,omitempty"`
	EmployeeAccessRestricted bool   `json:"restrictEmployeeAccess"`
}

// SignIn is a line of the access history of a project's first cluster, as it is on the wire.
type SignIn struct {
	User      string    `json:"username"`
	DB        string    `json:"authSource"`
	Address   string    `json:"ipAddress"`
	Succeeded bool      `json:"authResult"`
	Time      time.Time `json:"timestamp"`
}

// Project is a project and what exists only in it.
type Project struct {
	ID, Name   string
	Clusters   int
	DBUsers    []*DBUser
	DBRoles    []*DBRole
	Invites    []*Invite
	Events     []Event
	AccessList []AccessEntry
	SignIns    []SignIn
	// AgentSignInEvery is the time between two sign-ins of Atlas's own users to each dedicated cluster. Zero means none.
	AgentSignInEvery time.Duration
}

// Roles maps a project's ID to role names. The organization's are under InOrg.
type Roles map[string][]string

// InOrg is the key of organization roles in Roles.
const InOrg = ""

// User is a member, or someone invited to be one.
type User struct {
	ID, Email, First, Last, Status string
	Roles                          Roles
	Teams                          []string
	Created, LastAuth              time.Time
	Inviter                        string
}

// Key is an API key.
type Key struct {
	ID, Public, Private, Desc string
	Roles                     Roles
	AccessList                []AccessEntry
}

// AccessEntry is an entry of an access list. A credential with any is refused from elsewhere.
type AccessEntry struct {
	// CIDR is a block, or a project's security group.
	CIDR string
	// Created, LastUsed and LastFrom are a credential's, and Comment and DeleteAfter a project's.
	Created, LastUsed time.Time
	LastFrom, Comment string
	DeleteAfter       time.Time
	// LateUse is a use that the listing does not show yet.
	LateUse *Use
}

// Use is a request that an entry admitted.
type Use struct {
	Time, ShownFrom time.Time
	Address         string
}

// Account is a service account.
type Account struct {
	ClientID, Name, Desc string
	Roles                Roles
	Secrets              []Secret
	Created              time.Time
	SystemManaged        bool
	AccessList           []AccessEntry
}

// Secret is a service account's secret.
type Secret struct {
	ID, Value                  string
	Created, Expires, LastUsed time.Time
}

// Token is an access token of a service account, or of a person who signed in.
type Token struct {
	Value, Subject string
	Expires        time.Time
	// SecretID is the secret that minted the token. A token without one counts as minted by each secret of its account.
	SecretID string
	// Roles is what the token keeps, by organization ID, if its account is deleted.
	Roles map[string]Roles
}

// Team is a team. Its members are the users who name it.
type Team struct {
	ID, Name string
	Roles    Roles
}

// Invite is a legacy invitation.
type Invite struct {
	ID, Email, Inviter string
	Roles              []string
	// ProjectRoles are those that an invitation to the organization gives besides.
	ProjectRoles Roles
	Created      time.Time
}

// DBUser is a database user, as it is on the wire.
type DBUser struct {
	DB          string    `json:"databaseName"`
	Name        string    `json:"username"`
	Description string    `json:"description,omitempty"`
	AWSIAM      string    `json:"awsIAMType"`
	X509        string    `json:"x509Type"`
	LDAP        string    `json:"ldapAuthType"`
	OIDC        string    `json:"oidcAuthType"`
	Roles       []DBGrant `json:"roles"`
	Scopes      []DBScope `json:"scopes"`
	Labels      []DBLabel `json:"labels"`
	DeleteAfter time.Time `json:"deleteAfterDate,omitzero"`
	// Managed marks a user that Atlas owns and will not let anyone delete.
	Managed  bool   `json:"managed,omitempty"`
	Password string `json:"password,omitempty"`
}

// DBGrant is a database user's role.
type DBGrant struct {
	Role       string `json:"roleName"`
	DB         string `json:"databaseName"`
	Collection string `json:"collectionName,omitempty"`
}

// DBScope limits a database user to a cluster.
type DBScope struct {
	Name string `json:"name"`
	Type string `json:"type"`
}

// DBLabel is a database user's tag.
type DBLabel struct {
	Key   string `json:"key"`
	Value string `json:"value"`
}

// DBRole is a custom database role, as it is on the wire.
type DBRole struct {
	Name     string        `json:"roleName"`
	Actions  []DBAction    `json:"actions"`
	Inherits []DBInherited `json:"inheritedRoles"`
}

// DBAction is one privilege of a custom role.
type DBAction struct {
	Action    string       `json:"action"`
	Resources []DBResource `json:"resources"`
}

// DBResource is what a privilege applies to.
type DBResource struct {
	Cluster    bool   `json:"cluster,omitempty"`
	DB         string `json:"db,omitempty"`
	Collection string `json:"collection,omitempty"`
}

// DBInherited is a role that a custom role includes.
type DBInherited struct {
	DB   string `json:"db"`
	Role string `json:"role"`
}

// Event is an entry of an activity feed, as it is on the wire.
type Event struct {
	ID         string    `json:"id"`
	Type       string    `json:"eventTypeName"`
	Created    time.Time `json:"created"`
	OrgID      string    `json:"orgId,omitempty"`
	GroupID    string    `json:"groupId,omitempty"`
	Username   string    `json:"username,omitempty"`
	PublicKey  string    `json:"publicKey,omitempty"`
	Address    string    `json:"remoteAddress,omitempty"`
	TargetKey  string    `json:"targetPublicKey,omitempty"`
	TargetUser string    `json:"targetUsername,omitempty"`
	DBUser     string    `json:"dbUserUsername,omitempty"`
	UserID     string    `json:"userId,omitempty"`
	KeyID      string    `json:"apiKeyId,omitempty"`
	ClientID   string    `json:"clientId,omitempty"`
	Entry      string    `json:"whitelistEntry,omitempty"`
	TeamID     string    `json:"teamId,omitempty"`
	Delegate   *Delegate `json:"delegatePrincipal,omitempty"`
}

// Delegate is an application that acted for someone.
type Delegate struct {
	ID         string    `json:"id,omitempty"`
	Name       string    `json:"name,omitempty"`
	OnBehalfOf *Delegate `json:"onBehalfOf,omitempty"`
}

// ID derives a stable Atlas-shaped ID from a name.
func ID(name string) string {
	sum := sha256.Sum256([]byte(name))
	return hex.EncodeToString(sum[:12])
}

// Clone returns a copy that shares nothing with the world.
func (w *World) Clone() *World {
	var clone World
	raw, err := json.Marshal(w)
	if err == nil {
		err = json.Unmarshal(raw, &clone)
	}
	if err != nil {
		panic(err) // The world holds only plain data.
	}
	return &clone
}

// Project finds a project by ID or name.
func (o *Org) Project(name string) *Project {
	return find(o.Projects, func(p *Project) bool { return p.ID == name || p.Name == name })
}

// User finds a user by ID or e-mail address.
func (o *Org) User(name string) *User {
	return find(o.Users, func(u *User) bool { return u.ID == name || u.Email == name })
}

// Key finds a key by ID or public key.
func (o *Org) Key(name string) *Key {
	return find(o.Keys, func(k *Key) bool { return k.ID == name || k.Public == name })
}

// Account finds a service account by client ID or name.
func (o *Org) Account(name string) *Account {
	return find(o.Accounts, func(a *Account) bool { return a.ClientID == name || a.Name == name })
}

// Team finds a team by ID or name.
func (o *Org) Team(name string) *Team {
	return find(o.Teams, func(t *Team) bool { return t.ID == name || t.Name == name })
}

// DBUser finds a database user.
func (p *Project) DBUser(db, name string) *DBUser {
	return find(p.DBUsers, func(u *DBUser) bool { return u.DB == db && u.Name == name })
}

// DBRole finds a custom role.
func (p *Project) DBRole(name string) *DBRole {
	return find(p.DBRoles, func(r *DBRole) bool { return r.Name == name })
}

func find[T any](items []*T, match func(*T) bool) *T {
	i := slices.IndexFunc(items, match)
	if i >= 0 {
		return items[i]
	}
	return nil
}

func filter[T any](items []T, keep func(T) bool) []T {
	var kept []T
	for _, item := range items {
		if keep(item) {
			kept = append(kept, item)
		}
	}
	return kept
}

func without[T comparable](items []T, item T) []T {
	return filter(items, func(other T) bool { return other != item })
}

func with[T comparable](items []T, item T) []T { return append(without(items, item), item) }

// orEmpty makes a nil slice go out as [].
func orEmpty[T any](items []T) []T {
	if items == nil {
		return []T{}
	}
	return items
}

// noteUse sets the last use of a service account's secret.
func (w *World) noteUse(clientID, value string, now time.Time) {
	for _, org := range w.Orgs {
		account := org.Account(clientID)
		if account == nil {
			continue
		}
		for i := range account.Secrets {
			if account.Secrets[i].Value == value {
				account.Secrets[i].LastUsed = now
			}
		}
	}
}
