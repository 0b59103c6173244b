package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/config"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// checkup is the JSON of doctor.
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

func (a *app) doctorCommand() *cobra.Command {
	return a.everywhere(&cobra.Command{
		Use:     "doctor [--all-orgs]",
		Short:   "Check the credential, its roles and the set-up",
		Long:    "Say which credential is in use and where it came from, who Atlas takes it for,\nwhat its roles allow, and what to fix. This changes nothing in Atlas.",
		Example: "  atlas-access doctor\n  atlas-access doctor -P work --debug requests.log",
		Args:    takes(0, 0),
		RunE:    a.run(a.doctor),
	}, "check every profile, and the environment")
}

func (a *app) newCheckup(host string, found config.Credential) *checkup {
	c := &checkup{
		Config: a.settings.Path, ConfigFound: a.settings.Found, Journal: a.journal.Dir, Host: host, ReadOnly: a.flags.readOnly || a.settings.ReadOnly,
		Origin: found.Origin, Orgs: []standing{}, Problems: []string{},
	}
	if found.Credentials != (api.Credentials{}) {
		c.Credential = found.String()
	}
	return c
}

func (a *app) doctor(ctx context.Context, _ []string) error {
	if err := a.ready(); err != nil {
		return err
	}
	if a.flags.allOrgs {
		return a.doctorForAll(ctx)
	}
	found, err := a.credential(ctx)
	c := a.newCheckup(a.settings.BaseURL, found)
	if err == nil {
		err = a.connectAs(found.Credentials)
	}
	if err == nil {
		var orgs []company.Org
		orgs, err = a.orgsToExamine(ctx)
		a.busy("Reading the roles")
		err = errors.Join(err, c.examine(ctx, orgs))
		c.warnings = append(c.warnings, a.idleProtectEntries(ctx, orgs)...)
	}
	err = errors.Join(err, a.probeJournal())
	c.note(a.settings.Warnings, err)
	return errors.Join(err, show(a, c, c.table, func() []report.Line {
		return report.Sections(append(c.signIn(), c.setUp()...), c.standings(), verdict(c.warnings, len(c.Problems) == 0))
	}))
}

func (a *app) orgsToExamine(ctx context.Context) ([]company.Org, error) {
	orgs, err := a.orgs(ctx)
	name := cmp.Or(a.flags.org, a.settings.Org)
	if err == nil && name != "" {
		var org models.Org
		if org, err = access.ResolveOrg(orgs, name); err == nil {
			orgs = []models.Org{org}
		}
	}
	return xslices.Map(orgs, func(org models.Org) company.Org { return a.login().In(org, org.ID) }), err
}

func (a *app) probeJournal() error {
	if err := a.journal.Probe(); err != nil {
		return fmt.Errorf("the journal cannot be written, so no change can be made: %w; XDG_STATE_HOME moves it", err)
	}
	return nil
}

// note lists the problems: the checkup's own warnings, some others, and an error that may be nil.
func (c *checkup) note(warnings []string, err error) {
	c.Problems = append(append(c.Problems, c.warnings...), warnings...)
	if err != nil {
		c.Problems = append(c.Problems, access.Explain(err, ""))
	}
}

func (c *checkup) examine(ctx context.Context, orgs []company.Org) (err error) {
	for _, org := range orgs {
		self, abilities, gaps := org.Engine.Abilities(ctx, org.Org)
		s := standing{Org: org.Org, OrgRoles: []models.Role{}, Abilities: abilities}
		switch {
		case self != nil:
			s.Identity = self.Ref
			s.OrgRoles = append(s.OrgRoles, self.OrgRoles...)
		case org.Engine.Reader.Client.Credentials().Name() == "":
			c.warnings = append(c.warnings, "The access token works in "+org.Name+", but does not say whose it is, so its roles are unknown.")
		default:
			err = errors.Join(err, access.Incomplete(oneLine("the credential works, but %s does not show its roles", org.Name), gaps))
		}
		c.Orgs = append(c.Orgs, s)
	}
	return err
}

func (a *app) idleProtectEntries(ctx context.Context, orgs []company.Org) []string {
	if len(a.settings.Protect) == 0 || len(orgs) == 0 {
		return nil
	}
	everything := access.Everything("")
	inventories := company.Each(orgs, a.reading("Atlas"), func(i int, progress func(access.Progress)) *access.Inventory {
		return orgs[i].Engine.Reader.Read(ctx, access.New(orgs[i].Org), everything, progress)
	})
	places := xslices.Map(inventories, func(inv *access.Inventory) string {
		if len(inv.Gaps(everything)) > 0 {
			return "what could be read of " + inv.Org.Name
		}
		return inv.Org.Name
	})
	return xslices.Map(orgs[0].Engine.IdleEntries(inventories...), func(idle plan.IdleEntry) string { return idle.Sentence(words.List(places)) })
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

func (c *checkup) signIn() []report.Line {
	return []report.Line{
		{Lead: "Credential  ", Text: cmp.Or(c.Credential, "none")}, {Lead: "From        ", Text: cmp.Or(c.Origin, "nowhere")}, {Lead: "Host        ", Text: c.Host},
	}
}

func (c *checkup) setUp() []report.Line {
	path := c.Config
	if !c.ConfigFound {
		path += " (not there, which is fine)"
	}
	facts := []report.Line{{Lead: "Config      ", Text: path}, {Lead: "Journal     ", Text: c.Journal}}
	if c.ReadOnly {
		facts = append(facts, report.Line{Lead: "Mode        ", Text: "read-only: every change is refused"})
	}
	return facts
}

func (c *checkup) standings() []report.Line {
	var sections [][]report.Line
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
	return report.Sections(sections...)
}

func verdict(warnings []string, works bool) []report.Line {
	if works {
		return report.Say(report.Good, "", "The set-up works.")
	}
	return report.Say(report.Warning, "Warning: ", warnings...)
}
