package plan_test

import (
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// applyOneAtATime applies a plan, and checks that each step is sent only after the step before it has ended.
func (r *rig) applyOneAtATime(p *plan.Plan) *plan.Run {
	r.t.Helper()
	var sent, ended atomic.Int32
	r.Intercept(func(request sandbox.Request) sandbox.Fault {
		if request.Write() {
			assert.Equal(r.t, sent.Add(1)-1, ended.Load(), "steps that had ended before %s", request.Path)
		}
		return replyAsUsual
	})
	defer r.Intercept(nil)

	var endings []string
	runs, err := plan.Batch{p}.Apply(r.t.Context(), plan.Consent{AllowSelf: true}, func(result plan.Result) {
		endings = append(endings, result.Identity())
		ended.Add(1)
	})
	require.NoError(r.t, err)
	assert.Equal(r.t, xslices.Map(p.BareSteps(), plan.Step.Identity), endings)
	return runs[0]
}

func TestStepsOnOnePrincipalRunInTheOrderOfThePlan(t *testing.T) {
	r := newRig(t, atlastest.Key)
	p := r.prepare(
		plan.Remove(userDana, stagingProject),
		plan.RemoveMember(userDana, teamPlatform.ID),
		plan.Remove(inviteDana, ""),
		plan.Remove(userDana, prod),
	)
	assert.Equal(t, "4 removed", r.applyOneAtATime(p).Summary())
}

func TestIPEntriesOfAProjectAreWrittenOneAtATime(t *testing.T) {
	var blocks []string
	for i := range 8 {
		blocks = append(blocks, fmt.Sprintf("203.0.113.%d/32", i))
	}
	r := newRig(t, atlastest.Key, projectList.holding(strings.Join(blocks, " ")))
	steps := xslices.Map(blocks, func(block string) plan.Step { return projectList.removal(r, block) })

	run := r.applyOneAtATime(r.prepare(steps...))
	assert.Equal(t, "8 removed", run.Summary())
	assert.Equal(t, "8 restored", r.applyOneAtATime(r.undo(run)).Summary())
}

func TestAnIPEntryThatTheCallerMayNeedGoesLast(t *testing.T) {
	r := newRig(t, atlastest.Key, func(o *sandbox.Org) {
		key := o.Key(sandbox.DemoPublicKey)
		other := sandbox.AccessEntry{CIDR: "192.0.2.0/24", Created: key.AccessList[0].Created}
		key.AccessList = append(slices.Clone(key.AccessList), other)
	})
	own := keyEntryRef(demoRef(kind.APIKey, sandbox.DemoPublicKey), "127.0.0.0/8")
	p := r.prepare(deleting(own, keyLoadtest)...)
	r.refused(p, "--allow-self")

	r.applyOneAtATime(p)
	require.Len(t, r.Writes(), 2)
	assert.Contains(t, r.Writes()[1].Path, "/accessList/")
}
