package cli

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// checkup is what doctor found out about one credential, and is its JSON.
type checkup struct {
	// Source names the profile, with --all-orgs.
	Source      string     `json:"source,omitempty"`
	Config      string     `json:"config"`
	ConfigFound bool       `json:"configFound"`
	Journal     string     `json:"journal"`
	Host        string     `json:"host"`
	ReadOnly    bool       `json:"readOnly"`
	Credential  string     `json:"credential"`
	Origin      string     `json:"origin"`
	Orgs        []standing `json:"orgs"`
	Problems    []string   `json:"problems"`
	// warnings are the problems that do not make doctor fail.
	warnings []string
}

// standing is who the caller is in an organization.
type standing struct {
	models.Org
	// Identity is empty where Atlas does not show the caller.
	Identity  kind.Ref       `json:"identity,omitzero"`
	OrgRoles  []models.Role  `json:"orgRoles"`
	Abilities []plan.Ability `json:"abilities"`
}

// examine reads the credential's roles in each organization, and adds them to the checkup.
func (c *checkup) examine(ctx context.Context, orgs []company.Org) error {
	var errs []error
	for _, org := range orgs {
		self, abilities, gaps := org.Engine.Abilities(ctx, org.Org)
		s := standing{Org: org.Org, OrgRoles: []models.Role{}, Abilities: abilities}
		isAnonymousToken := org.Engine.Reader.Client.Credentials().Name() == ""
		switch {
		case self != nil:
			s.Identity = self.Ref
			s.OrgRoles = append(s.OrgRoles, self.OrgRoles...)
		case isAnonymousToken:
			warning := "The access token works in " + org.Name + ", but the token does not name its owner, so its roles are unknown."
			c.warnings = append(c.warnings, warning)
		default:
			err := oneLine("the credential works, but its roles in %s could not be found", org.Name)
			errs = append(errs, access.Incomplete(err, gaps))
		}
		c.Orgs = append(c.Orgs, s)
	}
	return errors.Join(errs...)
}

func (c *checkup) table() report.Table {
	t := report.Table{Headings: []string{"credential", "origin", "host", "org", "operation", "allowed"}}
	for _, s := range c.Orgs {
		for _, ability := range s.Abilities {
			t.Rows = append(t.Rows, []string{c.Credential, c.Origin, c.Host, s.Name, ability.Operation, ability.Verdict()})
		}
	}
	return t
}

func (c *checkup) lines() []report.Line {
	return report.Sections(
		slices.Concat(c.credentialLines(), c.setupLines()),
		c.roleLines(),
		conclusionLines(c.warnings, len(c.Problems) == 0),
	)
}

func (c *checkup) credentialLines() []report.Line {
	return []report.Line{
		{Lead: "Credential  ", Text: cmp.Or(c.Credential, "none")},
		{Lead: "From        ", Text: cmp.Or(c.Origin, "nowhere")},
		{Lead: "Host        ", Text: c.Host},
	}
}

func (c *checkup) setupLines() []report.Line {
	path := c.Config
	if !c.ConfigFound {
		path += " (does not exist, and is optional)"
	}
	lines := []report.Line{
		{Lead: "Config      ", Text: path},
		{Lead: "Journal     ", Text: c.Journal},
	}
	if c.ReadOnly {
		lines = append(lines, report.Line{Lead: "Mode        ", Text: "read-only: every change is refused"})
	}
	return lines
}

func (c *checkup) roleLines() []report.Line {
	return report.Sections(xslices.Map(c.Orgs, standing.lines)...)
}

func (s standing) lines() []report.Line {
	if s.Identity.Kind == "" {
		return nil
	}
	roles := cmp.Or(words.Roles(s.OrgRoles), "with roles in projects")
	lines := report.Say(report.Heading, "", "In "+s.Name+", you are signed in as "+s.Identity.Label()+", "+roles+".")
	for _, ability := range s.Abilities {
		mark := "✗ "
		if ability.Everywhere || len(ability.Projects) > 0 {
			mark = "✓ "
		}
		lines = append(lines, report.Line{Lead: mark, Text: ability.Operation + ": " + ability.Verdict()})
	}
	return lines
}

func conclusionLines(warnings []string, works bool) []report.Line {
	if works {
		return report.Say(report.Good, "", "The set-up works.")
	}
	return report.Say(report.Warning, "Warning: ", warnings...)
}
