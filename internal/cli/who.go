package cli

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/snapshot"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

func (a *app) whoCommand() *cobra.Command {
	var k string
	cmd := &cobra.Command{
		Use:     "who NAME",
		Short:   "Show what a principal reaches, or who reaches a project, and why",
		Long:    "Show every grant of each principal with that name, with its route.\nFor a project's name, show everyone who reaches the project.",
		Example: "  atlas-access who dana@example.com\n  atlas-access who payments-prod -o csv",
		Args:    takes(1, 1),
		RunE:    a.run(func(ctx context.Context, args []string) error { return a.who(ctx, args[0], kind.Kind(k)) }),
	}
	kindsFlag(cmd, &k, kind.WithAccess(), "look only for a `KIND`: ")
	return cmd
}

func (a *app) who(ctx context.Context, name string, k kind.Kind) error {
	kinds := slices.DeleteFunc(kind.WithAccess(), kind.Kind.Costly)
	if k != "" {
		kinds = []kind.Kind{k}
	}
	v, err := a.scope(ctx)
	if err != nil {
		return err
	}
	a.read(ctx, &v, access.PartsFor(""))
	project, err := access.ResolveProject(v.Projects(), name)
	if err == nil && k == "" && (v.ProjectID == "" || v.ProjectID == project.ID) {
		v.ProjectID = project.ID
		return a.whoReaches(ctx, v, name, kinds)
	}
	found := a.engine.Reader.LookUp(ctx, v.Inventory, v.ProjectID, name, kinds, a.reading("Atlas"))
	a.busy("")
	v.Inventory = found.Inventory
	if len(found.Matches) > 0 {
		return a.showGrants(v, found.Matches, found.Gaps, false)
	}
	names := words.Map(v.Projects(), func(p models.Project) string { return p.Name })
	for _, k := range kinds {
		names = append(names, words.Map(v.Of(k), func(p *kind.Principal) string { return p.Name })...)
	}
	return errors.Join(ctx.Err(), access.Incomplete(&access.NotFoundError{Noun: "principal or project", Name: name, Near: words.Near(name, names)}, found.Gaps))
}

// whoReaches shows everyone and everything that gets into the view's project.
func (a *app) whoReaches(ctx context.Context, v report.View, name string, kinds []kind.Kind) error {
	kinds = slices.DeleteFunc(kinds, func(k kind.Kind) bool { return k.Spec().Home == kind.InHolder })
	gaps := a.read(ctx, &v, access.PartsFor(v.ProjectID, kinds...))
	var reaching []*kind.Principal
	for _, k := range kinds {
		reaching = append(reaching, v.In(k, v.ProjectID)...)
		for _, p := range access.Matches(v.Of(k), name) {
			a.warn(report.Say(report.Plain, "", "This is the project. For "+p.Label()+", add --kind "+string(p.Kind)+"."))
		}
	}
	return a.showGrants(v, slices.DeleteFunc(reaching, func(p *kind.Principal) bool { return p.Status().Lapsed() }), gaps, true)
}

func (a *app) showGrants(v report.View, found []*kind.Principal, gaps []access.Gap, isProject bool) error {
	var grants []snapshot.Grant
	for _, p := range found {
		grants = append(grants, snapshot.GrantsOf(v.Inventory, p, v.ProjectID)...)
	}
	return errors.Join(gapsError(gaps), show(a, listedIn(v, v.Records(found), gaps), func() report.Table { return report.GrantCSV(grants) }, func() []report.Line {
		if isProject {
			return report.TableOf("KIND,NAME,ROLE,VIA", grants, func(g snapshot.Grant) []string {
				return []string{strings.TrimPrefix(g.Kind.Noun(), "legacy "), g.Holder(), g.Role.Role.Short(), g.Way()}
			}).Lines()
		}
		var profiles [][]report.Line
		for _, p := range found {
			profiles = append(profiles, v.Profile(p))
		}
		return report.Sections(profiles...)
	}))
}

// kindsFlag adds --kind to a command, with completion. Any other value is a usage error.
func kindsFlag(cmd *cobra.Command, value *string, kinds []kind.Kind, help string) {
	names := words.Map(kinds, func(k kind.Kind) string { return string(k) })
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
