package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/config"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

type doctorOptions struct {
	allOrgs bool
}

func newDoctorCommand(p *program) *cobra.Command {
	o := &doctorOptions{}
	cmd := &cobra.Command{
		Use:   "doctor [--all-orgs]",
		Short: "Check the credential, its roles and the set-up",
		Long: "Show which credential is in use, where it came from, which principal it signs in as,\n" +
			"what its roles allow, and what to fix. This changes nothing in Atlas.",
		Example: "  atlas-access doctor\n" +
			"  atlas-access doctor -P work --debug requests.log",
		Args: takes(0, 0),
	}
	cmd.Flags().BoolVar(&o.allOrgs, allOrgsFlag, false, "check the credentials of every profile and of the environment")
	p.bind(cmd, o.run, usualFormats)
	return cmd
}

func (o *doctorOptions) run(ctx context.Context, s session, _ []string) error {
	c, err := newConnector(s, connectMode{})
	if err != nil {
		return err
	}
	defer c.close()
	d := doctor{connector: c, out: s.out}
	if o.allOrgs {
		return d.checkAllProfiles(ctx)
	}
	return d.checkSelectedProfile(ctx)
}

// doctor checks credentials and the set-up. It prints what it found even if a check fails.
type doctor struct {
	connector *connector
	out       printer
}

func (d doctor) checkSelectedProfile(ctx context.Context) error {
	found, err := d.connector.credential(ctx)
	check := d.newCheckup(d.connector.settings.BaseURL, found)
	if err == nil {
		var orgs []company.Org
		orgs, err = d.selectedOrgs(ctx, found)
		d.out.busy("Reading the roles")
		err = errors.Join(err, check.examine(ctx, orgs))
		check.warnings = append(check.warnings, d.unusedProtectEntries(ctx, orgs)...)
	}
	err = errors.Join(err, d.probeJournal())
	check.Problems = listProblems(slices.Concat(check.warnings, d.connector.settings.Warnings), err)

	printErr := d.out.print(result{document: check, csv: check.table, lines: check.lines})
	return errors.Join(err, printErr)
}

func (d doctor) newCheckup(host string, found config.Credential) *checkup {
	c := d.connector
	check := &checkup{
		Config:      c.settings.Path,
		ConfigFound: c.settings.Found,
		Journal:     c.journal.Dir,
		Host:        host,
		ReadOnly:    c.global.readOnly || c.settings.ReadOnly,
		Origin:      found.Origin,
		Orgs:        []standing{},
	}
	if found.Credentials != (api.Credentials{}) {
		check.Credential = found.String()
	}
	return check
}

// selectedOrgs returns the selected organization. If none is selected, or the selection fails, it returns all that
// the credential reaches.
func (d doctor) selectedOrgs(ctx context.Context, found config.Credential) ([]company.Org, error) {
	conn, err := d.connector.connectAs(found)
	if err != nil {
		return nil, err
	}
	orgs, err := conn.orgs(ctx)
	if err != nil || conn.selectedOrg() == "" {
		return xslices.Map(orgs, conn.in), err
	}
	selected, err := access.ResolveOrg(orgs, conn.selectedOrg())
	if err != nil {
		return xslices.Map(orgs, conn.in), err
	}
	return []company.Org{conn.in(selected)}, nil
}

func (d doctor) probeJournal() error {
	if err := d.connector.journal.Probe(); err != nil {
		return fmt.Errorf("the journal cannot be written, so no change can be made: %w; set XDG_STATE_HOME to use another folder", err)
	}
	return nil
}

// unusedProtectEntries returns a warning for each entry under protect in the config that matches nothing.
func (d doctor) unusedProtectEntries(ctx context.Context, orgs []company.Org) []string {
	if len(d.connector.settings.Protect) == 0 || len(orgs) == 0 {
		return nil
	}
	everything := access.Everything("")
	inventories := company.Each(orgs, d.out.Reading("Atlas"), func(i int, progress func(access.Progress)) *access.Inventory {
		return orgs[i].Engine.Reader.Read(ctx, access.New(orgs[i].Org), everything, progress)
	})

	places := xslices.Map(inventories, func(inv *access.Inventory) string {
		if len(inv.Gaps(everything)) > 0 {
			return "the readable part of " + inv.Org.Name
		}
		return inv.Org.Name
	})
	unused := orgs[0].Engine.IdleEntries(inventories...)
	return xslices.Map(unused, func(entry plan.IdleEntry) string { return entry.Sentence(words.List(places)) })
}

// listProblems lists warnings, and then an error that may be nil. The result is never nil.
func listProblems(warnings []string, err error) []string {
	problems := report.OrEmpty(warnings)
	if err != nil {
		problems = append(problems, access.Explain(err, ""))
	}
	return problems
}
