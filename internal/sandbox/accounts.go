package sandbox

import (
	"cmp"
	"crypto/rand"
	"net/http"
	"slices"
	"time"
)

type wireAccount struct {
	ClientID string       `json:"clientId"`
	Name     string       `json:"name"`
	Desc     string       `json:"description"`
	Created  time.Time    `json:"createdAt"`
	Roles    []string     `json:"roles"`
	Secrets  []wireSecret `json:"secrets"`
}

type wireSecret struct {
	ID       string    `json:"id"`
	Mask     string    `json:"maskedSecretValue"`
	Created  time.Time `json:"createdAt"`
	Expires  time.Time `json:"expiresAt"`
	LastUsed time.Time `json:"lastUsedAt,omitzero"`
	Value    string    `json:"secret,omitempty"`
}

func (c *call) wireAccount(a *Account) wireAccount {
	return wireAccount{
		ClientID: a.ClientID,
		Name:     a.Name,
		Desc:     a.Desc,
		Created:  a.Created,
		Roles:    a.Roles[c.scope()],
		Secrets:  all(a.Secrets, Secret.wire),
	}
}

func (s Secret) wire() wireSecret {
	mask := "mdb_sa_sk_..." + s.Value[max(0, len(s.Value)-4):]
	return wireSecret{ID: s.ID, Mask: mask, Created: s.Created, Expires: s.Expires, LastUsed: s.LastUsed}
}

// wireNew shows the secret itself, which only the reply to its creation does.
func (s Secret) wireNew() wireSecret {
	w := s.wire()
	w.Value = s.Value
	return w
}

func listAccounts(c *call) reply {
	managed := c.r.URL.Query().Get("includeSystemManaged") == "true"
	accounts := filter(c.org.Accounts, func(a *Account) bool {
		return len(a.Roles[c.scope()]) > 0 && (managed || !a.SystemManaged)
	})
	return paged(c, accounts, c.wireAccount)
}

func onAccount(handle func(*call, *Account) reply) func(*call) reply {
	return func(c *call) reply {
		account := find(c.org.Accounts, func(a *Account) bool { return a.ClientID == c.args[0] })
		if account != nil {
			return handle(c, account)
		}
		return notInProject(c)
	}
}

func listAssignments(c *call, a *Account) reply {
	type assignment struct {
		GroupID string   `json:"groupId"`
		Roles   []string `json:"roles"`
	}
	projects := filter(c.org.Projects, func(p *Project) bool { return len(a.Roles[p.ID]) > 0 })
	return paged(c, projects, func(p *Project) assignment { return assignment{p.ID, a.Roles[p.ID]} })
}

// maxSecrets counts expired secrets too.
const maxSecrets = 2

// addSecret cuts the life of the older secrets to a week. No source gives the error code for a third secret.
func addSecret(c *call, a *Account) reply {
	body, valid := decode[struct {
		Hours int `json:"secretExpiresAfterHours"`
	}](c)
	if !valid || !c.validSecretLife(body.Hours) {
		return invalid("secretExpiresAfterHours")
	}
	if len(a.Secrets) >= maxSecrets {
		return refuse(http.StatusBadRequest, "SERVICE_ACCOUNT_SECRET_LIMIT", "The service account %s cannot have more secrets.", a.ClientID)
	}
	secrets := slices.Clone(a.Secrets)
	for i, old := range secrets {
		end := c.now.Add(7 * day)
		if old.Expires.After(end) {
			secrets[i].Expires = end
		}
	}
	made := c.newSecret(body.Hours)
	secrets = append(secrets, made)
	a.Secrets = secrets
	c.note("SERVICE_ACCOUNT_SECRET_ADDED", a)
	return reply{http.StatusCreated, made.wireNew()}
}

func (c *call) validSecretLife(hours int) bool {
	return hours >= 8 && hours <= cmp.Or(c.org.Settings.MaxSecretHours, 8760)
}

func (c *call) newSecret(hours int) Secret {
	value := "mdb_sa_sk_" + rand.Text() + rand.Text()[:14]
	return Secret{ID: c.server.newID(), Value: value, Created: c.now, Expires: c.now.Add(time.Duration(hours) * time.Hour)}
}

