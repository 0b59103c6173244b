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
	return &cobra.Command{
		Use:     "who NAME",
		Short:   "Show what a principal reaches, or who reaches a project, and why",
		Long:    "Show every grant of each principal with that name, with its route.\nFor a project's name, show everyone who reaches the project.",
		Example: "  atlas-access who dana@example.com\n  atlas-access who payments-prod -o csv",
		Args:    takes(1, 1),
		RunE:    a.run(a.who),
	}
}

func (a *app) who(ctx context.Context, args []string) error {
	v, err := a.scope(ctx)
	if err != nil {
		return err
	}
	a.read(ctx, &v, access.PartsFor(""))
	project, err := access.ResolveProject(v.Projects(), args[0])
	isProject := err == nil && (v.ProjectID == "" || v.ProjectID == project.ID)
	if isProject {
		v.ProjectID = project.ID
	}
	gaps := a.read(ctx, &v, access.PartsFor(v.ProjectID, access.Principals()...))
	var among, found []*access.Principal
	for _, kind := range access.Principals() {
		if among = append(among, v.Of(kind)...); isProject {
			found = append(found, slices.DeleteFunc(slices.Clone(v.In(kind, project.ID)), func(p *access.Principal) bool { return p.Status().Lapsed() })...)
		} else {
			found = append(found, access.Matches(v.Of(kind), args[0])...)
		}
	}
	if len(found) == 0 && !isProject {
		names := append(words.Map(among, func(p *access.Principal) string { return p.Name }), words.Map(v.Projects(), func(p models.Project) string { return p.Name })...)
		return errors.Join(ctx.Err(), access.Incomplete(&access.NotFoundError{Noun: "principal or project", Name: args[0], Near: words.Near(args[0], names)}, gaps))
	}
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
