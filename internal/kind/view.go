package kind

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// Inventory is what a kind may ask about the rest of an organization.
type Inventory interface {
	Find(key Key) *Principal
	Of(k Kind) []*Principal
	ProjectName(id string) string
	TeamName(id string) string
	// HasAll reports whether the organization's listing of a kind was read.
	HasAll(k Kind) bool
	Members(teamID string) []*Principal
	UsersOf(role Ref) []*Principal
	Reached(p *Principal) []string
	GrantsIn(p *Principal, projectID string) []Grant
}

// View is an inventory seen from a project or, for an empty ID, from the whole organization.
type View struct {
	Inventory
	ProjectID string
	Now       time.Time
}

// Table describes a kind as a tab of the console and a subject of list.
type Table struct {
	// Tab is its place among the tabs, and Plural its name on the command line.
	Tab           int
	Plural, Title string
	// Short, if set, is the title in the line of tabs.
	Short string
	// Verb is what removing one is called in the console, where that is not "delete" or "unassign".
	Verb string
	// Also are the other kinds that it shows.
	Also    []Kind
	columns []Column
}

// Tabs returns the kinds that have a table, in the order of their tabs.
func Tabs() []*Spec {
	specs := slices.DeleteFunc(All(), func(s *Spec) bool { return s.Table == nil })
	slices.SortFunc(specs, func(a, b *Spec) int { return a.Table.Tab - b.Table.Tab })
	return specs
}

// Shown returns the kinds that the kind's table shows.
func (s *Spec) Shown() []Kind { return append([]Kind{s.Kind}, s.Table.Also...) }

// Columns returns the columns in a project or, for an empty ID, the organization.
func (t *Table) Columns(projectID string) []Column {
	return slices.DeleteFunc(slices.Clone(t.columns), func(c Column) bool {
		if projectID == "" {
			return c.projectOnly
		}
		return c.orgOnly
	})
}

// Column is one column of a table.
type Column struct {
	Title string
	Text  func(View, *Principal) string
	// Order, if set, sorts the column in place of its text.
	Order                func(View, *Principal) int64
	Shows                Content
	orgOnly, projectOnly bool
}

// Content marks a column that the console shortens or colours.
type Content int

// The contents. Roles and Items are comma-separated lists.
const (
	Roles Content = iota + 1
	Items
	LastUse
	Expiry
	ItsProject
	// Place is a project, key or service account, with its noun.
	Place
)

func (c Column) showing(content Content) Column {
	c.Shows = content
	return c
}

// Attributes returns the fields of a principal that only its kind has.
func (v View) Attributes(p *Principal) Attributes {
	var a Attributes
	export := p.Kind.Spec().Export
	if export != nil && p.Known() {
		export(v, p, &a)
	}
	return a
}

// Fact is a line of a principal's description. One without a value is not shown.
type Fact struct{ Label, Value string }

// Attributes are the JSON fields of a principal that only some kinds have.
type Attributes struct {
	AuthDB     string       `json:"authDb,omitempty"`
	AuthType   string       `json:"authType,omitempty"`
	Scopes     []string     `json:"scopes,omitempty"`
	Allows     string       `json:"allows,omitempty"`
	LastSignIn time.Time    `json:"lastSignIn,omitzero"`
	Invited    time.Time    `json:"invited,omitzero"`
	Inviter    string       `json:"inviter,omitempty"`
	Teams      []string     `json:"teams,omitempty"`
	Members    []string     `json:"members,omitempty"`
	Secrets    []SecretInfo `json:"secrets,omitempty"`
	Created    time.Time    `json:"created,omitzero"`
	Expires    time.Time    `json:"expires,omitzero"`
	LastUsed   time.Time    `json:"lastUsed,omitzero"`
	Accounts   []string     `json:"accounts,omitempty"`
	Addresses  []string     `json:"addresses,omitempty"`
}

// The columns that several kinds have.
var (
	rolesColumn    = Column{Title: "ROLES", Shows: Roles, Text: roleNames}
	viaColumn      = Column{Title: "VIA", Shows: Items, Text: routeNames, projectOnly: true}
	projectsColumn = Column{Title: "PROJECTS", Text: projectCount, Order: mostProjectsFirst, orgOnly: true}
	homeColumn     = Column{Title: "PROJECT", Shows: ItsProject, Text: homeProject, orgOnly: true}
)

func roleNames(v View, p *Principal) string {
	grants := v.GrantsIn(p, cmp.Or(v.ProjectID, p.Parent))
	return commas(xslices.Map(grants, func(g Grant) string { return g.Role.Short() }))
}

func routeNames(v View, p *Principal) string {
	var ways []string
	for _, grant := range v.GrantsIn(p, v.ProjectID) {
		way := grant.Way()
		if grant.Route == ViaOrgRole {
			way = strings.Replace(way, "Organization", "Org", 1)
		}
		ways = append(ways, way)
	}
	return commas(ways)
}

func mostProjectsFirst(v View, p *Principal) int64 { return -int64(len(v.Reached(p))) }

func homeProject(v View, p *Principal) string { return v.ProjectName(p.Parent) }

func projectOrOrganization(v View, p *Principal) string {
	if p.Parent == "" {
		return "organization"
	}
	return v.ProjectName(p.Parent)
}

func projectCount(v View, p *Principal) string {
	if p.ReachIsUnknown() {
		return string(ReachUnknown)
	}
	return strconv.Itoa(len(v.Reached(p)))
}

func plain(title string, text func(*Principal) string) Column {
	return Column{Title: title, Text: func(_ View, p *Principal) string { return text(p) }}
}

func nameColumn(title string) Column {
	return plain(title, func(p *Principal) string { return p.Name })
}

func counted(title string, count func(View, *Principal) int) Column {
	return Column{
		Title: title,
		Text:  func(v View, p *Principal) string { return strconv.Itoa(count(v, p)) },
		Order: func(v View, p *Principal) int64 { return -int64(count(v, p)) },
	}
}

// dated shows a time by its age. For the zero time, it shows the text in otherwise.
func dated(title, otherwise string, at func(*Principal) time.Time) Column {
	return Column{
		Title: title,
		Text:  func(v View, p *Principal) string { return agoOr(at(p), v.Now, otherwise) },
		Order: func(_ View, p *Principal) int64 { return at(p).Unix() },
	}
}

func agoOr(t, now time.Time, otherwise string) string {
	if t.IsZero() {
		return otherwise
	}
	return words.Ago(t, now)
}

// commas joins texts, each once.
func commas(texts []string) string {
	if len(texts) == 1 {
		return texts[0]
	}
	return strings.Join(sets.Distinct(texts), ", ")
}
