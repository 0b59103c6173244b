package cli

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/config"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// everywhere adds --all-orgs to a command.
func (a *app) everywhere(cmd *cobra.Command, help string) *cobra.Command {
	cmd.Flags().BoolVar(&a.flags.allOrgs, "all-orgs", false, help)
	return cmd
}

const (
	inAllOrgs     = "act in every organization that any profile or the environment reaches"
	lookInAllOrgs = "look in every organization that any profile or the environment reaches"
)

func (f flags) checkAllOrgs() error {
	switch {
	case !f.allOrgs:
		return nil
	case f.org != "" || f.project != "":
		return usagef("--all-orgs does not go with --org or --project")
	case f.savePlan != "":
		return usagef("--all-orgs does not go with --save-plan: a plan file is for one organization. Save one for each with --org")
	case f.output == asHTML:
		return usagef("--all-orgs does not go with -o html: a page is for one organization. Write one for each with --org")
	default:
		return nil
	}
}

// login is the credential in use. Its commands carry the flags that say where this one ran.
func (a *app) login() company.Login {
	if a.found != nil {
		return *a.found
	}
	login := company.Login{Source: a.source, Engine: a.engine, Flags: a.signInFlags(a.flags.profile)}
	org := cmp.Or(a.flags.org, a.orgByProject)
	if org != "" && !a.inConsole {
		login.Flags = append([]string{"--org", org}, login.Flags...)
	}
	return login
}

func (a *app) signInFlags(profile string) []string {
	var flags []string
	if a.flags.demo {
		flags = append(flags, "--demo")
	}
	if profile != "" {
		flags = append(flags, "-P", profile)
	}
	if a.flags.config != "" {
		flags = append(flags, "--config", a.flags.config)
	}
	return flags
}

// profiles returns the credential of the environment and of every profile.
func (a *app) profiles(ctx context.Context) []config.Login {
	if a.flags.demo {
		return a.demoLogins()
	}
	return a.settings.Logins(ctx, config.SystemKeyring, time.Now())
}

func (a *app) loginOf(profile config.Login) company.Login {
	login := company.Login{Source: profile.Source, Flags: a.signInFlags(profile.Profile), Err: profile.Err}
	if login.Err != nil {
		return login
	}
	if profile.HostVariable != "" {
		login.Variable = profile.HostVariable + "=" + words.ShellQuote(profile.BaseURL)
	}
	shared, err := a.engines.get(profile.BaseURL, profile.Credentials)
	if err != nil {
		login.Err = err
		return login
	}
	e := *shared
	e.AllOrgs = true
	login.Engine = &e
	return login
}

func (a *app) logins() company.Logins {
	return company.Logins{
		InUse: a.login(), Others: a.settings.OtherSources(a.source),
		All: func(ctx context.Context) []company.Login { return xslices.Map(a.profiles(ctx), a.loginOf) },
	}
}

// reach is where a command acts: in one organization, perhaps in one of its projects, or with --all-orgs in all.
type reach struct {
	orgs  []company.Org
	views []report.View
	// company and coverage are nil without --all-orgs.
	company  *company.Company
	coverage func() company.Coverage
	// hasGaps, once it is set, tells the organizations of which not all could be read.
	hasGaps func(i int) bool
}

func (a *app) reach(ctx context.Context) (*reach, error) {
	if !a.flags.allOrgs {
		v, err := a.scope(ctx)
		if err != nil {
			return nil, err
		}
		return &reach{orgs: []company.Org{{Org: v.Org, Login: a.login(), Label: v.Org.Name}}, views: []report.View{v}}, nil
	}
	if err := a.ready(); err != nil {
		return nil, err
	}
	a.busy("Signing in")
	all, err := a.logins().Reach(ctx)
	a.busy("")
	switch {
	case err != nil && len(all.Failed) == 0 && ctx.Err() == nil:
		return nil, usage(errNoCredentials)
	case err != nil:
		return nil, err
	}
	a.warn(all.FailureLines())
	views := xslices.Map(all.Orgs, func(org company.Org) report.View { return report.View{Inventory: access.New(org.Org), Now: time.Now()} })
	return &reach{orgs: all.Orgs, views: views, company: all, coverage: all.Cover(ctx)}, nil
}

// place says, with --all-orgs, which organization a document is about.
func (r *reach) place(i int) *company.Place {
	if r.company == nil {
		return nil
	}
	return r.orgs[i].Place()
}

// covered is the coverage, in which an organization with gaps does not count as checked.
func (r *reach) covered() company.Coverage {
	if r.hasGaps == nil {
		return r.coverage()
	}
	return r.coverage().WithGapsIn(r.hasGaps)
}

// gaps joins those of every organization.
func (r *reach) gaps(of func(i int) []access.Gap) []access.Gap {
	var gaps []access.Gap
	for i := range r.orgs {
		gaps = append(gaps, company.Gaps(r.orgs, i, of(i))...)
	}
	return gaps
}

// sections words every organization, with --all-orgs under its name.
func (r *reach) sections(of func(i int) []report.Line) []report.Line {
	if r.company == nil {
		return of(0)
	}
	var sections [][]report.Line
	for i, org := range r.orgs {
		lines := of(i)
		if len(lines) > 0 {
			sections = append(sections, report.Say(report.Heading, "== ", "In "+org.Label), lines)
		}
	}
	return report.Sections(sections...)
}

// inAll is the JSON of a command with --all-orgs.
type inAll[T any] struct {
	*judged
	Orgs     []T              `json:"orgs"`
	Coverage company.Coverage `json:"coverage"`
}

// showAll writes a result, which has a document for each organization. With --all-orgs it ends with what was
// covered, and its error has what should have been and was not.
func showAll[T any](a *app, r *reach, documents []T, csv func(i int) report.Table, lines func() []report.Line) error {
	if r.company == nil {
		return show(a, documents[0], func() report.Table { return csv(0) }, lines)
	}
	err := showInAll(a, r, inAll[T]{Orgs: documents, Coverage: r.covered()}, csv)
	if lines != nil && a.forPeople {
		a.section(lines())
	}
	return errors.Join(err, a.sayCoverage(r))
}

// showJudged is showAll for a job with a verdict, which names what was not reached.
func showJudged[T any](a *app, r *reach, verdict respond.Verdict, documents []T, csv func(i int) report.Table) error {
	if r.company == nil {
		return show(a, documents[0], func() report.Table { return csv(0) }, nil)
	}
	coverage := r.covered()
	a.section(coverage.Summary())
	return showInAll(a, r, inAll[T]{judged: describeVerdict(verdict), Orgs: documents, Coverage: coverage}, csv)
}

func showInAll[T any](a *app, r *reach, document inAll[T], csv func(i int) report.Table) error {
	return show(a, document, func() report.Table {
		var all report.Table
		for i, org := range r.orgs {
			table := csv(i).With("org", org.Name).With("orgId", org.ID).With("host", org.Engine.Host)
			all = report.Table{Headings: table.Headings, Lists: table.Lists, Rows: append(all.Rows, table.Rows...)}
		}
		return all
	}, nil)
}

// sayCoverage ends a command with --all-orgs.
func (a *app) sayCoverage(r *reach) error {
	if r.company == nil {
		return nil
	}
	coverage := r.covered()
	a.section(coverage.Lines())
	return errors.Join(r.company.Incomplete(), coverage.Err())
}

// beyond names, after a command in one organization, the others that are known.
func (a *app) beyond(ctx context.Context, r *reach) []report.Line {
	if r.company != nil {
		return nil
	}
	return a.logins().Beyond(ctx, r.orgs[0], "Add --all-orgs to cover all that your profiles reach.")
}
