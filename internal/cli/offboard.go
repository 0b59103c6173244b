package cli

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/leavers"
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
	*company.Place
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
		Use:   "offboard [EMAIL…] [--from FILE]… [--include-related] [--all-orgs]",
		Short: "Remove people and their invitations, and find what outlives them",
		Long: "Remove each person's membership and every invitation for their address. Related keys and database\n" +
			"users are listed with their evidence, and stay unless --include-related adds the strong ones.",
		Example: "  atlas-access offboard dana@example.com --all-orgs\n  atlas-access offboard --from leavers.csv --where Status=Terminated --dry-run",
		Args:    takes(0, -1),
		RunE:    a.run(func(ctx context.Context, args []string) error { return a.offboard(ctx, args, o) }),
	})
	cmd.Flags().StringArrayVar(&o.from, "from", nil, "read the leavers from a list, CSV, JSON or .xlsx `FILE`, or - for standard input; may be repeated")
	o.register(cmd.Flags(), "the leavers")
	cmd.Flags().BoolVar(&o.includeRelated, "include-related", false, "also remove the related items whose evidence is strong")
	return a.everywhere(cmd, inAllOrgs)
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
	done, err := respond.Offboard(ctx, operator{app: a, includeRelated: flags.includeRelated}, r.orgs, list.Leavers)
	if len(done[0].Changes) == 0 {
		return err
	}
	if len(list.NotDue) > 0 {
		a.section(report.Say(report.Warning, "", "Not removed: "+words.Count(len(list.NotDue), "row")+" with a leaving date that has not come."))
	}
	a.section(a.beyond(ctx, r))
	var changes []respond.Change
	var documents []offboarded
	for i, d := range done {
		changes, err = append(changes, d.Changes...), errors.Join(a.notOffboarded(d), err)
		documents = append(documents, offboarded{
			Place: r.place(i), People: d.People, Unread: report.OrEmpty(list.Unread), NotDue: report.OrEmpty(list.NotDue), Passed: report.OrEmpty(list.Passed),
			Changes: describeChanges(d.Changes), Remains: d.Remains,
		})
	}
	return errors.Join(afterChange(changes, err), list.Incomplete(), gapsError(r.gaps(func(i int) []access.Gap { return done[i].Gaps })),
		showAll(a, r, documents, func(i int) report.Table { return report.ChangeCSV(documents[i].Changes...) }, nil))
}

// notOffboarded is the error for what the runs of an offboarding have left undone.
func (a *app) notOffboarded(done *respond.Offboarded) error {
	var err error
	for _, change := range done.Changes {
		err = errors.Join(err, a.incomplete(change.Run, len(done.Left) == 0))
	}
	if err == nil && done.Changes[0].Run != nil && len(done.Left) > 0 {
		return oneLine("some access is left in %s; run it again", done.Org.Label)
	}
	return err
}
