package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

func (a *app) orgs(ctx context.Context) ([]models.Org, error) {
	if err := a.connect(ctx); err != nil {
		return nil, err
	}
	orgs, err := a.engine.Reader.Orgs(api.Urgent(ctx))
	if err != nil {
		return nil, fmt.Errorf("signing in with %s: %w", a.engine.Reader.Client.Credentials(), err)
	}
	return orgs, nil
}

// org finds the organization: the flag's, the settings', the one that a file is for if that
// ID is given, the only one, or the one that holds --project.
func (a *app) org(ctx context.Context, fileOrgID string) (models.Org, error) {
	orgs, err := a.orgs(ctx)
	if err != nil {
		return models.Org{}, err
	}
	name := cmp.Or(a.flags.org, a.settings.Org)
	if name != "" {
		return access.ResolveOrg(orgs, name)
	}
	i := slices.IndexFunc(orgs, func(o models.Org) bool { return o.ID == fileOrgID })
	switch {
	case i >= 0:
		return orgs[i], nil
	case len(orgs) == 0:
		return models.Org{}, errors.New("the credential in use belongs to no organization")
	case len(orgs) == 1:
		return orgs[0], nil
	case a.flags.project != "":
		org, _, err := a.engine.Reader.Locate(ctx, orgs, a.flags.project)
		a.orgByProject = org.ID
		return org, err
	case a.flags.demo:
		return access.ResolveOrg(orgs, sandbox.DemoOrg)
	default:
		return models.Org{}, usagef("say which organization with --org: %s", words.Some(xslices.Map(orgs, func(o models.Org) string { return o.Name }), 10))
	}
}

// scope finds the organization and --project. A default project never counts.
func (a *app) scope(ctx context.Context) (report.View, error) {
	org, err := a.org(ctx, "")
	v := report.View{Inventory: access.New(org), Now: time.Now()}
	if err != nil || a.flags.project == "" {
		return v, err
	}
	parts := []access.Part{{Topic: access.Projects}}
	v.Inventory = a.engine.Reader.Read(api.Urgent(ctx), v.Inventory, parts, nil)
	project, err := access.ResolveProject(v.Projects(), a.flags.project)
	if err != nil {
		return v, access.Incomplete(err, v.Gaps(parts))
	}
	v.ProjectID = project.ID
	return v, nil
}

// read adds parts to a view, and returns the gaps in them.
func (a *app) read(ctx context.Context, v *report.View, parts []access.Part) []access.Gap {
	return a.readAs(ctx, "Atlas", v, parts)
}

// readAs is read with its own words for the progress line.
func (a *app) readAs(ctx context.Context, what string, v *report.View, parts []access.Part) []access.Gap {
	v.Inventory = a.engine.Reader.Read(ctx, v.Inventory, parts, a.reading(what))
	a.busy("")
	return v.Gaps(parts)
}

// noProject refuses --project where someone could believe that it limits the command.
func (a *app) noProject(why string) error {
	if a.flags.project != "" {
		return usagef("--project does not apply: %s", why)
	}
	return nil
}
