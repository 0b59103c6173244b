package respond

import (
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
)

// justRead is how old the listings that followed a run may be, and still serve the look after it.
const justRead = 2 * time.Second

// stillKnown returns the listings that an offboarding's next look need not read again: those that its last run has
// only just read, and those of a project or an account in which the last look found nothing. Whatever the leavers
// have made there since has an event, and the look then reads everything.
func (o *Offboarded) stillKnown() *access.Inventory {
	if o.Remains == nil || len(o.Remains.Gaps) > 0 || o.seen.unsettled {
		return access.New(o.Org.Org)
	}
	hasRelated := map[access.Part]bool{}
	for _, item := range o.Remains.Related {
		hasRelated[access.PartOf(item.Target)] = true
	}
	known := o.seen.inv.Without(func(part access.Part) bool {
		return part.Scope == "" || part.Kind.IsPerson() || part.Kind == kind.AIKey || hasRelated[part]
	})
	run := o.Changes[len(o.Changes)-1].Run
	if run != nil && run.After != nil {
		known = known.With(run.After.Since(o.Org.Engine.Now().Add(-justRead)).Listings()...)
	}
	return known
}
