package browse

import (
	"cmp"
	"context"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/models"
	"github.com/atlas-access/atlas-access/ui/internal/list"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
	"github.com/atlas-access/atlas-access/ui/internal/table"
)

// orgPicker lists the organizations of the credential in use and, once it is looked at, those of every other profile.
type orgPicker struct {
	*list.Model[company.Org]
	screens *Screens
	// own is nil until the credential in use has signed in, or failed to with err.
	own []company.Org
	err error
	// others is nil until the other profiles have answered. asked means that they have been asked.
	others *company.Company
	asked  bool
}

// OrgPicker returns the first screen.
func (s *Screens) OrgPicker() shell.Screen {
	p := &orgPicker{Model: list.New[company.Org](s.Host), screens: s}
	p.Names = func(org company.Org) (string, string) { return org.Name, org.ID }
	return p
}

type orgsMsg struct {
	orgs []company.Org
	err  error
}

func (*orgPicker) Wants() []access.Part { return nil }

func (p *orgPicker) Update(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case shell.OpenedMsg:
		return p.load()
	case orgsMsg:
		p.own = append([]company.Org{}, msg.orgs...)
		p.err = msg.err
		p.fill()
		return p.openUnasked()
	case shell.InventoryMsg:
		return p.askOthers()
	case *company.Company:
		p.others = msg
		p.fill()
		return nil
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
	p.Empty = "Signing in…"
	p.Below = nil
	p.own = nil
	p.others = nil
	p.asked = false
	return shell.Start(func(ctx context.Context) tea.Msg {
		orgs, err := p.screens.Logins.InUse.Orgs(ctx)
		return orgsMsg{orgs, err}
	})
}

func (p *orgPicker) hasOthers() bool { return len(p.screens.Logins.Others) > 0 }

// askOthers waits until the picker stays on screen, so that opening one organization touches no other keyring entry or host.
func (p *orgPicker) askOthers() tea.Cmd {
	if p.asked || p.own == nil || !p.hasOthers() || !p.Host.OnTop(p) {
		return nil
	}
	p.asked = true
	logins := p.screens.Logins
	return shell.Start(func(ctx context.Context) tea.Msg {
		others := company.Reach(ctx, logins.All(ctx))
		// An organization of the credential in use gets a second row only for a profile that can do more there.
		others.Orgs = slices.DeleteFunc(others.Orgs, func(org company.Org) bool { return org.Source == logins.InUse.Source })
		others.Failed = slices.DeleteFunc(others.Failed, func(l company.Login) bool { return l.Source == logins.InUse.Source })
		return others
	})
}

func (p *orgPicker) fill() {
	orgs := p.own
	p.Empty = "Could not sign in. " + p.Host.Key(keymap.Refresh) + " tries again, and atlas-access doctor checks the set-up."
	p.Below = nil
	if p.err != nil && p.hasOthers() {
		login := company.Login{Source: p.screens.Logins.InUse.Source, Err: p.err}
		failed := &company.Company{Failed: []company.Login{login}}
		p.Below = report.SignInLines(failed)
	} else if p.err != nil {
		p.Below = shell.ErrorLines(p.err)
	}
	if p.others != nil {
		orgs = slices.Concat(orgs, p.others.Orgs)
		p.Below = append(p.Below, report.SignInLines(p.others)...)
	} else if p.hasOthers() {
		p.Empty = "Signing in…"
		p.Below = append(p.Below, report.Line{Tone: report.Faint, Text: "Checking the other profiles…"})
	}

	columns := table.Columns("ORGANIZATION", "ID")
	if p.hasOthers() {
		columns = table.Columns("ORGANIZATION", "THROUGH", "ID")
	}
	p.Set(columns, xslices.Map(company.Arrange(orgs), func(org company.Org) *table.Row[company.Org] {
		cells := []string{org.Label, org.ID}
		if p.hasOthers() {
			cells = slices.Insert(cells, 1, org.Source)
		}
		return table.NewRow(org.Source+" "+org.ID, org, "", cells...)
	}))
}

// openUnasked opens the organization that the options name, or the only one, without waiting for a key.
func (p *orgPicker) openUnasked() tea.Cmd {
	if p.err != nil {
		return nil
	}
	wanted := p.screens.Org
	p.screens.Org = ""
	project := p.screens.takeProject()
	own := p.own
	plain := xslices.Map(own, func(org company.Org) models.Org { return org.Org })
	switch {
	case wanted != "":
		org, err := access.ResolveOrg(plain, wanted)
		if err != nil {
			return shell.Tell(words.Sentence(err.Error()))
		}
		return p.open(own[slices.Index(plain, org)], project)
	case len(own) == 1 && (project != "" || !p.hasOthers()):
		return p.open(own[0], project)
	case project != "":
		return shell.Await("Looking for the project", func(ctx context.Context) (tea.Cmd, error) {
			org, found, err := p.screens.Logins.InUse.Engine.Reader.Locate(ctx, plain, project)
			if err != nil {
				return nil, err
			}
			return p.screens.openOrg(own[slices.Index(plain, org)], found.ID, false), nil
		})
	default:
		return nil
	}
}

func (p *orgPicker) open(org company.Org, project string) tea.Cmd {
	return p.screens.openOrg(org, project, len(p.own) == 1 && !p.hasOthers())
}

// openOrg goes on to a project, if one is given. The picker of the only organization is skipped on the way back too.
func (s *Screens) openOrg(org company.Org, project string, only bool) tea.Cmd {
	show := shell.Push
	if only {
		show = shell.Replace
	}
	p := &projectPicker{
		Model:    list.New[string](s.Host),
		screens:  s,
		org:      org,
		wanted:   project,
		arriving: true,
		first:    only,
	}
	p.Names = func(id string) (string, string) {
		return cmp.Or(s.Host.Inventory().ProjectName(id), org.Name), cmp.Or(id, org.ID)
	}
	return show(p)
}

func (p *orgPicker) Commands() []shell.Option {
	return []shell.Option{{Label: "Switch organization", Pick: func() tea.Cmd { return shell.ReturnTo(p, shell.CloseOrg) }}}
}

func (p *orgPicker) View(width, height int) []string {
	return p.Titled("Pick an organization", width, height)
}

func (p *orgPicker) Hints() []shell.Hint {
	return []shell.Hint{
		shell.On(keymap.Open, "open"),
		shell.On(keymap.Offboard, "offboard in all"),
		shell.On(keymap.Contain, "contain in any"),
		shell.On(keymap.Filter, "filter").Spare(2),
		shell.On(keymap.Quit, "quit"),
		shell.On(keymap.Palette, "commands"),
		shell.On(keymap.Help, "help"),
	}
}
