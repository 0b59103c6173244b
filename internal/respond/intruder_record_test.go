package respond_test

import (
	"maps"
	"slices"

	"github.com/atlas-access/atlas-access/internal/sandbox"
)

// The test's own record of who made what. It is kept from the sandbox's state, and never looks at an event.

type party string

const (
	adminParty    party = "the admin"
	intruderParty party = "the intruder"
)

// resource is one version of something in the organization.
type resource struct {
	owner party
	// holder is the name of the resource with which this one goes, if there is one.
	holder string
	// signIn is what Server.As takes for a credential, and path is where the resource is deleted.
	signIn, path string
	// feed is the path of the events that tell of a resource which has no ID but its name.
	feed string
	// eventRead means that the job has read the feed since the resource was made, or has had a question answered.
	eventRead bool
	isRole    bool
}

// resources are by a name that no two have at one time.
type resources map[string]*resource

func (all resources) names() []string { return slices.Sorted(maps.Keys(all)) }

func resourcesOf(org *sandbox.Org) resources {
	all := resources{}
	for _, key := range org.Keys {
		name := "key " + key.Public
		path := contosoPath + "/apiKeys/" + key.ID
		all[name] = &resource{signIn: key.Public, path: path}
		all.addRoles(name, key.Roles)
		all.addEntries(name, contosoPath, key.AccessList)
	}
	for _, account := range org.Accounts {
		name := "account " + account.ClientID
		path := contosoPath + "/serviceAccounts/" + account.ClientID
		all[name] = &resource{path: path}
		all.addRoles(name, account.Roles)
		all.addEntries(name, contosoPath, account.AccessList)
		for _, secret := range account.Secrets {
			all["secret "+secret.ID] = &resource{holder: name, signIn: secret.Value, path: path + "/secrets/" + secret.ID}
		}
	}
	for _, user := range org.Users {
		name := "person " + user.Email + " " + user.ID
		all[name] = &resource{path: contosoPath + "/users/" + user.ID}
		if user.Status == "ACTIVE" {
			all[name].signIn = user.Email
		}
		all.addRoles(name, user.Roles)
	}
	for _, key := range org.AIKeys {
		all["AI key "+key.ID] = &resource{path: "/groups/" + key.GroupID + "/aiModelApiKeys/" + key.ID}
	}
	for _, project := range org.Projects {
		path := "/groups/" + project.ID
		all.addEntries(project.Name, path, project.AccessList)
		for _, user := range project.DBUsers {
			all["database user "+user.DB+"/"+user.Name+" of "+project.Name] = &resource{feed: path + "/events"}
		}
		for _, invite := range project.Invites {
			all["invitation "+invite.Email+" "+invite.ID] = &resource{path: path + "/invites/" + invite.ID}
		}
	}
	return all
}

func (all resources) addRoles(holder string, roles sandbox.Roles) {
	for scope, held := range roles {
		for _, role := range held {
			all["role "+role+" "+scope+" of "+holder] = &resource{holder: holder, isRole: true}
		}
	}
}

func (all resources) addEntries(holder, scopePath string, entries []sandbox.AccessEntry) {
	for _, entry := range entries {
		all["IP entry "+entry.CIDR+" of "+holder] = &resource{holder: holder, feed: scopePath + "/events"}
	}
}

// ownership is who has what now, and what the job took from the admin.
type ownership struct {
	existing resources
	// everTheirs has all that the intruder has had, also under a name that is now the admin's.
	everTheirs resources
	// wronglyRemoved are the admin's resources that the job removed.
	wronglyRemoved []string
	// swaps counts those that the job removed and could not tell from the intruder's.
	swaps int
}

// credit gives all that is new in an organization to a party. It returns what has gone.
func (o *ownership) credit(org *sandbox.Org, maker party) (gone resources) {
	gone = o.existing
	o.existing = resourcesOf(org)
	for name, now := range o.existing {
		now.owner = maker
		if before := gone[name]; before != nil {
			now.owner = before.owner
			now.eventRead = before.eventRead
		}
		if now.owner == intruderParty {
			o.everTheirs[name] = now
		}
		delete(gone, name)
	}
	return gone
}

// noteRemovals takes all that has gone since the last action as removed by the job.
func (o *ownership) noteRemovals(org *sandbox.Org) {
	gone := o.credit(org, adminParty)
	for _, name := range gone.names() {
		lost := gone[name]
		wentWithHolder := gone[lost.holder] != nil
		// Atlas deletes a database user or an IP entry by name, so the job cannot tell one that was
		// put in the place of the intruder's after it last read the events.
		swappedUnseen := lost.feed != "" && !lost.eventRead && o.everTheirs[name] != nil
		switch {
		case lost.owner != adminParty, wentWithHolder:
		case swappedUnseen:
			o.swaps++
		default:
			o.wronglyRemoved = append(o.wronglyRemoved, name)
		}
	}
}

// of returns the names of a party's resources that fit.
func (o *ownership) of(owner party, fits func(*resource) bool) []string {
	return slices.DeleteFunc(o.existing.names(), func(name string) bool {
		return o.existing[name].owner != owner || !fits(o.existing[name])
	})
}
