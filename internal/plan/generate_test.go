package plan_test

import (
	"fmt"
	"slices"
	"time"

	"pgregory.net/rapid"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/models"
)

// one draws one of the items.
func one[T any](t *rapid.T, label string, items ...T) T {
	return rapid.SampledFrom(items).Draw(t, label)
}

// some draws up to two different items.
func some(t *rapid.T, label string, least int, items ...string) []string {
	if len(items) == 0 {
		return nil
	}
	return rapid.SliceOfNDistinct(rapid.SampledFrom(items), least, 2, rapid.ID).Draw(t, label)
}

// randomOrg keeps the demo's name and its two callers, and draws the rest.
func randomOrg(t *rapid.T) *sandbox.World {
	now := time.Now()
	demo := sandbox.Demo(now).Orgs[0]
	org := &sandbox.Org{ID: demo.ID, Name: demo.Name, Keys: demo.Keys[:1], Accounts: demo.Accounts[:1]}
	for i := range one(t, "projects", 1, 2) {
		org.Projects = append(org.Projects, randomProject(t, fmt.Sprint("project", i), now))
	}

	var teamIDs []string
	for _, name := range some(t, "teams", 0, "red", "blue") {
		team := &sandbox.Team{ID: sandbox.ID(name), Name: name, Roles: randomProjectRoles(t, org)}
		org.Teams = append(org.Teams, team)
		teamIDs = append(teamIDs, team.ID)
	}

	for i := range one(t, "users", 2, 3, 4) {
		u := *demo.Users[0]
		u.Email = fmt.Sprintf("user%d@example.com", i)
		u.ID = sandbox.ID(u.Email)
		u.Inviter = ada
		u.Roles = randomRoles(t, org)
		u.Teams = some(t, "memberships", 0, teamIDs...)
		if i == 0 {
			u.Roles[sandbox.InOrg] = []string{"ORG_OWNER"}
		} else {
			u.Status = one(t, "status", "ACTIVE", "ACTIVE", "PENDING")
		}
		org.Users = append(org.Users, &u)
	}

	key := demo.Key("loadtest")
	key.Roles = randomRoles(t, org)
	org.Keys = append(org.Keys, key)

	account := demo.Account("reports")
	account.Roles = randomRoles(t, org)
	account.Secrets = account.Secrets[:one(t, "secrets", 1, 2)]
	org.Accounts = append(org.Accounts, account)
	return &sandbox.World{Orgs: []*sandbox.Org{org}}
}

func randomProject(t *rapid.T, projectName string, now time.Time) *sandbox.Project {
	p := &sandbox.Project{ID: sandbox.ID(projectName), Name: projectName}
	for _, name := range some(t, "database users", 0, "app", "a/b %2F", "CN=x,O=y") {
		for _, db := range some(t, "databases", 1, "admin", "$external") {
			u := &sandbox.DBUser{DB: db, Name: name, Roles: []sandbox.DBGrant{{Role: "read", DB: "app"}}}
			if db != "admin" {
				u.X509 = "CUSTOMER"
				u.Scopes = []sandbox.DBScope{{Name: "main", Type: "CLUSTER"}}
			}
			p.DBUsers = append(p.DBUsers, u)
		}
	}

	for _, name := range some(t, "custom roles", 0, "auditor", "refunds") {
		find := sandbox.DBAction{Action: "FIND", Resources: []sandbox.DBResource{{DB: "app"}}}
		p.DBRoles = append(p.DBRoles, &sandbox.DBRole{Name: name, Actions: []sandbox.DBAction{find}})
	}
	if len(p.DBRoles) > 1 && rapid.Bool().Draw(t, "inherits") {
		p.DBRoles[1].Inherits = []sandbox.DBInherited{{DB: "admin", Role: p.DBRoles[0].Name}}
	}
	for _, u := range p.DBUsers {
		if len(p.DBRoles) > 0 && rapid.Bool().Draw(t, "holds a custom role") {
			u.Roles = append(u.Roles, sandbox.DBGrant{Role: p.DBRoles[len(p.DBRoles)-1].Name, DB: "admin"})
		}
	}

	for _, email := range some(t, "invitations", 0, "guest@example.com", "user1@example.com") {
		p.Invites = append(p.Invites, &sandbox.Invite{
			ID:      sandbox.ID(p.ID + email),
			Email:   email,
			Inviter: ada,
			Roles:   []string{"GROUP_READ_ONLY"},
			Created: now,
		})
	}
	return p
}

// randomRoles draws roles in the organization and in its projects.
func randomRoles(t *rapid.T, org *sandbox.Org) sandbox.Roles {
	inOrg := some(t, "organization roles", 1, "ORG_MEMBER", "ORG_OWNER", "ORG_READ_ONLY")
	roles := randomProjectRoles(t, org)
	roles[sandbox.InOrg] = inOrg
	return roles
}

func randomProjectRoles(t *rapid.T, org *sandbox.Org) sandbox.Roles {
	roles := sandbox.Roles{}
	for _, p := range org.Projects {
		names := some(t, "project roles", 0, "GROUP_OWNER", "GROUP_READ_ONLY", string(backupManager))
		if len(names) > 0 {
			roles[p.ID] = names
		}
	}
	return roles
}

// randomSteps draws from all that a person could select.
func randomSteps(t *rapid.T, inv *access.Inventory) []plan.Step {
	var choices [][]plan.Step
	for _, k := range append(kind.WithAccess(), kind.DatabaseRole, kind.Secret) {
		for _, p := range inv.Of(k) {
			choices = append(choices, []plan.Step{plan.Remove(p.Ref, "")})
			if p.DatabaseUser() != nil || p.DatabaseRole() != nil || p.Kind == kind.Team || p.Secret() != nil {
				choices = append(choices, choices[len(choices)-1], choices[len(choices)-1]) // They have fewer ways to be chosen.
			}
			if !k.HoldsRoles() {
				continue
			}
			for _, grant := range inv.Grants(p) {
				choices = append(choices, plan.CloseRoute(inv, p, grant))
				if grant.Route == kind.Direct && grant.ProjectID != "" {
					choices = append(choices, []plan.Step{plan.Remove(p.Ref, grant.ProjectID)},
						plan.RemoveRoles(p.Ref, grant.ProjectID, []models.Role{grant.Role}, "GROUP_CLUSTER_MANAGER"))
				}
			}
		}
	}
	var steps []plan.Step
	for range rapid.IntRange(1, 4).Draw(t, "selected") {
		steps = slices.Concat(steps, choices[rapid.Uint32().Draw(t, "choice")%uint32(len(choices))])
	}
	return steps
}
