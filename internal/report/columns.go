package report

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

// View is an inventory seen from a project or, for an empty ID, from the whole organization.
type View struct {
	*access.Inventory
	ProjectID string
	Now       time.Time
}

// Listing describes a kind of principal as a tab of the console and a subject of list.
type Listing struct {
	Kind access.Kind
	// Plural is its name on the command line.
	Plural, Title string
	columns       []Column
}

// Column is one column of a listing.
type Column struct {
	Title string
	Text  func(View, *access.Principal) string
	// Order, if set, sorts the column in place of its text.
	Order func(View, *access.Principal) int64
	only  scope
}

type scope int

const (
	inOrg scope = iota + 1
	inProject
)

// Listings returns the listings in the order of the console's tabs.
func Listings() []Listing {
	var (
		roles    = Column{Title: "ROLES", Text: View.roles}
		via      = Column{Title: "VIA", Text: View.via, only: inProject}
		projects = counted("PROJECTS", inOrg, func(v View, p *access.Principal) int { return len(v.Reached(p)) })
		home     = Column{Title: "PROJECT", Text: func(v View, p *access.Principal) string { return v.ProjectName(p.Parent) }, only: inOrg}
	)
	name := func(title string) Column { return plain(title, func(p *access.Principal) string { return p.Name }) }
	return []Listing{
		{access.User, "users", "Users", []Column{
			name("USER"), roles, via, projects, {Title: "TEAMS", Text: func(v View, p *access.Principal) string { return commas(v.teams(p)) }, only: inOrg},
			{Title: "LAST SIGN-IN", Text: View.lastSignIn, Order: func(_ View, p *access.Principal) int64 { return p.User.LastSignIn.Unix() }},
		}},
		{access.APIKey, "api-keys", "API keys", []Column{name("KEY"), plain("DESCRIPTION", (*access.Principal).Description), roles, via, projects}},
		{access.DatabaseUser, "db-users", "Database users", []Column{
			name("NAME"), home, plain("TYPE", func(p *access.Principal) string { return p.DatabaseUser.Auth.String() }),
			plain("AUTH DB", (*access.Principal).AuthDB), plain("ROLES", databaseRoles),
		}},
		{access.ServiceAccount, "service-accounts", "Service accounts", []Column{
			name("NAME"), roles, via, projects, counted("SECRETS", 0, func(_ View, p *access.Principal) int { return len(p.ServiceAccount.Secrets) }),
		}},
		{access.Team, "teams", "Teams", []Column{
			name("TEAM"), {Title: "ROLES", Text: View.roles, only: inProject}, projects, {Title: "MEMBERS", Text: View.memberNames},
		}},
		{access.Invitation, "invites", "Invitations", []Column{
			name("E-MAIL"), plain("STATUS", invitationStatus), {Title: "TO", Text: View.invitedTo, only: inOrg}, roles,
			{Title: "SENT", Text: func(v View, p *access.Principal) string { return words.Ago(sent(p), v.Now) }, Order: func(_ View, p *access.Principal) int64 { return sent(p).Unix() }},
		}},
		{access.DatabaseRole, "db-roles", "Custom roles", []Column{
			name("NAME"), home, plain("ALLOWS", allows), counted("HELD BY", 0, func(v View, p *access.Principal) int { return len(v.UsersOf(p.Ref)) }),
		}},
	}
}

// Columns returns the listing's columns in a view's scope.
func (l Listing) Columns(v View) []Column {
	return slices.DeleteFunc(slices.Clone(l.columns), func(c Column) bool { return c.only != 0 && (c.only == inOrg) != (v.ProjectID == "") })
}

// Table lays principals out under the listing's columns.
func (l Listing) Table(v View, principals []*access.Principal) Table {
	columns := l.Columns(v)
	return TableOf(strings.Join(words.Map(columns, func(c Column) string { return c.Title }), ","), principals, func(p *access.Principal) []string {
		return words.Map(columns, func(c Column) string { return c.Text(v, p) })
	})
}

func plain(title string, text func(*access.Principal) string) Column {
	return Column{Title: title, Text: func(_ View, p *access.Principal) string { return text(p) }}
}

func counted(title string, only scope, count func(View, *access.Principal) int) Column {
	return Column{
		Title: title, only: only,
		Text:  func(v View, p *access.Principal) string { return strconv.Itoa(count(v, p)) },
		Order: func(v View, p *access.Principal) int64 { return -int64(count(v, p)) },
	}
}

// commas joins texts, each once.
func commas(texts []string) string {
	var distinct []string
	for _, text := range texts {
		if !slices.Contains(distinct, text) {
			distinct = append(distinct, text)
		}
	}
	return strings.Join(distinct, ", ")
}

func (v View) roles(p *access.Principal) string {
	return commas(words.Map(v.GrantsIn(p, cmp.Or(v.ProjectID, p.Parent)), func(g access.Grant) string { return g.Role.Short() }))
}

func (v View) via(p *access.Principal) string {
	return commas(words.Map(v.GrantsIn(p, v.ProjectID), func(g access.Grant) string { return strings.Replace(g.Way(), "Organization", "Org", 1) }))
}

func (v View) teams(p *access.Principal) []string { return words.Map(p.TeamIDs, v.TeamName) }

func (v View) members(p *access.Principal) []string {
	if p.Kind != access.Team {
		return nil
	}
	return words.Map(v.Members(p.ID), func(m *access.Principal) string { return m.Name })
}

func (v View) memberNames(p *access.Principal) string {
	if !v.Has(access.Part{Kind: access.User}) {
		return "unknown"
	}
	return cmp.Or(words.Some(v.members(p), 3), "none")
}

func (v View) lastSignIn(p *access.Principal) string {
	if p.Invited() {
		return access.StatusWord(p.Status()) + ", " + strings.TrimSuffix(words.Ago(sent(p), v.Now), " ago")
	}
	return words.Ago(p.User.LastSignIn, v.Now)
}

func (v View) invitedTo(p *access.Principal) string {
	return cmp.Or(v.ProjectName(p.Parent), "organization")
}

func sent(p *access.Principal) time.Time {
	_, at := p.Inviter()
	return at
}

func invitationStatus(p *access.Principal) string {
	if p.Kind == access.Invitation {
		return "pending (legacy)"
	}
	return access.StatusWord(p.Status())
}

func databaseRoles(p *access.Principal) string {
	return strings.Join(words.Map(p.DatabaseGrants(), models.DatabaseGrant.String), ", ")
}

func allows(p *access.Principal) string {
	return commas(append(words.Map(p.DatabaseRole.Actions, func(a models.Privilege) string { return a.Action }),
		words.Map(p.DatabaseRole.Inherits, models.DatabaseGrant.String)...))
}
