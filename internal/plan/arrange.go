package plan

import (
	"cmp"
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
)

// arrange returns the steps in an order that Atlas accepts, without repeats and without steps that a wider step
// covers. It takes a team out of its projects before it deletes the team. It may overwrite wanted.
func arrange(inv *access.Inventory, wanted []Planned) []Planned {
	isWanted := map[string]bool{}
	for _, s := range wanted {
		isWanted[s.Identity()] = true
	}

	// A step takes almost a kilobyte, so the result reuses the memory of wanted. That is not possible if a team
	// is deleted: its extra steps would overwrite steps that have not been read yet.
	list := stepList{steps: wanted[:0], has: map[string]bool{}}
	if slices.ContainsFunc(wanted, func(s Planned) bool { return s.deletes(kind.Team) }) {
		list.steps = nil
	}

	for _, s := range wanted {
		if isCovered(s.Step, isWanted) {
			continue
		}
		team := inv.Team(s.Target.ID)
		if team != nil && s.deletes(kind.Team) {
			for _, projectID := range inv.Reached(team) {
				list.add(Remove(s.Target, projectID))
			}
		}
		list.add(s.Step)
	}

	slices.SortStableFunc(list.steps, func(a, b Planned) int {
		return cmp.Compare(deletionRank(a.Step, inv), deletionRank(b.Step, inv))
	})
	return list.steps
}

// isCovered reports whether another wanted step removes the step's principal from the organization, or from the step's project.
func isCovered(s Step, isWanted map[string]bool) bool {
	owner := s.Target.Holder()
	if s.Action == Revoke {
		owner = s.Target // A token may outlive its account.
	}
	own := s.Identity()
	fromOrg := Remove(owner, "").Identity()
	fromProject := Remove(owner, s.Project.ID).Identity()
	switch own {
	case fromOrg:
		return false
	case fromProject:
		return isWanted[fromOrg]
	default:
		return isWanted[fromOrg] || isWanted[fromProject]
	}
}

// stepList holds each step once.
type stepList struct {
	steps []Planned
	// has holds the identity of each step.
	has map[string]bool
}

func (l *stepList) add(s Step) {
	id := s.Identity()
	if l.has[id] {
		if s.Action != RemoveRole {
			return
		}
		// The removal moves to the end, behind any replacement that came with the repeat.
		l.steps = slices.DeleteFunc(l.steps, func(earlier Planned) bool {
			return earlier.Action == RemoveRole && earlier.Identity() == id
		})
	}
	l.has[id] = true
	l.steps = append(l.steps, Planned{Step: s})
}
