package sandbox

const (
	ada  = "ada@example.com"
	dana = "dana@example.com"

	dataAdmin      = "GROUP_DATA_ACCESS_ADMIN"
	dataWrite      = "GROUP_DATA_ACCESS_READ_WRITE"
	dataRead       = "GROUP_DATA_ACCESS_READ_ONLY"
	clusterManager = "GROUP_CLUSTER_MANAGER"
	backupManager  = "GROUP_BACKUP_MANAGER"
)

// The IDs of Northwind's projects.
var (
	prodID      = ID("payments-prod")
	stagingID   = ID("payments-staging")
	analyticsID = ID("analytics")
	storeID     = ID("web-store")
)

// northwind tells two stories. Dana is leaving, and some things that she made will remain after her removal.
// The key ciupload has leaked, and an intruder has used it.
func (s story) northwind() *Org {
	prod := s.paymentsProd()
	analytics := s.analytics()
	store := s.webStore()
	org := &Org{
		ID:       ID(DemoOrg),
		Name:     DemoOrg,
		Projects: []*Project{prod, s.paymentsStaging(), analytics, store},
		Settings: Settings{SecondFactorRequired: true, MaxSecretHours: 8760, SecurityContact: "security@example.com"},
		AIKeys: []*AIKey{
			s.aiKey("product-search", store, "Joann Example", 80, 0.2),
			s.aiKey("old-prototype", analytics, "Hana Example", 300, 240),
		},
		Users:    s.northwindUsers(),
		Invites:  []*Invite{s.legacyInvite("fay", roleOrgMember, 9)},
		Teams:    northwindTeams(),
		Keys:     s.northwindKeys(),
		Accounts: s.northwindAccounts(),
		Events: []Event{
			s.event(120, dana, "198.51.100.4", Event{Type: "API_KEY_CREATED", TargetKey: "loadtest"}),
			s.event(9, ada, "198.51.100.2", Event{Type: "INVITED_TO_ORG", TargetUser: "fay@example.com"}),
		},
	}
	org.AddMCPConfig("support-agent", storeID, s.ago(30), roleReadOnly)
	s.intrude(org)
	return org
}

// legacyInvite is an invitation that Ada sent some days ago.
func (s story) legacyInvite(name, role string, days float64) *Invite {
	return &Invite{
		ID:      ID("invite " + name),
		Email:   name + "@example.com",
		Inviter: ada,
		Roles:   []string{role},
		Created: s.ago(days),
	}
}

func (s story) northwindUsers() []*User {
	return []*User{
		s.person("ada", 0.1, Roles{InOrg: {roleOrgOwner}, storeID: {roleProjectOwner}}),
		s.person("ben", 160, Roles{InOrg: {roleOrgOwner, "ORG_BILLING_ADMIN"}}),
		s.person("dana", 3, Roles{prodID: {roleProjectOwner}, stagingID: {roleProjectOwner}}, "Platform"),
		s.person("eli", 425, Roles{prodID: {roleReadOnly, backupManager}}),
		s.invited("fay", pending, ada, 9, Roles{prodID: {dataAdmin}}),
		s.person("gus", 1, Roles{stagingID: {roleProjectOwner}}, "Platform", "On-call"),
		s.person("hana", 2, Roles{analyticsID: {roleProjectOwner}}, "Data"),
		s.person("ann", 6, Roles{prodID: {dataRead}}, "Data"),
		s.person("joann", 12, Roles{storeID: {dataWrite, clusterManager}}),
		s.person("zoe.o'neil+db", 20, Roles{analyticsID: {dataWrite}}),
		s.person("ivan@partner.example.com", 41, Roles{InOrg: {roleOrgReadOnly}}),
		s.invited("kai", expired, dana, 75, Roles{stagingID: {roleReadOnly}}),
		s.invited("lee", rejected, ada, 20, Roles{}),
	}
}

