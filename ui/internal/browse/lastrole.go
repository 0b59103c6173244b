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

// remove proposes removing the rows. Atlas keeps a holder's last role, so it first asks what to do in each
// project where no role would stay. choices has the answers so far, by project ID.
func (g *grants) remove(rows []*table.Row[holding], choices map[string]lastRoleChoice) tea.Cmd {
	chosen := table.Values(rows)
	lastRoles := xslices.Filter(chosen, func(h holding) bool { return leavesNoRole(h, chosen) })
	for _, h := range lastRoles {
		if _, decided := choices[h.projectID]; decided {
			continue
		}
		affected := xslices.Filter(lastRoles, func(other holding) bool { return other.projectID == h.projectID })
		return g.askAboutLastRole(affected, func(choice lastRoleChoice) tea.Cmd {
			choices[h.projectID] = choice
			return g.remove(rows, choices)
		})
	}
	return g.Propose(plan.Request{}, rows, func(h holding) []plan.Step {
		return removalSteps(h, chosen, choices[h.projectID])
	})
}

// leavesNoRole reports whether h is a role, and every role of its holder in the same place is among the chosen.
func leavesNoRole(h holding, chosen []holding) bool {
	if h.role == "" {
		return false
	}
	var removed []models.Role
	for _, other := range chosen {
		if other.holder.Ref == h.holder.Ref && other.projectID == h.projectID {
			removed = append(removed, other.role)
		}
	}
	kept := sets.Without(h.holder.In(h.projectID), removed)
	return len(kept) == 0
}

// removalSteps returns the steps for one of the chosen rows. choice counts only if no role would stay.
func removalSteps(h holding, chosen []holding, choice lastRoleChoice) []plan.Step {
	switch {
	case h.role == "":
		return h.steps
	case !leavesNoRole(h, chosen):
		return plan.RemoveRoles(h.holder.Ref, h.projectID, []models.Role{h.role}, "")
	case choice.replacement == "":
		return []plan.Step{plan.Remove(h.holder.Ref, h.projectID)}
	default:
		return plan.RemoveRoles(h.holder.Ref, h.projectID, []models.Role{h.role}, choice.replacement)
	}
}

// askAboutLastRole asks about the roles of one project whose holders would keep none there.
func (g *grants) askAboutLastRole(chosen []holding, then func(lastRoleChoice) tea.Cmd) tea.Cmd {
	projectID := chosen[0].projectID
	holders := words.List(sets.Distinct(xslices.Map(chosen, func(h holding) string { return h.holder.Label() })))
	place := cmp.Or(g.Host.Inventory().ProjectName(projectID), "the organization")
	option := func(label string, choice lastRoleChoice) shell.Option {
		return shell.Option{Label: label, Pick: func() tea.Cmd { return then(choice) }}
	}

	options := []shell.Option{option("Remove from "+place+" altogether", lastRoleChoice{})}
	for _, role := range plan.WellKnownRoles(projectID) {
		isBeingRemoved := slices.ContainsFunc(chosen, func(h holding) bool { return h.role == role })
		if !isBeingRemoved {
			options = append(options, option("Replace with "+role.Label(), lastRoleChoice{replacement: role}))
		}
	}

	why := "Atlas does not remove the last role of " + holders + " in " + place + ". " +
		"Remove them from " + place + ", or give another role instead."
	intro := []report.Line{{Tone: report.Heading, Text: "No role would be left"}, {Text: why}}
	return shell.Push(shell.NewChoice(intro, options...))
}
