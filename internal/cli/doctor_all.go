package cli

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/config"
	"github.com/atlas-access/atlas-access/internal/parallel"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
)

// checkups is the JSON of doctor --all-orgs. Its problems are those of no one profile.
type checkups struct {
	Profiles []*checkup `json:"profiles"`
	Problems []string   `json:"problems"`
}

func (a *app) doctorForAll(ctx context.Context) error {
	a.busy("Signing in")
	profiles := a.profiles(ctx)
	if len(profiles) == 0 {
		return usage(errNoCredentials)
	}
	errs := make([]error, len(profiles))
	reached := make([][]company.Org, len(profiles))
	all := checkups{Profiles: parallel.Map(profiles, func(i int, profile config.Login) *checkup {
		c := a.newCheckup(profile.BaseURL, profile.Credential)
		orgs, err := a.loginOf(profile).Orgs(ctx)
		err = errors.Join(err, c.examine(ctx, orgs))
		c.Source = profile.Source
		reached[i] = orgs
		c.note(nil, err)
		if err != nil {
			errs[i] = oneLine("%s: %s", profile.Source, access.Explain(err, ""))
		}
		return c
	})}
	journalErr := a.probeJournal()
	shared := &checkup{warnings: a.idleProtectEntries(ctx, company.Distinct(slices.Concat(reached...))), Problems: []string{}}
	shared.note(a.settings.Warnings, journalErr)
	all.Problems = shared.Problems
	return errors.Join(errors.Join(errs...), journalErr, show(a, all, func() report.Table {
		var table report.Table
		for _, c := range all.Profiles {
			table = report.Table{Headings: c.table().Headings, Rows: append(table.Rows, c.table().Rows...)}
		}
		return table
	}, func() []report.Line { return all.lines(shared.warnings) }))
}

func (all checkups) lines(warnings []string) []report.Line {
	sections := [][]report.Line{all.Profiles[0].setUp()}
	works := len(all.Problems) == 0
	for _, c := range all.Profiles {
		sections = append(sections, slices.Concat(report.Say(report.Heading, "== ", strings.TrimSuffix(words.Sentence(c.Source), ".")), c.signIn()), c.standings(), report.Say(report.Bad, "✗ ", c.Problems...))
		works = works && len(c.Problems) == 0
	}
	return report.Sections(append(sections, verdict(warnings, works))...)
}
