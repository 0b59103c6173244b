package cli

import (
	"context"
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/leavers"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
)

type offboardFlags struct {
	listFlags
	includeRelated bool
}

// offboarded is the JSON of offboard.
type offboarded struct {
	*company.Place
	*judged
	People []respond.Person `json:"people"`
	Unread []leavers.Line   `json:"unreadLines"`
	NotDue []leavers.Line   `json:"notDue"`
	Passed []leavers.Line   `json:"passedLines"`
	// Changes are the plan, and those for what appeared while it ran.
	Changes []*report.Change `json:"changes"`
	*respond.Remains
}

func (a *app) offboardCommand() *cobra.Command {
	var o offboardFlags
	cmd := a.changing(&cobra.Command{
		Use:   "offboard [EMAIL…] [--from FILE]… [--include-related] [--all-orgs]",
		Short: "Remove people and their invitations, and find what outlives them",
		Long: "Remove each person's membership and every invitation for their address. Related keys and database\n" +
			"users are listed with their evidence, and stay unless --include-related adds the strong ones.\n" +
			"It looks again after the run. The last lines are the verdict: closed, open or unknown.",
		Example: "  atlas-access offboard dana@example.com --all-orgs\n  atlas-access offboard --from leavers.csv --where Status=Terminated --dry-run",
		Args:    takes(0, -1),
		RunE:    a.run(func(ctx context.Context, args []string) error { return a.offboard(ctx, args, o) }),
	})
	cmd.Flags().StringArrayVar(&o.from, "from", nil, "read the leavers from a list, CSV, JSON or .xlsx `FILE`, or - for standard input; may be repeated")
	o.register(cmd.Flags(), "the leavers")
	cmd.Flags().BoolVar(&o.includeRelated, "include-related", false, "also remove the related items whose evidence is strong")
	return a.everywhere(a.strictly(cmd), inAllOrgs)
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
	r, err := a.reach(ctx)
	if err != nil {
		return err
	}
	op := operator{app: a, includeRelated: flags.includeRelated}
	beyond := make(chan []report.Line, 1)
	go func() { beyond <- a.beyond(ctx, r) }()
	done, err := respond.Offboard(ctx, op, r.orgs, a.job(r, flags.includeRelated), list)
	notChecked := <-beyond
	a.busy("")
	if len(done.Orgs[0].Changes) == 0 {
		return err
	}
	a.section(notChecked)
	var documents []offboarded
	for i, d := range done.Orgs {
		documents = append(documents, offboarded{
			Place: r.place(i), judged: describeVerdict(d.Verdict), People: d.People, Changes: describeChanges(d.Changes), Remains: d.Remains,
			Unread: report.OrEmpty(list.Unread), NotDue: report.OrEmpty(list.NotDue), Passed: report.OrEmpty(list.Passed),
		})
	}
	r.hasGaps = func(i int) bool { return len(done.Orgs[i].Remains.Gaps) > 0 }
	unwritten := showJudged(a, r, done.Verdict, documents, func(i int) report.Table { return report.ChangeCSV(documents[i].Changes...) })
	changed := slices.ContainsFunc(done.Orgs, (*respond.Offboarded).Changed)
	return errors.Join(a.conclude(done.Verdict, changed, err), unwritten)
}
