package plan

import (
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/words"
)

// Sparing says what a plan does about a step that a guard refuses.
type Sparing int

// The choices.
const (
	// RefuseAll refuses the whole plan.
	RefuseAll Sparing = iota
	// SpareRefused leaves that step out, so that one refusal cannot shield all else that an intruder made.
	SpareRefused
	// SpareRefusedAndSelf also leaves out the steps on the credential in use.
	SpareRefusedAndSelf
)

// Spared is a target that a plan left out, and why.
type Spared struct {
	Target kind.Ref
	Reason string
}

// spare takes the steps that a guard would refuse out of a draft. Steps are judged together, in their order,
// since two can be refused where one alone is not.
func (e *Engine) spare(inv *access.Inventory, draft *Plan) {
	if draft.Sparing == RefuseAll || e.ReadOnly || e.objection(inv, *draft, draft.Steps) == "" {
		return
	}
	var kept []Step
	for _, s := range draft.Steps {
		reason := e.objection(inv, *draft, append(slices.Clone(kept), s))
		if reason == "" {
			kept = append(kept, s)
			continue
		}
		draft.Spared = append(draft.Spared, Spared{Target: s.Target, Reason: reason})
		draft.LeftOut = append(draft.LeftOut, words.Sentence(inv.Describe(s.Target)+" stays")+" "+reason)
	}
	draft.Steps = kept
}

// objection says why a draft could not go ahead with some steps, and is empty if it could.
func (e *Engine) objection(inv *access.Inventory, draft Plan, steps []Step) string {
	draft.Steps = slices.Clone(steps)
	p, err := e.judge(inv, draft)
	switch {
	case err != nil:
		return err.Error() + "."
	case len(p.Refusals) > 0:
		return strings.Join(p.Refusals, " ")
	case p.Self() && draft.Sparing == SpareRefusedAndSelf:
		return "Removing it would lock out the credential in use."
	default:
		return ""
	}
}
