package plan

import (
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/kind"
)

// Which steps of a run may not overlap.

// waitsOf returns, for each step, the earlier ones that must have ended before it starts: those on
// its principal, those that it needs, and the one ahead of it in its queue.
func waitsOf(steps []Step) [][]int {
	waits := make([][]int, len(steps))
	onPrincipal := map[string][]int{}
	inProject := map[string][]int{}
	lastInQueue := map[string]int{}
	founding := map[string]int{}
	for i, s := range steps {
		earlier := slices.Clone(onPrincipal[s.serialKey()])
		onPrincipal[s.serialKey()] = append(onPrincipal[s.serialKey()], i)
		if s.spec().Home == kind.InProject {
			needed := slices.DeleteFunc(slices.Clone(inProject[s.Project.ID]), func(j int) bool { return !s.needs(steps[j]) })
			earlier = append(earlier, needed...)
			inProject[s.Project.ID] = append(inProject[s.Project.ID], i)
		}
		if j, founded := founding[s.Team.ID]; founded {
			earlier = append(earlier, j)
		}
		if s.foundsTeam() {
			founding[s.Target.ID] = i
		}
		queue := s.queue()
		if queue != "" {
			if j, occupied := lastInQueue[queue]; occupied && !slices.Contains(earlier, j) {
				earlier = append(earlier, j)
			}
			lastInQueue[queue] = i
		}
		waits[i] = earlier
	}
	return waits
}

// queue names the steps that go one at a time although their targets differ. It is empty for most.
func (s Step) queue() string {
	switch {
	case s.spec().SerialWrites:
		return string(s.Target.Kind) + " " + s.Project.ID
	case s.Action == Restore && s.Target.Kind.IsPerson():
		return "invitations" // Atlas takes ten a minute, so only the first in line has to wait.
	default:
		return ""
	}
}

// serialKey is shared by the steps on one principal, which run in order. A person has one,
// whatever IDs their membership and invitations have.
func (s Step) serialKey() string {
	if s.Target.Kind.IsPerson() {
		return strings.ToLower(s.Target.Name)
	}
	return s.Target.Holder().Key().String()
}

// needs reports whether the step must be skipped unless an earlier one succeeded.
// Deleting a secret does not need the new one: ending a leak never depends on a step that gives something.
func (s Step) needs(earlier Step) bool {
	if s.Target.Key() == earlier.Target.Key() {
		return earlier.Action == Restore ||
			(earlier.Action == AddRole && s.Action == RemoveRole && s.Project.ID == earlier.Project.ID) ||
			(earlier.Action == Unassign && s.Action == Delete)
	}
	return s.needsCustomRoleStep(earlier) || (earlier.foundsTeam() && earlier.Target.ID == s.Team.ID)
}
