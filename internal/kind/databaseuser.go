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
		Kind:        DatabaseUser,
		Noun:        "database user",
		Home:        InProject,
		HoldsAccess: true,
		Containable: true,
		Naming: Naming{
			IDFits:    func(r Ref) bool { return r.ID == r.AuthDB()+"/"+r.Name },
			Ambiguous: true,
			Qualifier: Ref.AuthDB,
		},
		Listing: Listing{
			InProject: lister((*api.Client).DatabaseUsers, ofDatabaseUser),
		},
		Delete: deleteDatabaseUser,
		Restore: &Restoring{
			Op:           restoreDatabaseUser,
			WholeList:    true,
			Irreversible: databaseUserIrreversible,
			Valid:        canRestoreDatabaseUser,
			Same:         isSameDatabaseUser,
			Complete:     hasDatabaseGrants,
			Note:         databaseUserRestoreNote,
			Warning:      oldCertificateWarning,
		},
		Rotate: &Rotating{
			Op:      setPassword,
			Refusal: whyNoPassword,
			Noun:    "password",
			Note:    "The user keeps its roles. The old password stops working, and open connections may stay.",
			Done:    "Atlas accepted the password. Passwords cannot be read back. Clusters apply the change after a delay.",
		},
		Needs:  databaseAdmin,
		Gives:  databaseUserRoles,
		Traits: databaseUserTraits,
		Record: recordDatabaseUser,
		Gains:  func(now, earlier State) []string { return databaseUserGains(now.DatabaseUser, earlier.DatabaseUser) },
		Wording: Wording{
			Caveat: "Clusters apply the deletion after a delay.",
		},
		Table: &Table{
			Tab:    3,
			Plural: "db-users",
			Title:  "Database users",
			columns: []Column{
				nameColumn("NAME"),
				homeColumn,
				plain("TYPE", authType),
				plain("AUTH DB", (*Principal).AuthDB),
				plain("ROLES", databaseRoleNames).showing(Items),
			},
		},
		Facts:  databaseUserFacts,
		Export: exportDatabaseUser,
		Command: &Command{
			Short:   "Delete database users",
			Example: "reporting --project payments-prod --auth-db '$external'",
		},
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
	return &Principal{
		Ref:    Ref{Kind: DatabaseUser, ID: u.AuthDB + "/" + u.Name, Name: u.Name, Parent: u.ProjectID},
		detail: databaseUserDetail{u},
	}
}

// AuthDB is a database user's authentication database.
func (r Ref) AuthDB() string {
	db, _, _ := strings.Cut(r.ID, "/")
	return db
}

func deleteDatabaseUser(ctx context.Context, c Change) error {
	return c.Client.DeleteDatabaseUser(ctx, c.Project.ID, c.Live.AuthDB(), c.Live.Name)
}

func recordDatabaseUser(_ Inventory, p *Principal, state *State, _ bool) {
	state.DatabaseUser = p.DatabaseUser()
}

// restoreDatabaseUser creates the user or, if it exists again, adds the roles that it lacks.
func restoreDatabaseUser(ctx context.Context, c Change) error {
	if c.Live == nil {
		return c.Client.CreateDatabaseUser(ctx, *c.Wanted.DatabaseUser)
	}
	user := *c.Live.DatabaseUser()
	user.Roles = sets.Union(user.Roles, c.Wanted.DatabaseUser.Roles)
	return c.Client.UpdateDatabaseUser(ctx, user)
}

func canRestoreDatabaseUser(c Change) bool {
	user := c.Wanted.DatabaseUser
	return user != nil && ofDatabaseUser(user).Ref == c.Target && !user.Auth.Password()
}

// isSameDatabaseUser reports whether the user signs in with the same outside identity, at the same clusters.
func isSameDatabaseUser(p *Principal, wanted State) bool {
	user := p.DatabaseUser()
	return user.Auth == wanted.DatabaseUser.Auth && sets.Equal(user.Scopes, wanted.DatabaseUser.Scopes)
}

