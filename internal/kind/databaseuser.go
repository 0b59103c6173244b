package kind

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"strings"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// DatabaseUser signs in to a project's clusters. Its ID is authDB/name.
const DatabaseUser Kind = "db-user"

func databaseUser() *Spec {
	return &Spec{
		Kind: DatabaseUser, Noun: "database user", Home: InProject, HoldsAccess: true, Containable: true,
		Naming:  Naming{IDFits: func(r Ref) bool { return r.ID == r.AuthDB()+"/"+r.Name }, Ambiguous: true, Qualifier: Ref.AuthDB},
		Listing: Listing{InProject: lister((*api.Client).DatabaseUsers, ofDatabaseUser)},
		Delete: func(ctx context.Context, c Change) error {
			return c.Client.DeleteDatabaseUser(ctx, c.Project.ID, c.Live.AuthDB(), c.Live.Name)
		},
		Restore: &Restoring{
			Op: restoreDatabaseUser, WholeList: true,
			Valid: func(c Change) bool {
				u := c.Wanted.DatabaseUser
				return u != nil && ofDatabaseUser(u).Ref == c.Target && !u.Auth.Password()
			},
			// It is the same where it signs in with the same outside identity, at the same clusters.
			Same: func(p *Principal, wanted State) bool {
				return p.DatabaseUser().Auth == wanted.DatabaseUser.Auth && sets.Equal(p.DatabaseUser().Scopes, wanted.DatabaseUser.Scopes)
			},
			Complete: func(p *Principal, wanted State) bool { return sets.Covers(p.DatabaseGrants(), wanted.DatabaseGrants()) },
			Note:     func(c Change) string { return "With " + words.List(grantNames(c.Wanted.DatabaseGrants())) + "." },
			Warning: func(c Change) string {
				if c.Wanted.DatabaseUser.Auth.X509 != "MANAGED" {
					return ""
				}
				return "Old certificates of a restored X.509 user may work again. Atlas cannot revoke one."
			},
		},
		Rotate: &Rotating{
			Op: setPassword, Noun: "password",
			Refusal: func(p *Principal) string {
				auth := p.DatabaseUser().Auth
				if !auth.Password() {
					return "it signs in by " + auth.String() + ", and has no password"
				}
				return ""
			},
			Note: "It keeps its roles. The old password stops working, and open connections may stay.",
			Done: "Atlas accepted the password, and no listing can show one. Clusters apply it after a delay.",
		},
		Gives: func(p *Principal) []models.Role {
			return xslices.Map(p.DatabaseGrants(), func(g models.DatabaseGrant) models.Role { return models.Role(g.String()) })
		},
		Traits: databaseUserTraits,
		Needs:  databaseAdmin,
		Record: func(_ Inventory, p *Principal, state *State, _ bool) { state.DatabaseUser = p.DatabaseUser() },
		Gains:  func(now, earlier State) []string { return databaseUserGains(now.DatabaseUser, earlier.DatabaseUser) },
		Wording: Wording{
			Caveat: "Clusters apply the deletion after a delay.",
			Irreversible: func(prior State) string {
				if prior.DatabaseUser == nil || prior.DatabaseUser.Auth.Password() {
					return "Atlas does not give out the password"
				}
				return ""
			},
		},
		Table: &Table{Tab: 3, Plural: "db-users", Title: "Database users", columns: []Column{
			nameColumn("NAME"), homeColumn, plain("TYPE", func(p *Principal) string { return p.DatabaseUser().Auth.String() }),
			plain("AUTH DB", (*Principal).AuthDB), plain("ROLES", func(p *Principal) string { return strings.Join(grantNames(p.DatabaseGrants()), ", ") }).showing(Items),
		}},
		Facts: func(_ View, p *Principal) []Fact {
			labels := xslices.Map(p.DatabaseUser().Labels, func(l models.Label) string { return l.Key + "=" + l.Value })
			return []Fact{{"Signs in by", p.DatabaseUser().Auth.String()}, {"Clusters", cmp.Or(commas(scopeNames(p)), "all")}, {"Labels", commas(labels)}}
		},
		Export: func(_ View, p *Principal, a *Attributes) {
			a.AuthDB = p.AuthDB()
			a.AuthType = p.DatabaseUser().Auth.String()
			a.Scopes = scopeNames(p)
			a.Expires = p.DatabaseUser().DeleteAfter
		},
		Command: &Command{"Delete database users", "reporting --project payments-prod --auth-db '$external'"},
	}
}

