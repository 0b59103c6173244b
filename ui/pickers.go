package ui

import (
	"context"
	"strconv"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/models"
	"github.com/atlas-access/atlas-access/ui/internal/table"
)

type orgPicker struct{ *list[models.Org] }

func newOrgPicker(m *model) *orgPicker {
	p := &orgPicker{newList[models.Org](m)}
	p.load()
	return p
}

func (p *orgPicker) load() {
	m := p.m
	p.empty, p.below = "Signing in…", nil
	m.start(func(ctx context.Context) event {
		orgs, err := m.Engine.Reader.Orgs(ctx)
		return func() { p.loaded(orgs, err) }
	})
}

func (p *orgPicker) loaded(orgs []models.Org, err error) {
	m := p.m
	var rows []*table.Row[models.Org]
	for _, org := range orgs {
		rows = append(rows, table.NewRow(org.ID, org, "", org.Name, org.ID))
	}
	p.Set(columns("ORGANIZATION", "ID"), rows)
	if p.empty = "The credential in use belongs to no organization."; err != nil {
		p.empty = "Could not sign in. " + m.Keys.Key(keymap.Refresh) + " tries again, and atlas-access doctor checks the set-up."
		p.below = errorLines(err)
		return
	}
	wanted := m.Org
	switch m.Org = ""; {
	case m.top() != p:
	case wanted != "":
		if org, err := access.ResolveOrg(orgs, wanted); err != nil {
			m.Project = ""
			m.tell(words.Sentence(err.Error()))
		} else {
			p.open(org)
		}
	case len(orgs) == 1:
		p.open(orgs[0])
	case m.Project != "":
		p.openByProject(orgs)
	}
}

// openByProject opens the organization that holds --project.
func (p *orgPicker) openByProject(orgs []models.Org) {
	m, name := p.m, p.m.Project
	m.Project = ""
	m.await("Looking for the project", func(ctx context.Context, _ progress) (event, error) {
		org, project, err := m.Engine.Reader.Locate(ctx, orgs, name)
		return func() {
			m.Project = project.ID
			p.open(org)
		}, err
	})
}

func (p *orgPicker) open(org models.Org) {
	_, orgs, _ := p.Counts()
	if orgs == 1 {
		p.m.stack = nil // A picker with one choice is skipped on the way back too.
	}
	p.m.loader.open(org)
	p.m.push(&projectPicker{list: newList[string](p.m), arriving: true})
}

func (p *orgPicker) key(k press) bool {
	switch row := p.Current(); {
	case p.list.key(k):
	case k.action == keymap.Open && row != nil:
		p.open(row.Value)
	case k.action == keymap.Refresh:
		p.load()
	default:
		return false
	}
	return true
}

func (p *orgPicker) view(width, height int) []string {
	return p.titled("Pick an organization", width, height)
}

func (p *orgPicker) hints() []hint {
	return []hint{p.m.hint(keymap.Open, "open"), p.m.hint(keymap.Filter, "filter"), p.m.hint(keymap.Quit, "quit"), p.m.hint(keymap.Help, "help")}
}

// projectPicker's values are project IDs. The first, for the whole organization, is empty.
type projectPicker struct {
	*list[string]
	from seen
	// arriving means that the projects have not been seen yet, so the picker may still be skipped.
	arriving bool
}

func (p *projectPicker) wants() []access.Part { return access.PartsFor("") }

func (p *projectPicker) sync() {
	m, inv := p.m, p.m.loader.shown
	if !p.from.update(inv) {
		return
	}
	p.below = report.GapLines(inv.Gaps(p.wants()))
	if p.empty = "Reading the projects…"; len(inv.Missing(p.wants())) > 0 {
		return
	}
	rows := []*table.Row[string]{table.NewRow("", "", "", scopeName(""), "", "")}
	for _, project := range inv.Projects() {
		rows = append(rows, table.NewRow(project.ID, project.ID, "", project.Name, strconv.Itoa(project.Clusters), project.ID))
		rows[len(rows)-1].Order = []int64{0, -int64(project.Clusters), 0}
	}
	p.Set(columns("PROJECT", "CLUSTERS", "ID"), rows)
	if !p.arriving || m.top() != p {
		return
	}
	wanted := m.Project
	switch m.Project, p.arriving = "", false; {
	case wanted != "":
		if project, err := access.ResolveProject(inv.Projects(), wanted); err != nil {
			m.tell(words.Sentence(err.Error()))
		} else {
			m.browse(project.ID)
		}
	case len(rows) == 1 && len(p.below) == 0:
		m.browse("")
	}
}

func (p *projectPicker) key(k press) bool {
	switch row := p.Current(); {
	case p.list.key(k):
	case k.action == keymap.Open && row != nil:
		p.m.browse(row.Value)
	case k.action == keymap.Back && len(p.m.stack) > 1:
		p.m.loader.stop()
		p.m.loader, p.m.left = loader{}, nil
		p.m.pop()
	default:
		return false
	}
	return true
}

func (p *projectPicker) view(width, height int) []string {
	return p.titled("Pick a project", width, height)
}

func (p *projectPicker) hints() []hint {
	return p.hintsWith(p.m.hint(keymap.Open, "open"), p.m.hint(keymap.Search, "search"), p.m.hint(keymap.Offboard, "offboard"), p.m.hint(keymap.Contain, "contain"))
}