func hasDatabaseGrants(p *Principal, wanted State) bool {
	return sets.Covers(p.DatabaseGrants(), wanted.DatabaseGrants())
}

func databaseUserRestoreNote(c Change) string {
	return "With " + words.List(grantNames(c.Wanted.DatabaseGrants())) + "."
}

func oldCertificateWarning(c Change) string {
	if c.Wanted.DatabaseUser.Auth.X509 != "MANAGED" {
		return ""
	}
	return "Old certificates of a restored X.509 user may work again. Atlas cannot revoke a certificate."
}

func databaseUserIrreversible(prior State) string {
	if prior.DatabaseUser == nil || prior.DatabaseUser.Auth.Password() {
		return "Atlas does not give out the password"
	}
	return ""
}

func whyNoPassword(p *Principal) string {
	if p.DatabaseUser().Auth.Password() {
		return ""
	}
	return "it signs in by " + authType(p) + ", and has no password"
}

// setPassword writes the password to disk before it sends it, and sends the same password at each try.
func setPassword(ctx context.Context, c Change) error {
	password := c.Kept
	if password == "" {
		password = rand.Text() + strings.ToLower(rand.Text()[:6])
	}
	if err := c.Keep(password); err != nil {
		return fmt.Errorf("%w, so %w", err, api.ErrNotSent)
	}
	return c.Client.SetDatabaseUserPassword(ctx, *c.Live.DatabaseUser(), password)
}

func databaseUserRoles(p *Principal) []models.Role {
	return xslices.Map(p.DatabaseGrants(), func(g models.DatabaseGrant) models.Role { return models.Role(g.String()) })
}

func databaseUserTraits(p *Principal) []string {
	user := p.DatabaseUser()
	signIn := "sign-in by " + user.Auth.String()
	subtype := strings.TrimSpace(user.Auth.AWSIAM + user.Auth.X509 + user.Auth.LDAP + user.Auth.OIDC)
	if subtype != "" {
		signIn += " " + strings.ToLower(subtype)
	}

	traits := []string{signIn, lifespan(user.DeleteAfter)}
	if len(user.Scopes) == 0 {
		return append(traits, "all clusters")
	}
	for _, scope := range user.Scopes {
		traits = append(traits, strings.ToLower(scope.Type)+" "+scope.Name)
	}
	return traits
}

func databaseUserGains(now, earlier *models.DatabaseUser) []string {
	if earlier == nil {
		return []string{"it exists"}
	}
	gains := grantNames(sets.Without(now.Roles, earlier.Roles))
	if now.Auth != earlier.Auth {
		gains = append(gains, "another way of signing in")
	}
	// A user without scopes reaches all clusters.
	wasLimited := len(earlier.Scopes) > 0
	withinLimit := len(now.Scopes) > 0 && sets.Covers(earlier.Scopes, now.Scopes)
	if wasLimited && !withinLimit {
		gains = append(gains, "other clusters")
	}
	gains = append(gains, expiryGains(now.DeleteAfter, earlier.DeleteAfter)...)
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

func authType(p *Principal) string { return p.DatabaseUser().Auth.String() }

func databaseRoleNames(p *Principal) string {
	return strings.Join(grantNames(p.DatabaseGrants()), ", ")
}

func databaseUserFacts(_ View, p *Principal) []Fact {
	labels := xslices.Map(p.DatabaseUser().Labels, func(l models.Label) string { return l.Key + "=" + l.Value })
	return []Fact{
		{"Signs in by", authType(p)},
		{"Clusters", cmp.Or(commas(scopeNames(p)), "all")},
		{"Labels", commas(labels)},
	}
}

func exportDatabaseUser(_ View, p *Principal, a *Attributes) {
	a.AuthDB = p.AuthDB()
	a.AuthType = authType(p)
	a.Scopes = scopeNames(p)
	a.Expires = p.DatabaseUser().DeleteAfter
}
