package plan_test

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/sets"
)

// rival is another admin. It prefers to meddle with what a plan is about, and leaves the callers and the first owner alone.
type rival struct {
	random  *rand.Rand
	targets []string
	made    int
	// teams are the IDs of those that it created.
	teams []string
	// start has the names that it may use again.
	start *sandbox.Org
}

func pick[T any](r *rival, items []T) T { return items[r.random.IntN(len(items))] }

func (r *rival) newID() string {
	r.made++
	return sandbox.ID(fmt.Sprint("rival ", r.made))
}

// toggled returns a copy of items without item if it was there, and with it otherwise.
func toggled[T comparable](items []T, item T) []T {
	if slices.Contains(items, item) {
		return slices.DeleteFunc(slices.Clone(items), func(other T) bool { return other == item })
	}
	return append(slices.Clone(items), item)
}

// move is one change, and the ID of what it touches.
type move struct {
	id string
	do func()
}

func (r *rival) act(org *sandbox.Org) {
	moves := slices.Concat(r.holderMoves(org), r.peopleMoves(org), r.teamMoves(org), r.databaseMoves(org))
	aimed := slices.DeleteFunc(slices.Clone(moves), func(m move) bool { return !slices.Contains(r.targets, m.id) })
	if len(aimed) > 0 && r.random.IntN(4) > 0 {
		moves = aimed
	}
	pick(r, moves).do()
}

func (r *rival) toggleRole(roles sandbox.Roles, scope string) {
	names := []string{"GROUP_OWNER", "GROUP_READ_ONLY", string(backupManager)}
	if scope == sandbox.InOrg {
		names = []string{"ORG_MEMBER", "ORG_OWNER", "ORG_READ_ONLY"}
	}
	held := toggled(roles[scope], pick(r, names))
	switch {
	case len(held) > 0:
		roles[scope] = held
	case scope != sandbox.InOrg:
		delete(roles, scope)
	}
}

func (r *rival) roleMoves(org *sandbox.Org, id string, roles sandbox.Roles) []move {
	project := pick(r, org.Projects).ID
	inProject := move{id, func() { r.toggleRole(roles, project) }}
	moves := []move{inProject, inProject, {id, func() { delete(roles, project) }}}
	if len(roles[sandbox.InOrg]) > 0 {
		moves = append(moves, move{id, func() { r.toggleRole(roles, sandbox.InOrg) }})
	}
	return moves
}

func (r *rival) holderMoves(org *sandbox.Org) []move {
	var moves []move
	key := org.Key("loadtest")
	if key != nil {
		moves = append(r.roleMoves(org, key.ID, key.Roles),
			move{key.ID, func() { key.Desc = "renamed" }},
			move{key.ID, func() { org.Keys = toggled(org.Keys, key) }})
	}
	account := org.Account(sandbox.LeakedClientID)
	if account != nil {
		id := account.ClientID
		moves = append(slices.Concat(moves, r.roleMoves(org, id, account.Roles)),
			move{id, func() { account.Name = "renamed" }},
			move{id, func() { account.Secrets = account.Secrets[:max(len(account.Secrets)-1, 0)] }},
			move{id, func() {
				secret := r.start.Account(id).Secrets[0]
				secret.ID = r.newID()
				account.Secrets = append(slices.Clone(account.Secrets), secret)
			}})
	}
	return moves
}

func (r *rival) peopleMoves(org *sandbox.Org) []move {
	var moves []move
	for _, original := range r.start.Users[1:] {
		email := original.Email
		u := org.User(email)
		moves = append(moves, move{email, func() {
			bare := *original
			bare.ID = r.newID()
			bare.Status = "ACTIVE"
			bare.Roles = sandbox.Roles{sandbox.InOrg: {"ORG_MEMBER"}}
			bare.Teams = nil
			org.Users = append(sets.Without(org.Users, []*sandbox.User{u}), &bare)
		}})
		if u == nil {
			continue
		}
		moves = append(slices.Concat(moves, r.roleMoves(org, email, u.Roles)), move{email, func() { org.Users = toggled(org.Users, u) }})
		for _, team := range org.Teams {
			join := func() { u.Teams = toggled(u.Teams, team.ID) }
			moves = append(moves, move{email, join}, move{team.ID, join})
		}
	}
	return moves
}

func (r *rival) teamMoves(org *sandbox.Org) []move {
	var moves []move
	disband := func(team *sandbox.Team) {
		org.Teams = toggled(org.Teams, team)
		for _, u := range org.Users {
			u.Teams = slices.DeleteFunc(slices.Clone(u.Teams), func(id string) bool { return id == team.ID })
		}
	}
	for _, team := range org.Teams {
		moves = append(slices.Concat(moves, r.roleMoves(org, team.ID, team.Roles)),
			move{team.ID, func() { team.Name = r.newID()[:6] }}, move{team.ID, func() { disband(team) }})
	}
	for _, original := range r.start.Teams {
		namesake := move{original.ID, func() {
			team := org.Team(original.Name)
			if team != nil {
				disband(team)
			}
			r.createTeam(org, original.Name)
		}}
		moves = append(moves, namesake, namesake)
	}
	return moves
}

// createTeam creates a team whose only member is new to the organization.
func (r *rival) createTeam(org *sandbox.Org, name string) {
	team := &sandbox.Team{ID: r.newID(), Name: name, Roles: sandbox.Roles{}}
	org.Teams = append(org.Teams, team)
	r.teams = append(r.teams, team.ID)

	stranger := *r.start.Users[0]
	stranger.ID = r.newID()
	stranger.Email = "stranger" + stranger.ID[:4] + "@example.com"
	stranger.Roles = sandbox.Roles{sandbox.InOrg: {"ORG_MEMBER"}}
	stranger.Teams = []string{team.ID}
	org.Users = append(org.Users, &stranger)
}

func (r *rival) databaseMoves(org *sandbox.Org) []move {
	var moves []move
	for i, p := range org.Projects {
		for _, original := range r.start.Projects[i].DBUsers {
			id := original.DB + "/" + original.Name
			u := p.DBUser(original.DB, original.Name)
			moves = append(moves, move{id, func() {
				again := *original
				again.Roles = []sandbox.DBGrant{{Role: pick(r, []string{"read", "readWrite"}), DB: "app"}}
				if again.X509 != "" {
					again.X509 = pick(r, []string{"CUSTOMER", "MANAGED"})
				}
				p.DBUsers = append(sets.Without(p.DBUsers, []*sandbox.DBUser{u}), &again)
			}})
			if u == nil {
				continue
			}
			moves = append(moves, move{id, func() { p.DBUsers = toggled(p.DBUsers, u) }})
			for _, role := range p.DBRoles {
				grant := func() { u.Roles = toggled(u.Roles, sandbox.DBGrant{Role: role.Name, DB: "admin"}) }
				moves = append(moves, move{id, grant}, move{role.Name, grant})
			}
		}
		for _, original := range r.start.Projects[i].DBRoles {
			moves = append(moves, move{original.Name, func() {
				role := p.DBRole(original.Name)
				if role == nil {
					role = &sandbox.DBRole{Name: original.Name}
					p.DBRoles = append(p.DBRoles, role)
				}
				role.Actions = []sandbox.DBAction{{Action: "INSERT", Resources: []sandbox.DBResource{{DB: "app"}}}}
			}})
		}
	}
	return moves
}
