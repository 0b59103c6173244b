package cli

import (
	"context"
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/audit"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/leavers"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/snapshot"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

type auditFlags struct {
	listFlags
	failOn, staleAfter string
}

// audited is the JSON of audit.
type audited struct {
	listed[audit.Finding]
	Roster *heldAgainst `json:"roster,omitempty"`
}

type heldAgainst struct {
	*leavers.Roster
	// Warning says that it is probably the wrong file.
	Warning string `json:"warning,omitempty"`
}

func (a *app) auditCommand() *cobra.Command {
	var flags auditFlags
	cmd := &cobra.Command{
		Use:   "audit [--fail-on LEVEL] [--stale-after 90d] [--roster FILE] [--all-orgs]",
		Short: "Find access that deserves a look",
		Long: "List findings by rule, worst first, each with its evidence and the step that fixes it. Those on the use of\n" +
			"keys come last: they take one request for each key. [silence] in the config accepts a finding by its ID.\n" +
			"--roster finds who is not on your staff list. -o html writes the page that export does.",
		Example: "  atlas-access audit --fail-on high --stale-after 180d -o json\n  atlas-access audit --roster staff.csv --where Status=Active --all-orgs",
		Args:    takes(0, 0),
		RunE:    a.run(func(ctx context.Context, _ []string) error { return a.audit(ctx, flags) }, asTable, asJSON, asCSV, asHTML),
	}
	cmd.Flags().StringVar(&flags.failOn, "fail-on", "", "exit 4 on a finding of `LEVEL` or above: high, medium or low")
	cmd.Flags().StringVar(&flags.staleAfter, "stale-after", "90d", "the `SPAN` after which a person, key or secret counts as unused")
	flags.registerRoster(cmd.Flags())
	return a.everywhere(cmd, lookInAllOrgs)
}

// review is the audit of one organization or project, as far as it has been read.
type review struct {
	report.View
	engine  *plan.Engine
	options audit.Options
	gaps    []access.Gap
	// shown has the IDs of the findings that people have been shown.
	shown map[string]bool
}

func (r *review) read(ctx context.Context, parts []access.Part, progress func(access.Progress)) *review {
	r.Inventory = r.engine.Reader.Read(ctx, r.Inventory, parts, progress)
	r.gaps = access.JoinGaps(r.gaps, r.Gaps(parts))
	return r
}

// holdAgainst takes a roster, which may be nil.
func (r *review) holdAgainst(ctx context.Context, roster *leavers.Roster, progress func(access.Progress)) *review {
	if roster != nil {
		staff, gaps := respond.HoldAgainst(ctx, r.engine, r.View, roster, progress)
		r.options.Staff, r.gaps = staff, access.JoinGaps(r.gaps, gaps)
	}
	return r
}

// finish reads the access lists of keys and service accounts.
func (r *review) finish(ctx context.Context, progress func(access.Progress)) *review {
	r.read(ctx, audit.KeyParts(r.ProjectID), progress)
	r.gaps = r.engine.MarkNotChecked(r.Inventory, r.gaps)
	return r
}

func (r *review) findings() []audit.Finding {
	return audit.Run(r.Inventory, r.ProjectID, r.options, r.Now)
}

// newLines words those of the open findings that have not been shown, and counts them as shown.
func (r *review) newLines(findings []audit.Finding) []report.Line {
	fresh, _ := audit.Split(findings)
	fresh = slices.DeleteFunc(fresh, func(f audit.Finding) bool { return r.shown[f.ID] })
	if r.shown == nil {
		r.shown = map[string]bool{}
	}
	for _, f := range fresh {
		r.shown[f.ID] = true
	}
	return report.GroupedLines(fresh)
}

func (r *review) doubt() string { return r.options.Staff.Doubt(r.Inventory, r.ProjectID) }

// sayRoster opens a result with any doubt about the roster, which may be nil, and then names it.
func (a *app) sayRoster(roster *leavers.Roster, reviews ...*review) {
	a.busy("")
	if roster != nil {
		doubts := sets.Without(xslices.Map(reviews, (*review).doubt), []string{""})
		a.section(append(report.Say(report.Warning, "Warning: ", doubts...), report.RosterLines(roster)...))
	}
}

func (a *app) audit(ctx context.Context, flags auditFlags) error {
	span, err := words.ParseSpan(flags.staleAfter)
	failOn := audit.Level(flags.failOn)
	switch {
	case err != nil:
		return usagef("--stale-after %q: %w", flags.staleAfter, err)
	case failOn != "" && failOn.Rank() < 0:
		return usagef("--fail-on must be high, medium or low, not %q", failOn)
	}
	roster, err := a.readRoster(ctx, flags.listFlags)
	if err != nil {
		return err
	}
	r, err := a.reach(ctx)
	if err != nil {
		return err
	}
	reviews := company.Each(r.orgs, a.reading("Atlas"), func(i int, progress func(access.Progress)) *review {
		one := &review{View: r.views[i], engine: r.orgs[i].Engine, options: a.auditOptions(span, r.orgs[i].Engine)}
		parts := access.Everything(one.ProjectID)
		if a.flags.output == asHTML {
			parts = snapshot.GrantParts(one.ProjectID, false)
		}
		return one.read(ctx, parts, progress).holdAgainst(ctx, roster, progress)
	})
	a.sayRoster(roster, reviews...)
	if a.forPeople {
		a.showEarly(ctx, r, reviews)
	}
	company.Each(r.orgs, a.reading("the keys' access lists"), func(i int, progress func(access.Progress)) *review { return reviews[i].finish(ctx, progress) })

	r.hasGaps = func(i int) bool {
		return slices.ContainsFunc(reviews[i].gaps, func(g access.Gap) bool { return !g.NotChecked })
	}
	open, err := a.showFindings(r, reviews)
	gaps := r.gaps(func(i int) []access.Gap { return reviews[i].gaps })
	notChecked := slices.DeleteFunc(slices.Clone(gaps), func(g access.Gap) bool { return !g.NotChecked })
	a.warn(report.Say(report.Warning, "", access.DescribeGaps(notChecked)...))
	err = errors.Join(err, gapsError(sets.Without(gaps, notChecked)), roster.Incomplete())
	if err == nil && slices.ContainsFunc(open, func(f audit.Finding) bool { return f.Level.Rank() <= failOn.Rank() }) {
		return exitError{exitFound, errSaid}
	}
	return err
}

// showEarly shows the findings that need no key's access list, since those lists can wait minutes for the rate limit.
// No later read takes a finding back: a rule is silent until all that it rests on has been read.
func (a *app) showEarly(ctx context.Context, r *reach, reviews []*review) {
	showNew := func() {
		a.busy("")
		a.section(r.sections(func(i int) []report.Line { return reviews[i].newLines(reviews[i].findings()) }))
	}
	mayWait := slices.ContainsFunc(reviews, func(one *review) bool { return !one.IsSmall() })
	if mayWait || r.company == nil {
		showNew()
	}
	if !mayWait {
		return
	}
	// These come second, as the settings have a tight rate limit of their own.
	reading := a.reading("the settings and the service accounts' access lists")
	company.Each(r.orgs, reading, func(i int, progress func(access.Progress)) *review {
		parts := slices.DeleteFunc(audit.KeyParts(reviews[i].ProjectID), func(p access.Part) bool { return p.Kind == kind.KeyIPEntry })
		return reviews[i].read(ctx, parts, progress)
	})
	showNew()
	if ctx.Err() == nil {
		const note = "More findings may follow: reading each key's access list, which can wait for Atlas's rate limit."
		a.warn(report.Say(report.Faint, "", note))
	}
}

// showFindings writes the result, for people without the findings that came early. It returns all that are open.
func (a *app) showFindings(r *reach, reviews []*review) ([]audit.Finding, error) {
	var documents []audited
	var all []audit.Finding
	for i, one := range reviews {
		document := audited{listed: listedIn(one.View, one.findings(), one.gaps)}
		document.Place = r.place(i)
		staff := one.options.Staff
		if staff != nil {
			document.Roster = &heldAgainst{staff.Roster, one.doubt()}
		}
		documents = append(documents, document)
		all = append(all, document.Items...)
	}
	open, _ := audit.Split(all)
	if a.flags.output == asHTML {
		return open, a.writeExport(reviews[0], false)
	}
	return open, showAll(a, r, documents, func(i int) report.Table { return report.FindingCSV(documents[i].Items) }, func() []report.Line {
		lines := r.sections(func(i int) []report.Line {
			return report.Sections(reviews[i].newLines(documents[i].Items), report.Say(report.Plain, "", report.Total(documents[i].Items)))
		})
		if len(reviews) > 1 {
			lines = report.Sections(lines, report.Say(report.Heading, "", "In all, "+report.Total(all)))
		}
		return lines
	})
}
