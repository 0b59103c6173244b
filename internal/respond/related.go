package respond

import (
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// Strength is how sure a link is.
type Strength string

// A strong link may be acted on when asked. A weak one is only ever listed.
const (
	Strong Strength = "strong"
	Weak   Strength = "weak"
)

// Related is something that outlives a person or a credential.
type Related struct {
	Target   kind.Ref   `json:"target"`
	Project  kind.Named `json:"project,omitzero"`
	Strength Strength   `json:"strength"`
	Evidence string     `json:"evidence"`
	// By is whoever made it, where an event says so.
	By string `json:"by,omitempty"`

	// maker is the actor and time of the event that links the item. It is zero for a link without an event.
	maker maker
	// mustStay means that the link is weak only because the item must not be removed.
	mustStay bool
}

// finding identifies a related item from one look to the next.
// An item that was deleted and made again under the same name is a new finding, and so is one whose strength changed.
type finding struct {
	target   kind.Key
	strength Strength
	madeBy   string
	madeAt   int64
}

func (r Related) finding() finding {
	return finding{target: r.Target.Key(), strength: r.Strength, madeBy: r.maker.name, madeAt: r.maker.actedAt.Unix()}
}

// newFindings returns the items that are not among the known findings.
func newFindings(items, known []Related) []Related {
	isKnown := map[finding]bool{}
	for _, item := range known {
		isKnown[item.finding()] = true
	}
	return xslices.Filter(items, func(item Related) bool { return !isKnown[item.finding()] })
}

// Label names the item and its project.
func (r Related) Label() string {
	if r.Project.ID == "" {
		return r.Target.Label()
	}
	return r.Target.Label() + " in " + r.Project.Name
}

// StrongSteps returns the steps that remove those of the items whose link is strong.
func StrongSteps(items []Related) []plan.Step {
	var steps []plan.Step
	for _, item := range items {
		if item.Strength == Strong {
			steps = append(steps, plan.Remove(item.Target, ""))
		}
	}
	return makersFirst(steps)
}

// makersFirst puts the steps on what can create things before the others.
func makersFirst(steps []plan.Step) []plan.Step {
	var makers, others []plan.Step
	for _, s := range steps {
		if s.Target.Kind.CanAct() {
			makers = append(makers, s)
		} else {
			others = append(others, s)
		}
	}
	return append(makers, others...)
}

func removals(principals []*kind.Principal) []plan.Step {
	var steps []plan.Step
	for _, p := range principals {
		steps = append(steps, plan.Remove(p.Ref, ""))
	}
	return steps
}
