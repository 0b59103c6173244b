package respond

import (
	"context"
	"time"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
)

// identifyChosen takes some principals of one organization for the suspects, whether or not they still exist.
func identifyChosen(ctx context.Context, org company.Org, chosen []kind.Ref) (*Incident, error) {
	var parts []access.Part
	for _, ref := range chosen {
		parts = append(parts, suspectParts(ref)...)
	}
	inv := org.Engine.Reader.Read(api.Urgent(ctx), access.New(org.Org), parts, nil)
	in := &Incident{Org: org, Inventory: inv, Gaps: inv.Gaps(parts)}
	for _, ref := range chosen {
		p := inv.Find(ref.Key())
		if p == nil {
			p = &kind.Principal{Ref: ref}
		}
		in.add(in.newSuspect(p, ""))
	}
	return in, ctx.Err()
}

// suspectParts are the listings that show what a suspect has.
func suspectParts(suspect kind.Ref) []access.Part {
	holder := suspect.Holder()
	if holder.Kind.IsPerson() {
		return access.PartsFor("", kind.User, kind.Invitation)
	}
	return access.PartsFor(holder.Parent, holder.Kind)
}

// record is what the journal keeps of the incident.
func (in *Incident) record() *plan.Incident {
	suspects := words.Map(in.Suspects, func(s *Suspect) kind.Ref { return s.Ref })
	return &plan.Incident{Suspects: suspects, Since: in.since.UTC().Truncate(time.Second)}
}

// SuspectsOf returns whom a containment's run was about. For a run whose record does not say, those are its targets.
func SuspectsOf(run *plan.Run) []kind.Ref {
	if run.Incident != nil {
		return run.Incident.Suspects
	}
	var suspects sets.Ordered[kind.Ref]
	for _, r := range run.Results {
		if r.Target.Holder().Kind.Spec().Containable && r.Action != plan.Revoke {
			suspects.Add(r.Target)
		}
	}
	return suspects.Items
}

// sinceOf returns where the trace of a containment's run started.
func sinceOf(run *plan.Run) time.Time {
	if run.Incident != nil {
		return run.Incident.Since
	}
	return run.Started.Add(-DefaultSince)
}
