package snapshot

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/models"
)

// Difference is who gained and who lost what.
type Difference struct {
	Org    models.Org `json:"org"`
	From   time.Time  `json:"from"`
	To     time.Time  `json:"to"`
	Gained []Grant    `json:"gained"`
	Lost   []Grant    `json:"lost"`
	// NotCompared are the grants of one side that fall in a gap of the other.
	NotCompared []Grant      `json:"notCompared"`
	Gaps        []access.Gap `json:"gaps"`
}

// identity leaves out the names that can change. A person is their address: their ID changes
// when they accept an invitation.
func (g Grant) identity() Grant {
	if g.Status != "" {
		g.ID = strings.ToLower(g.Name)
	}
	if g.TeamID != "" {
		g.Via = ""
	}
	g.Name, g.Status, g.Project = "", "", ""
	return g
}

// Diff compares two snapshots of the same place.
func Diff(before, after *Snapshot) (*Difference, error) {
	switch {
	case before.Org.ID != after.Org.ID:
		return nil, fmt.Errorf("one side is of the organization %s and the other of %s", before.Org.Name, after.Org.Name)
	case before.Project.ID != after.Project.ID:
		const whole = "the whole organization"
		return nil, fmt.Errorf("one side is of %s and the other of %s", cmp.Or(before.Project.Name, whole), cmp.Or(after.Project.Name, whole))
	}
	d := &Difference{Org: after.Org, From: before.Taken, To: after.Taken, NotCompared: []Grant{}, Gaps: access.JoinGaps(before.Gaps, after.Gaps)}
	d.Lost, d.Gained = d.only(before, after), d.only(after, before)
	slices.SortFunc(d.NotCompared, compare)
	return d, nil
}

// only returns the grants that one side has and the other is known to lack. An invitation's
// roles count as lacking beside a member's, so that accepting one shows as a gain.
func (d *Difference) only(side, other *Snapshot) []Grant {
	status := make(map[Grant]string, len(other.Grants))
	for _, g := range other.Grants {
		status[g.identity()] = g.Status
	}
	grants := []Grant{}
	for _, g := range side.Grants {
		theirs, shared := status[g.identity()]
		switch {
		case shared && (g.Status != active || theirs == active):
		case !shared && (other.mayBeInGap(g) || side.mayBePendingUser(g)):
			d.NotCompared = append(d.NotCompared, g)
		default:
			grants = append(grants, g)
		}
	}
	return grants
}

// mayBeInGap reports whether the grant could be missing from the snapshot because of a gap.
func (s *Snapshot) mayBeInGap(g Grant) bool {
	return slices.ContainsFunc(s.Gaps, func(gap access.Gap) bool {
		switch {
		case gap.Part().Topic == access.Projects:
			return g.ProjectID != "" && !slices.ContainsFunc(s.Projects, func(p kind.Named) bool { return p.ID == g.ProjectID })
		case gap.Scope != "" && gap.Scope != g.ProjectID:
			return false
		default:
			return gap.Part().Kind == g.Kind || gap.Part().Kind == kind.Team && g.Route == kind.ViaTeam
		}
	})
}

// mayBePendingUser reports whether the grant may be a pending user's in disguise: where users could not be
// read, their invitation shows as a legacy one.
func (s *Snapshot) mayBePendingUser(g Grant) bool {
	return g.Kind == kind.Invitation && s.mayBeInGap(Grant{Kind: kind.User})
}
