package plan

import (
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// policy says which checks a plan gets. No policy turns off the other checks: the last owner, protect, the
// credential in use, read-only mode, a target with another ID, a new member of a team, and the read-back.
type policy struct {
	// rechecksAfterQuestion: Atlas is read and the guards run again after the confirmation, and protect is checked
	// again after each wait.
	rechecksAfterQuestion bool
	// refusesPlanOnDrift: a removal that no longer fits refuses the whole plan. Otherwise only that step fails.
	refusesPlanOnDrift bool
	// comparesTarget: a step is not sent if its target has another name or more access than the plan showed.
	comparesTarget bool
	// needsWholeState: a step is not sent if the listings for that comparison cannot be read.
	needsWholeState bool
	// refusesPlanOnLastItem: a step that takes a last role, team member or IP entry refuses the whole plan.
	// Otherwise only that step fails.
	refusesPlanOnLastItem bool
	// looksForProtectTypos: the whole organization is read if an entry of the protect list looks mistyped.
	looksForProtectTypos bool
	// removesActorsFirst: steps on people and credentials end before the steps on what they may have created start.
	removesActorsFirst bool
}

// removalPolicy is for plain removals and for undo. It has every check.
var removalPolicy = policy{
	rechecksAfterQuestion: true,
	refusesPlanOnDrift:    true,
	comparesTarget:        true,
	needsWholeState:       true,
	refusesPlanOnLastItem: true,
	looksForProtectTypos:  true,
}

// offboardingPolicy has every check too.
var offboardingPolicy = policy{
	rechecksAfterQuestion: true,
	refusesPlanOnDrift:    true,
	comparesTarget:        true,
	needsWholeState:       true,
	refusesPlanOnLastItem: true,
	looksForProtectTypos:  true,
	removesActorsFirst:    true,
}

// containmentPolicy leaves out each check with which an intruder could stop the plan, for example by gaining a
// role, renaming a key or emptying a team.
var containmentPolicy = policy{
	rechecksAfterQuestion: true,
	removesActorsFirst:    true,
}

// leakedKeyPolicy is for a containment that only deletes API keys. No change in Atlas may stop that plan, so a
// second read would only delay it.
var leakedKeyPolicy = policy{}

// policy chooses the plan's policy.
func (p *Plan) policy() policy {
	deletesKey := func(s Planned) bool { return s.deletes(kind.APIKey) }
	switch {
	case p.Purpose == Containment && xslices.All(p.Steps, deletesKey):
		return leakedKeyPolicy
	case p.Purpose.IsContainment():
		return containmentPolicy
	case p.Purpose == Offboarding:
		return offboardingPolicy
	default:
		return removalPolicy
	}
}
