package browse

import (
	"cmp"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
	"github.com/atlas-access/atlas-access/ui/internal/table"
)

// lastRoleChoice is what to do where no role would stay: give the replacement or, without one, remove the holder.
type lastRoleChoice struct{ replacement models.Role }

// remove proposes removing the rows, once it has been told what to do about last roles.
// It asks once for each project, and choices has the answers by project ID.
func (g *grants) remove(rows []*table.Row[holding], choices map[string]lastRoleChoice) tea.Cmd {
	chosen := table.Values(rows)
	last := func(h holding) bool {
		return h.role != "" && !slices.ContainsFunc(h.holder.In(h.projectID), func(held models.Role) bool {
			return !slices.ContainsFunc(chosen, func(other holding) bool {
				return other.holder.Ref == h.holder.Ref && other.projectID == h.projectID && other.role == held
			})
		})
	}
	for _, h := range chosen {
		if _, decided := choices[h.projectID]; last(h) && !decided {
			affected := slices.DeleteFunc(slices.Clone(chosen), func(other holding) bool { return other.projectID != h.projectID || !last(other) })
			return g.askAboutLastRole(affected, func(choice lastRoleChoice) tea.Cmd {
				choices[h.projectID] = choice
				return g.remove(rows, choices)
			})
		}
	}
	return g.Propose(plan.Plan{}, rows, func(h holding) []plan.Step {
		choice := choices[h.projectID]
		switch {
		case h.role == "":
			return h.steps
		case !last(h):
			return plan.RemoveRoles(h.holder.Ref, h.projectID, []models.Role{h.role}, "")
		case choice.replacement == "":
			return []plan.Step{plan.Remove(h.holder.Ref, h.projectID)}
		default:
			return plan.RemoveRoles(h.holder.Ref, h.projectID, []models.Role{h.role}, choice.replacement)
		}
	})
}

// askAboutLastRole asks about the roles of one project whose holders would keep none there.
func (g *grants) askAboutLastRole(chosen []holding, then func(lastRoleChoice) tea.Cmd) tea.Cmd {
	projectID := chosen[0].projectID
	holders := words.List(sets.Distinct(xslices.Map(chosen, func(h holding) string { return h.holder.Label() })))
	place := cmp.Or(g.Host.Inventory().ProjectName(projectID), "the organization")
	options := []shell.Option{{Label: "Remove from " + place + " altogether", Pick: func() tea.Cmd { return then(lastRoleChoice{}) }}}
	for _, role := range plan.WellKnownRoles(projectID) {
		if !slices.ContainsFunc(chosen, func(other holding) bool { return other.role == role }) {
			options = append(options, shell.Option{Label: "Replace with " + role.Label(), Pick: func() tea.Cmd { return then(lastRoleChoice{role}) }})
		}
	}
	return shell.Push(shell.NewChoice(slices.Concat(report.Say(report.Heading, "", "That leaves no role"),
		report.Say(report.Plain, "", "Atlas keeps the last role of "+holders+" in "+place+". Remove them from there, or give another role instead.")), options...))
}
