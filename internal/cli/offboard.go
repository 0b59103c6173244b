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

type offboardOptions struct {
	change         changeOptions
	verdict        verdictOptions
	files          peopleFileOptions
	includeRelated bool
	allOrgs        bool
}

// offboarded is the JSON of offboard.
type offboarded struct {
	*company.Place
	*judged
	People []respond.Person `json:"people"`
	Unread []leavers.Line   `json:"unreadLines"`
	NotDue []leavers.Line   `json:"notDue"`
	Passed []leavers.Line   `json:"passedLines"`
	// Changes are the first plan, and the plans for what appeared while it ran.
	Changes []*report.Change `json:"changes"`
	*respond.Remains
}

func newOffboardCommand(p *program) *cobra.Command {
	o := &offboardOptions{}
	cmd := &cobra.Command{
		Use:   "offboard [EMAIL…] [--from FILE]… [--include-related] [--all-orgs]",
		Short: "Remove people and their invitations, and find their related keys and database users",
		Long: "Remove each person's membership and every invitation for their address. Related keys and database\n" +
			"users are listed with their evidence, and are not removed by default.\n" +
			"--include-related adds the related items with a strong link to the plan. offboard still asks, unless you give --yes.\n" +
			"After the run, offboard checks Atlas again. The last lines are the verdict: closed, open or unknown.",
		Example: "  atlas-access offboard dana@example.com --all-orgs\n" +
			"  atlas-access offboard --from leavers.csv --where Status=Terminated --dry-run",
		Args: takes(0, unlimited),
	}
	f := cmd.Flags()
	f.BoolVar(&o.includeRelated, "include-related", false, "add the related items with a strong link to the plan")
	f.BoolVar(&o.allOrgs, allOrgsFlag, false, actInAllOrgs)
	o.files.registerLeavers(f)
	o.change.register(cmd)
	o.verdict.register(cmd)
	p.bind(cmd, o.run, usualFormats)
	return cmd
}

func (o *offboardOptions) run(ctx context.Context, s session, args []string) error {
	if err := s.global.refuseProject("offboard acts on the whole organization; for one project use remove user"); err != nil {
		return err
	}
	list, err := o.files.readLeavers(ctx, s.in, args)
	if err != nil {
		return err
	}
	s.out.Warn(report.ListLines(list))

	c, err := newConnector(s, o.change.connectMode())
	if err != nil {
		return err
	}
	defer c.close()
	r, err := c.reach(ctx, o.allOrgs)
	if err != nil {
		return err
	}

	// The other organizations are looked up while the job runs.
	beyond := make(chan []report.Line, 1)
	go func() { beyond <- r.beyond(ctx) }()
	changes := newChanger(s, o.change, r.targets[0].Org.Login)
	op := operator{changer: changes, allOrgs: o.allOrgs, includeRelated: o.includeRelated}
	done, err := respond.Offboard(ctx, op, r.orgs(), op.job(r), list)
	notChecked := <-beyond
	s.out.idle()
	if len(done.Orgs[0].Changes) == 0 {
		return err // No plan could be made.
	}

	s.out.section(notChecked)
	printErr := r.printJudged(s.out, offboardResults(r, done.Orgs, list), done.Verdict)
	end := ending{verdict: done.Verdict, changed: slices.ContainsFunc(done.Orgs, (*respond.Offboarded).Changed), err: err}
	return errors.Join(o.verdict.conclude(s.out, end), printErr)
}

func offboardResults(r reach, orgs []*respond.Offboarded, list *leavers.List) []orgResult {
	var results []orgResult
	for i, org := range orgs {
		document := offboarded{
			Place:   r.place(i),
			judged:  describeVerdict(org.Verdict),
			People:  org.People,
			Unread:  report.OrEmpty(list.Unread),
			NotDue:  report.OrEmpty(list.NotDue),
			Passed:  report.OrEmpty(list.Passed),
			Changes: describeChanges(org.Changes),
			Remains: org.Remains,
		}
		results = append(results, orgResult{
			document: document,
			csv:      func() report.Table { return report.ChangeCSV(document.Changes...) },
			hasGaps:  org.Remains != nil && len(org.Remains.Gaps) > 0,
		})
	}
	return results
}
