package snapshot

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/xslices"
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
	// NotRecorded says what one side has no record of. That is left out, and is no gap.
	NotRecorded []string `json:"notRecorded,omitempty"`
	// NewerThanBoth says what the format of neither side could hold. It is for people only, so
	// that two old snapshots give the document that they always gave.
	NewerThanBoth []string `json:"-"`
}

// identity leaves out the names that can change. A person is their address: their ID changes
// when they accept an invitation. A single sign-on mapping is its group: under the same ID,
// another group gives the roles to other people.
func (g Grant) identity() Grant {
	if g.Kind == kind.SignOnRule && g.ID != kind.DefaultRoles {
		g.ID = g.Name
	}
	if g.Status != "" {
		g.ID = strings.ToLower(g.Name)
	}
	if g.TeamID != "" {
		g.Via = ""
	}
	g.Name = ""
	g.Status = ""
	g.Project = ""
	return g
}

// Diff compares two snapshots of the same place.
func Diff(before, after *Snapshot) (*Difference, error) {
	if err := checkSamePlace(before, after); err != nil {
		return nil, err
	}

	d := &Difference{
		Org:         after.Org,
		From:        before.Taken,
		To:          after.Taken,
		NotCompared: []Grant{},
		Gaps:        access.JoinGaps(before.Gaps, after.Gaps),
	}
	skipped := sets.Union(before.NotRecorded, after.NotRecorded)
	d.NotRecorded = sets.Distinct(xslices.Map(skipped, describeKind))
	withTraits := before.Version >= traitsVersion && after.Version >= traitsVersion
	if !withTraits {
		d.NotRecorded = append(d.NotRecorded,
			"what custom roles allow",
			"database users' clusters, expiry and ways of signing in",
		)
	}

	d.Lost = d.only(before, after, skipped, withTraits)
	d.Gained = d.only(after, before, skipped, withTraits)
	d.compareSettings(before, after)
	slices.SortFunc(d.NotCompared, compare)
	return d, nil
}

func checkSamePlace(before, after *Snapshot) error {
	if before.Org.ID != after.Org.ID {
		return fmt.Errorf("cannot compare different organizations: %s and %s", before.Org.Name, after.Org.Name)
	}
	if before.Project.ID != after.Project.ID {
		return fmt.Errorf("cannot compare different scopes: %s and %s", before.place(), after.place())
	}
	return nil
}

func (s *Snapshot) place() string { return cmp.Or(s.Project.Name, "the whole organization") }

func describeKind(k kind.Kind) string {
	if k.Costly() {
		return "the access lists of keys and service accounts"
	}
	return k.Nouns()
}

// only returns what one side has and the other is known to lack. An invitation's
// roles count as lacking beside a member's, so that accepting one shows as a gain.
func (d *Difference) only(side, other *Snapshot, skipped []kind.Kind, withTraits bool) []Grant {
	status := make(map[Grant]string, len(other.Grants))
	present := map[holder]bool{}
	for _, g := range other.Grants {
		status[g.identity()] = g.Status
		// Only credentials are holders, so the large kinds that exist in projects need no entry.
		if g.Kind.Spec().Home != kind.InProject {
			present[holder{kind: g.Kind, id: g.ID}] = true
		}
	}

	grants := []Grant{}
	add := func(g Grant, shared bool) {
		switch {
		case slices.Contains(skipped, g.Kind), goesWithItsHolder(g, present):
		case !shared && (other.mayBeInGap(g) || side.mayBePendingUser(g)):
			d.NotCompared = append(d.NotCompared, g)
		default:
			grants = append(grants, g)
		}
	}
	for _, g := range side.Grants {
		otherStatus, shared := status[g.identity()]
		acceptedOnlyHere := g.Status == active && otherStatus != active
		if !shared || acceptedOnlyHere {
			add(g, shared)
		}
	}
	if withTraits {
		for _, g := range traitsOnlyIn(side, other) {
			add(g, false)
		}
	}
	slices.SortFunc(grants, compare)
	return grants
}

// holder is a principal as a snapshot identifies it.
type holder struct {
	kind          kind.Kind
	id, projectID string
}

func holderOf(k kind.Kind, id, projectID string) holder {
	if k.Spec().Home != kind.InProject {
		projectID = ""
	}
	return holder{kind: k, id: id, projectID: projectID}
}

// goesWithItsHolder reports a secret or IP entry of a credential that only one side has.
// The difference shows that credential, and need not list its parts.
func goesWithItsHolder(g Grant, present map[holder]bool) bool {
	id, _, _ := strings.Cut(g.ID, "/")
	return g.Kind.Spec().Home == kind.InHolder && !present[holder{kind: g.Kind.Spec().Holder, id: id}]
}

// traitsOnlyIn returns, as grants, the traits that one side has and the other lacks. Those of a
// principal that only one side has are left out where its own grants show that.
func traitsOnlyIn(side, other *Snapshot) []Grant {
	theirs := make(map[holder][]string, len(other.Traits))
	for _, t := range other.Traits {
		theirs[holderOf(t.Kind, t.ID, t.ProjectID)] = t.Has
	}
	projects := map[string]string{}
	for _, project := range side.Projects {
		projects[project.ID] = project.Name
	}
	var grants []Grant
	for _, t := range side.Traits {
		has, shared := theirs[holderOf(t.Kind, t.ID, t.ProjectID)]
		spec := t.Kind.Spec()
		if !shared && spec.HoldsAccess && !spec.Restricts {
			continue
		}
		known := make(map[string]bool, len(has))
		for _, trait := range has {
			known[trait] = true
		}
		for _, trait := range t.Has {
			if !known[trait] {
				role := Role{
					ProjectID: t.ProjectID,
					Project:   projects[t.ProjectID],
					Role:      models.Role(trait),
					Route:     kind.Trait,
				}
				grants = append(grants, Grant{Kind: t.Kind, ID: t.ID, Name: t.Name, Role: role})
			}
		}
	}
	return grants
}

// mayBeInGap reports whether the grant could be missing from the snapshot because of a gap.
func (s *Snapshot) mayBeInGap(g Grant) bool {
	return slices.ContainsFunc(s.Gaps, func(gap access.Gap) bool { return s.mayHide(gap.Part(), g) })
}

// mayHide reports whether a part that could not be read might have shown the grant.
func (s *Snapshot) mayHide(unread access.Part, g Grant) bool {
	switch {
	case unread.Topic == access.Projects:
		listed := slices.ContainsFunc(s.Projects, func(p kind.Named) bool { return p.ID == g.ProjectID })
		return g.ProjectID != "" && !listed
	case unread.Kind.Costly():
		return unread.Kind == g.Kind && strings.HasPrefix(g.ID, unread.Scope+"/")
	case unread.Scope != "" && unread.Scope != g.ProjectID:
		return false
	case unread.Kind == kind.Team && g.Route == kind.ViaTeam:
		return true
	case g.Kind.Spec().Home == kind.InHolder:
		return unread.Kind == g.Kind.Spec().Holder
	default:
		return unread.Kind == g.Kind
	}
}

// mayBePendingUser reports whether a legacy invitation's grant may really be a pending user's.
// If the users could not be read, a pending user shows as a legacy invitation.
func (s *Snapshot) mayBePendingUser(g Grant) bool {
	return g.Kind == kind.Invitation && s.mayBeInGap(Grant{Kind: kind.User})
}
