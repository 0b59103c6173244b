package plan

import "strconv"

// Tally counts how steps ended.
type Tally map[Outcome]int

// TallyOf counts the results of some runs.
func TallyOf(runs ...*Run) Tally {
	tally := Tally{}
	for _, run := range runs {
		for i := range run.Results {
			tally.Add(&run.Results[i])
		}
	}
	return tally
}

// notRevoked counts the tokens whose text Atlas refused. Only a tally has it: the outcome of such a step is AlreadyGone.
const notRevoked Outcome = "not revoked"

// Add counts a result.
func (t Tally) Add(r *Result) {
	if r.TokenWasRefused() {
		t[notRevoked]++
		return
	}
	t[r.Outcome]++
}

// Parts words each count that is not zero: "2 removed", "1 failed".
func (t Tally) Parts() []string {
	var parts []string
	order := []Outcome{Rotated, Removed, Restored, Added, AlreadyGone, AlreadyThere, notRevoked, Failed, Skipped, Unknown}
	for _, outcome := range order {
		if t[outcome] > 0 {
			parts = append(parts, strconv.Itoa(t[outcome])+" "+string(outcome))
		}
	}
	return parts
}
