package sandbox

import (
	"cmp"
	"net/http"
	"net/url"
	"slices"
)

const (
	adminDB    = "admin"
	externalDB = "$external"
	none       = "NONE"
)

type wireDBUser struct {
	DBUser
	// The description calls groupId write-only, but Atlas sends it.
	GroupID string `json:"groupId"`
	Links   []link `json:"links,omitempty"`
}

func (c *call) wireDBUser(u *DBUser) wireDBUser {
	self := "http://" + c.r.Host + apiRoot + "/groups/" + c.project.ID + "/databaseUsers/" + u.DB + "/" + url.PathEscape(u.Name)
	w := wireDBUser{DBUser: *u, GroupID: c.project.ID, Links: []link{{self, "self"}}}
	w.AWSIAM = cmp.Or(u.AWSIAM, none)
	w.X509 = cmp.Or(u.X509, none)
	w.LDAP = cmp.Or(u.LDAP, none)
	w.OIDC = cmp.Or(u.OIDC, none)
	w.Roles = orEmpty(u.Roles)
	w.Scopes = orEmpty(u.Scopes)
	w.Labels = orEmpty(u.Labels)
	w.Managed = false
	w.Password = ""
	return w
}

func listDBUsers(c *call) reply { return paged(c, c.project.DBUsers, c.wireDBUser) }

func onDBUser(handle func(*call, *DBUser) reply) func(*call) reply {
	return func(c *call) reply {
		u := c.project.DBUser(c.args[0], c.args[1])
		if u != nil {
			return handle(c, u)
		}
		return refuse(http.StatusNotFound, "USERNAME_NOT_FOUND", "No user with username %s exists.", c.args[1])
	}
}

func getDBUser(c *call, u *DBUser) reply { return ok(c.wireDBUser(u)) }

func notEditable(u *DBUser) reply {
	const detail = "The user %s is managed by Atlas and cannot be changed."
	return refuse(http.StatusBadRequest, "ATLAS_USER_NOT_USER_EDITABLE", detail, u.Name)
}

func deleteDBUser(c *call, u *DBUser) reply {
	if u.Managed {
		return notEditable(u)
	}
	c.project.DBUsers = without(c.project.DBUsers, u)
	c.note("MONGODB_USER_DELETED", u)
	return noContent()
}

// updateDBUser keeps the fields that the body omits, as recorded.
func updateDBUser(c *call, u *DBUser) reply {
	body, valid := decode[wireDBUser](c)
	if !valid || (body.Roles != nil && len(body.Roles) == 0) {
		return invalid("roles")
	}
	if u.Managed {
		return notEditable(u)
	}
	u.Password = cmp.Or(body.Password, u.Password)
	if body.Roles != nil {
		u.Roles = body.Roles
	}
	if body.Scopes != nil {
		u.Scopes = body.Scopes
	}
	if body.Labels != nil {
		u.Labels = body.Labels
	}
	c.note("MONGODB_USER_UPDATED", u)
	return ok(c.wireDBUser(u))
}

func createDBUser(c *call) reply {
	body, valid := decode[wireDBUser](c)
	u := body.DBUser
	for _, kind := range []*string{&u.AWSIAM, &u.X509, &u.LDAP, &u.OIDC} {
		if *kind == none {
			*kind = ""
		}
	}
	switch {
	case !valid || u.Name == "" || len(u.Roles) == 0 || (u.DB != adminDB && u.DB != externalDB):
		return invalid("user")
	case u.AWSIAM+u.X509+u.LDAP+u.OIDC == "" && body.Password == "":
		return refuse(http.StatusBadRequest, "MISSING_ATTRIBUTE", "The required attribute %s was not specified.", "password")
	case !u.DeleteAfter.IsZero() && u.DeleteAfter.Before(c.now):
		return invalid("deleteAfterDate")
	case c.project.DBUser(u.DB, u.Name) != nil:
		return alreadyThere(u.Name)
	}
	c.project.DBUsers = append(c.project.DBUsers, &u)
	c.note("MONGODB_USER_ADDED", &u)
	return reply{http.StatusCreated, c.wireDBUser(&u)}
}

func wireDBRole(r *DBRole) DBRole {
	return DBRole{Name: r.Name, Actions: orEmpty(r.Actions), Inherits: orEmpty(r.Inherits)}
}

func listDBRoles(c *call) reply { return ok(all(c.project.DBRoles, wireDBRole)) }

func createDBRole(c *call) reply {
	role, valid := decode[DBRole](c)
	switch {
	case !valid || role.Name == "":
		return invalid("roleName")
	case c.project.DBRole(role.Name) != nil:
		return refuse(http.StatusConflict, "DUPLICATE_DATABASE_ROLES", "A custom role named %s already exists.", role.Name)
	}
	c.project.DBRoles = append(c.project.DBRoles, &role)
	c.note("MONGODB_ROLE_ADDED")
	return reply{http.StatusAccepted, wireDBRole(&role)}
}

func deleteDBRole(c *call) reply {
	role := c.project.DBRole(c.args[0])
	if role == nil {
		return notInProject(c)
	}
	otherGrant := func(g DBGrant) bool { return g.Role != role.Name }
	otherParent := func(i DBInherited) bool { return i.Role != role.Name }
	userHasNoOther := func(u *DBUser) bool { return len(u.Roles) > 0 && !slices.ContainsFunc(u.Roles, otherGrant) }
	roleHasNoOther := func(r *DBRole) bool {
		return len(r.Actions) == 0 && len(r.Inherits) > 0 && !slices.ContainsFunc(r.Inherits, otherParent)
	}
	if slices.ContainsFunc(c.project.DBUsers, userHasNoOther) || slices.ContainsFunc(c.project.DBRoles, roleHasNoOther) {
		const detail = "Deleting role %s would leave a user or role with nothing."
		return refuse(http.StatusConflict, "ATLAS_CUSTOM_ROLE_IN_USE_BY_USERS", detail, role.Name)
	}

	c.project.DBRoles = without(c.project.DBRoles, role)
	c.note("MONGODB_ROLE_DELETED")
	for _, u := range c.project.DBUsers {
		u.Roles = filter(u.Roles, otherGrant)
	}
	for _, r := range c.project.DBRoles {
		r.Inherits = filter(r.Inherits, otherParent)
	}
	return noContent()
}
