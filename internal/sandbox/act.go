package sandbox

import (
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"time"
)

var loopback = netip.MustParseAddr("127.0.0.1")

// As makes a request in-process, from the loopback address. See AsFrom.
func (s *Server) As(actor, method, path, body string) (status int, reply []byte) {
	return s.AsFrom(loopback, actor, method, path, body)
}

// AsFrom makes a request in-process, through the same routes, role checks and IP access lists as one over HTTP.
// The request meets no fault, lag or rate limit and is not logged, so an Intercept function may make it.
//
// The actor is a public key, a client ID, a service account's secret or an active member's e-mail address. The
// answer is 401 once the actor is gone. A client ID works as long as its account exists, with or without secrets.
// The path is escaped and follows /api/atlas/v2. The body is JSON, or empty.
func (s *Server) AsFrom(from netip.Addr, actor, method, path, body string) (status int, reply []byte) {
	address, err := url.Parse(apiRoot + strings.TrimPrefix(path, apiRoot))
	if err != nil {
		return http.StatusBadRequest, nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	c := s.inProcessCall(from)
	c.r.Method = method
	c.r.URL = address
	c.body = []byte(body)
	out, signedIn := c.signInAs(actor)
	if signedIn {
		out = c.dispatch()
	}
	return out.status, c.encode(out)
}

func (s *Server) inProcessCall(from netip.Addr) *call {
	r := &http.Request{
		Host:       strings.Trim(strings.TrimPrefix(s.URL, "http://"), "/"),
		RemoteAddr: netip.AddrPortFrom(from, 0).String(),
		Header:     http.Header{"Accept": {"application/vnd.atlas." + newest + "+json"}},
	}
	return &call{server: s, r: r, header: http.Header{}, now: s.options.Now().UTC().Truncate(time.Second), inProcess: true}
}

func (c *call) signInAs(actor string) (reply, bool) {
	isLiveSecret := func(s Secret) bool { return s.Value == actor && c.now.Before(s.Expires) }
	for _, org := range c.server.world.Orgs {
		key := find(org.Keys, func(k *Key) bool { return k.Public == actor })
		if key != nil {
			c.caller = caller{name: key.Public}
			return c.admit(org, key.AccessList)
		}
		account := find(org.Accounts, func(a *Account) bool {
			return a.ClientID == actor || slices.ContainsFunc(a.Secrets, isLiveSecret)
		})
		if account != nil {
			c.caller = caller{name: account.ClientID}
			return c.admit(org, account.AccessList)
		}
		user := org.member(actor)
		if user != nil && user.Status == active {
			c.caller = caller{name: user.Email}
			return reply{}, true
		}
	}
	return c.server.unauthorized(), false
}

// Accept has a person accept every open invitation to an organization and its projects, legacy ones included.
// It reports whether there was one. An Intercept function may call it.
func (s *Server) Accept(orgID, email string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	c := s.inProcessCall(loopback)
	c.org = find(s.world.Orgs, func(o *Org) bool { return o.ID == orgID })
	if c.org == nil {
		return false
	}
	offered := c.takeInvites(email)
	u := c.org.member(email)
	if u != nil && u.Status == pending && !c.isOpen(u.Created) {
		u = nil
	}
	if len(offered) == 0 && (u == nil || u.Status == active) {
		return false
	}
	if u == nil {
		u = c.invite(email, Roles{})
	}
	c.join(u, offered)
	c.caller = caller{name: u.Email}
	c.record(c.actor())
	return true
}

func (c *call) isOpen(invited time.Time) bool { return c.now.Before(invited.Add(inviteLife)) }

// takeInvites deletes a person's open legacy invitations, and returns the roles that they offer.
func (c *call) takeInvites(email string) Roles {
	offered := Roles{}
	take := func(invites *[]*Invite, scope string) {
		for _, invite := range *invites {
			if !strings.EqualFold(invite.Email, email) || !c.isOpen(invite.Created) {
				continue
			}
			*invites = without(*invites, invite)
			offered.add(scope, invite.Roles)
			for id, roles := range invite.ProjectRoles {
				offered.add(id, roles)
			}
		}
	}
	take(&c.org.Invites, InOrg)
	for _, p := range c.org.Projects {
		take(&p.Invites, p.ID)
	}
	return offered
}

func (r Roles) add(scope string, roles []string) {
	for _, role := range roles {
		r[scope] = with(r[scope], role)
	}
}

// join makes a person an active member, with the offered roles besides their own.
func (c *call) join(u *User, offered Roles) {
	for scope, roles := range offered {
		u.Roles.add(scope, roles)
	}
	if len(u.Roles[InOrg]) == 0 {
		u.Roles[InOrg] = []string{roleOrgMember}
	}
	isNew := u.Status != active
	if isNew {
		u.Status = active
		u.First, _, _ = strings.Cut(u.Email, "@")
		u.Last = "Example"
		c.noteInOrg("JOINED_ORG", u)
		for range u.Teams {
			c.noteInOrg("JOINED_TEAM", u)
		}
	} else if len(offered[InOrg]) > 0 {
		c.noteInOrg("USER_ROLES_CHANGED_AUDIT", u)
	}
	u.LastAuth = c.now
	for _, p := range c.org.Projects {
		if len(offered[p.ID]) > 0 || (isNew && len(u.Roles[p.ID]) > 0) {
			c.noteIn(&p.Events, "JOINED_GROUP", u)
		}
	}
}
