package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

// checkup is the JSON of doctor.
type checkup struct {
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

func (a *app) doctorCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "doctor",
		Short:   "Check the credential, its roles and the set-up",
		Long:    "Say which credential is in use and where it came from, who Atlas takes it for,\nwhat its roles allow, and what to fix. This changes nothing in Atlas.",
		Example: "  atlas-access doctor\n  atlas-access doctor -P work --debug requests.log",
		Args:    takes(0, 0),
		RunE:    a.run(a.doctor),
	}
}

func (a *app) doctor(ctx context.Context, _ []string) error {
	if err := a.load(); err != nil {
		return err
	}
	c := &checkup{Config: a.settings.Path, ConfigFound: a.settings.Found, Journal: a.journal.Dir, ReadOnly: a.flags.readOnly || a.settings.ReadOnly, Orgs: []standing{}, Problems: []string{}}
	found, err := a.credential(ctx)
	c.Host = a.settings.BaseURL
	if err == nil {
		c.Credential, c.Origin = found.String(), found.Origin
		err = a.connectAs(found.Credentials)
		if err == nil {
			err = a.examine(ctx, c)
		}
	}
	if probeErr := a.journal.Probe(); probeErr != nil {
		err = errors.Join(err, fmt.Errorf("the journal cannot be written, so no change can be made: %w; XDG_STATE_HOME moves it", probeErr))
	}
	c.Problems = append(c.Problems, a.settings.Warnings...)
	if err != nil {
		c.Problems = append(c.Problems, access.Explain(err, ""))
	}
	return errors.Join(err, show(a, c, c.table, c.lines))
}

func (a *app) examine(ctx context.Context, c *checkup) error {
	orgs, err := a.orgs(ctx)
	if name := cmp.Or(a.flags.org, a.settings.Org); err == nil && name != "" {
		org, unknown := access.ResolveOrg(orgs, name)
		err = unknown
		if err == nil {
			orgs = []models.Org{org}
		}
	}
	for _, org := range orgs {
		a.busy("Reading the roles in " + words.Clean(org.Name))
		self, abilities, gaps := a.engine.Abilities(ctx, org)
		s := standing{Org: org, OrgRoles: []models.Role{}, Abilities: abilities}
		switch {
		case self != nil:
			s.Identity = self.Ref
			s.OrgRoles = append(s.OrgRoles, self.OrgRoles...)
		case a.engine.Reader.Client.Credentials().Name() == "":
			c.warnings = append(c.warnings, "The access token works in "+org.Name+", but does not say whose it is, so its roles are unknown.")
		default:
			err = errors.Join(err, access.Incomplete(oneLine("the credential works, but %s does not show its roles", org.Name), gaps))
		}
		c.Orgs = append(c.Orgs, s)
	}
	c.warnings = append(c.warnings, a.idleProtectEntries(ctx, orgs)...)
	c.Problems = append(c.Problems, c.warnings...)
	return err
}

func (a *app) idleProtectEntries(ctx context.Context, orgs []models.Org) []string {
	if len(a.engine.Protect) == 0 || len(orgs) == 0 {
		return nil
	}
	var inventories []*access.Inventory
	var places []string
	for _, org := range orgs {
		v := report.View{Inventory: access.New(org)}
		place := org.Name
		if gaps := a.readAs(ctx, words.Clean(org.Name), &v, access.Everything("")); len(gaps) > 0 {
			place = "what could be read of " + place
		}
		inventories, places = append(inventories, v.Inventory), append(places, place)
	}
	return words.Map(a.engine.IdleEntries(inventories...), func(idle plan.IdleEntry) string { return idle.Sentence(words.List(places)) })
}

func (c *checkup) table() report.Table {
	t := report.Table{Headings: strings.Split("credential,origin,host,org,operation,allowed", ",")}
	for _, s := range c.Orgs {
		for _, ability := range s.Abilities {
			t.Rows = append(t.Rows, []string{c.Credential, c.Origin, c.Host, s.Name, ability.Operation, ability.Verdict()})
		}
	}
	return t
}

func (c *checkup) lines() []report.Line {
	config := c.Config
	if !c.ConfigFound {
		config += " (not there, which is fine)"
	}
	facts := []report.Line{
		{Lead: "Credential  ", Text: cmp.Or(c.Credential, "none")}, {Lead: "From        ", Text: cmp.Or(c.Origin, "nowhere")},
		{Lead: "Host        ", Text: c.Host}, {Lead: "Config      ", Text: config}, {Lead: "Journal     ", Text: c.Journal},
	}
	if c.ReadOnly {
		facts = append(facts, report.Line{Lead: "Mode        ", Text: "read-only: every change is refused"})
	}
	sections := [][]report.Line{facts}
	for _, s := range c.Orgs {
		if s.Identity.Kind == "" {
			continue
		}
		lines := report.Say(report.Heading, "", "In "+s.Name+", Atlas takes it for "+s.Identity.Label()+", "+cmp.Or(words.Roles(s.OrgRoles), "with roles in projects")+".")
		for _, ability := range s.Abilities {
			mark := "✓ "
			if !ability.Everywhere && len(ability.Projects) == 0 {
				mark = "✗ "
			}
			lines = append(lines, report.Line{Lead: mark, Text: ability.Operation + ": " + ability.Verdict()})
		}
		sections = append(sections, lines)
	}
	sections = append(sections, report.Say(report.Warning, "Warning: ", c.warnings...))
	if len(c.Problems) == 0 {
		sections = append(sections, report.Say(report.Good, "", "The set-up works."))
	}
	return report.Sections(sections...)
}
