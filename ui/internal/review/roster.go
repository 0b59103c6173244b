package review

import (
	"context"
	"errors"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/audit"
	"github.com/atlas-access/atlas-access/internal/leavers"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/ui/internal/browse"
	"github.com/atlas-access/atlas-access/ui/internal/people"
	"github.com/atlas-access/atlas-access/ui/internal/scope"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
)

// AskForRoster asks for the staff list, and shows the findings with those whom it lacks.
func AskForRoster(in *scope.Scope, goTo func(browse.GoToMsg) tea.Cmd) tea.Cmd {
	form := shell.NewForm("Who here no longer works for you?",
		"Give the path of a list, CSV, JSON or .xlsx file of the current staff. "+
			"Members who are not in the file become findings, with their database users and the keys that they made. "+
			"The roster is used until you leave these tabs.")
	field := form.Field("Roster", false)
	form.Submit = func() (tea.Cmd, error) {
		if field.Trimmed() == "" {
			return nil, errors.New("give the path of a file")
		}
		file, err := people.File(field.Trimmed())
		if err != nil {
			return nil, err
		}
		return compareWithRoster(in, file, goTo), nil
	}
	return shell.Push(form)
}

// compareWithRoster reads a roster, with any questions that it raises, and then opens its findings.
func compareWithRoster(in *scope.Scope, file leavers.File, goTo func(browse.GoToMsg) tea.Cmd) tea.Cmd {
	v := in.View()
	engine := in.Host.Org().Engine
	read := func(ctx context.Context, options leavers.Options) (tea.Cmd, error) {
		roster, err := leavers.ReadRoster(file, options)
		if err != nil {
			return nil, err
		}
		staff, gaps := respond.HoldAgainst(ctx, engine, v, roster, nil)
		showFindings := func() tea.Msg {
			in.HoldAgainst(staff, gaps)
			return goTo(browse.GoToMsg{Tab: findingsTitle, Row: audit.NotInRoster})()
		}
		return showFindings, ctx.Err()
	}
	return people.Read("Who is on the staff?", leavers.Options{Now: v.Now}, read)
}

// rosterDoubt says why the roster is probably the wrong file. It is empty if there is no such doubt.
func rosterDoubt(in *scope.Scope) string {
	return in.Options.Staff.Doubt(in.Host.Inventory(), in.ProjectID)
}

// rosterLines stand above the findings: any doubt about the roster first.
func rosterLines(in *scope.Scope) []report.Line {
	staff := in.Options.Staff
	if staff == nil {
		return nil
	}
	var lines []report.Line
	doubt := rosterDoubt(in)
	if doubt != "" {
		lines = report.Say(report.Bad, "Warning: ", doubt)
	}
	return slices.Concat(lines, report.RosterLines(staff.Roster), report.GapLines(in.StaffGaps))
}
