package plan

import "strconv"

// Tally counts how steps ended.
type Tally map[Outcome]int

// TallyOf counts the results of some runs.
func TallyOf(runs ...*Run) Tally {
	tally := Tally{}
	for _, run := range runs {
		for i := range run.Results {
			tally[run.Results[i].Outcome]++
		}
	}
	return tally
}

// Parts words each count that is not zero: "2 removed", "1 failed".
func (t Tally) Parts() []string {
	var parts []string
	for _, outcome := range []Outcome{Rotated, Removed, Restored, Added, AlreadyGone, AlreadyThere, Failed, Skipped, Unknown} {
		if t[outcome] > 0 {
			parts = append(parts, strconv.Itoa(t[outcome])+" "+string(outcome))
		}
	}
	return parts
}
