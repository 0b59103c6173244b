package respond_test

import (
	"net/http"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/leavers"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

func TestOnlyALeaverWhoseInvitationEndedAndWhoHasJoinedIsRemovedUnasked(t *testing.T) {
	const (
		member           = "eli@example.com"
		invited          = "fay@example.com"
		invitedToProject = "max@example.com"
		invitedMember    = "dana@example.com"
	)
	invite := func(r *rig, email string) { r.invites(ada, email) }
	accept := func(r *rig, email string) { require.True(r.t, r.Accept(atlastest.Northwind.ID, email)) }
	rejoin := func(r *rig, email string) {
		invite(r, email)
		accept(r, email)
	}

	for name, tc := range map[string]struct {
		// leavers[0] is in the organization after the first plan.
		leavers []string
		// refused is in the path of the deletions that Atlas refuses.
		refused    string
		afterwards func(*rig, string)
		isRemoved  bool
	}{
		"joined after the invitation was cancelled": {leavers: []string{invited}, afterwards: rejoin, isRemoved: true},
		"joined, and another removal failed": {
			leavers: []string{invited, member}, refused: sandbox.ID(member), afterwards: rejoin, isRemoved: true,
		},
		"was only invited again":               {leavers: []string{invited}, afterwards: invite},
		"was a member, and joined again":       {leavers: []string{member, invited}, afterwards: rejoin},
		"accepted what was not cancelled":      {leavers: []string{invitedToProject}, refused: "/invites/", afterwards: accept},
		"is a member who could not be removed": {leavers: []string{invitedMember}, refused: "/users/", afterwards: func(*rig, string) {}},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			if tc.refused != "" {
				r.Fail(http.MethodDelete, tc.refused, conflict)
			}
			op := newConsole()
			op.IncludeRelated = false
			op.afterEachPlan(sync.OnceFunc(func() {
				tc.afterwards(r, tc.leavers[0])
				r.later(time.Minute) // The next look would reuse the listings that the run has just read.
			}))

			done, err := respond.Offboard(t.Context(), op, r.orgs(), respond.Job{}, leavers.Of(tc.leavers...))
			require.NoError(t, err)
			assert.Equal(t, tc.isRemoved, r.Org().User(tc.leavers[0]) == nil)
			assert.Equal(t, tc.isRemoved, len(done.Orgs[0].Changes) == 2, "has a second run")
			if !tc.isRemoved {
				assert.True(t, itemFor(t, done.Verdict, respond.StillThere).Fails)
			}
		})
	}
}

func TestAnInvitedMemberWhoAcceptsAndKeepsTheirIDIsRemoved(t *testing.T) {
	const invited = "fay@example.com"
	r := newRig(t)
	op := &atlastest.Operator{Asked: func(plan.Batch) { r.Accept(atlastest.Northwind.ID, invited) }}
	v := r.offboardAs(op, invited).Verdict
	assert.Nil(t, r.Org().User(invited))
	assert.Equal(t, respond.Closed, v.State(), v)
}
