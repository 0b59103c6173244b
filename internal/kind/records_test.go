package kind_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

// newWorld is the demo, with a subject for every kind, scope and action that the demo lacks.
func newWorld() *sandbox.World {
	now := time.Now().UTC().Truncate(time.Second)
	world := sandbox.Demo(now)
	org := world.Orgs[0]
	prod := org.Project("payments-prod")

	org.AddMCPConfig("org-agent", sandbox.InOrg, now, "ORG_READ_ONLY")
	org.Invites = append(org.Invites, &sandbox.Invite{
		ID:           sandbox.ID("invite nina"),
		Email:        "nina@example.com",
		Inviter:      "ada@example.com",
		Roles:        []string{"ORG_READ_ONLY"},
		ProjectRoles: sandbox.Roles{prod.ID: {"GROUP_BACKUP_MANAGER"}},
		Created:      now,
	})
	org.Mappings = map[string]sandbox.Roles{"admins": {sandbox.InOrg: {"ORG_OWNER"}}}
	org.Key("tfdeploy").Roles[sandbox.InOrg] = []string{"ORG_MEMBER", "ORG_GROUP_CREATOR"}
	org.Account("reports").Roles[sandbox.InOrg] = []string{"ORG_MEMBER", "ORG_GROUP_CREATOR"}
	prod.DBUser("$external", "reporting").DeleteAfter = now.Add(48 * time.Hour)

	// Atlas refuses to delete a user's only role.
	support := prod.DBUser("admin", "support")
	support.Roles = append(support.Roles, sandbox.DBGrant{Role: "read", DB: "payments"})

	// A guard refuses to empty a credential's access list.
	for _, name := range []string{"oldadmin", "tfdeploy"} {
		k := org.Key(name)
		k.AccessList = append(k.AccessList, sandbox.AccessEntry{CIDR: "203.0.113.5/32", Created: now})
	}
	return world
}

// record is a principal as the sandbox holds it. It owes nothing to the code under test.
type record struct {
	kind.Key
	// name stays the same when undo creates the principal again under a new ID.
	name  string
	roles sandbox.Roles
	// teams are names.
	teams []string
	// customRoles are the names of the database roles that a database user holds.
	customRoles []string
	// detail is everything else that undo must bring back.
	detail string
	// takesAlong are the IDs of the principals that Atlas deletes with this one, besides those that it holds.
	takesAlong []string
	// managed means that Atlas lets nobody change the principal.
	managed bool
}

// recordsOf lists every principal of an organization. A new kind needs a few lines here.
func recordsOf(org *sandbox.Org) []record {
	records := slices.Concat(peopleRecords(org), credentialRecords(org))
	for _, team := range org.Teams {
		records = append(records, record{Key: key(kind.Team, "", team.ID), name: team.Name, roles: team.Roles})
	}
	for _, k := range org.AIKeys {
		records = append(records, record{Key: key(kind.AIKey, k.GroupID, k.ID), name: k.Name})
	}
	for _, config := range org.MCPConfigs {
		records = append(records, record{
			Key:        key(kind.MCPConfig, config.Scope, config.ID),
			name:       config.Name,
			roles:      sandbox.Roles{config.Scope: config.Roles},
			takesAlong: []string{config.ClientID, config.EgressID},
		})
	}
	for group, roles := range org.Mappings {
		records = append(records, record{Key: key(kind.SignOnRule, "", sandbox.ID(group)), name: group, roles: roles})
	}
	for _, project := range org.Projects {
		records = append(records, projectRecords(project)...)
	}
	return records
}

func key(k kind.Kind, parent, id string) kind.Key { return kind.Key{Kind: k, Parent: parent, ID: id} }

