package respond

import (
	"context"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/kind"
)

// identifyChosen makes suspects of some principals of one organization, whether or not they still exist.
func identifyChosen(ctx context.Context, org company.Org, chosen []kind.Ref) (*Incident, error) {
	var parts []access.Part
	for _, ref := range chosen {
		parts = append(parts, suspectParts(ref)...)
	}
	inv := org.Engine.Reader.Read(api.Urgent(ctx), access.New(org.Org), parts, nil)
	in := &Incident{Org: org, Inventory: inv, Gaps: inv.Gaps(parts)}
	for _, ref := range chosen {
		p := inv.Find(ref.Key())
		if p != nil {
			in.add(in.newSuspect(p, ""))
			continue
		}
		s := in.newSuspect(&kind.Principal{Ref: ref}, "")
		s.gone = inv.Has(access.PartOf(ref)) && len(findNow(inv, s.Ref)) == 0
		in.add(s)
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
