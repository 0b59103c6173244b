package plan

import (
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/kind"
)

// Which steps of a run may not overlap.

// waitsOf returns, for each step, the earlier steps that must have ended before it starts: the steps on
// its principal, the steps that it depends on, and the step ahead of it in its queue.
func waitsOf(steps []Planned) [][]int {
	waits := make([][]int, len(steps))
	byPrincipal := map[string][]int{}
	byProject := map[string][]int{}
	lastInQueue := map[string]int{}
	restoreOfTeam := map[string]int{}

	for i, s := range steps {
		principal := principalKey(s.Target)
		earlier := slices.Clone(byPrincipal[principal])
		byPrincipal[principal] = append(byPrincipal[principal], i)

		if s.spec().Home == kind.InProject {
			for _, j := range byProject[s.Project.ID] {
				if dependsOn(s.Step, steps[j].Step) {
					earlier = append(earlier, j)
				}
			}
			byProject[s.Project.ID] = append(byProject[s.Project.ID], i)
		}

		if j, found := restoreOfTeam[s.Team.ID]; found {
			earlier = append(earlier, j)
		}
		if s.restores(kind.Team) {
			restoreOfTeam[s.Target.ID] = i
		}

		queue := queueOf(s.Step)
		if queue != "" {
			if j, found := lastInQueue[queue]; found && !slices.Contains(earlier, j) {
				earlier = append(earlier, j)
			}
			lastInQueue[queue] = i
		}
		waits[i] = earlier
	}
	return waits
}

// queueOf names the steps that go one at a time although their targets differ. It is empty for most steps.
func queueOf(s Step) string {
	switch {
	case s.spec().SerialWrites:
		return string(s.Target.Kind) + " " + s.Project.ID
	case s.Action == Restore && s.Target.Kind.IsPerson():
		return "invitations" // Atlas takes ten a minute. In a queue, only the first step has to wait for that.
	default:
		return ""
	}
}

// principalKey is the same for all steps on one principal and on what it holds. Those steps run in order.
// A person has one key, although a membership and each invitation have IDs of their own.
func principalKey(target kind.Ref) string {
	if target.Kind.IsPerson() {
		return strings.ToLower(target.Name)
	}
	return target.Holder().Key().String()
}

// dependsOn reports whether a step must be skipped unless an earlier step succeeded.
// Deleting a secret does not depend on the new secret: ending a leak never depends on a step that gives something.
func dependsOn(s, earlier Step) bool {
	if s.Target.Key() != earlier.Target.Key() {
		joinsRestoredTeam := earlier.restores(kind.Team) && earlier.Target.ID == s.Team.ID
		return joinsRestoredTeam || dependsThroughCustomRole(s, earlier)
	}
	switch earlier.Action {
	case Restore:
		return true
	case AddRole:
		return s.Action == RemoveRole && s.Project.ID == earlier.Project.ID
	case Unassign:
		return s.Action == Delete
	default:
		return false
	}
}
