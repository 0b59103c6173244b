package sandbox

import (
	"crypto/sha256"
	"maps"
	"net/http"
	"slices"
)

type wireKey struct {
	ID      string        `json:"id"`
	Public  string        `json:"publicKey"`
	Private string        `json:"privateKey"`
	Desc    string        `json:"desc"`
	Roles   []wireKeyRole `json:"roles"`
}

type wireKeyRole struct {
	OrgID   string `json:"orgId,omitempty"`
	GroupID string `json:"groupId,omitempty"`
	Name    string `json:"roleName"`
}

func (o *Org) wireKey(k *Key) wireKey {
	masked := "********-****-****-" + k.Private[max(0, len(k.Private)-12):]
	w := wireKey{ID: k.ID, Public: k.Public, Private: masked, Desc: k.Desc, Roles: []wireKeyRole{}}
	for _, scope := range slices.Sorted(maps.Keys(k.Roles)) {
		for _, name := range k.Roles[scope] {
			role := wireKeyRole{GroupID: scope, Name: name}
			if scope == InOrg {
				role.OrgID = o.ID
			}
			w.Roles = append(w.Roles, role)
		}
	}
	return w
}

func listKeys(c *call) reply {
	return paged(c, filter(c.org.Keys, func(k *Key) bool { return len(k.Roles[c.scope()]) > 0 }), c.org.wireKey)
}

func onKey(handle func(*call, *Key) reply) func(*call) reply {
	return func(c *call) reply {
		key := c.org.Key(c.args[0])
		if key != nil {
			return handle(c, key)
		}
		return refuse(http.StatusBadRequest, "API_KEY_NOT_FOUND", "No API key with ID %s exists.", c.args[0])
	}
}

func getKey(c *call, k *Key) reply { return ok(c.org.wireKey(k)) }

// createKey shows the private key, which no later reply does.
func createKey(c *call) reply {
	body, valid := decode[struct {
		Desc  string   `json:"desc"`
		Roles []string `json:"roles"`
	}](c)
	switch {
	case !valid || !validRoles(c.scope(), body.Roles):
		return invalid("roles")
	case body.Desc == "":
		return invalid("desc")
	}
	id := c.server.newID()
	private := "00000000-0000-4000-8000-" + ID("private " + id)[:12]
	k := &Key{ID: id, Public: publicKeyFor(id), Private: private, Desc: body.Desc, Roles: c.firstRoles(body.Roles)}
	c.org.Keys = append(c.org.Keys, k)
	c.noteInOrg("API_KEY_CREATED", k)
	if c.project != nil {
		c.note("API_KEY_ADDED_TO_GROUP", k)
	}
	w := c.org.wireKey(k)
	w.Private = k.Private
	return ok(w)
}

// publicKeyFor derives eight lower-case letters from a key's ID.
func publicKeyFor(id string) string {
	sum := sha256.Sum256([]byte(id))
	return string(all(sum[:8], func(b byte) byte { return 'a' + b%26 }))
}

func removeKey(c *call, k *Key) reply {
	if c.project != nil {
		c.note("API_KEY_REMOVED_FROM_GROUP", k)
		return unassign(c, k.Roles)
	}
	c.org.Keys = without(c.org.Keys, k)
	c.note("API_KEY_DELETED", k)
	return noContent()
}

func setKeyRoles(c *call, k *Key) reply {
	body, valid := decode[rolesBody](c)
	if !valid {
		return invalid("roles")
	}
	if refusal, done := replaceRoles(c, k.Roles, body.Roles); !done {
		return refusal
	}
	c.note("API_KEY_ROLES_CHANGED", k)
	return getKey(c, k)
}

func assignKey(c *call, k *Key) reply {
	body, valid := decode[[]rolesBody](c)
	switch {
	case !valid || len(body) != 1 || !validRoles(c.project.ID, body[0].Roles):
		return invalid("roles")
	case len(k.Roles[c.project.ID]) > 0:
		return refuse(http.StatusBadRequest, "API_KEY_ALREADY_IN_GROUP", "API key %s is already in the group.", k.ID)
	}
	k.Roles[c.project.ID] = body[0].Roles
	c.note("API_KEY_ADDED_TO_GROUP", k)
	return noContent()
}
