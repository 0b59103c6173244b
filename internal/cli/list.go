package cli

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// listed is the JSON of list and who.
type listed[T any] struct {
	*company.Place
	Org     models.Org   `json:"org,omitzero"`
	Project kind.Named   `json:"project,omitzero"`
	Items   []T          `json:"items"`
	Gaps    []access.Gap `json:"gaps"`
}

func listedIn[T any](v report.View, items []T, gaps []access.Gap) listed[T] {
	return listed[T]{Org: v.Org, Project: kind.Named{ID: v.ProjectID, Name: v.ProjectName(v.ProjectID)}, Items: append([]T{}, items...), Gaps: gaps}
}

func (a *app) listCommand() *cobra.Command {
	subjects := append([]string{"orgs", "projects"}, xslices.Map(kind.Tabs(), func(s *kind.Spec) string { return s.Table.Plural })...)
	return &cobra.Command{
		Use:       "list " + strings.Join(subjects, "|"),
		Short:     "List who or what has access",
		Long:      "List one kind of thing in the organization or, with --project, in a project.\nA project's list includes those who reach it through a team or an organization role.",
		Example:   "  atlas-access list users --project payments-prod\n  atlas-access list api-keys -o json",
		Args:      takes(1, 1),
		ValidArgs: subjects,
		RunE: a.run(func(ctx context.Context, args []string) error {
			i := slices.Index(subjects, args[0])
			switch i {
			case -1:
				return usagef("cannot list %q; there are %s", args[0], words.List(subjects))
			case 0:
				return a.listOrgs(ctx)
			case 1:
				return a.listProjects(ctx)
			default:
				return a.list(ctx, kind.Tabs()[i-2])
			}
		}),
	}
}

func (a *app) listOrgs(ctx context.Context) error {
	orgs, err := a.orgs(ctx)
	if err != nil {
		return err
	}
	return showTable(a, listed[models.Org]{Items: append([]models.Org{}, orgs...), Gaps: []access.Gap{}},
		report.TableOf("id,name", orgs, func(o models.Org) []string { return []string{o.ID, o.Name} }))
}

func (a *app) listProjects(ctx context.Context) error {
	type project struct {
		kind.Named
		Clusters int `json:"clusters"`
	}
	v, err := a.scope(ctx)
	if err != nil {
		return err
	}
	gaps := a.read(ctx, &v, access.PartsFor(""))
	var projects []project
	for _, p := range v.Projects() {
		if v.ProjectID == "" || p.ID == v.ProjectID {
			projects = append(projects, project{kind.Named{ID: p.ID, Name: p.Name}, p.Clusters})
		}
	}
	table := report.TableOf("id,name,clusters", projects, func(p project) []string { return []string{p.ID, p.Name, strconv.Itoa(p.Clusters)} })
	return errors.Join(showTable(a, listedIn(v, projects, gaps), table), gapsError(gaps))
}

// showTable shows a result whose CSV and table have the same columns.
func showTable[T any](a *app, document T, table report.Table) error {
	return show(a, document, func() report.Table { return table }, func() []report.Line {
		return report.Table{Headings: xslices.Map(table.Headings, strings.ToUpper), Rows: table.Rows}.Lines()
	})
}

func (a *app) list(ctx context.Context, spec *kind.Spec) error {
	v, err := a.scope(ctx)
	if err != nil {
		return err
	}
	gaps := a.read(ctx, &v, access.PartsFor(v.ProjectID, spec.Shown()...))
	principals := v.Listed(spec.Kind, v.ProjectID)
	var records []report.Principal
	if !a.forPeople {
		records = v.Records(principals)
	}
	return errors.Join(gapsError(gaps), show(a, listedIn(v, records, gaps),
		func() report.Table { return report.PrincipalCSV(records) }, func() []report.Line { return v.KindTable(spec.Table, principals).Lines() }))
}
