package sandbox

import (
	"hash/crc32"
	"strings"
	"time"
)

// The made-up credentials of the demo. They work on nothing but a sandbox.
const (
	// DemoPublicKey and the service account DemoClientID own Northwind, and can only read in Wingtip Labs.
	// The key owns Woodgrove Bank too. A real key belongs to one organization; these are in several to show the picker.
	DemoPublicKey    = "qzkxwmra"
	DemoPrivateKey   = "00000000-demo-4000-8000-00000000a001"
	DemoClientID     = "mdb_sa_id_00000000000000000000a001"
	DemoClientSecret = "mdb_sa_sk_made-up-console-a001"
	// LabsPublicKey owns Wingtip Labs.
	LabsPublicKey  = "labadmin"
	LabsPrivateKey = "00000000-demo-4000-8000-00000000e005"
	// ProjectPublicKey owns web-store and nothing else.
	ProjectPublicKey  = "webshopk"
	ProjectPrivateKey = "00000000-demo-4000-8000-00000000b002"
	// LeakedPublicKey is the intruder's first way in.
	LeakedPublicKey  = "ciupload"
	LeakedPrivateKey = "00000000-dead-4000-8000-00000000c003"
	// LeakedClientID is a service account whose secret and tokens leaked. OpaqueToken is one that is no JWT.
	LeakedClientID     = "mdb_sa_id_00000000000000000000d004"
	LeakedClientSecret = "mdb_sa_sk_made-up-reports-d004"
	OpaqueToken        = "made-up-leaked-token"
)

// LeakedToken is a live access token of LeakedClientID.
var LeakedToken = webToken(
	LeakedClientID,
	time.Date(2099, 1, 1, 0, 0, 0, 0, time.UTC),
	[]byte(strings.Repeat("made up, yes", signatureSize/12)),
)

// DemoOrg is the name of the organization that the demo is about.
const DemoOrg = "Northwind"

// story builds made-up things, dated by how many days before now they happened.
type story struct{ now time.Time }

func (s story) ago(days float64) time.Time {
	return s.now.Add(-time.Duration(days * float64(day))).UTC().Truncate(time.Second)
}

func (s story) person(email string, lastSignIn float64, roles Roles, teams ...string) *User {
	if roles[InOrg] == nil {
		roles[InOrg] = []string{roleOrgMember}
	}
	if !strings.Contains(email, "@") {
		email += "@example.com"
	}
	first := strings.FieldsFunc(email, func(r rune) bool { return r == '@' || r == '.' })[0]
	return &User{
		ID:       ID(email),
		Email:    email,
		First:    strings.ToUpper(first[:1]) + first[1:],
		Last:     "Example",
		Status:   active,
		Roles:    roles,
		Teams:    all(teams, ID),
		Created:  s.ago(900),
		LastAuth: s.ago(lastSignIn),
	}
}

func (s story) invited(email, status, by string, days float64, roles Roles) *User {
	u := s.person(email, 0, roles)
	u.Status = status
	u.Inviter = by
	u.Created = s.ago(days)
	u.LastAuth = time.Time{}
	return u
}

func (s story) key(public, private, desc string, roles Roles) *Key {
	if roles[InOrg] == nil {
		roles[InOrg] = []string{roleOrgMember}
	}
	if private == "" {
		private = "00000000-0000-4000-8000-" + ID("private " + public)[:12]
	}
	return &Key{ID: ID(public), Public: public, Private: private, Desc: desc, Roles: roles}
}

func (s story) usedFrom(k *Key, cidr string, lastUsed float64) *Key {
	k.AccessList = []AccessEntry{{CIDR: cidr, Created: s.ago(800), LastUsed: s.ago(lastUsed)}}
	return k
}

func (s story) account(clientID, name, desc string, roles Roles, secrets ...Secret) *Account {
	if clientID == "" {
		clientID = "mdb_sa_id_" + ID(name)
	}
	if roles[InOrg] == nil {
		roles[InOrg] = []string{roleOrgMember}
	}
	return &Account{ClientID: clientID, Name: name, Desc: desc, Roles: roles, Secrets: secrets, Created: s.ago(400)}
}

// demoAccount is the service account that the demo can sign in with.
func (s story) demoAccount(orgRole string) *Account {
	secret := s.secret(DemoClientSecret, 20, 0)
	return s.account(DemoClientID, "access-console", "atlas-access demo", Roles{InOrg: {orgRole}}, secret)
}

