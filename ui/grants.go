package ui

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/models"
	"github.com/atlas-access/atlas-access/ui/internal/table"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// holding is a row of the grants screen: a role that its holder has directly, or else something with its own steps.
type holding struct {
	holder    *kind.Principal
	projectID string
	role      models.Role
	steps     []plan.Step
}

// grants shows all that one principal reaches, or the direct roles of several in one scope.
type grants struct {
	*list[holding]
	holders []kind.Ref
	// rolesIn is set on the screen of roles: it is the scope.
	rolesIn *string
	from    seen
	facts   []report.Line
}

func (m *model) openDetails(p *kind.Principal) {
	g := &grants{list: newList[holding](m), holders: []kind.Ref{p.Ref}}
	g.locked = unlocked
	m.push(g)
}

func (m *model) openRoles(holders []*kind.Principal, projectID string) {
	g := &grants{list: newList[holding](m), rolesIn: &projectID}
	g.locked = unlocked
	for _, p := range holders {
		switch err := m.loader.shown.OnlyIndirectly(p, projectID, ""); {
		case !p.Kind.HoldsRoles():
			m.tell("A " + p.Kind.Noun() + "'s roles go with it: " + m.Keys.Key(keymap.Remove) + " removes it whole.")
			return
		case p.Kind == kind.Team && projectID == "":
			m.tell("A team has roles in projects only: " + m.Keys.Key(keymap.Open) + " shows them.")
			return
		case err != nil && len(holders) == 1:
			m.tell(words.Sentence(err.Error()) + " " + m.Keys.Key(keymap.Open) + " shows every route.")
			return
		}
		g.holders = append(g.holders, p.Ref)
	}
	if len(holders) > 0 {
		m.push(g)
	}
}

func (g *grants) wants() []access.Part {
	first := g.holders[0]
	switch {
	case g.rolesIn != nil:
		return access.PartsFor(*g.rolesIn, first.Kind)
	case first.Kind.HoldsRoles():
		return access.PartsFor("", first.Kind)
	default:
		return access.PartsFor(first.Parent, first.Kind)
	}
}

func (g *grants) sync() {
	v := g.m.viewOf("")
	if !g.from.update(v.Inventory) {
		return
	}
	_, g.empty, g.below = standing(v.Inventory, g.wants(), "No role is held.")
	var rows []*table.Row[holding]
	for _, ref := range g.holders {
		switch p := v.Find(ref.Key()); {
		case p == nil:
			g.facts = report.Say(report.Heading, "", words.Sentence(ref.Label()+" is no longer listed"))
		case g.rolesIn == nil:
			g.facts, rows = v.Facts(p), holdings(v, p)
		default:
			for _, role := range p.In(*g.rolesIn) {
				rows = append(rows, table.NewRow(p.ID+" "+string(role), holding{holder: p, projectID: *g.rolesIn, role: role}, string(role), p.Name, role.Label()))
			}
		}
	}
	if g.rolesIn == nil {
		g.Set(columns("WHERE", "HOLDS", "VIA"), rows)
		return
	}
	g.facts = report.Say(report.Heading, "", "Direct roles in "+cmp.Or(v.ProjectName(*g.rolesIn), v.Org.Name))
	g.Set(columns("HOLDER", "ROLE"), rows)
}

// holdings lists a principal's grants, teams, members and secrets.
func holdings(v report.View, p *kind.Principal) []*table.Row[holding] {
	var rows []*table.Row[holding]
	seen := map[string]bool{}
	add := func(id string, h holding, cells ...string) {
		if h.holder = p; !seen[id] {
			seen[id], rows = true, append(rows, table.NewRow(id, h, "", cells...))
		}
	}
	for _, grant := range v.Grants(p) {
		h, where := holding{projectID: grant.ProjectID, role: grant.Role}, cmp.Or(v.ProjectName(grant.ProjectID), "(organization)")
		switch {
		case grant.Route == kind.ViaOrgRole:
			h, where, grant.ProjectID = holding{role: models.Role(grant.Via)}, "(every project)", access.Every
		case grant.Route == kind.ViaTeam || !p.Kind.HoldsRoles():
			h = holding{steps: plan.CloseRoute(v.Inventory, p, grant)}
		}
		add(grant.ProjectID+" "+string(grant.Role)+" "+grant.TeamID, h, where, grant.Role.Label(), grant.Way())
	}
	switch p.Kind {
	case kind.User:
		for _, id := range p.TeamIDs {
			add(id, holding{steps: []plan.Step{plan.RemoveMember(p.Ref, id)}}, "team "+v.TeamName(id), "membership", "direct")
		}
	case kind.Team:
		for _, member := range v.Members(p.ID) {
			add(member.ID, holding{steps: []plan.Step{plan.RemoveMember(member.Ref, p.ID)}}, "(member)", member.Name, "")
		}
	case kind.ServiceAccount:
		for _, s := range v.Secrets(p.ID) {
			expiry, use := s.SecretInfo().Dates(v.Now)
			add(s.ID, holding{steps: []plan.Step{plan.Remove(s.Ref, "")}}, fmt.Sprintf("secret %.8s", s.ID), expiry, use)
		}
	default:
	}
	return rows
}

func (g *grants) key(k press) bool {
	var holders []*kind.Principal
	for _, ref := range g.holders {
		if p := g.m.loader.shown.Find(ref.Key()); p != nil {
			holders = append(holders, p)
		}
	}
	switch {
	case g.list.key(k):
	case len(holders) == 0:
		return false
	case k.action == keymap.Remove:
		g.remove(g.targets(), map[bool]lastRoleChoice{})
	case k.action == keymap.RemoveOrg && g.rolesIn == nil:
		g.m.propose(proposal{draft: plan.Plan{Title: "Remove " + holders[0].Label(), Steps: []plan.Step{plan.Remove(holders[0].Ref, "")}}})
	case k.action == keymap.Offboard:
		return g.m.offboardPeople(holders)
	case k.action == keymap.Contain:
		g.m.askWhatToContain(holders[0])
	default:
		return false
	}
	return true
}

func (g *grants) view(width, height int) []string {
	facts := theme.Clip(theme.Draw(g.facts, width), height/2)
	return slices.Concat(facts, []string{theme.Rule(width)}, g.list.view(width, height-len(facts)-1))
}

func (g *grants) hints() []hint {
	own := []hint{g.m.hint(keymap.Remove, "remove")}
	if g.rolesIn == nil {
		own = append(own, g.m.hint(keymap.RemoveOrg, "remove the "+g.holders[0].Kind.Noun()))
	}
	return g.hintsWith(own...)
}
