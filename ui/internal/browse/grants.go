package browse

import (
	"cmp"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/list"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
	"github.com/atlas-access/atlas-access/ui/internal/table"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// grants shows all that one principal reaches, or the direct roles of several in one scope.
type grants struct {
	*list.Model[holding]
	holders []kind.Ref
	// rolesIn is nil on the screen of details. On the screen of roles it is the project's ID, or empty for the organization.
	rolesIn *string
	// startIn is the project on whose row the cursor is kept, until the user takes over.
	startIn string
	screens *Screens
	facts   []report.Line
}

func (s *Screens) newGrants(holders []*kind.Principal) *grants {
	g := &grants{
		Model:   list.New[holding](s.Host),
		screens: s,
		holders: xslices.Map(holders, func(p *kind.Principal) kind.Ref { return p.Ref }),
	}
	g.Locked = list.Unlocked
	g.Names = func(h holding) (string, string) { return namesOf(h.holder) }
	return g
}

// OpenDetails shows all that a principal reaches. It starts on the row of a project, unless that ID is empty.
func (s *Screens) OpenDetails(p *kind.Principal, projectID string) tea.Cmd {
	g := s.newGrants([]*kind.Principal{p})
	g.startIn = projectID
	return shell.Push(g)
}

func (s *Screens) openRoles(holders []*kind.Principal, projectID string) tea.Cmd {
	if len(holders) == 0 {
		return list.NoRow()
	}
	for _, p := range holders {
		spec := p.Kind.Spec()
		indirect := s.Host.Inventory().OnlyIndirectly(p, projectID, "")
		switch {
		case spec.Roles == nil:
			return shell.Tell("You cannot remove single roles here. " + s.Host.Key(keymap.Remove) + " removes the whole " + spec.Noun + ".")
		case !spec.Roles.InOrg && projectID == "":
			return shell.Tell("A " + spec.Noun + " has roles in projects only: " + s.Host.Key(keymap.Open) + " shows them.")
		case indirect != nil && len(holders) == 1:
			return shell.Tell(words.Sentence(indirect.Error()) + " " + s.Host.Key(keymap.Open) + " shows every route.")
		}
	}
	g := s.newGrants(holders)
	g.rolesIn = &projectID
	return shell.Push(g)
}

func (g *grants) Wants() []access.Part {
	first := g.holders[0]
	if first.Holder() != first {
		return []access.Part{{Kind: first.Holder().Kind}, access.PartOf(first)}
	}
	if g.rolesIn != nil {
		return access.PartsFor(*g.rolesIn, first.Kind)
	}
	return access.PartsFor(first.Parent, first.Kind)
}

func (g *grants) refill() {
	v := shell.ViewOf(g.Host, "")
	if !g.Source.Changed(v.Inventory) {
		return
	}
	g.SetStanding(v.Inventory, g.Wants(), "No roles.")
	if g.rolesIn == nil {
		g.fillDetails(v)
	} else {
		g.fillRoles(v, *g.rolesIn)
	}
}

func (g *grants) fillDetails(v report.View) {
	var rows []*table.Row[holding]
	ref := g.holders[0]
	p := v.Find(ref.Key())
	if p == nil {
		g.facts = report.Say(report.Heading, "", words.Sentence(ref.Label()+" is no longer listed"))
	} else {
		g.facts = v.Facts(p)
		rows = holdings(v, p)
	}
	g.Set(table.Columns("WHERE", "HOLDS", "VIA"), rows)
	g.goToProject(rows)
}

func (g *grants) fillRoles(v report.View, projectID string) {
	var rows []*table.Row[holding]
	var roleless []string
	for _, ref := range g.holders {
		p := v.Find(ref.Key())
		if p == nil {
			continue
		}
		roles := p.In(projectID)
		if len(roles) == 0 {
			roleless = append(roleless, p.Name)
		}
		for _, role := range roles {
			h := holding{holder: p, projectID: projectID, role: role}
			rows = append(rows, table.NewRow(p.ID+" "+string(role), h, string(role), p.Name, role.Label()))
		}
	}

	g.facts = report.Say(report.Heading, "", "Direct roles in "+cmp.Or(v.ProjectName(projectID), v.Org.Name))
	if len(roleless) > 0 {
		text := "No direct role here: " + words.Some(roleless, 5) + "."
		g.facts = append(g.facts, report.Line{Tone: report.Warning, Text: text})
	}
	g.Set(table.Columns("HOLDER", "ROLE"), rows)
}

// goToProject prefers a role in the project to a route through a team, and that to a role in every project.
func (g *grants) goToProject(rows []*table.Row[holding]) {
	if g.startIn == "" {
		return
	}
	preferences := []func(*table.Row[holding]) bool{
		func(r *table.Row[holding]) bool { return r.Value.projectID == g.startIn },
		func(r *table.Row[holding]) bool { return r.Value.reaches == g.startIn },
		func(r *table.Row[holding]) bool { return r.Value.reaches == access.Every },
	}
	for _, fits := range preferences {
		i := slices.IndexFunc(rows, fits)
		if i >= 0 {
			g.GoTo(rows[i].ID)
			return
		}
	}
}

func (g *grants) Update(msg tea.Msg) tea.Cmd {
	switch msg.(type) {
	case shell.InventoryMsg:
		g.refill()
	case shell.KeyMsg, shell.ClickMsg:
		g.startIn = ""
	}
	return g.Route(msg, g.key)
}

// chosenHolders are those whom a key is about: the one whose details these are, or the holders of the chosen roles.
func (g *grants) chosenHolders() []*kind.Principal {
	refs := g.holders
	if len(refs) > 1 {
		chosen := table.Values(g.Targets())
		refs = sets.Distinct(xslices.Map(chosen, func(h holding) kind.Ref { return h.holder.Ref }))
	}
	var holders []*kind.Principal
	for _, ref := range refs {
		p := g.Host.Inventory().Find(ref.Key())
		if p != nil {
			holders = append(holders, p)
		}
	}
	return holders
}

func (g *grants) key(k shell.KeyMsg) tea.Cmd {
	holders := g.chosenHolders()
	removes := k.Action == keymap.Remove || k.Action == keymap.RemoveOrg
	switch {
	case len(holders) == 0:
		return k.Pass()
	case removes && holders[0].Kind.Spec().Delete == nil:
		return readOnly(holders[0].Kind)
	case k.Action == keymap.Remove:
		return g.remove(g.Targets(), map[string]lastRoleChoice{})
	case k.Action == keymap.RemoveOrg && g.rolesIn == nil:
		steps := []plan.Step{plan.Remove(holders[0].Ref, "")}
		return shell.Propose(shell.Proposal{Draft: plan.Request{Steps: steps}})
	case k.Action == keymap.Offboard:
		return g.screens.offboard(holders, k)
	case k.Action == keymap.Contain:
		return g.screens.Contain(holders)
	default:
		return k.Pass()
	}
}

func (g *grants) View(width, height int) []string {
	facts := theme.Clip(theme.Draw(g.facts, width), height/2)
	return g.Under(append(facts, theme.Rule(width)), width, height)
}

func (g *grants) Hints() []shell.Hint {
	own := []shell.Hint{shell.On(keymap.Remove, "remove")}
	if g.rolesIn == nil {
		own = append(own, shell.On(keymap.RemoveOrg, "remove the "+g.holders[0].Kind.Noun()))
	}
	return g.HintsWith(own...)
}
