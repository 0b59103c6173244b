package plan_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

func TestAProtectEntryIsIdleOnlyIfItMatchesNothing(t *testing.T) {
	r := newRig(t, atlastest.Key)
	r.engine.Protect = []string{
		"Northwind", atlastest.Northwind.ID, "payments-*", prod, dana, sandbox.ID(dana), "Terraform",
		"Weekly reports", "payments-prdo",
	}
	idle := r.engine.IdleEntries(r.inv)
	require.Len(t, idle, 2)
	assert.Equal(t, "Weekly reports", idle[0].Entry, "only a key is named by its description")
	assert.Contains(t, idle[1].Near, "payments-prod")
}

func TestAPlanNamesAnIdleProtectEntryOnceItHasReadEnough(t *testing.T) {
	r := newRig(t, atlastest.Key)
	warnings := func(purpose plan.Purpose, entry string) []string {
		r.engine.Protect = []string{entry}
		return r.guardedPlan(plan.Request{Purpose: purpose, Steps: []plan.Step{r.remove(kind.User, eli, "")}}).Warnings
	}
	assertSentences(t, warnings("", "payments-prdo"), "matches nothing in Northwind")
	assertSentences(t, warnings("", "nobody.at.all@elsewhere.example.com"), "matches nothing in Northwind")
	assert.Empty(t, warnings("", "storefront"), "it names a database user, and those were not read")
	assert.Empty(t, warnings("", "joann@example.com"))

	assert.Empty(t, warnings(plan.Containment, "payments-prdo"), "a containment does not wait for more reads")
	assertSentences(t, warnings(plan.Containment, "eli@example.con"), "matches nothing in what was read of Northwind")

	r.hideFromGuards(prod + "/databaseUsers")
	assertSentences(t, warnings("", "payments-prdo"), "matches nothing in what was read of Northwind")
}
