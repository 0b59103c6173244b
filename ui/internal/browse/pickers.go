package browse

import (
	"cmp"
	"context"
	"strconv"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/models"
	"github.com/atlas-access/atlas-access/ui/internal/list"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
	"github.com/atlas-access/atlas-access/ui/internal/table"
)

type orgPicker struct {
	*list.Model[models.Org]
	screens *Screens
}

// OrgPicker returns the first screen.
func (s *Screens) OrgPicker() shell.Screen {
	p := &orgPicker{list.New[models.Org](s.Host), s}
	p.Names = func(org models.Org) (string, string) { return org.Name, org.ID }
	return p
}

type orgsMsg struct {
	orgs []models.Org
	err  error
}

func (p *orgPicker) Update(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case shell.OpenedMsg:
		return p.load()
	case orgsMsg:
		return p.loaded(msg.orgs, msg.err)
	default:
		return p.Route(msg, p.key)
	}
}

func (p *orgPicker) key(k shell.KeyMsg) tea.Cmd {
	switch {
	case k.Action == keymap.Open && p.Current() != nil:
		return p.open(p.Current().Value, p.screens.takeProject())
	case k.Action == keymap.Refresh:
		return p.load()
	default:
		return k.Pass()
	}
}

func (s *Screens) takeProject() string {
	project := s.Project
	s.Project = ""
	return project
}

func (p *orgPicker) load() tea.Cmd {
	p.Empty, p.Below = "Signing in…", nil
	return shell.Start(func(ctx context.Context) tea.Msg {
		orgs, err := p.screens.Reader.Orgs(ctx)
		return orgsMsg{orgs, err}
	})
}

func (p *orgPicker) loaded(orgs []models.Org, err error) tea.Cmd {
	p.Set(table.Columns("ORGANIZATION", "ID"), words.Map(orgs, func(org models.Org) *table.Row[models.Org] { return table.NewRow(org.ID, org, "", org.Name, org.ID) }))
	p.Empty = "The credential in use belongs to no organization."
	if err != nil {
		p.Empty = "Could not sign in. " + p.Host.Key(keymap.Refresh) + " tries again, and atlas-access doctor checks the set-up."
		p.Below = shell.ErrorLines(err)
		return nil
	}
	wanted := p.screens.Org
	p.screens.Org = ""
	if !p.Host.OnTop(p) {
		return nil
	}
	project := p.screens.takeProject()
	switch {
	case wanted != "":
		org, err := access.ResolveOrg(orgs, wanted)
		if err != nil {
			return shell.Tell(words.Sentence(err.Error()))
		}
		return p.open(org, project)
	case len(orgs) == 1:
		return p.open(orgs[0], project)
	case project != "":
		return shell.Await("Looking for the project", func(ctx context.Context) (tea.Cmd, error) {
			org, found, err := p.screens.Reader.Locate(ctx, orgs, project)
			return p.screens.openOrg(org, found.ID, false), err
		})
	default:
		return nil
	}
}

func (p *orgPicker) open(org models.Org, project string) tea.Cmd {
	_, orgs, _ := p.Counts()
	return p.screens.openOrg(org, project, orgs == 1)
}

// openOrg goes on to a project, if one is given. The picker of the only organization is skipped on the way back too.
func (s *Screens) openOrg(org models.Org, project string, only bool) tea.Cmd {
	show := shell.Push
	if only {
		show = shell.Replace
	}
	p := &projectPicker{Model: list.New[string](s.Host), screens: s, wanted: project, arriving: true, first: only}
	p.Names = func(id string) (string, string) {
		return cmp.Or(s.Host.Inventory().ProjectName(id), org.Name), cmp.Or(id, org.ID)
	}
	return shell.Do(shell.OpenOrg(org), show(p))
}

func (p *orgPicker) Commands() []shell.Option {
	return []shell.Option{{Label: "Switch organization", Pick: func() tea.Cmd { return shell.ReturnTo(p, shell.CloseOrg) }}}
}

func (p *orgPicker) View(width, height int) []string {
	return p.Titled("Pick an organization", width, height)
}

func (p *orgPicker) Hints() []shell.Hint {
	return []shell.Hint{shell.On(keymap.Open, "open"), shell.On(keymap.Filter, "filter"), shell.On(keymap.Quit, "quit"), shell.On(keymap.Palette, "commands"), shell.On(keymap.Help, "help")}
}

// projectPicker's values are project IDs. The first, for the whole organization, is empty.
type projectPicker struct {
	*list.Model[string]
	screens *Screens
	// arriving means that the projects have not been seen yet, so the picker may still be skipped, as for a wanted project.
	arriving bool
	wanted   string
	// first means that there is no screen to go back to.
	first bool
}

func (p *projectPicker) Wants() []access.Part { return access.PartsFor("") }

func (p *projectPicker) Update(msg tea.Msg) tea.Cmd {
	if msg == (shell.InventoryMsg{}) {
		return p.refill()
	}
	return p.Route(msg, p.key)
}

func (p *projectPicker) refill() tea.Cmd {
	inv := p.Host.Inventory()
	if !p.Source.Changed(inv) {
		return nil
	}
	p.Empty, p.Below = "Reading the projects…", report.GapLines(inv.Gaps(p.Wants()))
	if len(inv.Missing(p.Wants())) > 0 {
		return nil
	}
	rows := []*table.Row[string]{table.NewRow("", "", "", shell.ScopeName(""), "", "")}
	for _, project := range inv.Projects() {
		rows = append(rows, table.NewRow(project.ID, project.ID, "", project.Name, strconv.Itoa(project.Clusters), project.ID))
		rows[len(rows)-1].Order = []int64{0, -int64(project.Clusters), 0}
	}
	p.Set(table.Columns("PROJECT", "CLUSTERS", "ID"), rows)
	if !p.arriving || !p.Host.OnTop(p) {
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
	options := []shell.Option{{Label: "Switch project", Pick: func() tea.Cmd { return shell.ReturnTo(p, nil) }}, to("the whole organization", "")}
	for _, project := range p.Host.Inventory().Projects() {
		options = append(options, to("project "+project.Name, project.ID))
	}
	return options
}

func (p *projectPicker) View(width, height int) []string {
	return p.Titled("Pick a project", width, height)
}

func (p *projectPicker) Hints() []shell.Hint {
	return p.HintsWith(shell.On(keymap.Open, "open"), shell.On(keymap.Search, "search"), shell.On(keymap.Offboard, "offboard"), shell.On(keymap.Contain, "contain"))
}