type databaseUserDetail struct{ *models.DatabaseUser }

func (d databaseUserDetail) description() string { return d.Description }

// DatabaseUser returns the detail of a database user, and nil for any other kind.
func (p *Principal) DatabaseUser() *models.DatabaseUser {
	d, _ := p.detail.(databaseUserDetail)
	return d.DatabaseUser
}

func ofDatabaseUser(u *models.DatabaseUser) *Principal {
	return &Principal{Ref: Ref{Kind: DatabaseUser, ID: u.AuthDB + "/" + u.Name, Name: u.Name, Parent: u.ProjectID}, detail: databaseUserDetail{u}}
}

// AuthDB is a database user's authentication database.
func (r Ref) AuthDB() string {
	db, _, _ := strings.Cut(r.ID, "/")
	return db
}

func restoreDatabaseUser(ctx context.Context, c Change) error {
	if c.Live == nil {
		return c.Client.CreateDatabaseUser(ctx, *c.Wanted.DatabaseUser)
	}
	user := *c.Live.DatabaseUser()
	user.Roles = sets.Union(user.Roles, c.Wanted.DatabaseUser.Roles)
	return c.Client.UpdateDatabaseUser(ctx, user)
}

// setPassword has the password on disk before Atlas hears of it, and sends the same one at each try.
func setPassword(ctx context.Context, c Change) error {
	password := cmp.Or(c.Kept, rand.Text()+strings.ToLower(rand.Text()[:6]))
	if err := c.Keep(password); err != nil {
		return fmt.Errorf("%w, so %w", err, api.ErrNotSent)
	}
	return c.Client.SetDatabaseUserPassword(ctx, *c.Live.DatabaseUser(), password)
}

func databaseUserTraits(p *Principal) []string {
	user := p.DatabaseUser()
	traits := []string{"sign-in by " + user.Auth.String(), lifespan(user.DeleteAfter)}
	kinds := strings.TrimSpace(user.Auth.AWSIAM + user.Auth.X509 + user.Auth.LDAP + user.Auth.OIDC)
	if kinds != "" {
		traits[0] += " " + strings.ToLower(kinds)
	}
	if len(user.Scopes) == 0 {
		return append(traits, "all clusters")
	}
	return append(traits, xslices.Map(user.Scopes, func(s models.Scope) string { return strings.ToLower(s.Type) + " " + s.Name })...)
}

func databaseUserGains(now, earlier *models.DatabaseUser) []string {
	if earlier == nil {
		return []string{"it exists"}
	}
	gains := grantNames(sets.Without(now.Roles, earlier.Roles))
	if now.Auth != earlier.Auth {
		gains = append(gains, "another way of signing in")
	}
	if len(earlier.Scopes) > 0 && (len(now.Scopes) == 0 || !sets.Covers(earlier.Scopes, now.Scopes)) {
		gains = append(gains, "other clusters")
	}
	if !earlier.DeleteAfter.IsZero() && now.DeleteAfter.IsZero() {
		gains = append(gains, "it is no longer temporary")
	}
	if now.Description != earlier.Description {
		gains = append(gains, "another description")
	}
	return gains
}

func grantNames(grants []models.DatabaseGrant) []string {
	return xslices.Map(grants, models.DatabaseGrant.String)
}

func scopeNames(p *Principal) []string {
	return xslices.Map(p.DatabaseUser().Scopes, func(s models.Scope) string { return s.Name })
}
