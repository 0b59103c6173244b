package kind

import (
	"cmp"
	"context"
	"slices"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// DatabaseRole is a project's custom database role. Its ID is its name.
const DatabaseRole Kind = "db-role"

func databaseRole() *Spec {
	return &Spec{
		Kind:          DatabaseRole,
		Noun:          "custom role",
		Home:          InProject,
		HasDependents: true,
		SerialWrites:  true,
		Naming: Naming{
			IDFits: func(r Ref) bool { return r.ID == r.Name },
		},
		Listing: Listing{
			InProject: lister((*api.Client).DatabaseRoles, ofDatabaseRole),
			With:      DatabaseUser,
		},
		Delete: remove((*api.Client).DeleteDatabaseRole),
		Restore: &Restoring{
			Op:           restoreDatabaseRole,
			Irreversible: databaseRoleIrreversible,
			Valid:        canRestoreDatabaseRole,
			Same:         isSameDatabaseRole,
		},
		Needs:  databaseAdmin,
		Traits: func(p *Principal) []string { return privileges(p.DatabaseRole()) },
		Record: recordDatabaseRole,
		Gains:  databaseRoleGains,
		Table: &Table{
			Tab:    7,
			Plural: "db-roles",
			Title:  "Custom roles",
			columns: []Column{
				nameColumn("NAME"),
				homeColumn,
				plain("ALLOWS", allows).showing(Items),
				counted("HELD BY", func(v View, p *Principal) int { return len(v.UsersOf(p.Ref)) }),
			},
		},
		Facts:  databaseRoleFacts,
		Export: func(_ View, p *Principal, a *Attributes) { a.Allows = allows(p) },
		Command: &Command{
			Short:   "Delete custom database roles",
			Example: "migration2023 --project payments-prod",
		},
	}
}

type databaseRoleDetail struct{ *models.DatabaseRole }

func (databaseRoleDetail) description() string { return "" }

// DatabaseRole returns the detail of a custom role, and nil for any other kind.
func (p *Principal) DatabaseRole() *models.DatabaseRole {
	d, _ := p.detail.(databaseRoleDetail)
	return d.DatabaseRole
}

func ofDatabaseRole(r *models.DatabaseRole) *Principal {
	return &Principal{
		Ref:    Ref{Kind: DatabaseRole, ID: r.Name, Name: r.Name, Parent: r.ProjectID},
		detail: databaseRoleDetail{r},
	}
}

func restoreDatabaseRole(ctx context.Context, c Change) error {
	return c.Client.CreateDatabaseRole(ctx, *c.Wanted.DatabaseRole)
}

func canRestoreDatabaseRole(c Change) bool {
	role := c.Wanted.DatabaseRole
	return role != nil && ofDatabaseRole(role).Ref == c.Target
}

func isSameDatabaseRole(p *Principal, wanted State) bool {
	return samePrivileges(p.DatabaseRole(), wanted.DatabaseRole)
}

func recordDatabaseRole(inv Inventory, p *Principal, state *State, _ bool) {
	state.DatabaseRole = p.DatabaseRole()
	state.UsedBy = HoldersOf(inv, p.Ref)
}

func databaseRoleGains(now, earlier State) []string {
	var gains []string
	for _, holder := range sets.Without(now.UsedBy, earlier.UsedBy) {
		gains = append(gains, holder.Label()+" holds it")
	}
	if !samePrivileges(now.DatabaseRole, earlier.DatabaseRole) {
		gains = append(gains, "other privileges")
	}
	return gains
}

func databaseRoleIrreversible(prior State) string {
	if len(prior.UsedBy) == 0 {
		return ""
	}
	holders := xslices.Map(prior.UsedBy, Ref.Label)
	return "the role can be created again, but is not given back to " + words.Some(holders, 3)
}

func databaseRoleFacts(v View, p *Principal) []Fact {
	holders := xslices.Map(v.UsersOf(p.Ref), (*Principal).Label)
	return []Fact{
		{"Allows", allows(p)},
		{"Held by", cmp.Or(words.Some(holders, 5), "nothing")},
	}
}

// DatabaseGrants returns the roles that a database user holds or a custom role inherits.
func (p *Principal) DatabaseGrants() []models.DatabaseGrant {
	return State{DatabaseUser: p.DatabaseUser(), DatabaseRole: p.DatabaseRole()}.DatabaseGrants()
}

// DatabaseGrants returns the roles that a database user held or a custom role inherited.
func (s State) DatabaseGrants() []models.DatabaseGrant {
	switch {
	case s.DatabaseUser != nil:
		return s.DatabaseUser.Roles
	case s.DatabaseRole != nil:
		return s.DatabaseRole.Inherits
	default:
		return nil
	}
}

// HasDatabaseRole reports whether some grants hold the role with a name.
func HasDatabaseRole(grants []models.DatabaseGrant, name string) bool {
	return slices.ContainsFunc(grants, func(g models.DatabaseGrant) bool { return g.Role == name })
}

// HoldersOf returns whatever holds one of some custom roles, directly or through other roles.
func HoldersOf(inv Inventory, roles ...Ref) []Ref {
	found := slices.Clone(roles)
	for i := 0; i < len(found); i++ {
		if found[i].Kind == DatabaseRole {
			holders := xslices.Map(inv.UsersOf(found[i]), func(p *Principal) Ref { return p.Ref })
			found = sets.Union(found, holders)
		}
	}
	return found[len(roles):]
}

func samePrivileges(a, b *models.DatabaseRole) bool {
	return a != nil && b != nil && sets.Equal(privileges(a), privileges(b))
}

func privileges(role *models.DatabaseRole) []string {
	all := grantNames(role.Inherits)
	for _, action := range role.Actions {
		for _, resource := range action.Resources {
			where := cmp.Or(resource.Database, "any database")
			switch {
			case resource.Cluster:
				where = "the cluster"
			case resource.Collection != "":
				where += "." + resource.Collection
			}
			all = append(all, action.Action+" on "+where)
		}
		if len(action.Resources) == 0 {
			all = append(all, action.Action)
		}
	}
	return all
}

func allows(p *Principal) string {
	actions := xslices.Map(p.DatabaseRole().Actions, func(a models.Privilege) string { return a.Action })
	return commas(append(actions, grantNames(p.DatabaseGrants())...))
}
