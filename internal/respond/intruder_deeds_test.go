package respond_test

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
)

// What the intruder and the admin do. Both draw on the same few names, so that they make namesakes.

type deed string

const (
	makeKey        deed = "make a key"
	makeAccount    deed = "make a service account"
	makeAIKey      deed = "make an AI key"
	makeDBUser     deed = "make a database user"
	dropDBUser     deed = "delete a database user"
	remakeDBUser   deed = "make a database user again"
	addEntry       deed = "add an IP entry"
	dropEntry      deed = "delete an IP entry"
	remakeEntry    deed = "add an IP entry again"
	addSecret      deed = "add a secret"
	dropSecret     deed = "delete a secret"
	dropAIKey      deed = "delete an AI key"
	inviteToOrg    deed = "invite to the organization"
	inviteToGroup  deed = "add to a project"
	inviteLegacy   deed = "send a project's invitation"
	dropGuest      deed = "remove a guest"
	inviteAgain    deed = "remove a guest and invite again"
	acceptAsGuest  deed = "accept"
	promoteKey     deed = "promote a key"
	promoteGuest   deed = "promote a guest"
	dropCredential deed = "delete itself"
	handOver       deed = "make a key and delete itself"
)

var (
	raidGuests    = []string{"kim@elsewhere.example", "lee@elsewhere.example"}
	raidAddresses = []string{"203.0.113.7/32", "198.51.100.0/24"}
)

func nth[T any](options []T, n int) T { return options[n%len(options)] }

// turn is a move with the credential that makes it.
type turn struct {
	*raid
	raidMove
	credential string
	actor      *possession
}

// perform does nothing where the party has no credential left. Atlas may refuse a deed, which is no fault.
func (r *raid) perform(m raidMove) {
	r.record.noteRemovals(r.Org())
	r.pause(m.Pause)
	if m.Deed == acceptAsGuest {
		r.accept(m)
		return
	}
	credentials := slices.DeleteFunc(slices.Clone(r.credentials), func(name string) bool {
		held := r.record.standing[name]
		return held == nil || held.owner != m.Party
	})
	if len(credentials) == 0 {
		return
	}
	slices.Reverse(credentials)
	name := nth(credentials, m.Credential)
	turn{raid: r, raidMove: m, credential: name, actor: r.record.standing[name]}.do(m.Deed)
}

func (t turn) do(d deed) {
	project := "/groups/" + nth(raidProjects, t.Place)
	guest := nth(raidGuests, t.Name)
	switch d {
	case makeKey:
		t.send(http.MethodPost, raidOrgPath+"/apiKeys", `{"desc":"sync","roles":["ORG_OWNER"]}`)
	case makeAccount:
		body := `{"name":"sync","description":"Sync","roles":["ORG_OWNER"],"secretExpiresAfterHours":2000}`
		t.send(http.MethodPost, raidOrgPath+"/serviceAccounts", body)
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
		t.send(http.MethodPost, t.accessList(), `[{"cidrBlock":"`+nth(raidAddresses, t.Name)+`"}]`)
	case dropEntry:
		t.send(http.MethodDelete, t.accessList()+"/"+url.PathEscape(nth(raidAddresses, t.Name)), "")
	case addSecret:
		t.send(http.MethodPost, raidAccountPath+"/secrets", `{"secretExpiresAfterHours":2000}`)
	case dropSecret:
		t.sendToOne("secret ", http.MethodDelete, "", "")
	case dropAIKey:
		t.sendToOne("AI key ", http.MethodDelete, "", "")
	case inviteToOrg:
		t.send(http.MethodPost, raidOrgPath+"/users", `{"username":"`+guest+`","roles":{"orgRoles":["ORG_OWNER"]}}`)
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

func (t turn) doBoth(first, second deed) {
	t.do(first)
	t.do(second)
}

func (t turn) accessList() string {
	holders := []string{
		"/groups/" + raidProjects[0], "/groups/" + raidProjects[1], raidOrgPath + "/apiKeys/" + raidListedKey, raidAccountPath,
	}
	return nth(holders, t.Place) + "/accessList"
}

// ownPath is where the actor deletes itself. A secret takes its account along if that is the party's own.
func (t turn) ownPath() string {
	if holder := t.record.standing[t.actor.holder]; holder != nil && holder.owner == t.Party {
		return holder.path
	}
	return t.actor.path
}

// sendToOne sends a request about one of the possessions whose name has a prefix, if there is any.
func (t turn) sendToOne(prefix, method, suffix, body string) {
	names := slices.DeleteFunc(t.record.standing.names(), func(name string) bool { return !strings.HasPrefix(name, prefix) })
	if len(names) > 0 {
		t.send(method, t.record.standing[nth(names, t.Place)].path+suffix, body)
	}
}

func (t turn) send(method, path, body string) {
	status, _ := t.As(t.actor.signIn, method, path, body)
	if status < http.StatusBadRequest {
		t.settle(t.Party, fmt.Sprintf("as %s: %s %s", t.credential, method, path))
	}
}

// accept has a guest join. A guest is on the side of whoever invited them first.
func (r *raid) accept(m raidMove) {
	guest := nth(raidGuests, m.Name)
	var inviters []party
	for _, prefix := range []string{"person ", "invitation "} {
		for _, name := range r.made {
			if held := r.record.standing[name]; held != nil && strings.HasPrefix(name, prefix+guest) {
				inviters = append(inviters, held.owner)
			}
		}
	}
	if r.Accept(raidOrg.ID, guest) {
		r.settle(inviters[0], guest+" accepts")
	}
}
