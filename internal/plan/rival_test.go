package plan_test

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/atlas-access/atlas-access/internal/sandbox"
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
	switch held := toggled(roles[scope], pick(r, names)); {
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
	if key := org.Key("loadtest"); key != nil {
		moves = append(r.roleMoves(org, key.ID, key.Roles),
			move{key.ID, func() { key.Desc = "renamed" }},
			move{key.ID, func() { org.Keys = toggled(org.Keys, key) }})
	}
	if account := org.Account(sandbox.LeakedClientID); account != nil {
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
		email, u := original.Email, org.User(original.Email)
		moves = append(moves, move{email, func() {
			bare := *original
			bare.ID, bare.Status, bare.Roles, bare.Teams = r.newID(), "ACTIVE", sandbox.Roles{sandbox.InOrg: {"ORG_MEMBER"}}, nil
			org.Users = append(slices.DeleteFunc(slices.Clone(org.Users), func(other *sandbox.User) bool { return other == u }), &bare)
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
			if team := org.Team(original.Name); team != nil {
				disband(team)
			}
			team, stranger := &sandbox.Team{ID: r.newID(), Name: original.Name, Roles: sandbox.Roles{}}, *r.start.Users[0]
			stranger.ID, stranger.Roles, stranger.Teams = r.newID(), sandbox.Roles{sandbox.InOrg: {"ORG_MEMBER"}}, []string{team.ID}
			stranger.Email = "stranger" + stranger.ID[:4] + "@example.com"
			org.Teams, org.Users, r.teams = append(org.Teams, team), append(org.Users, &stranger), append(r.teams, team.ID)
		}}
		moves = append(moves, namesake, namesake)
	}
	return moves
}

func (r *rival) databaseMoves(org *sandbox.Org) []move {
	var moves []move
	for i, p := range org.Projects {
		for _, original := range r.start.Projects[i].DBUsers {
			id, u := original.DB+"/"+original.Name, p.DBUser(original.DB, original.Name)
			moves = append(moves, move{id, func() {
				again := *original
				again.Roles = []sandbox.DBGrant{{Role: pick(r, []string{"read", "readWrite"}), DB: "app"}}
				if again.X509 != "" {
					again.X509 = pick(r, []string{"CUSTOMER", "MANAGED"})
				}
				p.DBUsers = append(slices.DeleteFunc(slices.Clone(p.DBUsers), func(other *sandbox.DBUser) bool { return other == u }), &again)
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
