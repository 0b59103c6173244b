package plan_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

func TestSparingLeavesOutOnlyTheStepsThatAGuardRefuses(t *testing.T) {
	r := newRig(t, atlastest.Key)
	r.engine.Protect = []string{"loadtest"}
	onlyRole := plan.RemoveRoles(r.ref(kind.User, "ann@example.com"), prod, []models.Role{"GROUP_DATA_ACCESS_READ_ONLY"}, "")[0]
	steps := []plan.Step{r.remove(kind.User, ada, ""), r.remove(kind.User, ben, ""), r.remove(kind.APIKey, "loadtest", ""), onlyRole}
	p := r.guardedPlan(plan.Request{Steps: steps, Sparing: plan.SpareRefused})

	reasons := xslices.Map(p.Spared, func(s plan.Spared) string { return s.Target.Name + ": " + s.Reason })
	assertSentences(t, reasons, ben+": Northwind would be left", "loadtest: API key", "without a role")
	assertSentences(t, p.LeftOut, ben, "loadtest", "ann@example.com")
	r.apply(p)
	assert.Equal(t, []string{"- user " + ada}, r.Changes())
}

func TestTheCredentialInUseIsSparedOnlyOnRequest(t *testing.T) {
	r := newRig(t, atlastest.Key)
	steps := []plan.Step{r.remove(kind.APIKey, sandbox.DemoPublicKey, ""), r.remove(kind.APIKey, "loadtest", "")}
	r.refused(r.guardedPlan(plan.Request{Steps: steps, Sparing: plan.SpareRefused}), "--allow-self")

	request := plan.Request{Steps: steps, Sparing: plan.SpareRefusedAndSelf}
	r.engine.ReadOnly = true
	r.refused(r.guardedPlan(request), plan.ReadOnlyRefusal)

	r.engine.ReadOnly = false
	r.apply(r.guardedPlan(request))
	assert.Equal(t, []string{"- api-key loadtest"}, r.Changes())
}
