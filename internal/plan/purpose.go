package plan

import (
	"errors"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sets"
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
	// Containment removes a leaked credential, or what an intruder made with it.
	Containment Purpose = "contain"
	// Quarantine has reached its goal when no subject is more than Organization Member.
	Quarantine Purpose = "quarantine"
)

// IsContainment reports whether the plan answers a leak.
func (p Purpose) IsContainment() bool { return p == Containment || p == Quarantine }

// goalParts are the listings that show whether the plan's goal is reached.
func (p *Plan) goalParts() []access.Part {
	kinds := sets.Distinct(xslices.Map(p.Subjects, func(subject kind.Ref) kind.Kind { return subject.Kind }))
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

// leftBySubjects returns the access that the plan's subjects have in inv, and must lose for the goal to be reached.
func (p *Plan) leftBySubjects(inv *access.Inventory) []Leftover {
	var left []Leftover
	for _, subject := range p.Subjects {
		for _, principal := range principalsOf(subject, inv) {
			if p.Purpose == Offboarding {
				left = append(left, StillThere(inv, principal))
			} else {
				left = append(left, BeyondQuarantine(inv, principal)...)
			}
		}
	}
	return left
}

// principalsOf finds a subject in inv. A person is found by address, and may have a membership and several invitations.
func principalsOf(subject kind.Ref, inv *access.Inventory) []*kind.Principal {
	if subject.Kind == kind.User {
		return slices.Concat(inv.Named(kind.User, subject.Name), inv.Named(kind.Invitation, subject.Name))
	}
	principal := inv.Find(subject.Key())
	if principal == nil {
		return nil
	}
	return []*kind.Principal{principal}
}

// BeyondQuarantine returns a leftover for each role of a principal other than Organization Member.
func BeyondQuarantine(inv *access.Inventory, p *kind.Principal) []Leftover {
	if p.Kind == kind.Invitation {
		return []Leftover{StillThere(inv, p)}
	}

	var left []Leftover
	for _, grant := range inv.Grants(p) {
		// An organization role is named once, and not again in each project that it reaches.
		if grant.Role == models.OrgMember || grant.Route == kind.ViaOrgRole {
			continue
		}
		text := p.Label() + " is still " + grant.Role.Label()
		if grant.Route == kind.ViaTeam {
			text += " through " + grant.Way()
		}
		text += " in " + placeName(inv, grant.ProjectID)
		left = append(left, Leftover{Target: p.Ref, Text: words.Sentence(text), Close: CloseRoute(inv, p, grant)})
	}
	return left
}

// StillThere returns the leftover for a principal that should be gone.
func StillThere(inv *access.Inventory, p *kind.Principal) Leftover {
	text := p.Label() + " is still there" + describeReach(inv, p)
	return Leftover{Target: p.Ref, Text: words.Sentence(text), Close: []Step{Remove(p.Ref, "")}}
}

// describeReach words a principal's organization roles and projects, as the end of a sentence.
func describeReach(inv *access.Inventory, p *kind.Principal) string {
	const mostProjects = 5
	projects := xslices.Map(inv.Reached(p), inv.ProjectName)
	asRoles := " as " + words.Roles(p.OrgRoles)
	switch {
	case !p.Kind.HoldsRoles() && len(projects) > 0:
		return ", in " + words.Some(projects, mostProjects)
	case p.ReachIsUnknown():
		return asRoles + ": reach unknown"
	case len(projects) > 0:
		return asRoles + ", and reaches " + words.Some(projects, mostProjects)
	case len(p.OrgRoles) > 0:
		return asRoles
	default:
		return ""
	}
}

// goalError is nil only if inv shows that the plan's goal is reached. A gap is an error too.
func (p *Plan) goalError(inv *access.Inventory) error {
	const mostLeftovers = 5
	left := p.leftBySubjects(inv)
	if len(left) > mostLeftovers {
		left = left[:mostLeftovers]
	}
	if len(left) > 0 {
		texts := xslices.Map(left, func(l Leftover) string { return l.Text })
		return errors.New(words.Clean("access is left that the plan did not cover, so make a new plan. " + strings.Join(texts, " ")))
	}

	gaps := inv.Gaps(p.goalParts())
	if len(gaps) > 0 {
		return errors.New("it is unknown whether access is left.\n" + strings.Join(access.DescribeGaps(gaps), "\n"))
	}
	return nil
}
