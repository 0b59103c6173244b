package cli

import (
	"context"
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/review"
	"github.com/atlas-access/atlas-access/internal/snapshot"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

type whoOptions struct {
	kind    kind.Kind
	allOrgs bool
}

func newWhoCommand(p *program) *cobra.Command {
	o := &whoOptions{}
	cmd := &cobra.Command{
		Use:   "who NAME [--all-orgs]",
		Short: "Show what a principal can access, or who can access a project, and why",
		Long: "Show every grant of each principal with that name, and how the principal gets the grant.\n" +
			"Database users that are only named after a person are not shown: offboard --dry-run lists them.\n" +
			"Other organizations are searched only with --all-orgs.\n" +
			"For a project's name, show everyone who can access the project.",
		Example: "  atlas-access who dana@example.com --all-orgs\n" +
			"  atlas-access who payments-prod -o csv",
		Args: takes(1, 1),
	}
	addKindFlag(cmd, &o.kind, kind.WithAccess(), "look only for this `KIND`: ")
	cmd.Flags().BoolVar(&o.allOrgs, allOrgsFlag, false, lookInAllOrgs)
	p.bind(cmd, o.run, usualFormats)
	return cmd
}

func (o *whoOptions) run(ctx context.Context, s session, args []string) error {
	query := whoQuery{name: args[0], kinds: []kind.Kind{o.kind}}
	if o.kind == "" {
		query.kinds = slices.DeleteFunc(kind.WithAccess(), kind.Kind.Costly)
		query.mayBeProject = true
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

	answers := company.Each(r.targets, s.out.Reading("Atlas"), func(i int, progress func(access.Progress)) whoAnswer {
		return query.answerIn(ctx, r.targets[i], progress)
	})
	s.out.idle()

	var gaps []access.Gap
	var results []orgResult
	for i, answer := range answers {
		gaps = append(gaps, company.Gaps(r.orgs(), i, answer.gaps)...)
		results = append(results, answer.result(r.place(i)))
		for _, p := range answer.namesakes {
			s.out.Warn(report.Say(report.Plain, "", "This output is for the project. For "+p.Label()+", add --kind "+string(p.Kind)+"."))
		}
	}
	if !slices.ContainsFunc(answers, whoAnswer.isMatch) {
		notFound := access.Incomplete(query.notFound(answers), gaps)
		return errors.Join(ctx.Err(), notFound, r.printCoverage(s.out, results))
	}
	printErr := r.print(s.out, results, func() []report.Line { return whoLines(answers, o.allOrgs) })
	return errors.Join(gapsError(gaps), printErr)
}

// whoQuery is a name to look up.
type whoQuery struct {
	name         string
	kinds        []kind.Kind
	mayBeProject bool
}

// whoAnswer is what a name means in one organization.
type whoAnswer struct {
	orgLabel string
	view     report.View
	// found are the principals with the name. For a project's name, they are the principals that reach the project.
	found     []*kind.Principal
	gaps      []access.Gap
	isProject bool
	// namesakes are principals that have the same name as the project.
	namesakes []*kind.Principal
}

func (q whoQuery) answerIn(ctx context.Context, target review.Target, progress func(access.Progress)) whoAnswer {
	view, _ := readParts(ctx, target, access.PartsFor(""), progress)
	project, err := access.ResolveProject(view.Projects(), q.name)
	isInScope := view.ProjectID == "" || view.ProjectID == project.ID
	if q.mayBeProject && err == nil && isInScope {
		view.ProjectID = project.ID
		return q.whoReaches(ctx, review.Target{Org: target.Org, View: view}, progress)
	}

	found := target.Org.Engine.Reader.LookUp(ctx, view.Inventory, view.ProjectID, q.name, q.kinds, progress)
	view.Inventory = found.Inventory
	return whoAnswer{orgLabel: target.Org.Label, view: view, found: found.Matches, gaps: found.Gaps}
}

// whoReaches finds every principal that reaches the target's project.
func (q whoQuery) whoReaches(ctx context.Context, target review.Target, progress func(access.Progress)) whoAnswer {
	kinds := xslices.Filter(q.kinds, func(k kind.Kind) bool { return k.Spec().Home != kind.InHolder })
	view, gaps := readParts(ctx, target, access.PartsFor(target.View.ProjectID, kinds...), progress)

	answer := whoAnswer{orgLabel: target.Org.Label, view: view, gaps: gaps, isProject: true}
	for _, k := range kinds {
		answer.found = append(answer.found, view.In(k, view.ProjectID)...)
		answer.namesakes = append(answer.namesakes, access.Matches(view.Of(k), q.name)...)
	}
	answer.found = slices.DeleteFunc(answer.found, func(p *kind.Principal) bool { return p.Status().Lapsed() })
	return answer
}

// notFound suggests similar names from all that was searched.
func (q whoQuery) notFound(answers []whoAnswer) error {
	var names []string
	for _, answer := range answers {
		for _, project := range answer.view.Projects() {
			names = append(names, project.Name)
		}
		for _, k := range q.kinds {
			for _, p := range answer.view.Of(k) {
				names = append(names, p.Name)
			}
		}
	}
	return &access.NotFoundError{Noun: "principal or project", Name: q.name, Near: words.Near(q.name, names)}
}

func (a whoAnswer) isMatch() bool { return a.isProject || len(a.found) > 0 }

func (a whoAnswer) result(place *company.Place) orgResult {
	document := listedIn(a.view, a.view.Records(a.found), a.gaps)
	document.Place = place
	return orgResult{
		document: document,
		csv:      func() report.Table { return report.GrantCSV(a.grants()) },
		hasGaps:  len(a.gaps) > 0,
	}
}

func (a whoAnswer) grants() []snapshot.Grant {
	var grants []snapshot.Grant
	for _, p := range a.found {
		grants = append(grants, snapshot.GrantsOf(a.view.Inventory, p, a.view.ProjectID)...)
	}
	return grants
}

func (a whoAnswer) lines() []report.Line {
	if !a.isProject {
		return report.Sections(xslices.Map(a.found, a.view.Profile)...)
	}
	table := report.TableOf("KIND,NAME,ROLE,VIA", a.grants(), func(g snapshot.Grant) []string {
		noun := g.Kind.Noun()
		if g.Kind == kind.Invitation {
			noun = "invitation" // The full noun would widen the column.
		}
		return []string{noun, g.Holder(), g.Role.Role.Short(), g.Way()}
	})
	return table.Lines()
}

func whoLines(answers []whoAnswer, allOrgs bool) []report.Line {
	if !allOrgs {
		return answers[0].lines()
	}
	sections := xslices.Map(answers, func(a whoAnswer) []report.Line { return report.InOrg(a.orgLabel, a.lines()) })
	return report.Sections(sections...)
}