// secret makes a secret that lasts a year. A negative lastUsed means that it was never used.
func (s story) secret(value string, created, lastUsed float64) Secret {
	secret := Secret{ID: ID(value), Value: value, Created: s.ago(created), Expires: s.ago(created - 365)}
	if lastUsed >= 0 {
		secret.LastUsed = s.ago(lastUsed)
	}
	return secret
}

func (s story) aiKey(name string, p *Project, by string, created, lastUsed float64) *AIKey {
	return &AIKey{
		ID:        ID(name),
		Name:      name,
		GroupID:   p.ID,
		Mask:      "al-****" + ID(name)[:4],
		CreatedBy: by,
		Created:   s.ago(created),
		LastUsed:  s.ago(lastUsed),
	}
}

func (s story) signIn(user, address string, days float64) SignIn {
	return SignIn{User: user, DB: adminDB, Address: address, Succeeded: true, Time: s.ago(days)}
}

// event fills in who did it, from where and when.
func (s story) event(days float64, actor, address string, e Event) Event {
	e.Created = s.ago(days)
	e.Address = address
	counter := crc32.ChecksumIEEE([]byte(actor + e.Type + e.TargetKey + e.TargetUser + e.DBUser + e.ClientID + e.Entry))
	e.ID = eventID(e.Created, uint64(counter))
	if strings.Contains(actor, "@") {
		e.Username = actor
	} else {
		e.PublicKey = actor
	}
	return e
}

func project(name string, clusters int, users ...*DBUser) *Project {
	return &Project{ID: ID(name), Name: name, Clusters: clusters, DBUsers: users}
}

// dbUser takes roles as role@database.
func dbUser(db, name string, roles ...string) *DBUser {
	return &DBUser{
		DB:   db,
		Name: name,
		Roles: all(roles, func(grant string) DBGrant {
			role, database, _ := strings.Cut(grant, "@")
			return DBGrant{Role: role, DB: database}
		}),
	}
}

func (u *DBUser) set(change func(*DBUser)) *DBUser {
	change(u)
	return u
}

// Demo returns the made-up organizations of the demo, as they stand at now.
func Demo(now time.Time) *World {
	s := story{now}
	return &World{
		Orgs: []*Org{s.northwind(), s.wingtip(), s.woodgrove()},
		Tokens: []*Token{
			{Value: LeakedToken, Subject: LeakedClientID, Expires: now.Add(day)},
			{Value: OpaqueToken, Subject: LeakedClientID, Expires: now.Add(day)},
		},
	}
}

// wingtip is where the demo's caller lacks rights.
func (s story) wingtip() *Org {
	research := project("research", 1, dbUser(adminDB, "lab-app", "readWrite@lab"), dbUser(adminDB, "old-notebook", "read@lab"))
	id := research.ID
	return &Org{
		ID:       ID("Wingtip Labs"),
		Name:     "Wingtip Labs",
		Projects: []*Project{research},
		Users: []*User{
			s.person("rosa", 1, Roles{InOrg: {roleOrgOwner}, id: {roleProjectOwner}}),
			s.person("sam", 4, Roles{id: {roleReadOnly, "GROUP_DATA_ACCESS_READ_WRITE"}}),
		},
		Keys: []*Key{
			s.key(DemoPublicKey, DemoPrivateKey, "atlas-access demo", Roles{InOrg: {roleOrgReadOnly}, id: {roleReadOnly}}),
			s.key(LabsPublicKey, LabsPrivateKey, "atlas-access demo, second profile", Roles{InOrg: {roleOrgOwner}}),
			s.key("labnotes", "", "Notebook sync", Roles{id: {roleReadOnly}}),
		},
		Accounts: []*Account{s.demoAccount(roleOrgReadOnly)},
	}
}

// woodgrove is where Dana has access that an offboarding from Northwind would miss.
func (s story) woodgrove() *Org {
	ledger := project("ledger", 1, dbUser(adminDB, "ledger-app", "readWrite@ledger"))
	return &Org{
		ID:       ID("Woodgrove Bank"),
		Name:     "Woodgrove Bank",
		Projects: []*Project{ledger},
		Settings: Settings{SecondFactorRequired: true, MaxSecretHours: 2160, SecurityContact: "security@example.com"},
		Users: []*User{
			s.person("ada", 2, Roles{InOrg: {roleOrgOwner}, ledger.ID: {roleProjectOwner}}),
			s.person("dana", 3, Roles{ledger.ID: {"GROUP_DATA_ACCESS_ADMIN"}}),
			s.person("tom", 1, Roles{InOrg: {roleOrgOwner}}),
		},
		Keys: []*Key{s.key(DemoPublicKey, DemoPrivateKey, "atlas-access demo", Roles{InOrg: {roleOrgOwner}})},
	}
}
