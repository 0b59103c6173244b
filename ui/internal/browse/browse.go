// Package browse is the screens that show who has access: the pickers, the tabs of principals, their details, and search.
package browse

import (
	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/audit"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/list"
	"github.com/atlas-access/atlas-access/ui/internal/scope"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
	"github.com/atlas-access/atlas-access/ui/internal/table"
)

// Screens opens this family's screens, and knows the ways from them to the others.
type Screens struct {
	Host   shell.Host
	Logins company.Logins
	// Org and Project are where to open, by name or ID. They are emptied once they have been used.
	Org, Project string
	Audit        audit.Options
	// Overview is the first tab, and MoreTabs follow those of the kinds that have a digit.
	Overview func(*scope.Scope) Tab
	MoreTabs func(*scope.Scope) []Tab
	Export   func(*scope.Scope) tea.Cmd
	Roster   func(in *scope.Scope, goTo func(GoToMsg) tea.Cmd) tea.Cmd
	Offboard func(people []*kind.Principal) tea.Cmd
	Contain  func(chosen []*kind.Principal) tea.Cmd
}

// Tab is a screen within the browser.
type Tab interface {
	shell.InventoryScreen
	shell.CaptionedScreen
	// Label is the tab's title, and what follows it: a count, if there is one to give.
	Label() (title, count string)
	shell.Typist
}

// GoToMsg leads from one tab to the rows of another, which gets it too.
type GoToMsg struct {
	// Tab is a title.
	Tab string
	// Filter replaces the tab's filter, and Row is the ID of a row to put the cursor on.
	Filter, Row string
}

// PrincipalKey does what a key does in any list of principals of a project or, for an empty ID, the organization.
func (s *Screens) PrincipalKey(l *list.Model[*kind.Principal], projectID string, k shell.KeyMsg) tea.Cmd {
	switch k.Action {
	case keymap.Offboard:
		return s.offboard(table.Values(l.Targets()), k)
	case keymap.Open:
		return l.OpenOne(func(p *kind.Principal) tea.Cmd { return s.OpenDetails(p, projectID) })
	case keymap.Contain:
		return s.Contain(table.Values(l.Targets()))
	default:
		return k.Pass()
	}
}

// offboard offboards principals if they are people. For any others, the key opens the form.
func (s *Screens) offboard(principals []*kind.Principal, k shell.KeyMsg) tea.Cmd {
	if len(principals) == 0 || !principals[0].Kind.IsPerson() {
		return k.Pass()
	}
	return s.Offboard(principals)
}