// createAccount notes no event for the first secret, as Atlas logs none.
func createAccount(c *call) reply {
	body, valid := decode[struct {
		Name  string   `json:"name"`
		Desc  string   `json:"description"`
		Roles []string `json:"roles"`
		Hours int      `json:"secretExpiresAfterHours"`
	}](c)
	switch {
	case !valid || !validRoles(c.scope(), body.Roles):
		return invalid("roles")
	case body.Name == "":
		return invalid("name")
	case body.Desc == "":
		return invalid("description")
	case !c.validSecretLife(body.Hours):
		return invalid("secretExpiresAfterHours")
	}
	a := &Account{ClientID: "mdb_sa_id_" + c.server.newID(), Name: body.Name, Desc: body.Desc, Created: c.now}
	a.Roles = c.firstRoles(body.Roles)
	a.Secrets = []Secret{c.newSecret(body.Hours)}
	c.org.Accounts = append(c.org.Accounts, a)
	c.noteInOrg("SERVICE_ACCOUNT_CREATED", a)
	if c.project != nil {
		c.note("SERVICE_ACCOUNT_ADDED_TO_GROUP", a)
	}
	w := c.wireAccount(a)
	w.Secrets = all(a.Secrets, Secret.wireNew)
	return reply{http.StatusCreated, w}
}

// deleteAccount logs the deletion of each secret after that of the account, as recorded.
func (c *call) deleteAccount(a *Account) {
	c.org.Accounts = without(c.org.Accounts, a)
	c.noteInOrg("SERVICE_ACCOUNT_DELETED", a)
	for _, secret := range a.Secrets {
		c.endTokens(a, secret.ID)
		c.noteInOrg("SERVICE_ACCOUNT_SECRET_DELETED", a)
	}
}

func removeAccount(c *call, a *Account) reply {
	if slices.ContainsFunc(c.org.MCPConfigs, func(m *MCPConfig) bool { return m.owns(a) }) {
		return refuse(http.StatusBadRequest, "SERVICE_ACCOUNT_SYSTEM_MANAGED", "The service account %s is managed by Atlas.", a.ClientID)
	}
	if c.project != nil {
		c.note("SERVICE_ACCOUNT_REMOVED_FROM_GROUP", a)
		return unassign(c, a.Roles)
	}
	c.deleteAccount(a)
	return noContent()
}

func deleteSecret(c *call, a *Account) reply {
	left := filter(a.Secrets, func(s Secret) bool { return s.ID != c.args[1] })
	if len(left) == len(a.Secrets) {
		return notInProject(c)
	}
	a.Secrets = left
	c.endTokens(a, c.args[1])
	c.note("SERVICE_ACCOUNT_SECRET_DELETED", a)
	return noContent()
}

// endTokens ends the tokens of a deleted secret, if the options say so.
func (c *call) endTokens(a *Account, secretID string) {
	if !c.server.options.TokensEndWithSecret {
		return
	}
	world := c.server.world
	world.Tokens = filter(world.Tokens, func(t *Token) bool {
		mintedWithSecret := t.SecretID == secretID || t.SecretID == ""
		return t.Subject != a.ClientID || !mintedWithSecret
	})
}

func setAccountRoles(c *call, a *Account) reply {
	body, valid := decode[rolesBody](c)
	if !valid {
		return invalid("roles")
	}
	if refusal, done := replaceRoles(c, a.Roles, body.Roles); !done {
		return refusal
	}
	c.note("SERVICE_ACCOUNT_ROLES_CHANGED", a)
	return ok(c.wireAccount(a))
}

func assignAccount(c *call, a *Account) reply {
	body, valid := decode[rolesBody](c)
	switch {
	case !valid || !validRoles(c.project.ID, body.Roles):
		return invalid("roles")
	case len(a.Roles[c.project.ID]) > 0:
		return refuse(http.StatusConflict, "USER_ALREADY_EXISTS", "The service account %s is already in the group.", a.ClientID)
	}
	a.Roles[c.project.ID] = body.Roles
	c.note("SERVICE_ACCOUNT_ADDED_TO_GROUP", a)
	return ok(c.wireAccount(a))
}
