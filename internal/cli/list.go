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
	"github.com/atlas-access/atlas-access/internal/review"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// listed is the JSON of list, who and history.
type listed[T any] struct {
	*company.Place
	Org     models.Org   `json:"org,omitzero"`
	Project kind.Named   `json:"project,omitzero"`
	Items   []T          `json:"items"`
	Gaps    []access.Gap `json:"gaps"`
}

func listedIn[T any](v report.View, items []T, gaps []access.Gap) listed[T] {
	return listed[T]{
		Org:     v.Org,
		Project: kind.Named{ID: v.ProjectID, Name: v.ProjectName(v.ProjectID)},
		Items:   report.OrEmpty(items),
		Gaps:    gaps,
	}
}

// The subjects of list that are no kind of principal.
const (
	orgsSubject     = "orgs"
	projectsSubject = "projects"
)

func listSubjects() []string {
	subjects := []string{orgsSubject, projectsSubject}
	for _, spec := range kind.Tabs() {
		subjects = append(subjects, spec.Table.Plural)
	}
	return subjects
}

func newListCommand(p *program) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "list " + strings.Join(listSubjects(), "|"),
		Short: "List who or what has access",
		Long: "List one kind of thing in the organization or, with --project, in a project.\n" +
			"A project's list includes principals that have access through a team or an organization role.",
		Example: "  atlas-access list users --project payments-prod\n" +
			"  atlas-access list api-keys -o json",
		Args:      takes(1, 1),
		ValidArgs: listSubjects(),
	}
	p.bind(cmd, runList, usualFormats)
	return cmd
}

func runList(ctx context.Context, s session, args []string) error {
	subject := args[0]
	if !slices.Contains(listSubjects(), subject) {
		return usagef("cannot list %q; you can list %s", subject, words.List(listSubjects()))
	}
	c, err := newConnector(s, connectMode{})
	if err != nil {
		return err
	}
	defer c.close()
	conn, err := c.connect(ctx)
	if err != nil {
		return err
	}
	if subject == orgsSubject {
		return listOrgs(ctx, s.out, conn)
	}

	target, err := conn.target(ctx)
	if err != nil {
		return err
	}
	if subject == projectsSubject {
		return listProjects(ctx, s.out, target)
	}
	tabs := kind.Tabs()
	i := slices.IndexFunc(tabs, func(spec *kind.Spec) bool { return spec.Table.Plural == subject })
	return listPrincipals(ctx, s.out, target, tabs[i])
}

func listOrgs(ctx context.Context, out printer, conn connection) error {
	orgs, err := conn.orgs(ctx)
	if err != nil {
		return err
	}
	document := listed[models.Org]{Items: report.OrEmpty(orgs), Gaps: []access.Gap{}}
	table := report.TableOf("id,name", orgs, func(o models.Org) []string { return []string{o.ID, o.Name} })
	return out.print(tableResult(document, table))
}

type listedProject struct {
	kind.Named
	Clusters int `json:"clusters"`
}

func listProjects(ctx context.Context, out printer, target review.Target) error {
	view, gaps := readShowingProgress(ctx, out, target, access.PartsFor(""))
	var projects []listedProject
	for _, p := range view.Projects() {
		if view.ProjectID == "" || p.ID == view.ProjectID {
			projects = append(projects, listedProject{Named: kind.Named{ID: p.ID, Name: p.Name}, Clusters: p.Clusters})
		}
	}

	table := report.TableOf("id,name,clusters", projects, func(p listedProject) []string {
		return []string{p.ID, p.Name, strconv.Itoa(p.Clusters)}
	})
	printErr := out.print(tableResult(listedIn(view, projects, gaps), table))
	return errors.Join(printErr, gapsError(gaps))
}

// tableResult is a result whose CSV and text have the same columns.
func tableResult[T any](document listed[T], table report.Table) result {
	forPeople := report.Table{Headings: xslices.Map(table.Headings, strings.ToUpper), Rows: table.Rows}
	return result{
		document: document,
		csv:      func() report.Table { return table },
		lines:    forPeople.Lines,
	}
}

func listPrincipals(ctx context.Context, out printer, target review.Target, spec *kind.Spec) error {
	view, gaps := readShowingProgress(ctx, out, target, access.PartsFor(target.View.ProjectID, spec.Shown()...))
	principals := view.Listed(spec.Kind, view.ProjectID)

	// The records hold every grant, which takes time and which the text does not show.
	var records []report.Principal
	if !out.forPeople() {
		records = view.Records(principals)
	}
	printErr := out.print(result{
		document: listedIn(view, records, gaps),
		csv:      func() report.Table { return report.PrincipalCSV(records) },
		lines:    func() []report.Line { return view.KindTable(spec.Table, principals).Lines() },
	})
	return errors.Join(gapsError(gaps), printErr)
}
