package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/leavers"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/textfile"
	"github.com/atlas-access/atlas-access/internal/words"
)

type offboardFlags struct {
	from, column   string
	includeRelated bool
}

// offboarded is the JSON of offboard.
type offboarded struct {
	People []respond.Person `json:"people"`
	Unread []leavers.Line   `json:"unreadLines"`
	// Changes are the plan and, for someone who accepted an invitation meanwhile, a second.
	Changes []*report.Change `json:"changes"`
	respond.Remains
}

func (a *app) offboardCommand() *cobra.Command {
	var o offboardFlags
	cmd := a.changing(&cobra.Command{
		Use:   "offboard [EMAIL…] [--from FILE] [--include-related]",
		Short: "Remove people and their invitations, and find what outlives them",
		Long: "Remove each person's membership and every invitation for their address. Related keys and database\n" +
			"users are listed with their evidence, and stay unless --include-related adds the strong ones.",
		Example: "  atlas-access offboard dana@example.com\n  atlas-access offboard --from leavers.csv --column \"Work Email\" --dry-run",
		Args:    takes(0, -1),
		RunE:    a.run(func(ctx context.Context, args []string) error { return a.offboard(ctx, args, o) }),
	})
	cmd.Flags().StringVar(&o.from, "from", "", "read addresses from a CSV or text `FILE`, or - for standard input")
	cmd.Flags().StringVar(&o.column, "column", "", "the `NAME` or number of the column that holds the leavers")
	cmd.Flags().BoolVar(&o.includeRelated, "include-related", false, "also remove the related items whose evidence is strong")
	return cmd
}

func (a *app) leavers(ctx context.Context, args []string, o offboardFlags) (*leavers.List, error) {
	if i := slices.Index(args, "-"); i >= 0 && o.from == "" {
		args, o.from = slices.Delete(args, i, i+1), "-"
	}
	args = words.Map(args, strings.TrimSpace)
	for _, arg := range args {
		if !words.IsAddress(arg) {
			return nil, usagef("%q is not an e-mail address; give a file with --from", arg)
		}
	}
	switch {
	case o.from == "" && o.column != "":
		return nil, usagef("--column goes with --from")
	case o.from == "" && len(args) == 0:
		return nil, usagef("give e-mail addresses, or a list of them with --from FILE")
	case o.from == "":
		return &leavers.List{Addresses: args}, nil
	}
	var raw []byte
	var err error
	if o.from == "-" {
		o.from = "standard input"
		raw, err = a.readStdin(ctx, leavers.Limit)
	} else {
		raw, err = textfile.ReadRaw(o.from, leavers.Limit)
	}
	if err != nil {
		return nil, usage(err)
	}
	list, err := leavers.Parse(raw, o.column)
	if err != nil {
		return nil, usagef("%s: %w", o.from, err)
	}
	for _, line := range list.Passed {
		a.warn(report.Say(report.Faint, "", fmt.Sprintf("%s: line %d is taken for a title or comment: %s", o.from, line.Number, line.Text)))
	}
	for _, line := range list.Unread {
		a.warn(report.Say(report.Warning, "Warning: ", fmt.Sprintf("%s: line %d has no usable address: %s", o.from, line.Number, line.Text)))
	}
	list.Addresses = append(args, list.Addresses...)
	return list, nil
}

func (a *app) offboard(ctx context.Context, args []string, flags offboardFlags) error {
	if err := a.noProject("offboard acts on the whole organization; for one project use remove user"); err != nil {
		return err
	}
	list, err := a.leavers(ctx, args, flags)
	if err != nil {
		return err
	}
	v, err := a.scope(ctx)
	if err != nil {
		return err
	}
	o := respond.Offboard(ctx, a.engine.Reader, v.Inventory, list.Addresses, a.reading("Atlas"))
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
	document := offboarded{People: o.People, Unread: append([]leavers.Line{}, list.Unread...), Remains: o.Before()}
	var run *plan.Run
	if len(p.Steps) > 0 || a.flags.savePlan != "" {
		run, err = a.carryOut(ctx, p, false)
	}
	if document.Changes = []*report.Change{report.ChangeOf(p, run)}; run != nil && run.ID != "" {
		err = a.finishOffboarding(ctx, o, run, &document)
	}
	if len(list.Unread) > 0 {
		err = errors.Join(err, fmt.Errorf("%s of the list gave no address: line %s", words.Count(len(list.Unread), "row"),
			words.Some(words.Map(list.Unread, func(l leavers.Line) string { return fmt.Sprint(l.Number) }), 10)))
	}
	return errors.Join(err, gapsError(document.Gaps), show(a, document, func() report.Table { return report.ChangeCSV(document.Changes...) }, nil))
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
