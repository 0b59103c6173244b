package cli

import (
	"context"
	"errors"
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/config"
	"github.com/atlas-access/atlas-access/internal/parallel"
	"github.com/atlas-access/atlas-access/internal/report"
)

// checkups is the JSON of doctor --all-orgs.
type checkups struct {
	Profiles []*checkup `json:"profiles"`
	// Problems are those that belong to no single profile.
	Problems []string `json:"problems"`
	// warnings are those of the problems that do not make doctor fail.
	warnings []string
}

// checkedProfile is a profile's checkup, the organizations that it reaches, and why it does not work.
type checkedProfile struct {
	checkup *checkup
	orgs    []company.Org
	err     error
}

func (d doctor) checkAllProfiles(ctx context.Context) error {
	d.out.busy("Signing in")
	profiles := d.connector.profiles(ctx)
	if len(profiles) == 0 {
		return errNoCredentials
	}
	checked := parallel.Map(profiles, func(_ int, profile config.Login) checkedProfile {
		return d.checkProfile(ctx, profile)
	})

	var all checkups
	var orgs []company.Org
	var errs []error
	for _, profile := range checked {
		all.Profiles = append(all.Profiles, profile.checkup)
		orgs = append(orgs, profile.orgs...)
		errs = append(errs, profile.err)
	}

	journalErr := d.probeJournal()
	all.warnings = d.unusedProtectEntries(ctx, company.Distinct(orgs))
	all.Problems = listProblems(slices.Concat(all.warnings, d.connector.settings.Warnings), journalErr)

	printErr := d.out.print(result{document: all, csv: all.table, lines: all.lines})
	return errors.Join(append(errs, journalErr, printErr)...)
}

func (d doctor) checkProfile(ctx context.Context, profile config.Login) checkedProfile {
	check := d.newCheckup(profile.BaseURL, profile.Credential)
	check.Source = profile.Source

	orgs, err := d.connector.loginOf(profile).Orgs(ctx)
	err = errors.Join(err, check.examine(ctx, orgs))
	check.Problems = listProblems(check.warnings, err)
	if err != nil {
		err = oneLine("%s: %s", profile.Source, access.Explain(err, ""))
	}
	return checkedProfile{checkup: check, orgs: orgs, err: err}
}

func (all checkups) table() report.Table {
	var joined report.Table
	for _, c := range all.Profiles {
		table := c.table()
		joined.Headings = table.Headings
		joined.Rows = append(joined.Rows, table.Rows...)
	}
	return joined
}

func (all checkups) lines() []report.Line {
	sections := [][]report.Line{all.Profiles[0].setupLines()}
	works := len(all.Problems) == 0
	for _, c := range all.Profiles {
		heading := report.Say(report.Heading, "== ", report.Headline(c.Source))
		sections = append(sections,
			append(heading, c.credentialLines()...),
			c.roleLines(),
			report.Say(report.Bad, "✗ ", c.Problems...),
		)
		if len(c.Problems) > 0 {
			works = false
		}
	}
	sections = append(sections, conclusionLines(all.warnings, works))
	return report.Sections(sections...)
}
