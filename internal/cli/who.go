package cli

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/snapshot"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

func (a *app) whoCommand() *cobra.Command {
	var k string
	cmd := &cobra.Command{
		Use:     "who NAME [--all-orgs]",
		Short:   "Show what a principal reaches, or who reaches a project, and why",
		Long:    "Show every grant of each principal with that name, with its route.\nFor a project's name, show everyone who reaches the project.",
		Example: "  atlas-access who dana@example.com --all-orgs\n  atlas-access who payments-prod -o csv",
		Args:    takes(1, 1),
		RunE:    a.run(func(ctx context.Context, args []string) error { return a.who(ctx, args[0], kind.Kind(k)) }),
	}
	kindsFlag(cmd, &k, kind.WithAccess(), "look only for a `KIND`: ")
	return a.everywhere(cmd, lookInAllOrgs)
}

// answer is what a name means in one organization.
type answer struct {
	report.View
	// found are the principals of that name or, for a project's, those that get into it.
	found     []*kind.Principal
	gaps      []access.Gap
	isProject bool
	// namesakes have the project's name.
	namesakes []*kind.Principal
}

func (a *app) who(ctx context.Context, name string, k kind.Kind) error {
	kinds := slices.DeleteFunc(kind.WithAccess(), kind.Kind.Costly)
	if k != "" {
		kinds = []kind.Kind{k}
	}
	r, err := a.reach(ctx)
	if err != nil {
		return err
	}
	answers := company.Each(r.orgs, a.reading("Atlas"), func(i int, progress func(access.Progress)) answer {
		reader := r.orgs[i].Engine.Reader
		v := r.views[i]
		v.Inventory = reader.Read(ctx, v.Inventory, access.PartsFor(""), progress)
		project, err := access.ResolveProject(v.Projects(), name)
		if err == nil && k == "" && (v.ProjectID == "" || v.ProjectID == project.ID) {
			v.ProjectID = project.ID
			return whoReaches(ctx, reader, v, name, kinds, progress)
		}
		found := reader.LookUp(ctx, v.Inventory, v.ProjectID, name, kinds, progress)
		v.Inventory = found.Inventory
		return answer{View: v, found: found.Matches, gaps: found.Gaps}
	})
	a.busy("")
	gaps := r.gaps(func(i int) []access.Gap { return answers[i].gaps })
	r.hasGaps = func(i int) bool { return len(answers[i].gaps) > 0 }
	if !slices.ContainsFunc(answers, func(an answer) bool { return an.isProject || len(an.found) > 0 }) {
		names := slices.Concat(xslices.Map(answers, func(an answer) []string { return an.names(kinds) })...)
		missing := &access.NotFoundError{Noun: "principal or project", Name: name, Near: words.Near(name, names)}
		return errors.Join(ctx.Err(), access.Incomplete(missing, gaps), a.sayCoverage(r))
	}
	var documents []listed[report.Principal]
	for i, an := range answers {
		documents = append(documents, listedIn(an.View, an.Records(an.found), an.gaps))
		documents[i].Place = r.place(i)
		for _, p := range an.namesakes {
			a.warn(report.Say(report.Plain, "", "This is the project. For "+p.Label()+", add --kind "+string(p.Kind)+"."))
		}
	}
	return errors.Join(gapsError(gaps), showAll(a, r, documents, func(i int) report.Table { return report.GrantCSV(answers[i].grants()) }, func() []report.Line {
		return r.sections(func(i int) []report.Line { return answers[i].lines() })
	}))
}

// whoReaches finds everyone and everything that gets into the view's project.
func whoReaches(ctx context.Context, reader *access.Reader, v report.View, name string, kinds []kind.Kind, progress func(access.Progress)) answer {
	kinds = slices.DeleteFunc(slices.Clone(kinds), func(k kind.Kind) bool { return k.Spec().Home == kind.InHolder })
	parts := access.PartsFor(v.ProjectID, kinds...)
	v.Inventory = reader.Read(ctx, v.Inventory, parts, progress)
	an := answer{View: v, gaps: v.Gaps(parts), isProject: true}
	for _, k := range kinds {
		an.found = append(an.found, v.In(k, v.ProjectID)...)
		an.namesakes = append(an.namesakes, access.Matches(v.Of(k), name)...)
	}
	an.found = slices.DeleteFunc(an.found, func(p *kind.Principal) bool { return p.Status().Lapsed() })
	return an
}

// names are those of all that was searched.
func (an answer) names(kinds []kind.Kind) []string {
	names := xslices.Map(an.Projects(), func(p models.Project) string { return p.Name })
	for _, k := range kinds {
		names = append(names, xslices.Map(an.Of(k), func(p *kind.Principal) string { return p.Name })...)
	}
	return names
}

func (an answer) grants() []snapshot.Grant {
	return slices.Concat(xslices.Map(an.found, func(p *kind.Principal) []snapshot.Grant { return snapshot.GrantsOf(an.Inventory, p, an.ProjectID) })...)
}

func (an answer) lines() []report.Line {
	if !an.isProject {
		return report.Sections(xslices.Map(an.found, an.Profile)...)
	}
	return report.TableOf("KIND,NAME,ROLE,VIA", an.grants(), func(g snapshot.Grant) []string {
		return []string{strings.TrimPrefix(g.Kind.Noun(), "legacy "), g.Holder(), g.Role.Role.Short(), g.Way()}
	}).Lines()
}

// kindsFlag adds --kind to a command, with completion. Any other value is a usage error.
func kindsFlag(cmd *cobra.Command, value *string, kinds []kind.Kind, help string) {
	names := xslices.Map(kinds, func(k kind.Kind) string { return string(k) })
	choices := strings.Join(names[:len(names)-1], ", ") + " or " + names[len(names)-1]
	cmd.Flags().StringVar(value, "kind", "", help+choices)
	_ = cmd.RegisterFlagCompletionFunc("kind", cobra.FixedCompletions(names, cobra.ShellCompDirectiveNoFileComp))
	cmd.PreRunE = func(*cobra.Command, []string) error {
		if *value != "" && !slices.Contains(names, *value) {
			return usagef("--kind must be %s, not %q", choices, *value)
		}
		return nil
	}
}
