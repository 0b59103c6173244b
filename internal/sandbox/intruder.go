package sandbox

// intrude plays the leak of the key ciupload, two days ago, in Northwind.
func (s story) intrude(org *Org) {
	const (
		minted        = "xbackupx"
		first, second = "203.0.113.66", "203.0.113.99"
	)
	prod := org.Project("payments-prod")
	analytics := org.Project("analytics")
	inOrg := func(days float64, e Event) { org.Events = append(org.Events, s.event(days, LeakedPublicKey, first, e)) }
	inProd := func(days float64, e Event) { prod.Events = append(prod.Events, s.event(days, minted, second, e)) }

	// New principals.
	org.Keys = append(org.Keys, s.key(minted, "", "backup", Roles{prod.ID: {roleProjectOwner}}))
	inOrg(2, Event{Type: "API_KEY_CREATED", TargetKey: minted})
	org.Users = append(org.Users, s.invited("mallory", pending, LeakedPublicKey, 1.98, Roles{InOrg: {roleOrgOwner}}))
	inOrg(1.98, Event{Type: "INVITED_TO_ORG", TargetUser: "mallory@example.com"})
	account := s.account("", "sync-helper", "Sync", Roles{InOrg: {roleOrgReadOnly}}, s.secret("mdb_sa_sk_made-up-sync-e005", 1.97, 1))
	account.Created = s.ago(1.97)
	org.Accounts = append(org.Accounts, account)
	inOrg(1.97, Event{Type: "SERVICE_ACCOUNT_CREATED", ClientID: account.ClientID})
	prod.DBUsers = append(prod.DBUsers, dbUser(adminDB, "backup-agent", "readAnyDatabase@admin"))
	inProd(1.9, Event{Type: "MONGODB_USER_ADDED", DBUser: "backup-agent"})
	org.AIKeys = append(org.AIKeys, s.aiKey("embeddings", analytics, LeakedPublicKey, 1.93, 1))
	analytics.Events = append(analytics.Events, s.event(1.93, LeakedPublicKey, first, Event{Type: "AI_MODELS_APIS_API_KEY_CREATED"}))
	agent := org.AddMCPConfig("ops-agent", analytics.ID, s.ago(1.92), roleProjectOwner)
	inOrg(1.92, Event{Type: "SERVICE_ACCOUNT_CREATED", ClientID: agent.EgressID})

	// New ways into principals and projects that already existed.
	autoscaler := org.Account("autoscaler")
	dashboards := org.Key("grafanak")
	autoscaler.Secrets = append(autoscaler.Secrets, s.secret("mdb_sa_sk_made-up-scaler-bad8", 1.96, -1))
	inOrg(1.96, Event{Type: "SERVICE_ACCOUNT_SECRET_ADDED", ClientID: autoscaler.ClientID})
	dashboards.AccessList = append(dashboards.AccessList, AccessEntry{CIDR: first + "/32", Created: s.ago(1.95)})
	inOrg(1.95, Event{Type: "API_KEY_ACCESS_LIST_ENTRY_ADDED", TargetKey: dashboards.Public, Entry: first})
	prod.AccessList = append(prod.AccessList, AccessEntry{CIDR: "0.0.0.0/0", Comment: "temp"})
	inProd(1.89, Event{Type: "NETWORK_PERMISSION_ENTRY_ADDED", Entry: "0.0.0.0/0"})

	// What cannot be reversed safely.
	dashboards.Roles[prod.ID] = []string{roleReadOnly, "GROUP_DATA_ACCESS_ADMIN"}
	inOrg(1.99, Event{Type: "API_KEY_ROLES_CHANGED", TargetKey: dashboards.Public})
	org.Settings.SecondFactorRequired = false
	inOrg(1.94, Event{Type: "ORG_TWO_FACTOR_AUTH_OPTIONAL"})
	inProd(1.88, Event{Type: "MONGODB_USER_UPDATED", DBUser: "payments-api"})
	inProd(1.87, Event{Type: "MONGODB_USER_X509_CERT_CREATED"})
	inProd(1.86, Event{Type: "CPS_RESTORE_REQUESTED_AUDIT"})
	prod.SignIns = append(prod.SignIns,
		s.signIn("backup-agent", second, 1.85),
		s.signIn("backup-agent", second, 0.9),
		s.signIn("payments-api", second, 1.8),
	)
}
