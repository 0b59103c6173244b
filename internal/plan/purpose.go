package plan

import (
	"errors"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// Purpose is what a plan is for, beyond its steps. It is empty for a plain removal and an undo.
type Purpose string

// The purposes. Their spelling is part of the plan format.
const (
	// Offboarding has reached its goal when no subject has a membership or an invitation.
	Offboarding Purpose = "offboard"
	Containment Purpose = "contain"
	// Quarantine has reached its goal when no subject is more than Organization Member.
	Quarantine Purpose = "quarantine"
)

// IsContainment reports whether the plan answers a leak.
func (p Purpose) IsContainment() bool { return p == Containment || p == Quarantine }

// goalParts are the listings that show whether the plan's purpose is met.
func (p *Plan) goalParts() []access.Part {
	var kinds []kind.Kind
	for _, subject := range p.Subjects {
		if !slices.Contains(kinds, subject.Kind) {
			kinds = append(kinds, subject.Kind)
		}
	}
	switch {
	case len(kinds) == 0:
		return nil
	case p.Purpose == Offboarding:
		return PeopleParts()
	case slices.Contains(kinds, kind.User):
		return access.PartsFor("", append(kinds, kind.Invitation)...)
	default:
		return access.PartsFor("", kinds...)
	}
}

// unmet finds what inv shows the plan's subjects to have against its purpose.
func (p *Plan) unmet(inv *access.Inventory) []Leftover {
	var left []Leftover
	for _, subject := range p.Subjects {
		holders := []*kind.Principal{inv.Find(subject.Key())}
		if subject.Kind == kind.User {
			holders = slices.Concat(inv.Named(kind.User, subject.Name), inv.Named(kind.Invitation, subject.Name))
		}
		for _, holder := range holders {
			switch {
			case holder == nil:
			case p.Purpose == Offboarding:
				left = append(left, StillThere(inv, holder))
			default:
				left = append(left, BeyondQuarantine(inv, holder)...)
			}
		}
	}
	return left
}

// BeyondQuarantine words all that a principal has beyond Organization Member.
func BeyondQuarantine(inv *access.Inventory, p *kind.Principal) []Leftover {
	if p.Kind == kind.Invitation {
		return []Leftover{StillThere(inv, p)}
	}
	var left []Leftover
	for _, grant := range inv.Grants(p) {
		if grant.Role == models.OrgMember || grant.Route == kind.ViaOrgRole {
			continue
		}
		text := p.Label() + " is still " + grant.Role.Label()
		if grant.Route == kind.ViaTeam {
			text += " through " + grant.Way()
		}
		text = words.Sentence(text + " in " + placeName(inv, grant.ProjectID))
		left = append(left, Leftover{Target: p.Ref, Text: text, Close: CloseRoute(inv, p, grant)})
	}
	return left
}

// StillThere words what a principal still has.
func StillThere(inv *access.Inventory, p *kind.Principal) Leftover {
	text := p.Label() + " is still there"
	reached := xslices.Map(inv.Reached(p), inv.ProjectName)
	switch {
	case p.Kind.Spec().Home == kind.InHolder:
	case !p.Kind.HoldsRoles() && len(reached) > 0:
		text += ", in " + words.Some(reached, 5)
	case p.ReachIsUnknown():
		text += " as " + words.Roles(p.OrgRoles) + ": reach unknown"
	case len(reached) > 0:
		text += " as " + words.Roles(p.OrgRoles) + ", and reaches " + words.Some(reached, 5)
	case len(p.OrgRoles) > 0:
		text += " as " + words.Roles(p.OrgRoles)
	}
	return Leftover{Target: p.Ref, Text: words.Sentence(text), Close: []Step{Remove(p.Ref, "")}}
}

// goalError says why inv does not show the plan's purpose to be met, and is nil if it does.
func (p *Plan) goalError(inv *access.Inventory) error {
	left := p.unmet(inv)
	gaps := inv.Gaps(p.goalParts())
	switch {
	case len(left) > 0:
		texts := xslices.Map(left, func(l Leftover) string { return l.Text })
		firstFew := strings.Join(texts[:min(len(texts), 5)], " ")
		return errors.New(words.Clean("access is left that the plan did not cover, so make it again. " + firstFew))
	case len(gaps) > 0:
		return errors.New("it is unknown whether access is left.\n" + strings.Join(access.DescribeGaps(gaps), "\n"))
	default:
		return nil
	}
}