func northwindTeams() []*Team {
	return []*Team{
		{ID: ID("Platform"), Name: "Platform", Roles: Roles{prodID: {roleProjectOwner}, stagingID: {clusterManager}}},
		{ID: ID("Data"), Name: "Data", Roles: Roles{analyticsID: {dataAdmin}, prodID: {roleReadOnly, dataRead}}},
		{ID: ID("On-call"), Name: "On-call", Roles: Roles{storeID: {clusterManager}}},
		{ID: ID("Interns"), Name: "Interns", Roles: Roles{stagingID: {roleReadOnly}}},
	}
}

func (s story) northwindKeys() []*Key {
	own := s.key(DemoPublicKey, DemoPrivateKey, "atlas-access demo", Roles{InOrg: {roleOrgOwner}})
	forgotten := s.key("oldadmin", "", "Migration 2023, delete later", Roles{InOrg: {roleOrgOwner}, prodID: {roleProjectOwner}})
	terraform := s.key("tfdeploy", "", "Terraform", Roles{prodID: {clusterManager, backupManager}, stagingID: {roleProjectOwner}})
	dashboards := s.key("grafanak", "", "Dashboards", Roles{prodID: {roleReadOnly}, storeID: {roleReadOnly}})
	return []*Key{
		s.usedFrom(own, "127.0.0.0/8", 0),
		s.usedFrom(forgotten, "192.0.2.0/24", 610),
		s.usedFrom(terraform, "198.51.100.0/24", 0.5),
		s.usedFrom(dashboards, "198.51.100.0/24", 0.1),
		s.key("loadtest", "", "Load tests", Roles{stagingID: {clusterManager}}),
		s.key(ProjectPublicKey, ProjectPrivateKey, "Web store admin", Roles{storeID: {roleProjectOwner}}),
		s.key(LeakedPublicKey, LeakedPrivateKey, "CI uploads", Roles{InOrg: {roleOrgOwner}, stagingID: {dataWrite}}),
	}
}

func (s story) northwindAccounts() []*Account {
	reports := s.account(LeakedClientID, "reports", "Weekly reports",
		Roles{prodID: {roleReadOnly, dataRead}, analyticsID: {dataRead}},
		s.secret(LeakedClientSecret, 40, 1),
		s.secret("mdb_sa_sk_made-up-reports-0ld1", 400, 50))
	reports.AccessList = []AccessEntry{
		{CIDR: "127.0.0.0/8", Created: s.ago(40)},
		{CIDR: "198.51.100.30/32", Created: s.ago(40), LastUsed: s.ago(1)},
	}

	autoscaler := s.account("", "autoscaler", "Resizes clusters",
		Roles{prodID: {clusterManager}, storeID: {clusterManager}},
		s.secret("mdb_sa_sk_made-up-scaler-9007", 300, 200))

	managed := s.account("", "atlas-integration", "Managed by Atlas",
		Roles{analyticsID: {roleReadOnly}},
		s.secret("mdb_sa_sk_made-up-managed-f006", 30, 1))
	managed.SystemManaged = true

	return []*Account{s.demoAccount(roleOrgOwner), reports, autoscaler, managed}
}

