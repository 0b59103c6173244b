package respond

import (
	"context"
	"errors"
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/leavers"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
)

// Offboarded is how an offboarding went in one organization.
type Offboarded struct {
	Org    company.Org
	People []Person
	// Changes are the plan and, for someone who accepted an invitation meanwhile, a second run.
	Changes []Change
	// Remains is what they have: after the runs, or as it was where there was none.
	Remains
}

// Offboard removes people and their invitations from organizations, and says what outlives them.
// It returns as much as it got done in each.
func Offboard(ctx context.Context, op Operator, orgs []company.Org, people []leavers.Leaver) ([]*Offboarded, error) {
	surveys := company.Each(orgs, op.Busy("Reading "+words.Some(company.Labels(orgs), 3)), func(i int, progress func(access.Progress)) *Offboarding {
		return Survey(ctx, orgs[i].Engine.Reader, access.New(orgs[i].Org), people, progress)
	})
	var done []*Offboarded
	var gaps []access.Gap
	for i, o := range surveys {
		done = append(done, &Offboarded{Org: orgs[i], People: o.People, Remains: o.before()})
		gaps = append(gaps, company.Gaps(orgs, i, o.Gaps)...)
	}
	op.Show(slices.Concat(report.Say(report.Plain, "", absent(orgs, surveys)...), report.GapLines(gaps)))

	drafts, err := draftAll(op, orgs, surveys)
	if err != nil {
		return done, err
	}
	removals, err := op.Confirm(ctx, Proposal{Drafts: drafts})
	for i, removal := range removals {
		done[i].Changes = append(done[i].Changes, removal)
	}
	if err != nil || removals[0].Run == nil {
		return done, err
	}

	op.Busy("Reading what is left")
	errs := sets.SideBySide(done, func(i int, d *Offboarded) error {
		second, remains, err := surveys[i].Finish(ctx, d.Org.Engine, removals[i].Run)
		if second != nil {
			d.Changes = append(d.Changes, Change{Run: second})
		}
		d.Remains = remains
		return err
	})
	op.Show(endingLines(orgs, done))
	return done, errors.Join(errs...)
}

func draftAll(op Operator, orgs []company.Org, surveys []*Offboarding) (drafts []plan.Draft, err error) {
	for i, o := range surveys {
		var related []plan.Step
		if len(o.Related) > 0 {
			if related, err = op.Pick(Offer{Title: o.Draft(nil).Title, Where: where(orgs, orgs[i]), Items: o.Related}); err != nil {
				return nil, err
			}
		}
		drafts = append(drafts, orgs[i].Draft(o.Draft(related), o.Inventory))
	}
	return drafts, nil
}

// absent words the people who have nothing to remove anywhere. A gap is never taken for no access.
func absent(orgs []company.Org, surveys []*Offboarding) []string {
	verdict := " has no access to "
	if slices.ContainsFunc(surveys, (*Offboarding).mayMissPeople) {
		verdict = " is not in what could be read of "
	}
	var lines []string
	for i, person := range surveys[0].People {
		if slices.ContainsFunc(surveys, func(o *Offboarding) bool { return o.People[i].Found }) {
			continue
		}
		near := slices.Concat(words.Map(surveys, func(o *Offboarding) []string { return o.People[i].Near })...)
		lines = append(lines, words.Sentence(person.Email+verdict+words.Some(company.Labels(orgs), 5)+words.Suggest(words.Near(person.Email, near))))
	}
	return lines
}

// endingLines says what is left in each organization, and in one line where nothing is.
func endingLines(orgs []company.Org, done []*Offboarded) []report.Line {
	var sections [][]report.Line
	var clean []string
	for _, d := range done {
		for _, second := range d.Changes[1:] {
			sections = append(sections, report.RunLines(second.Run))
		}
		switch {
		case len(d.Left)+len(d.Gaps) > 0:
			sections = append(sections, placed(orgs, d.Org, remainsLines(d.Remains, d.Org.Label, 0)))
		case len(d.Related) > 0:
			sections = append(sections, remainsLines(d.Remains, d.Org.Label, 0))
		default:
			clean = append(clean, d.Org.Label)
		}
	}
	if len(clean) > 0 {
		sections = append(sections, remainsLines(Remains{}, words.List(clean), 0))
	}
	return report.Sections(sections...)
}
