package sandbox

import (
	"cmp"
	"crypto/rand"
	"net/http"
	"slices"
	"time"
)

// AIKey is a key to AI models, as it is on the wire.
type AIKey struct {
	ID        string    `json:"apiKeyId"`
	Name      string    `json:"name"`
	GroupID   string    `json:"groupId"`
	Mask      string    `json:"maskedSecret"`
	CreatedBy string    `json:"createdBy"`
	Created   time.Time `json:"createdAt"`
	LastUsed  time.Time `json:"lastUsedAt,omitzero"`
}

// MCPConfig is an MCP configuration. Its two accounts are among the organization's.
type MCPConfig struct {
	ID, Name string
	// Scope is a project's ID, or InOrg.
	Scope              string
	Roles              []string
	ClientID, EgressID string
	AccessList         []AccessEntry
}

func listAIKeys(c *call) reply {
	keys := filter(c.org.AIKeys, func(k *AIKey) bool { return c.project == nil || k.GroupID == c.project.ID })
	return paged(c, keys, func(k *AIKey) AIKey { return *k })
}

// createAIKey shows the secret, which the sandbox does not keep.
func createAIKey(c *call) reply {
	body, valid := decode[struct {
		Name      string `json:"name"`
		Cloud     string `json:"cloud"`
		Geography string `json:"geography"`
	}](c)
	switch {
	case !valid || body.Name == "":
		return invalid("name")
	case body.Cloud == "":
		return invalid("cloud")
	case body.Geography == "":
		return invalid("geography")
	}
	secret := "al-" + rand.Text() + rand.Text()[:17]
	// Atlas does not name a person here by e-mail address.
	creator := cmp.Or(c.actor().UserID, c.caller.name)
	key := AIKey{
		ID:        c.server.newID(),
		Name:      body.Name,
		GroupID:   c.project.ID,
		Mask:      "al-****" + secret[len(secret)-4:],
		CreatedBy: creator,
		Created:   c.now,
	}
	c.org.AIKeys = append(c.org.AIKeys, &key)
	c.note("AI_MODELS_APIS_API_KEY_CREATED")
	return reply{http.StatusCreated, struct {
		AIKey
		Secret string `json:"secret"`
	}{key, secret}}
}

func deleteAIKey(c *call) reply {
	key := find(c.org.AIKeys, func(k *AIKey) bool { return k.ID == c.args[0] && k.GroupID == c.project.ID })
	if key == nil {
		return notInProject(c)
	}
	c.org.AIKeys = without(c.org.AIKeys, key)
	c.note("AI_MODELS_APIS_API_KEY_DELETED")
	return noContent()
}

func listMCPConfigs(c *call) reply {
	type wireConfig struct {
		ID         string      `json:"mcpConfigId"`
		Name       string      `json:"mcpConfigName"`
		ClientID   string      `json:"clientId"`
		EgressID   string      `json:"egressClientId"`
		Roles      []string    `json:"roles"`
		AccessList []wireEntry `json:"ipAccessList"`
	}
	configs := filter(c.org.MCPConfigs, func(m *MCPConfig) bool { return m.Scope == c.scope() })
	return paged(c, configs, func(m *MCPConfig) wireConfig {
		return wireConfig{
			ID:         m.ID,
			Name:       m.Name,
			ClientID:   m.ClientID,
			EgressID:   m.EgressID,
			Roles:      m.Roles,
			AccessList: all(m.AccessList, AccessEntry.wireOfAccount),
		}
	})
}

func deleteMCPConfig(c *call) reply {
	config := find(c.org.MCPConfigs, func(m *MCPConfig) bool { return m.ID == c.args[0] && m.Scope == c.scope() })
	if config == nil {
		return notInProject(c)
	}
	hasSecrets := slices.ContainsFunc(c.org.Accounts, func(a *Account) bool { return config.owns(a) && len(a.Secrets) > 0 })
	if hasSecrets && c.r.URL.Query().Get("cascading") != "true" {
		return refuse(http.StatusConflict, "MCP_CONFIG_HAS_SECRETS", "The configuration %s has live secrets.", config.Name)
	}
	c.org.MCPConfigs = without(c.org.MCPConfigs, config)
	// No event type names MCP, so only the accounts leave a trace.
	for _, a := range filter(c.org.Accounts, config.owns) {
		c.deleteAccount(a)
	}
	return noContent()
}

func (m *MCPConfig) owns(a *Account) bool {
	return a.ClientID == m.ClientID || a.ClientID == m.EgressID
}

// AddMCPConfig makes a configuration with its accounts.
func (o *Org) AddMCPConfig(name, scope string, made time.Time, roles ...string) *MCPConfig {
	id := ID(name) + ID("more " + name)[:8]
	config := &MCPConfig{
		ID:       id[:8] + "-" + id[8:12] + "-" + id[12:16] + "-" + id[16:20] + "-" + id[20:],
		Name:     name,
		Scope:    scope,
		Roles:    roles,
		ClientID: "mdb_sa_id_" + ID(name+" ingress"),
		EgressID: "mdb_sa_id_" + ID(name+" egress"),
	}
	secret := Secret{
		ID:      ID("secret of " + name),
		Value:   "mdb_sa_sk_made-up-" + id[:4],
		Created: made,
		Expires: made.Add(365 * day),
	}
	held := Roles{InOrg: {roleOrgMember}}
	held[scope] = roles
	o.MCPConfigs = append(o.MCPConfigs, config)

	managedAccount := func(clientID, suffix string, roles Roles) *Account {
		return &Account{
			ClientID:      clientID,
			Name:          name + suffix,
			Desc:          "MCP",
			Roles:         roles,
			Created:       made,
			SystemManaged: true,
		}
	}
	ingress := managedAccount(config.ClientID, "-ingress", Roles{InOrg: {roleOrgMember}})
	ingress.Secrets = []Secret{secret}
	o.Accounts = append(o.Accounts, ingress, managedAccount(config.EgressID, "-egress", held))
	return config
}
