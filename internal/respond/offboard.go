package respond

import (
	"context"
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/leavers"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
)

// Offboarded is how an offboarding went.
type Offboarded struct {
	People []Person
	// Changes are the plan and, for someone who accepted an invitation meanwhile, a second run.
	Changes []Change
	// Remains is what they have: after the runs, or as it was where there was none.
	Remains
}

// Offboard removes people and their invitations, and says what outlives them. It returns as much as it got done.
func Offboard(ctx context.Context, op Operator, e *plan.Engine, inv *access.Inventory, people []leavers.Leaver) (*Offboarded, error) {
	o := Survey(ctx, e.Reader, inv, people, op.Busy("Reading the organization"))
	done := &Offboarded{People: o.People, Remains: o.before()}
	op.Show(slices.Concat(report.Say(report.Plain, "", o.absent()...), report.GapLines(o.Gaps)))

	var related []plan.Step
	var err error
	if len(o.Related) > 0 {
		if related, err = op.Pick(Offer{Title: o.Draft(nil).Title, Items: o.Related}); err != nil {
			return done, err
		}
	}

	removal, err := op.Confirm(ctx, Proposal{Draft: o.Draft(related), Inventory: o.Inventory})
	if removal.Plan != nil {
		done.Changes = append(done.Changes, removal)
	}
	if err != nil || removal.Run == nil {
		return done, err
	}

	op.Busy("Reading what is left")
	second, remains, err := o.Finish(ctx, e, removal.Run)
	if second != nil {
		done.Changes = append(done.Changes, Change{Run: second})
		op.Show(report.RunLines(second))
	}
	done.Remains = remains
	op.Show(remainsLines(remains, 0))
	return done, err
}
