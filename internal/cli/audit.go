package cli

import (
	"context"
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/audit"
	"github.com/atlas-access/atlas-access/internal/leavers"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/review"
	"github.com/atlas-access/atlas-access/internal/words"
)

type auditOptions struct {
	roster     peopleFileOptions
	failOn     string
	staleAfter string
	allOrgs    bool
}

// audited is the JSON of audit.
type audited struct {
	listed[audit.Finding]
	Roster *auditedRoster `json:"roster,omitempty"`
}

type auditedRoster struct {
	*leavers.Roster
	// Warning says that it is probably the wrong file.
	Warning string `json:"warning,omitempty"`
}

func newAuditCommand(p *program) *cobra.Command {
	o := &auditOptions{}
	cmd := &cobra.Command{
		Use:   "audit [--fail-on LEVEL] [--stale-after 90d] [--roster FILE] [--all-orgs]",
		Short: "Find risky or unused access",
		Long: "List findings by rule, with their evidence. The worst come first, except for findings about the use of API keys:\n" +
			"those come last whatever their level, because they need one request for each key.\n" +
			"audit changes nothing. If a finding shows a fix, apply it with remove or offboard, or in the console's Findings tab.\n" +
			"To accept a finding, add its ID under [silence] in the config file.\n" +
			"--roster finds people who are not on your staff list. -o html writes the same page as export -o html.",
		Example: "  atlas-access audit --fail-on high --stale-after 180d -o json\n" +
			"  atlas-access audit --roster staff.csv --where Status=Active --all-orgs",
		Args: takes(0, 0),
	}
	f := cmd.Flags()
	f.StringVar(&o.failOn, "fail-on", "", "exit 4 if a finding has this `LEVEL` or higher: high, medium or low")
	f.StringVar(&o.staleAfter, "stale-after", "90d", "count a person, key or secret as stale after this `SPAN` without use")
	f.BoolVar(&o.allOrgs, allOrgsFlag, false, lookInAllOrgs)
	o.roster.registerRoster(f)
	p.bind(cmd, o.run, []format{asTable, asJSON, asCSV, asHTML})
	return cmd
}

func (o *auditOptions) run(ctx context.Context, s session, _ []string) error {
	staleAfter, err := words.ParseSpan(o.staleAfter)
	if err != nil {
		return usagef("--stale-after %q: %w", o.staleAfter, err)
	}
	failOn := audit.Level(o.failOn)
	if failOn != "" && !slices.Contains(audit.Levels(), failOn) {
		return usagef("--fail-on must be high, medium or low, not %q", failOn)
	}
	roster, err := o.roster.readRoster(ctx, s.in)
	if err != nil {
		return err
	}

	c, err := newConnector(s, connectMode{})
	if err != nil {
		return err
	}
	defer c.close()
	r, err := c.reach(ctx, o.allOrgs)
	if err != nil {
		return err
	}

	options := c.auditOptions()
	options.StaleAfter = staleAfter
	done := review.Audit(ctx, s.out, r.targets, review.AuditRequest{
		Criteria:  review.Criteria{Options: options, Roster: roster},
		AllOrgs:   o.allOrgs,
		ShowEarly: s.out.forPeople(),
		WithPage:  s.out.format == asHTML,
	})

	printErr := printAudit(s.out, r, done, roster)
	unread, notChecked := done.Gaps()
	s.out.Warn(report.Say(report.Warning, "", access.DescribeGaps(notChecked)...))
	if err := errors.Join(printErr, gapsError(unread), roster.Incomplete()); err != nil {
		return err
	}
	if failOn != "" && done.HasFinding(failOn) {
		return errFound
	}
	return nil
}

func printAudit(out printer, r reach, done *review.Audited, roster *leavers.Roster) error {
	if done.Page != nil {
		return printExport(out, done.Page)
	}
	var results []orgResult
	for i, org := range done.Orgs {
		document := audited{listed: listedIn(org.View, org.Findings, org.Gaps)}
		document.Place = r.place(i)
		if roster != nil {
			document.Roster = &auditedRoster{Roster: roster, Warning: org.RosterDoubt}
		}
		results = append(results, orgResult{
			document: document,
			csv:      func() report.Table { return report.FindingCSV(org.Findings) },
			hasGaps:  org.Incomplete(),
		})
	}
	return r.print(out, results, done.Lines)
}
