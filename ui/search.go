package ui

import (
	"cmp"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
)

// search filters all principals of all projects as the user types.
type search struct {
	*list[*kind.Principal]
	from  seen
	cache principalRows
}

func newSearch(m *model) *search {
	s := &search{list: newList[*kind.Principal](m)}
	s.typing = true
	s.detail = func(p *kind.Principal) []report.Line { return m.viewOf("").Summary(p) }
	return s
}

func (s *search) wants() []access.Part { return access.PartsFor("", kind.WithAccess()...) }

func (s *search) sync() {
	inv := s.m.loader.shown
	if !s.from.update(inv) {
		return
	}
	_, s.empty, s.below = standing(inv, s.wants(), "The organization has no principals.")
	var all []*kind.Principal
	for _, of := range kind.WithAccess() {
		all = slices.Concat(all, inv.Of(of))
	}
	s.Set(columns("NAME", "KIND", "REACHES"), s.cache.of(all, func(p *kind.Principal) *principalRow {
		of, reached := p.Kind.Noun(), inv.Reached(p)
		if p.Kind == kind.User && p.Invited() {
			of += ", " + kind.StatusWord(p.Status())
		}
		reach := words.Count(len(reached), "project")
		if len(reached) < 3 {
			reach = cmp.Or(words.List(words.Map(reached, inv.ProjectName)), "no project")
		}
		return newPrincipalRow(p, p.Name, of, reach)
	}))
}

func (s *search) key(k press) bool {
	switch row := s.Current(); {
	case k.Type == tea.KeyEsc:
		s.m.pop()
	case k.Type != tea.KeyEnter:
		s.list.key(k)
	case row != nil:
		s.Pin()
		s.m.openDetails(row.Value)
	}
	return true
}

func (s *search) view(width, height int) []string {
	return s.titled("Search the whole organization", width, height)
}

func (s *search) hints() []hint {
	return []hint{{does: "Type to search"}, {"↑↓", "move"}, {"enter", "details"}, {"esc", "back"}}
}
