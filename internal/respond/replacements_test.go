package respond_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

func TestOnlyTheRemovalOfTheSameItemCountsAsItsReplacement(t *testing.T) {
	const guest = "guest@example.org"
	staging := sandbox.ID("payments-staging")
	for name, tc := range map[string]struct {
		// event happens while the question about the second plan waits.
		event sandbox.Event
		// spared is the name of the item that the plan must then leave alone.
		spared string
	}{
		"the person left":     {event: sandbox.Event{Type: "REMOVED_FROM_ORG", TargetUser: guest}, spared: guest},
		"another person left": {event: sandbox.Event{Type: "REMOVED_FROM_ORG", TargetUser: "eli@example.com"}},
		"the person joined":   {event: sandbox.Event{Type: "JOINED_ORG", TargetUser: guest}},

		"the user was deleted": {
			event: sandbox.Event{Type: "MONGODB_USER_DELETED", GroupID: atlastest.Prod, DBUser: "made"}, spared: "made",
		},
		"the user was deleted under its certificate's name": {
			event: sandbox.Event{Type: "MONGODB_USER_DELETED", GroupID: atlastest.Prod, DBUser: "CN=made"}, spared: "made",
		},
		"another user was deleted":       {event: sandbox.Event{Type: "MONGODB_USER_DELETED", GroupID: atlastest.Prod, DBUser: "other"}},
		"a namesake was added":           {event: sandbox.Event{Type: "MONGODB_USER_ADDED", GroupID: atlastest.Prod, DBUser: "made"}},
		"a namesake went from elsewhere": {event: sandbox.Event{Type: "MONGODB_USER_DELETED", GroupID: staging, DBUser: "made"}},

		"the entry was removed": {
			event: sandbox.Event{Type: "NETWORK_PERMISSION_ENTRY_REMOVED", GroupID: staging, Entry: "192.0.2.99"}, spared: "192.0.2.99",
		},
		"another entry was removed": {event: sandbox.Event{Type: "NETWORK_PERMISSION_ENTRY_REMOVED", GroupID: staging, Entry: "192.0.2.1"}},
		"the entry was added again": {event: sandbox.Event{Type: "NETWORK_PERMISSION_ENTRY_ADDED", GroupID: staging, Entry: "192.0.2.99"}},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRigWithSpareKey(t)
			r.invites(spareKey, guest)
			r.makesDatabaseUser(spareKey, "admin", "made")
			r.does(spareKey, http.MethodPost, "/groups/"+staging+"/accessList", `[{"ipAddress":"192.0.2.99"}]`)
			r.later(time.Hour)
			op := includingRelated()
			questions := 0
			op.Asked = func(plan.Batch) {
				questions++
				if questions == 2 {
					r.caused(ada, r.Clock.Now(), tc.event)
				}
			}

			results := r.containAs(op, spareKey, respond.Request{}).Orgs[0].Changes[1].Run.Results
			require.Len(t, results, 3)
			for _, result := range results {
				assert.Equal(t, result.Target.Name == tc.spared, result.Skip == plan.TargetReplaced, result.Sentence())
			}
		})
	}
}
