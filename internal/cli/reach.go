package cli

import (
	"context"
	"errors"
	"time"

	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/review"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// reach is where a command acts: in one organization, perhaps in one of its projects, or with --all-orgs in all.
type reach struct {
	targets []review.Target
	logins  company.Logins
	// company and coverage are nil without --all-orgs.
	company  *company.Company
	coverage func() company.Coverage
}

// reach finds all organizations, or the one that the flags select.
func (c *connector) reach(ctx context.Context, allOrgs bool) (reach, error) {
	if allOrgs {
		return c.reachAll(ctx)
	}
	conn, err := c.connect(ctx)
	if err != nil {
		return reach{}, err
	}
	return c.reachOne(ctx, conn)
}

func (c *connector) reachOne(ctx context.Context, conn connection) (reach, error) {
	target, err := conn.target(ctx)
	if err != nil {
		return reach{}, err
	}
	return reach{targets: []review.Target{target}, logins: c.logins(conn.login)}, nil
}

func (c *connector) reachAll(ctx context.Context) (reach, error) {
	logins := c.logins(company.Login{})
	c.out.busy("Signing in")
	all, err := logins.Reach(ctx)
	c.out.idle()
	if err != nil {
		hasNoLogin := len(all.Failed) == 0 && ctx.Err() == nil
		if hasNoLogin {
			return reach{}, errNoCredentials
		}
		return reach{}, err
	}
	c.out.Warn(report.SignInLines(all))

	r := reach{logins: logins, company: all, coverage: all.Cover(ctx)}
	for _, org := range all.Orgs {
		r.targets = append(r.targets, review.NewTarget(org, "", time.Now()))
	}
	return r, nil
}

func (r reach) isAllOrgs() bool { return r.company != nil }

func (r reach) orgs() []company.Org {
	return xslices.Map(r.targets, func(t review.Target) company.Org { return t.Org })
}

// place says, with --all-orgs, which organization a document is about. It is nil otherwise.
func (r reach) place(i int) *company.Place {
	if !r.isAllOrgs() {
		return nil
	}
	return r.targets[i].Org.Place()
}

// beyond names, after a command in one organization, the others that are known.
func (r reach) beyond(ctx context.Context) []report.Line {
	if r.isAllOrgs() {
		return nil
	}
	outside := r.logins.Beyond(ctx, r.targets[0].Org)
	return report.BeyondLines(outside, "Add --all-orgs to check the organizations of all your profiles.")
}

// orgResult is a command's result in one organization. A command has one for each target, in the same order.
type orgResult struct {
	// document is encoded as JSON.
	document any
	csv      func() report.Table
	// hasGaps means that the organization does not count as fully checked.
	hasGaps bool
}

// allOrgsDocument is the JSON of a command with --all-orgs.
type allOrgsDocument struct {
	*judged
	Orgs     []any            `json:"orgs"`
	Coverage company.Coverage `json:"coverage"`
}

// print writes the results of a command that only reads. With --all-orgs it ends as printCoverage does.
func (r reach) print(out printer, results []orgResult, lines func() []report.Line) error {
	whole := r.combine(results, nil)
	whole.lines = lines
	return errors.Join(out.print(whole), r.printCoverage(out, results))
}

// printJudged writes the results of a job with a verdict. The verdict itself names what was not reached.
func (r reach) printJudged(out printer, results []orgResult, verdict respond.Verdict) error {
	if r.isAllOrgs() {
		out.section(report.CoverageSummary(r.covered(results)))
	}
	return out.print(r.combine(results, describeVerdict(verdict)))
}

// printCoverage ends a command with --all-orgs. Its error names what should have been reached and was not.
// results may be nil.
func (r reach) printCoverage(out printer, results []orgResult) error {
	if !r.isAllOrgs() {
		return nil
	}
	coverage := r.covered(results)
	out.section(report.CoverageLines(coverage))
	return errors.Join(r.company.Incomplete(), coverage.Err())
}

func (r reach) covered(results []orgResult) company.Coverage {
	return r.coverage().WithGapsIn(func(i int) bool { return results != nil && results[i].hasGaps })
}

// combine makes one result of those of all organizations. verdict may be nil.
func (r reach) combine(results []orgResult, verdict *judged) result {
	if !r.isAllOrgs() {
		return result{document: results[0].document, csv: results[0].csv}
	}
	document := allOrgsDocument{judged: verdict, Coverage: r.covered(results)}
	for _, one := range results {
		document.Orgs = append(document.Orgs, one.document)
	}
	return result{document: document, csv: func() report.Table { return r.combineCSV(results) }}
}

func (r reach) combineCSV(results []orgResult) report.Table {
	var all report.Table
	for i, org := range r.orgs() {
		table := results[i].csv().With("org", org.Name).With("orgId", org.ID).With("host", org.Engine.Host)
		all.Headings = table.Headings
		all.Lists = table.Lists
		all.Rows = append(all.Rows, table.Rows...)
	}
	return all
}
