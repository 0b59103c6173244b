package sandbox

// northwind tells two stories. Dana is leaving, and some of what she made outlives her.
// The key ciupload has leaked, and an intruder has used it.
func (s story) northwind() *Org {
	projects := s.northwindProjects()
	prod := projects[0].ID
	staging := projects[1].ID
	analytics := projects[2].ID
	store := projects[3].ID
	const (
		dataAdmin, dataWrite = "GROUP_DATA_ACCESS_ADMIN", "GROUP_DATA_ACCESS_READ_WRITE"
		dataRead, clusters   = "GROUP_DATA_ACCESS_READ_ONLY", "GROUP_CLUSTER_MANAGER"
		backups              = "GROUP_BACKUP_MANAGER"
		ada, dana            = "ada@example.com", "dana@example.com"
	)
	managed := s.account("", "atlas-integration", "Managed by Atlas", Roles{analytics: {roleReadOnly}}, s.secret("mdb_sa_sk_made-up-managed-f006", 30, 1))
	managed.SystemManaged = true

	projects[0].Events = []Event{
		s.event(3, "gus@example.com", "198.51.100.7", Event{Type: "MONGODB_USER_UPDATED", DBUser: "payments-api"}),
	}
	projects[2].Events = []Event{s.event(60, dana, "198.51.100.4", Event{Type: "MONGODB_USER_ADDED", DBUser: "nightly-etl"})}
	projects[2].Invites = []*Invite{{ID: ID("invite dana"), Email: dana, Inviter: ada, Roles: []string{dataRead}, ProjectRoles: nil, Created: s.ago(12)}}
	projects[3].Invites = []*Invite{{ID: ID("invite max"), Email: "max@example.com", Inviter: ada, Roles: []string{roleReadOnly}, ProjectRoles: nil, Created: s.ago(5)}}

	office := AccessEntry{CIDR: "198.51.100.0/24", Comment: "Office"}
	projects[0].AccessList = []AccessEntry{{CIDR: "192.0.2.10/32", Comment: "Payments API"}, {CIDR: "sg-0123456789", Comment: "Billing job"}}
	projects[1].AccessList = []AccessEntry{office, {CIDR: "192.0.2.77/32", Comment: "Load test", DeleteAfter: s.ago(-3)}}
	projects[2].AccessList = []AccessEntry{office, {CIDR: "2001:db8:42::/48", Comment: "Warehouse"}}
	projects[3].AccessList = []AccessEntry{office}
	projects[0].SignIns = []SignIn{s.signIn("payments-api", "192.0.2.10", 0.01), s.signIn("payments-api", "192.0.2.10", 2.5)}
	projects[2].SignIns = []SignIn{s.signIn("nightly-etl", "198.51.100.20", 0.4)}

	org := &Org{
		ID: ID(DemoOrg), Name: DemoOrg, Projects: projects,
		Settings: Settings{SecondFactorRequired: true, MaxSecretHours: 8760, SecurityContact: "security@example.com"},
		AIKeys:   []*AIKey{s.aiKey("product-search", projects[3], "Joann Example", 80, 0.2), s.aiKey("old-prototype", projects[2], "Hana Example", 300, 240)},
		Users: []*User{
			s.person("ada", 0.1, Roles{InOrg: {roleOrgOwner}, store: {roleProjectOwner}}),
			s.person("ben", 160, Roles{InOrg: {roleOrgOwner, "ORG_BILLING_ADMIN"}}),
			s.person("dana", 3, Roles{prod: {roleProjectOwner}, staging: {roleProjectOwner}}, "Platform"),
			s.person("eli", 425, Roles{prod: {roleReadOnly, backups}}),
			s.invited("fay", pending, ada, 9, Roles{prod: {dataAdmin}}),
			s.person("gus", 1, Roles{staging: {roleProjectOwner}}, "Platform", "On-call"),
			s.person("hana", 2, Roles{analytics: {roleProjectOwner}}, "Data"),
			s.person("ann", 6, Roles{prod: {dataRead}}, "Data"),
			s.person("joann", 12, Roles{store: {dataWrite, clusters}}),
			s.person("zoe.o'neil+db", 20, Roles{analytics: {dataWrite}}),
			s.person("ivan@partner.example.com", 41, Roles{InOrg: {roleOrgReadOnly}}),
			s.invited("kai", expired, dana, 75, Roles{staging: {roleReadOnly}}),
			s.invited("lee", rejected, ada, 20, Roles{}),
		},
		Invites: []*Invite{{ID: ID("invite fay"), Email: "fay@example.com", Inviter: ada, Roles: []string{roleOrgMember}, ProjectRoles: nil, Created: s.ago(9)}},
		Teams: []*Team{
			{ID: ID("Platform"), Name: "Platform", Roles: Roles{prod: {roleProjectOwner}, staging: {clusters}}},
			{ID: ID("Data"), Name: "Data", Roles: Roles{analytics: {dataAdmin}, prod: {roleReadOnly, dataRead}}},
			{ID: ID("On-call"), Name: "On-call", Roles: Roles{store: {clusters}}},
			{ID: ID("Interns"), Name: "Interns", Roles: Roles{staging: {roleReadOnly}}},
		},
		Keys: []*Key{
			s.usedFrom(s.key(DemoPublicKey, DemoPrivateKey, "atlas-access demo", Roles{InOrg: {roleOrgOwner}}), "127.0.0.0/8", 0),
			s.usedFrom(s.key("oldadmin", "", "Migration 2023, delete later", Roles{InOrg: {roleOrgOwner}, prod: {roleProjectOwner}}), "192.0.2.0/24", 610),
			s.usedFrom(s.key("tfdeploy", "", "Terraform", Roles{prod: {clusters, backups}, staging: {roleProjectOwner}}), "198.51.100.0/24", 0.5),
			s.usedFrom(s.key("grafanak", "", "Dashboards", Roles{prod: {roleReadOnly}, store: {roleReadOnly}}), "198.51.100.0/24", 0.1),
			s.key("loadtest", "", "Load tests", Roles{staging: {clusters}}),
			s.key(ProjectPublicKey, ProjectPrivateKey, "Web store admin", Roles{store: {roleProjectOwner}}),
			s.key(LeakedPublicKey, LeakedPrivateKey, "CI uploads", Roles{InOrg: {roleOrgOwner}, staging: {dataWrite}}),
		},
		Accounts: []*Account{
			s.account(DemoClientID, "access-console", "atlas-access demo", Roles{InOrg: {roleOrgOwner}}, s.secret(DemoClientSecret, 20, 0)),
			s.account(LeakedClientID, "reports", "Weekly reports", Roles{prod: {roleReadOnly, dataRead}, analytics: {dataRead}},
				s.secret(LeakedClientSecret, 40, 1), s.secret("mdb_sa_sk_made-up-reports-0ld1", 400, 50)),
			s.account("", "autoscaler", "Resizes clusters", Roles{prod: {clusters}, store: {clusters}}, s.secret("mdb_sa_sk_made-up-scaler-9007", 300, 200)),
			managed,
		},
		Events: []Event{
			s.event(120, dana, "198.51.100.4", Event{Type: "API_KEY_CREATED", TargetKey: "loadtest"}),
			s.event(9, ada, "198.51.100.2", Event{Type: "INVITED_TO_ORG", TargetUser: "fay@example.com"}),
		},
	}
	org.Account("reports").AccessList = []AccessEntry{{CIDR: "127.0.0.0/8", Created: s.ago(40)}, {CIDR: "198.51.100.30/32", Created: s.ago(40), LastUsed: s.ago(1)}}
	org.AddMCPConfig("support-agent", store, s.ago(30), roleReadOnly)
	s.intrude(org)
	return org
}

// northwindProjects holds a database user of every kind.
func (s story) northwindProjects() []*Project {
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
		{Name: "migration2023", Actions: []DBAction{{"DROP_COLLECTION", []DBResource{{DB: "payments"}}}}, Inherits: []DBInherited{{"payments", "read"}}},
	}
	return []*Project{
		prod,
		project("payments-staging", 1, dbUser(adminDB, "payments-api", "readWrite@payments"), dbUser(adminDB, "dana-test", "readWrite@scratch")),
		project("analytics", 1,
			dbUser(adminDB, "nightly-etl", "readWrite@warehouse"),
			dbUser(adminDB, "joann@example.com", "read@warehouse"),
			dbUser(externalDB, "CN=omar@example.com,OU=People,DC=example,DC=com", "read@warehouse").set(func(u *DBUser) { u.LDAP = "USER" }),
		),
		project("web-store", 3, dbUser(adminDB, "storefront", "readWrite@store"), dbUser(adminDB, "検索サービス", "read@store")),
	}
}
