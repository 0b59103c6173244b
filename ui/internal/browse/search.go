package browse

import (
	"cmp"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/ui/internal/list"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
	"github.com/atlas-access/atlas-access/ui/internal/table"
)

// search ranks all principals of all projects by how well their names fit what is typed.
type search struct {
	*list.Model[*kind.Principal]
	screens *Screens
	cache   rowCache
}

// Search opens the search of the whole organization.
func (s *Screens) Search() tea.Cmd {
	l := list.New[*kind.Principal](s.Host)
	l.Typing = true
	l.Fuzzy = true
	l.Detail = func(p *kind.Principal) []report.Line {
		v := shell.ViewOf(s.Host, "")
		return report.Sections(v.Facts(p), report.Titled("Routes", v.Routes(p)))
	}
	return shell.Push(&search{Model: l, screens: s})
}

func (s *search) Wants() []access.Part {
	cheap := slices.DeleteFunc(kind.WithAccess(), kind.Kind.Costly)
	return slices.Concat(access.PartsFor("", cheap...), access.Costly("", false))
}

func (s *search) refill() {
	inv := s.Host.Inventory()
	if !s.Source.Changed(inv) {
		return
	}
	s.SetStanding(inv, s.Wants(), "The organization has no principals.")
	var all []*kind.Principal
	for _, of := range kind.WithAccess() {
		all = slices.Concat(all, inv.Of(of))
	}
	columns := []table.Column{{Title: "NAME"}, {Title: "KIND"}, {Title: "REACHES", List: true}}
	rows := s.cache.of(inv, all, func(p *kind.Principal) *principalRow { return searchRow(inv, p) })
	s.Set(columns, rows)
}

func searchRow(inv *access.Inventory, p *kind.Principal) *principalRow {
	noun := p.Kind.Noun()
	if p.Kind == kind.User && p.Invited() {
		noun += ", " + kind.StatusWord(p.Status())
	}
	return NewRow(p, p.Name, noun, reachOf(inv, p))
}

// reachOf names the holder of a principal that has one, and otherwise the projects that it reaches.
func reachOf(inv *access.Inventory, p *kind.Principal) string {
	const mostNamed = 2
	holder := p.Holder()
	if holder != p.Ref {
		return holder.Label()
	}
	reached := inv.Reached(p)
	if len(reached) > mostNamed {
		return words.Count(len(reached), "project")
	}
	names := strings.Join(xslices.Map(reached, inv.ProjectName), ", ")
	return cmp.Or(names, "no project")
}

func (s *search) Update(msg tea.Msg) tea.Cmd {
	k, _ := msg.(shell.KeyMsg)
	switch {
	case msg == shell.InventoryMsg{}:
		s.refill()
	case k.Type == tea.KeyEsc:
		return shell.Pop
	case k.Type != tea.KeyEnter:
		return s.Route(msg, shell.KeyMsg.Pass)
	case s.Current() != nil:
		s.Pin()
		return s.screens.OpenDetails(s.Current().Value, "")
	}
	return nil
}

func (s *search) View(width, height int) []string {
	return s.Titled("Search the whole organization", width, height)
}

func (s *search) Hints() []shell.Hint {
	return []shell.Hint{
		{Does: "Type to search"},
		{Key: "↑↓", Does: "move"},
		{Key: "enter", Does: "details"},
		{Key: "esc", Does: "back"},
	}
}
