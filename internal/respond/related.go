package respond

import (
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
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
	// stays means that it is weak only because it must not go.
	mustStay bool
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
