package browse

import (
	"strconv"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/list"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
	"github.com/atlas-access/atlas-access/ui/internal/table"
)

// projectPicker's values are project IDs. The first, for the whole organization, is empty.
type projectPicker struct {
	*list.Model[string]
	screens *Screens
	org     company.Org
	// arriving means that the projects have not been seen yet, so the picker may still be skipped, as for a wanted project.
	arriving bool
	wanted   string
	// first means that there is no screen to go back to.
	first bool
}

func (p *projectPicker) Wants() []access.Part { return access.PartsFor("") }

func (p *projectPicker) Update(msg tea.Msg) tea.Cmd {
	switch msg.(type) {
	case shell.OpenedMsg:
		return shell.OpenOrg(p.org)
	case shell.InventoryMsg:
		return p.refill()
	default:
		return p.Route(msg, p.key)
	}
}

func (p *projectPicker) refill() tea.Cmd {
	inv := p.Host.Inventory()
	if !p.Source.Changed(inv) {
		return nil
	}
	p.Empty = "Reading the projects…"
	p.Below = report.GapLines(inv.Gaps(p.Wants()))
	if len(inv.Missing(p.Wants())) > 0 {
		return nil
	}
	rows := []*table.Row[string]{table.NewRow("", "", "", shell.ScopeName(""), "", "")}
	for _, project := range inv.Projects() {
		row := table.NewRow(project.ID, project.ID, "", project.Name, strconv.Itoa(project.Clusters), project.ID)
		row.Order = []int64{0, -int64(project.Clusters), 0}
		rows = append(rows, row)
	}
	p.Set(table.Columns("PROJECT", "CLUSTERS", "ID"), rows)
	if !p.arriving {
		return nil
	}
	p.arriving = false
	switch {
	case p.wanted != "":
		project, err := access.ResolveProject(inv.Projects(), p.wanted)
		if err != nil {
			return shell.Tell(words.Sentence(err.Error()))
		}
		return p.screens.browse(project.ID)
	case len(rows) == 1 && len(p.Below) == 0:
		return p.screens.browse("")
	default:
		return nil
	}
}

func (p *projectPicker) key(k shell.KeyMsg) tea.Cmd {
	switch {
	case k.Action == keymap.Open && p.Current() != nil:
		return p.screens.browse(p.Current().Value)
	case k.Action == keymap.Back && !p.first:
		return shell.Do(shell.CloseOrg, shell.Pop)
	default:
		return k.Pass()
	}
}

func (p *projectPicker) Commands() []shell.Option {
	to := func(name, id string) shell.Option {
		return shell.Option{Label: "Switch to " + name, Pick: func() tea.Cmd { return shell.ReturnTo(p, p.screens.browse(id)) }}
	}
	options := []shell.Option{
		{Label: "Switch project", Pick: func() tea.Cmd { return shell.ReturnTo(p, nil) }},
		to("the whole organization", ""),
	}
	for _, project := range p.Host.Inventory().Projects() {
		options = append(options, to("project "+project.Name, project.ID))
	}
	return options
}

func (p *projectPicker) View(width, height int) []string {
	return p.Titled("Pick a project", width, height)
}

func (p *projectPicker) Hints() []shell.Hint {
	return p.HintsWith(
		shell.On(keymap.Open, "open"),
		shell.On(keymap.Search, "search"),
		shell.On(keymap.Offboard, "offboard"),
		shell.On(keymap.Contain, "contain"),
	)
}
