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
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/review"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// connection is the credential in use. It finds the organization and the project that a command acts on.
type connection struct {
	login  company.Login
	global globalOptions
	// defaultOrg is the organization that the settings name, if any.
	defaultOrg string
}

// orgs lists the organizations that the credential reaches.
func (c connection) orgs(ctx context.Context) ([]models.Org, error) {
	reader := c.login.Engine.Reader
	orgs, err := reader.Orgs(api.Urgent(ctx))
	if err != nil {
		return nil, fmt.Errorf("signing in with %s: %w", reader.Client.Credentials(), err)
	}
	return orgs, nil
}

// selectedOrg is the name or ID from --org or from the settings. It may be empty.
func (c connection) selectedOrg() string { return cmp.Or(c.global.org, c.defaultOrg) }

// in returns an organization with this credential. The commands that it suggests repeat --org, if that was given.
func (c connection) in(org models.Org) company.Org {
	if c.global.org != "" {
		return c.login.In(org, c.global.org)
	}
	return company.Org{Org: org, Login: c.login, Label: org.Name}
}

// org finds the organization. It takes the first of these: the one from --org or the settings, the one with fileOrgID,
// the only one, and the one that holds --project. fileOrgID comes from a saved file, and may be empty.
func (c connection) org(ctx context.Context, fileOrgID string) (company.Org, error) {
	orgs, err := c.orgs(ctx)
	if err != nil {
		return company.Org{}, err
	}
	if c.selectedOrg() != "" {
		org, err := access.ResolveOrg(orgs, c.selectedOrg())
		return c.in(org), err
	}

	ofFile := slices.IndexFunc(orgs, func(o models.Org) bool { return o.ID == fileOrgID })
	switch {
	case ofFile >= 0:
		return c.in(orgs[ofFile]), nil
	case len(orgs) == 0:
		return company.Org{}, errors.New("the credential in use belongs to no organization")
	case len(orgs) == 1:
		return c.in(orgs[0]), nil
	case c.global.project != "":
		// A suggested command may have no --project, so it names the organization.
		org, _, err := c.login.Engine.Reader.Locate(ctx, orgs, c.global.project)
		return c.login.In(org, org.ID), err
	case c.global.demo:
		org, err := access.ResolveOrg(orgs, sandbox.DemoOrg)
		return c.in(org), err
	default:
		names := xslices.Map(orgs, func(o models.Org) string { return o.Name })
		return company.Org{}, usagef("choose an organization with --org: %s", words.Some(names, 10))
	}
}

// target finds the organization and --project. A default project from the settings never counts.
func (c connection) target(ctx context.Context) (review.Target, error) {
	org, err := c.org(ctx, "")
	if err != nil {
		return review.Target{}, err
	}
	target := review.NewTarget(org, "", time.Now())
	if c.global.project == "" {
		return target, nil
	}

	view, gaps := readParts(api.Urgent(ctx), target, []access.Part{{Topic: access.Projects}}, nil)
	project, err := access.ResolveProject(view.Projects(), c.global.project)
	if err != nil {
		return review.Target{}, access.Incomplete(err, gaps)
	}
	view.ProjectID = project.ID
	return review.Target{Org: org, View: view}, nil
}

// orgFor finds the organization in which to use a plan or a run that was made for savedHost and savedOrg.
// It refuses another host. what names the plan or run in that error.
func (c connection) orgFor(ctx context.Context, what, savedHost string, savedOrg models.Org) (company.Org, error) {
	if err := c.login.Engine.SamePlace(what, savedHost, savedOrg, savedOrg); err != nil {
		return company.Org{}, err
	}
	if savedOrg.ID == "" {
		return c.in(savedOrg), nil // Revoking a token needs no organization.
	}
	return c.org(ctx, savedOrg.ID)
}

// readParts returns the target's view with some more parts, and the gaps in those parts. progress may be nil.
func readParts(ctx context.Context, target review.Target, parts []access.Part, progress func(access.Progress)) (report.View, []access.Gap) {
	view := target.View
	view.Inventory = target.Org.Engine.Reader.Read(ctx, view.Inventory, parts, progress)
	return view, view.Gaps(parts)
}

// readShowingProgress is readParts with the progress line.
func readShowingProgress(ctx context.Context, out printer, target review.Target, parts []access.Part) (report.View, []access.Gap) {
	defer out.idle()
	return readParts(ctx, target, parts, out.Reading("Atlas"))
}
