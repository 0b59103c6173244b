package respond_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"pgregory.net/rapid"

	"github.com/atlas-access/atlas-access/internal/atlastest"
)

func TestAClosedVerdictIsTrueWhileAnIntruderIsAtWork(t *testing.T) {
	const count = 300 // Under -short, rapid runs a fifth of them.
	var cases, leavers, closed, repeated, closedAfterRepeats, swaps int
	atlastest.Check(t, count, func(t *rapid.T) {
		script := drawScenario(t)
		end := checkScenario(t, script)
		cases++
		swaps += end.swaps
		if script.Leaver {
			leavers++
		}
		if end.closed {
			closed++
		}
		if end.cleanUps > 1 {
			repeated++
		}
		if end.closed && end.cleanUps > 1 {
			closedAfterRepeats++
		}
	})
	t.Logf("%d cases, %d offboard: %d closed, %d with several clean-ups, %d both", cases, leavers, closed, repeated, closedAfterRepeats)
	t.Logf("%d of the admin's namesakes went because they were newer than the last reading of the events", swaps)
	// A job that never closed, or an intruder who never got ahead of it, would pass every case.
	// The bounds are wide, since requests that run side by side come in no fixed order.
	assert.GreaterOrEqual(t, closed, cases/5, "cases that end closed")
	assert.GreaterOrEqual(t, repeated, cases/15, "cases with more than one clean-up")
	assert.GreaterOrEqual(t, closedAfterRepeats, cases/100, "cases that end closed after more than one clean-up")
}

// checkScenario plays a script against a job, and compares the end with the record.
func checkScenario(t atlastest.T, script scenario) outcome {
	t.Helper()
	r := startSimulation(t, script)
	end := r.runJob(script.Leaver)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.record.noteRemovals(r.Org())
	end.swaps = r.record.swaps
	faults := r.faults(script, end)
	if len(faults) > 0 {
		t.Fatalf("%s\n\n%s\n\n%s", strings.Join(faults, "\n"), strings.Join(r.logLines, "\n"), end.lastLines)
	}
	return end
}

func (r *simulation) faults(script scenario, end outcome) []string {
	var faults []string
	if r.requests > requestLimit {
		faults = append(faults, "FAULT: the job did not end")
	}
	for _, name := range r.record.wronglyRemoved {
		faults = append(faults, "FAULT: the job removed the admin's "+name)
	}
	if !end.closed {
		return faults
	}
	for _, err := range []error{end.err, end.verdictErr} {
		if err != nil {
			faults = append(faults, "FAULT: closed, with the error "+err.Error())
		}
	}
	// The roles that a leaver gave were an owner's ordinary work, which an offboarding does not review.
	counts := func(held *resource) bool { return !held.isRole || !script.Leaver }
	for _, name := range r.record.of(intruderParty, counts) {
		faults = append(faults, "FAULT: closed, but there stands the intruder's "+name)
	}
	for _, name := range r.record.everTheirs.names() {
		if r.stillSignsIn(r.record.everTheirs[name].signIn) {
			faults = append(faults, "FAULT: closed, but the intruder can sign in as "+name)
		}
	}
	return faults
}

// stillSignsIn is false for the address of a guest whom the admin has invited anew.
func (r *simulation) stillSignsIn(signIn string) bool {
	isAdmins := len(r.record.of(adminParty, func(held *resource) bool { return held.signIn == signIn })) > 0
	if signIn == "" || isAdmins {
		return false
	}
	status, _ := r.As(signIn, http.MethodGet, "/orgs", "")
	return status != http.StatusUnauthorized
}
