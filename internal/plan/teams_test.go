package plan_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

func TestATeamIsNeverEmptiedOnTheWayToFailing(t *testing.T) {
	r := newRig(t, atlastest.Key)
	team := r.ref(kind.Team, "Platform")
	everyone := r.prepare(r.guardedLeave(dana, "Platform"), r.guardedLeave("gus@example.com", "Platform"))
	r.refused(everyone, "Team Platform would have no member")

	run := r.do(plan.Remove(team, ""))
	assert.Equal(t, []string{"removed", "removed", "removed"}, outcomes(run), "two projects, then the team")
	assert.Nil(t, r.Org().Team("Platform"))
}

func TestTheLastMemberOfATeamFailsOnlyItsOwnStepInAContainment(t *testing.T) {
	r := newRig(t, atlastest.Key)
	steps := []plan.Step{r.guardedLeave("gus@example.com", "On-call"), r.remove(kind.APIKey, "loadtest", "")}
	run := r.apply(r.guardedPlan(plan.Request{Purpose: plan.Containment, Steps: steps}))
	assert.Equal(t, "1 removed, 1 failed", run.Summary())
	assert.Equal(t, []string{"- api-key loadtest"}, r.Changes())
}

func TestAnEmptyTeamRefusesNoStepThatTakesNoMemberFromIt(t *testing.T) {
	r := newRig(t, atlastest.Key, func(o *sandbox.Org) { o.User("kai@example.com").Teams = []string{sandbox.ID("Interns")} })
	assert.Empty(t, r.prepare(r.guardedLeave("kai@example.com", "Interns")).Refusals, "an expired invitation is no member")
	assert.Empty(t, r.prepare(r.remove(kind.User, "kai@example.com", "")).Warnings)
	assert.Empty(t, r.prepare(r.guardedLeave(eli, "Interns"), r.remove(kind.User, eli, prod)).Refusals)
}

func TestRemovingTheLastMemberOfATeamFromTheOrganizationIsAWarning(t *testing.T) {
	r := newRig(t, atlastest.Key)
	p := r.prepare(r.remove(kind.User, "gus@example.com", ""))
	assertSentences(t, p.Warnings, "Team On-call will have no member")
	assert.Empty(t, p.Refusals)
}

func TestATeamIsNotDeletedIfThatCouldFailHalfway(t *testing.T) {
	r := newRig(t, atlastest.Key)
	team := r.remove(kind.Team, "On-call", "")
	r.hideFromGuards(prod + "/teams")
	r.refused(r.prepare(team), "might fail halfway")

	r.hideFromGuards("/apiKeys")
	assert.Empty(t, r.prepare(team).Refusals, "the caller's roles are unknown")

	r.Intercept(nil)
	r.EditOrg(func(o *sandbox.Org) { o.Key(sandbox.ProjectPublicKey).Roles[sandbox.InOrg] = []string{"ORG_READ_ONLY"} })
	r.engine.Reader.Client = r.Client(atlastest.ProjectKey)
	r.refused(r.prepare(team), "Deleting a team needs Organization Owner")
}
