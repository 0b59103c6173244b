package cli

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/snapshot"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

func (a *app) whoCommand() *cobra.Command {
	var kind string
	cmd := &cobra.Command{
		Use:     "who NAME",
		Short:   "Show what a principal reaches, or who reaches a project, and why",
		Long:    "Show every grant of each principal with that name, with its route.\nFor a project's name, show everyone who reaches the project.",
		Example: "  atlas-access who dana@example.com\n  atlas-access who payments-prod -o csv",
		Args:    takes(1, 1),
		RunE:    a.run(func(ctx context.Context, args []string) error { return a.who(ctx, args[0], access.Kind(kind)) }),
	}
	cmd.Flags().StringVar(&kind, "kind", "", "look only for a `KIND`: user, api-key, service-account, team, db-user or invite")
	return cmd
}

func (a *app) who(ctx context.Context, name string, kind access.Kind) error {
	kinds := access.Principals()
	if slices.Contains(kinds, kind) {
		kinds = []access.Kind{kind}
	} else if kind != "" {
		return usagef("--kind must be user, api-key, service-account, team, db-user or invite, not %q", kind)
	}
	v, err := a.scope(ctx)
	if err != nil {
		return err
	}
	a.read(ctx, &v, access.PartsFor(""))
	project, err := access.ResolveProject(v.Projects(), name)
	isProject := err == nil && kind == "" && (v.ProjectID == "" || v.ProjectID == project.ID)
	if isProject {
		v.ProjectID = project.ID
	}
	gaps := a.read(ctx, &v, access.PartsFor(v.ProjectID, kinds...))
	var among, named, reaching []*access.Principal
	for _, kind := range kinds {
		among, named = append(among, v.Of(kind)...), append(named, access.Matches(v.Of(kind), name)...)
		reaching = append(reaching, v.In(kind, v.ProjectID)...)
	}
	switch {
	case isProject:
		for _, p := range named {
			a.warn(report.Say(report.Plain, "", "This is the project. For "+p.Label()+", add --kind "+string(p.Kind)+"."))
		}
		return a.showGrants(v, slices.DeleteFunc(reaching, func(p *access.Principal) bool { return p.Status().Lapsed() }), gaps, true)
	case len(named) > 0:
		return a.showGrants(v, named, gaps, false)
	default:
		names := append(words.Map(among, func(p *access.Principal) string { return p.Name }), words.Map(v.Projects(), func(p models.Project) string { return p.Name })...)
		return errors.Join(ctx.Err(), access.Incomplete(&access.NotFoundError{Noun: "principal or project", Name: name, Near: words.Near(name, names)}, gaps))
	}
}

func (a *app) showGrants(v report.View, found []*access.Principal, gaps []access.Gap, isProject bool) error {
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
