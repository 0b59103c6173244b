package respond

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/leavers"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

// Person is an address to offboard.
type Person struct {
	Email string `json:"email"`
	// Found means that the address has a membership or an invitation.
	Found bool     `json:"found"`
	Near  []string `json:"near,omitempty"`
	// From is the row that names them, if a file does.
	From leavers.Place `json:"from,omitzero"`
}

// Offboarding is what some people have, and what outlives them.
type Offboarding struct {
	Inventory *access.Inventory
	People    []Person
	Related   []Related
	Gaps      []access.Gap
	steps     []plan.Step
}

// maxNearMisses bounds the people of a very long list for whom near misses are looked for.
const maxNearMisses = 1000

// Survey reads what inv lacks, and the events that say what the people created.
func Survey(ctx context.Context, reader *access.Reader, inv *access.Inventory, people []leavers.Leaver, progress func(access.Progress)) *Offboarding {
	read := readOrigins(ctx, reader, inv, progress, func(origins) []string { return words.Map(people, func(p leavers.Leaver) string { return p.Email }) })
	o := &Offboarding{Inventory: read.inv, Gaps: read.gaps}
	held := byAddress(read.inv)
	known := slices.Sorted(maps.Keys(held))
	for _, leaver := range people {
		email := leaver.Email
		person := Person{Email: email, Found: len(held[email]) > 0, From: leaver.From}
		if !person.Found && len(o.People) < maxNearMisses {
			person.Near = words.Near(email, known)
		}
		o.People = append(o.People, person)
		for _, s := range removals(held[email]) {
			s.Source = leaver.Source()
			o.steps = append(o.steps, s)
		}
	}
	found := read.made()
	found.addNamesakes(read.people)
	o.Related = found.sorted()
	return o
}

func (o *Offboarding) mayMissPeople() bool {
	return slices.ContainsFunc(o.Gaps, func(g access.Gap) bool { return g.Part().Kind.IsPerson() || g.Part().Topic == access.Projects })
}

// Draft is the plan that removes the people, with the steps for any related items that were chosen.
func (o *Offboarding) Draft(related []plan.Step) plan.Plan {
	whom := words.Some(words.Map(o.People, func(p Person) string { return p.Email }), 3)
	return plan.Plan{
		Title: "Offboard " + cmp.Or(whom, "nobody"), Steps: slices.Concat(o.steps, related), Purpose: plan.Offboarding,
		Subjects: words.Map(o.People, func(p Person) kind.Ref { return kind.Ref{Kind: kind.User, Name: p.Email} }),
	}
}

// before is what the people have before any run.
func (o *Offboarding) before() Remains {
	remains := Remains{Left: []plan.Leftover{}, Related: o.Related, Gaps: o.Gaps}
	for _, s := range o.steps {
		if p := o.Inventory.Find(s.Target.Key()); p != nil {
			remains.Left = append(remains.Left, plan.StillThere(o.Inventory, p))
		}
	}
	return remains
}

// Finish reads afresh what is left after a run. Someone who accepted an invitation meanwhile is
// removed by a second run, which passes the guards like any other; err is why that was not made.
func (o *Offboarding) Finish(ctx context.Context, engine *plan.Engine, run *plan.Run) (second *plan.Run, remains Remains, err error) {
	markRemoved(o.Related, run)
	inv, remains, newcomers := o.remains(ctx, engine.Reader, run, run.After)
	if len(newcomers) == 0 || run.State != plan.Finished {
		return nil, remains, nil
	}
	p, err := engine.Prepare(ctx, inv, plan.Plan{Title: run.Title + ", who accepted an invitation meanwhile", Steps: removals(newcomers)})
	if err == nil {
		second, err = engine.Apply(ctx, p, plan.Consent{Unasked: true}, nil)
	}
	if err == nil {
		_, remains, _ = o.remains(ctx, engine.Reader, run, second.After)
	}
	return second, remains, err
}

func (o *Offboarding) remains(ctx context.Context, reader *access.Reader, run *plan.Run, after *access.Inventory) (inv *access.Inventory, remains Remains, newcomers []*kind.Principal) {
	parts := plan.PeopleParts()
	inv, remains = reread(ctx, reader, cmp.Or(after, access.New(o.Inventory.Org)), parts, o.Related)
	// What could not be searched for related items stays unknown.
	remains.Gaps = access.JoinGaps(o.Gaps, remains.Gaps)
	held := byAddress(inv)
	for _, person := range o.People {
		for _, p := range held[person.Email] {
			remains.Left = append(remains.Left, plan.StillThere(inv, p))
			// Only an invitation that was confirmed for removal makes its new member fair game.
			wasInvited := func(r plan.Result) bool {
				return strings.EqualFold(r.Target.Name, p.Name) && r.Prior.Status == models.Pending && (r.Outcome.Succeeded() || r.ErrorCode == plan.CodeAccepted)
			}
			failed := func(r plan.Result) bool {
				return r.Target.Key() == p.Key() && !r.Outcome.Succeeded() && r.ErrorCode != plan.CodeAccepted
			}
			if p.Status() == models.Active && slices.ContainsFunc(run.Results, wasInvited) && !slices.ContainsFunc(run.Results, failed) {
				newcomers = append(newcomers, p)
			}
		}
	}
	return inv, remains, newcomers
}
