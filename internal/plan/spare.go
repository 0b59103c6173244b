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
	// SpareRefused leaves that step out, so that the rest of what an intruder made is still removed.
	SpareRefused
	// SpareRefusedAndSelf also leaves out the steps on the credential in use.
	SpareRefusedAndSelf
)

// Spared is a target that a plan left out, and why.
type Spared struct {
	Target kind.Ref
	Reason string
}

// spare takes the steps that a guard would refuse out of a draft. Each step is judged together with the steps that
// were kept before it, since two steps can be refused where one alone is not.
func (e *Engine) spare(inv *access.Inventory, draft *Plan, sparing Sparing) {
	if sparing == RefuseAll || e.ReadOnly {
		return
	}
	if _, refused := e.wouldRefuse(inv, *draft, sparing); !refused {
		return
	}

	var kept []Planned
	for _, s := range draft.Steps {
		trial := *draft
		trial.Steps = slices.Concat(kept, []Planned{s})
		reason, refused := e.wouldRefuse(inv, trial, sparing)
		if !refused {
			kept = append(kept, s)
			continue
		}
		draft.Spared = append(draft.Spared, Spared{Target: s.Target, Reason: reason})
		draft.LeftOut = append(draft.LeftOut, words.Sentence(inv.Describe(s.Target)+" stays")+" "+reason)
	}
	draft.Steps = kept
}

// wouldRefuse judges a copy of a draft, and says why it could not go ahead.
func (e *Engine) wouldRefuse(inv *access.Inventory, draft Plan, sparing Sparing) (reason string, refused bool) {
	draft.Steps = slices.Clone(draft.Steps)
	p, err := e.judge(inv, draft)
	switch {
	case err != nil:
		return err.Error() + ".", true
	case len(p.Refusals) > 0:
		return strings.Join(p.Refusals, " "), true
	case p.Self() && sparing == SpareRefusedAndSelf:
		return "Removing it would lock out the credential in use.", true
	default:
		return "", false
	}
}