// paymentsProd has a database user of every kind.
func (s story) paymentsProd() *Project {
	const provider = "0a1b2c3d4e5f60718293a4b5"
	scoped := []DBScope{{"payments", "CLUSTER"}}
	prod := project("payments-prod", 2,
		dbUser(adminDB, "payments-api", "readWrite@payments").set(func(u *DBUser) { u.Scopes = scoped }),
		dbUser(adminDB, "Cluster04211", "atlasAdmin@admin"),
		dbUser(adminDB, "support", "refunds@admin"),
		dbUser(adminDB, "reporting", "read@payments"),
		dbUser(externalDB, "reporting", "read@payments").set(func(u *DBUser) { u.X509 = "MANAGED" }),
		dbUser(externalDB, "arn:aws:iam::123456789012:role/billing", "readWrite@billing").set(func(u *DBUser) {
			u.AWSIAM = "ROLE"
			u.Scopes = scoped
			u.Labels = []DBLabel{{"team", "billing"}}
			u.Description = "Billing job"
		}),
		dbUser(externalDB, "CN=dana@example.com,O=Northwind", "readWrite@payments").set(func(u *DBUser) { u.X509 = "CUSTOMER" }),
		dbUser(adminDB, "CN=DBAs,OU=Groups,DC=example,DC=com", "dbAdmin@payments").set(func(u *DBUser) { u.LDAP = "GROUP" }),
		dbUser(adminDB, provider+"/engineers", "read@payments").set(func(u *DBUser) { u.OIDC = "IDP_GROUP" }),
		dbUser(externalDB, provider+"/settlement", "readWrite@payments").set(func(u *DBUser) { u.OIDC = "USER" }),
		dbUser(adminDB, "atlas-triggers", "readWrite@payments").set(func(u *DBUser) {
			u.Managed = true
			u.Description = "Managed by Atlas"
		}),
	)
	prod.DBRoles = []*DBRole{
		{Name: "refunds", Actions: []DBAction{{"UPDATE", []DBResource{{DB: "payments", Collection: "refunds"}}}}},
		{
			Name:     "migration2023",
			Actions:  []DBAction{{"DROP_COLLECTION", []DBResource{{DB: "payments"}}}},
			Inherits: []DBInherited{{"payments", "read"}},
		},
	}
	prod.Events = []Event{
		s.event(3, "gus@example.com", "198.51.100.7", Event{Type: "MONGODB_USER_UPDATED", DBUser: "payments-api"}),
	}
	prod.AccessList = []AccessEntry{
		{CIDR: "192.0.2.10/32", Comment: "Payments API"},
		{CIDR: "sg-0123456789", Comment: "Billing job"},
	}
	prod.SignIns = []SignIn{s.signIn("payments-api", "192.0.2.10", 0.01), s.signIn("payments-api", "192.0.2.10", 2.5)}
	return prod
}

var officeEntry = AccessEntry{CIDR: "198.51.100.0/24", Comment: "Office"}

func (s story) paymentsStaging() *Project {
	p := project("payments-staging", 1,
		dbUser(adminDB, "payments-api", "readWrite@payments"),
		dbUser(adminDB, "dana-test", "readWrite@scratch"),
	)
	p.AccessList = []AccessEntry{officeEntry, {CIDR: "192.0.2.77/32", Comment: "Load test", DeleteAfter: s.ago(-3)}}
	return p
}

func (s story) analytics() *Project {
	omar := dbUser(externalDB, "CN=omar@example.com,OU=People,DC=example,DC=com", "read@warehouse")
	omar.LDAP = "USER"
	p := project("analytics", 1,
		dbUser(adminDB, "nightly-etl", "readWrite@warehouse"),
		dbUser(adminDB, "joann@example.com", "read@warehouse"),
		omar,
	)
	p.Events = []Event{s.event(60, dana, "198.51.100.4", Event{Type: "MONGODB_USER_ADDED", DBUser: "nightly-etl"})}
	p.Invites = []*Invite{s.legacyInvite("dana", dataRead, 12)}
	p.AccessList = []AccessEntry{officeEntry, {CIDR: "2001:db8:42::/48", Comment: "Warehouse"}}
	p.SignIns = []SignIn{s.signIn("nightly-etl", "198.51.100.20", 0.4)}
	return p
}

func (s story) webStore() *Project {
	p := project("web-store", 3,
		dbUser(adminDB, "storefront", "readWrite@store"),
		dbUser(adminDB, "検索サービス", "read@store"),
	)
	p.Invites = []*Invite{s.legacyInvite("max", roleReadOnly, 5)}
	p.AccessList = []AccessEntry{officeEntry}
	return p
}
