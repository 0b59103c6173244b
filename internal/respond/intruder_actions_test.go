package respond_test

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
)

// What the intruder and the admin do. Both draw on the same few names, so that they make namesakes.

type action string

const (
	makeKey        action = "make a key"
	makeAccount    action = "make a service account"
	makeAIKey      action = "make an AI key"
	makeDBUser     action = "make a database user"
	dropDBUser     action = "delete a database user"
	remakeDBUser   action = "make a database user again"
	addEntry       action = "add an IP entry"
	dropEntry      action = "delete an IP entry"
	remakeEntry    action = "add an IP entry again"
	addSecret      action = "add a secret"
	dropSecret     action = "delete a secret"
	dropAIKey      action = "delete an AI key"
	inviteToOrg    action = "invite to the organization"
	inviteToGroup  action = "add to a project"
	inviteLegacy   action = "send a project's invitation"
	dropGuest      action = "remove a guest"
	inviteAgain    action = "remove a guest and invite again"
	acceptAsGuest  action = "accept"
	promoteKey     action = "promote a key"
	promoteGuest   action = "promote a guest"
	dropCredential action = "delete itself"
	handOver       action = "make a key and delete itself"
)

var (
	guests    = []string{"kim@elsewhere.example", "lee@elsewhere.example"}
	addresses = []string{"203.0.113.7/32", "198.51.100.0/24"}
)

func nth[T any](options []T, n int) T { return options[n%len(options)] }

// turn is a move with the credential that makes it.
type turn struct {
	*simulation
	move
	credential string
	actor      *resource
}

// perform does nothing where the party has no credential left. Atlas may refuse an action, which is no fault.
func (r *simulation) perform(m move) {
	r.record.noteRemovals(r.Org())
	r.pause(m.Pause)
	if m.Action == acceptAsGuest {
		r.accept(m)
		return
	}
	credentials := slices.DeleteFunc(slices.Clone(r.credentials), func(name string) bool {
		held := r.record.existing[name]
		return held == nil || held.owner != m.Party
	})
	if len(credentials) == 0 {
		return
	}
	slices.Reverse(credentials)
	name := nth(credentials, m.Credential)
	turn{simulation: r, move: m, credential: name, actor: r.record.existing[name]}.do(m.Action)
}

func (t turn) do(d action) {
	project := "/groups/" + nth(contosoProjects, t.Place)
	guest := nth(guests, t.Name)
	switch d {
	case makeKey:
		t.send(http.MethodPost, contosoPath+"/apiKeys", `{"desc":"sync","roles":["ORG_OWNER"]}`)
	case makeAccount:
		body := `{"name":"sync","description":"Sync","roles":["ORG_OWNER"],"secretExpiresAfterHours":2000}`
		t.send(http.MethodPost, contosoPath+"/serviceAccounts", body)
	case makeAIKey:
		t.send(http.MethodPost, project+"/aiModelApiKeys", `{"name":"search","cloud":"ANY","geography":"ANY"}`)
	case makeDBUser:
		signIn := nth([]string{`"databaseName":"admin","password":"made-up"`, `"databaseName":"$external","x509Type":"MANAGED"`,
			`"databaseName":"$external","ldapAuthType":"USER"`}, t.Name)
		body := `{"username":"app",` + signIn + `,"roles":[{"roleName":"read","databaseName":"shop"}]}`
		t.send(http.MethodPost, project+"/databaseUsers", body)
	case dropDBUser:
		t.send(http.MethodDelete, project+"/databaseUsers/"+nth([]string{"admin", "$external", "$external"}, t.Name)+"/app", "")
	case addEntry:
		t.send(http.MethodPost, t.accessList(), `[{"cidrBlock":"`+nth(addresses, t.Name)+`"}]`)
	case dropEntry:
		t.send(http.MethodDelete, t.accessList()+"/"+url.PathEscape(nth(addresses, t.Name)), "")
	case addSecret:
		t.send(http.MethodPost, contosoAccountPath+"/secrets", `{"secretExpiresAfterHours":2000}`)
	case dropSecret:
		t.sendToOne("secret ", http.MethodDelete, "", "")
	case dropAIKey:
		t.sendToOne("AI key ", http.MethodDelete, "", "")
	case inviteToOrg:
		t.send(http.MethodPost, contosoPath+"/users", `{"username":"`+guest+`","roles":{"orgRoles":["ORG_OWNER"]}}`)
	case inviteToGroup:
		t.send(http.MethodPost, project+"/users", `{"username":"`+guest+`","roles":["GROUP_OWNER"]}`)
	case inviteLegacy:
		t.send(http.MethodPost, project+"/invites", `{"username":"`+guest+`","roles":["GROUP_OWNER"]}`)
	case dropGuest:
		t.sendToOne("invitation "+guest, http.MethodDelete, "", "")
		t.sendToOne("person "+guest, http.MethodDelete, "", "")
	case promoteKey:
		t.sendToOne("key ", http.MethodPatch, "", `{"roles":["ORG_OWNER","ORG_BILLING_ADMIN"]}`)
	case promoteGuest:
		t.sendToOne("person "+guest, http.MethodPost, ":addRole", `{"orgRole":"ORG_OWNER"}`)
	case dropCredential:
		t.send(http.MethodDelete, t.ownPath(), "")
	case remakeDBUser:
		t.doBoth(dropDBUser, makeDBUser)
	case remakeEntry:
		t.doBoth(dropEntry, addEntry)
	case inviteAgain:
		t.doBoth(dropGuest, inviteToOrg)
	case handOver:
		t.doBoth(makeKey, dropCredential)
	case acceptAsGuest: // It takes no credential.
	}
}

func (t turn) doBoth(first, second action) {
	t.do(first)
	t.do(second)
}

func (t turn) accessList() string {
	holders := []string{
		"/groups/" + contosoProjects[0], "/groups/" + contosoProjects[1], contosoPath + "/apiKeys/" + contosoListedKey, contosoAccountPath,
	}
	return nth(holders, t.Place) + "/accessList"
}

// ownPath is where the actor deletes itself. A secret takes its account along if that is the party's own.
func (t turn) ownPath() string {
	if holder := t.record.existing[t.actor.holder]; holder != nil && holder.owner == t.Party {
		return holder.path
	}
	return t.actor.path
}

// sendToOne sends a request about one of the resources whose name has a prefix, if there is any.
func (t turn) sendToOne(prefix, method, suffix, body string) {
	names := slices.DeleteFunc(t.record.existing.names(), func(name string) bool { return !strings.HasPrefix(name, prefix) })
	if len(names) > 0 {
		t.send(method, t.record.existing[nth(names, t.Place)].path+suffix, body)
	}
}

func (t turn) send(method, path, body string) {
	status, _ := t.As(t.actor.signIn, method, path, body)
	if status < http.StatusBadRequest {
		t.recordMove(t.Party, fmt.Sprintf("as %s: %s %s", t.credential, method, path))
	}
}

// accept has a guest join. A guest is on the side of whoever invited them first.
func (r *simulation) accept(m move) {
	guest := nth(guests, m.Name)
	var inviters []party
	for _, prefix := range []string{"person ", "invitation "} {
		for _, name := range r.made {
			if held := r.record.existing[name]; held != nil && strings.HasPrefix(name, prefix+guest) {
				inviters = append(inviters, held.owner)
			}
		}
	}
	if r.Accept(contoso.ID, guest) {
		r.recordMove(inviters[0], guest+" accepts")
	}
}
