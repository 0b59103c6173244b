package cli

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/leavers"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/words"
)

type offboardFlags struct {
	listFlags
	includeRelated bool
}

// offboarded is the JSON of offboard.
type offboarded struct {
	People []respond.Person `json:"people"`
	Unread []leavers.Line   `json:"unreadLines"`
	NotDue []leavers.Line   `json:"notDue"`
	Passed []leavers.Line   `json:"passedLines"`
	// Changes are the plan and, for someone who accepted an invitation meanwhile, a second.
	Changes []*report.Change `json:"changes"`
	respond.Remains
}

func (a *app) offboardCommand() *cobra.Command {
	var o offboardFlags
	cmd := a.changing(&cobra.Command{
		Use:   "offboard [EMAIL…] [--from FILE]… [--include-related]",
		Short: "Remove people and their invitations, and find what outlives them",
		Long: "Remove each person's membership and every invitation for their address. Related keys and database\n" +
			"users are listed with their evidence, and stay unless --include-related adds the strong ones.",
		Example: "  atlas-access offboard dana@example.com\n  atlas-access offboard --from leavers.csv --where Status=Terminated --dry-run",
		Args:    takes(0, -1),
		RunE:    a.run(func(ctx context.Context, args []string) error { return a.offboard(ctx, args, o) }),
	})
	o.register(cmd.Flags())
	cmd.Flags().BoolVar(&o.includeRelated, "include-related", false, "also remove the related items whose evidence is strong")
	return cmd
}

func (a *app) offboard(ctx context.Context, args []string, flags offboardFlags) error {
	if err := a.noProject("offboard acts on the whole organization; for one project use remove user"); err != nil {
		return err
	}
	list, err := a.readLeavers(ctx, args, flags.listFlags)
	if err != nil {
		return err
	}
	a.warn(report.ListLines(list))
	v, err := a.scope(ctx)
	if err != nil {
		return err
	}
	o := respond.Offboard(ctx, a.engine.Reader, v.Inventory, list.Leavers, a.reading("Atlas"))
	var chosen []plan.Step
	related := "Related, and not in the plan"
	if flags.includeRelated {
		chosen, related = respond.StrongSteps(o.Related), "Related; the strong ones are in the plan"
	} else if len(respond.StrongSteps(o.Related)) > 0 {
		related += " (--include-related adds the strong ones)"
	}
	p, err := a.prepare(ctx, o.Inventory, o.Draft(chosen))
	if err != nil {
		return err
	}
	preface := report.Sections(report.Say(report.Plain, "", o.Absent()...), report.Titled(related, report.RelatedLines(o.Related)))
	if a.say(preface); len(preface) > 0 && len(p.Steps) > 0 {
		a.say([]report.Line{{}})
	}
	document := offboarded{People: o.People, Unread: report.OrEmpty(list.Unread), NotDue: report.OrEmpty(list.NotDue), Passed: report.OrEmpty(list.Passed), Remains: o.Before()}
	var run *plan.Run
	if len(p.Steps) > 0 || a.flags.savePlan != "" {
		run, err = a.carryOut(ctx, p)
	}
	if document.Changes = []*report.Change{report.ChangeOf(p, run)}; run != nil && run.ID != "" {
		err = a.finishOffboarding(ctx, o, run, &document)
	}
	if len(list.NotDue) > 0 {
		a.section(report.Say(report.Warning, "", "Not removed: "+words.Count(len(list.NotDue), "row")+" with a leaving date that has not come."))
	}
	return errors.Join(err, list.Incomplete(), gapsError(document.Gaps), show(a, document, func() report.Table { return report.ChangeCSV(document.Changes...) }, nil))
}

func (a *app) finishOffboarding(ctx context.Context, o *respond.Offboarding, run *plan.Run, document *offboarded) error {
	a.busy("Reading what is left")
	second, remains, err := o.Finish(ctx, a.engine, run)
	if a.busy(""); second != nil {
		a.section(report.RunLines(second))
		document.Changes = append(document.Changes, report.ChangeOf(nil, second))
	}
	a.section(report.RemainsLines(remains))
	document.Remains = remains
	if err = errors.Join(a.incomplete(run, len(remains.Left) == 0), a.incomplete(second, false), err); err == nil && len(remains.Left) > 0 {
		err = errors.New("some access is left; run it again")
	}
	if err != nil {
		// Something has changed, which the code of a refusal would deny.
		return exitError{exitIncomplete, err}
	}
	return nil
}
