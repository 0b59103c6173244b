package respond

import (
	"cmp"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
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
	stays bool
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

// links gathers related items, and keeps for each the first of its strongest evidence.
type links struct {
	inv   *access.Inventory
	items map[kind.Key]Related
	// explained has the IDs of the events whose work a strong item is.
	explained map[string]bool
	maker     maker
}

// by returns the same links, to add what an actor made.
func (l links) by(m maker) links {
	l.maker = m
	return l
}

func newLinks(inv *access.Inventory) links {
	return links{inv: inv, items: map[kind.Key]Related{}, explained: map[string]bool{}}
}

// isStrong reports whether a principal goes in a sweep, by itself or with its MCP configuration.
func (l links) isStrong(key kind.Key) bool {
	config := kind.ManagerOf(l.inv, key.ID)
	if config != nil {
		key = config.Key()
	}
	return l.items[key].Strength == Strong
}

func (l links) add(p *kind.Principal, strength Strength, evidence string) {
	config := kind.ManagerOf(l.inv, p.ID)
	if config != nil {
		p, evidence = config, evidence+" That is its service account "+p.Name+"."
	}
	if l.maker.strength == Weak {
		strength = Weak
	}
	if l.maker.doubt != "" {
		evidence += " " + l.maker.doubt
	}
	if old, seen := l.items[p.Key()]; seen && (old.Strength == Strong || strength == Weak) {
		return
	}
	item := Related{Target: p.Ref, Strength: strength, Evidence: evidence, By: accountName(l.inv, l.maker.name)}
	if l.inv.HasProject(p.Parent) {
		item.Project = kind.Named{ID: p.Parent, Name: l.inv.ProjectName(p.Parent)}
	}
	l.items[p.Key()] = item
}

func (l links) sorted() []Related {
	items := make([]Related, 0, len(l.items))
	for _, item := range l.items {
		items = append(items, item)
	}
	slices.SortFunc(items, func(a, b Related) int {
		return cmp.Or(cmp.Compare(a.Strength, b.Strength), cmp.Compare(a.Label(), b.Label()), cmp.Compare(a.Target.ID, b.Target.ID))
	})
	return items
}

// byAddress returns the memberships and invitations of every address, in lower case.
func byAddress(inv *access.Inventory) map[string][]*kind.Principal {
	held := map[string][]*kind.Principal{}
	// Invitations come first, so that none can be accepted after the membership has gone.
	for _, p := range slices.Concat(inv.Of(kind.Invitation), inv.Of(kind.User)) {
		address := strings.ToLower(p.Name)
		held[address] = append(held[address], p)
	}
	return held
}

func removals(principals []*kind.Principal) []plan.Step {
	var steps []plan.Step
	for _, p := range principals {
		steps = append(steps, plan.Remove(p.Ref, ""))
	}
	return steps
}