func peopleRecords(org *sandbox.Org) []record {
	var records []record
	for _, user := range org.Users {
		r := record{Key: key(kind.User, "", user.ID), name: user.Email, roles: user.Roles}
		for _, id := range user.Teams {
			r.teams = append(r.teams, org.Team(id).Name)
		}
		records = append(records, r)
	}

	for _, invite := range org.Invites {
		if org.User(invite.Email) != nil {
			continue // It is the pending user, listed a second time.
		}
		roles := sandbox.Roles{sandbox.InOrg: invite.Roles}
		for id, held := range invite.ProjectRoles {
			roles[id] = held
		}
		records = append(records, record{Key: key(kind.Invitation, "", invite.ID), name: invite.Email, roles: roles})
	}
	return records
}

func credentialRecords(org *sandbox.Org) []record {
	var records []record
	for _, k := range org.Keys {
		records = append(records, record{Key: key(kind.APIKey, "", k.ID), name: k.Public, roles: k.Roles, detail: k.Desc})
		records = append(records, entryRecords(kind.KeyIPEntry, k.ID, k.AccessList)...)
	}

	for _, account := range org.Accounts {
		records = append(records, record{
			Key:     key(kind.ServiceAccount, "", account.ClientID),
			name:    account.Name,
			roles:   account.Roles,
			detail:  account.Desc,
			managed: account.SystemManaged,
		})
		records = append(records, entryRecords(kind.AccountIPEntry, account.ClientID, account.AccessList)...)
		for _, secret := range account.Secrets {
			records = append(records, record{
				Key:     key(kind.Secret, account.ClientID, secret.ID),
				name:    secret.ID,
				managed: account.SystemManaged,
			})
		}
	}
	return records
}

func projectRecords(project *sandbox.Project) []record {
	records := entryRecords(kind.IPEntry, project.ID, project.AccessList)
	for _, invite := range project.Invites {
		records = append(records, record{
			Key:   key(kind.Invitation, project.ID, invite.ID),
			name:  invite.Email,
			roles: sandbox.Roles{project.ID: invite.Roles},
		})
	}

	for _, role := range project.DBRoles {
		records = append(records, record{
			Key:    key(kind.DatabaseRole, project.ID, role.Name),
			name:   role.Name,
			detail: fmt.Sprint(role.Actions, role.Inherits),
		})
	}

	for _, user := range project.DBUsers {
		id := user.DB + "/" + user.Name
		r := record{Key: key(kind.DatabaseUser, project.ID, id), name: id, managed: user.Managed}
		rest := *user
		rest.Roles = nil
		for _, grant := range user.Roles {
			if project.DBRole(grant.Role) != nil {
				r.customRoles = append(r.customRoles, grant.Role)
			} else {
				rest.Roles = append(rest.Roles, grant)
			}
		}
		r.detail = asText(rest)
		records = append(records, r)
	}
	return records
}

func entryRecords(k kind.Kind, parent string, list []sandbox.AccessEntry) []record {
	var records []record
	for _, entry := range list {
		records = append(records, record{
			Key:    key(k, parent, entry.CIDR),
			name:   entry.CIDR,
			detail: entry.Comment + " " + entry.DeleteAfter.UTC().Format(time.RFC3339),
		})
	}
	return records
}

// asText is a value as JSON in which the two spellings of an empty list, and of an unused way to sign in, are one.
func asText(value any) string {
	text, _ := json.Marshal(value) // The sandbox holds only plain data.
	return strings.NewReplacer("null", "[]", `"NONE"`, `""`).Replace(string(text))
}

// describe turns records into sorted lines without IDs, so that two states can be compared.
func describe(records []record) []string {
	var lines []string
	for _, r := range records {
		who := fmt.Sprintf("%s %s in %q", r.Kind, r.name, r.Parent)
		lines = append(lines, who+" exists: "+r.detail)
		for scope, roles := range r.roles {
			for _, role := range roles {
				lines = append(lines, fmt.Sprintf("%s is %s in %q", who, role, scope))
			}
		}
		for _, team := range r.teams {
			lines = append(lines, who+" is in the team "+team)
		}
		for _, role := range r.customRoles {
			lines = append(lines, who+" holds "+role)
		}
	}
	slices.Sort(lines)
	return lines
}
