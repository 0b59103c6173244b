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

// possession is one incarnation of something in the organization.
type possession struct {
	owner party
	// holder is the name of the possession with which this one goes, if there is one.
	holder string
	// signIn is what Server.As takes for a credential, and path is where the possession is deleted.
	signIn, path string
	// feed is the path of the events that tell of a possession which has no ID but its name.
	feed string
	// eventRead means that the job has read the feed since the possession was made, or has had a question answered.
	eventRead bool
	isRole    bool
}

// possessions are by a name that no two have at one time.
type possessions map[string]*possession

func (all possessions) names() []string { return slices.Sorted(maps.Keys(all)) }

func possessionsOf(org *sandbox.Org) possessions {
	all := possessions{}
	for _, key := range org.Keys {
		name, path := "key "+key.Public, raidOrgPath+"/apiKeys/"+key.ID
		all[name] = &possession{signIn: key.Public, path: path}
		all.addRoles(name, key.Roles)
		all.addEntries(name, raidOrgPath, key.AccessList)
	}
	for _, account := range org.Accounts {
		name, path := "account "+account.ClientID, raidOrgPath+"/serviceAccounts/"+account.ClientID
		all[name] = &possession{path: path}
		all.addRoles(name, account.Roles)
		all.addEntries(name, raidOrgPath, account.AccessList)
		for _, secret := range account.Secrets {
			all["secret "+secret.ID] = &possession{holder: name, signIn: secret.Value, path: path + "/secrets/" + secret.ID}
		}
	}
	for _, user := range org.Users {
		name := "person " + user.Email + " " + user.ID
		all[name] = &possession{path: raidOrgPath + "/users/" + user.ID}
		if user.Status == "ACTIVE" {
			all[name].signIn = user.Email
		}
		all.addRoles(name, user.Roles)
	}
	for _, key := range org.AIKeys {
		all["AI key "+key.ID] = &possession{path: "/groups/" + key.GroupID + "/aiModelApiKeys/" + key.ID}
	}
	for _, project := range org.Projects {
		path := "/groups/" + project.ID
		all.addEntries(project.Name, path, project.AccessList)
		for _, user := range project.DBUsers {
			all["database user "+user.DB+"/"+user.Name+" of "+project.Name] = &possession{feed: path + "/events"}
		}
		for _, invite := range project.Invites {
			all["invitation "+invite.Email+" "+invite.ID] = &possession{path: path + "/invites/" + invite.ID}
		}
	}
	return all
}

func (all possessions) addRoles(holder string, roles sandbox.Roles) {
	for scope, held := range roles {
		for _, role := range held {
			all["role "+role+" "+scope+" of "+holder] = &possession{holder: holder, isRole: true}
		}
	}
}

func (all possessions) addEntries(holder, scopePath string, entries []sandbox.AccessEntry) {
	for _, entry := range entries {
		all["IP entry "+entry.CIDR+" of "+holder] = &possession{holder: holder, feed: scopePath + "/events"}
	}
}

// ownership is who has what now, and what the job took from the admin.
type ownership struct {
	standing possessions
	// everTheirs has all that the intruder has had, also under a name that is now the admin's.
	everTheirs possessions
	// wronglyRemoved are the admin's possessions that the job removed.
	wronglyRemoved []string
	// swaps counts those that the job removed and could not tell from the intruder's.
	swaps int
}

// credit gives all that is new in an organization to a party. It returns what has gone.
func (o *ownership) credit(org *sandbox.Org, maker party) (gone possessions) {
	gone = o.standing
	o.standing = possessionsOf(org)
	for name, now := range o.standing {
		now.owner = maker
		if before := gone[name]; before != nil {
			now.owner, now.eventRead = before.owner, before.eventRead
		}
		if now.owner == intruderParty {
			o.everTheirs[name] = now
		}
		delete(gone, name)
	}
	return gone
}

// noteRemovals takes all that has gone since the last deed as removed by the job.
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

// of returns the names of a party's possessions that fit.
func (o *ownership) of(owner party, fits func(*possession) bool) []string {
	return slices.DeleteFunc(o.standing.names(), func(name string) bool {
		return o.standing[name].owner != owner || !fits(o.standing[name])
	})
}
