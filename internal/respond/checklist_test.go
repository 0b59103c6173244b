package respond_test

import (
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

func TestEachChangeThatNoPlanReversesGetsATaskWithACommand(t *testing.T) {
	staging := sandbox.ID("payments-staging")
	for _, tc := range []struct {
		event         sandbox.Event
		text, command string
	}{
		{event: sandbox.Event{Type: "TEAM_CREATED"}, text: "Find the new item in Atlas", command: "--type TEAM_CREATED"},
		{event: sandbox.Event{Type: "API_KEY_ROLES_CHANGED"}, text: "roles are not known", command: "list api-keys"},
		{
			event: sandbox.Event{Type: "USER_ROLES_CHANGED_AUDIT", TargetUser: "ben@example.com"},
			text:  "Check the roles of ben", command: "remove role ORG_OWNER --user ben@example.com --org-wide",
		},
		{
			event: sandbox.Event{Type: "JOINED_TEAM", TargetUser: "gus@example.com"},
			text:  "through team", command: "who gus@example.com",
		},
		{
			event: sandbox.Event{Type: "TEAM_ROLES_MODIFIED", GroupID: staging, TeamID: sandbox.ID("Platform")},
			text:  "Check the roles of team Platform", command: "remove team Platform --project payments-staging",
		},
		{
			event: sandbox.Event{Type: "API_KEY_ACCESS_LIST_ENTRY_DELETED", TargetKey: "loadtest", Entry: "192.0.2.1"},
			text:  "allows every address", command: "list ip-entries",
		},
		{event: sandbox.Event{Type: "MONGODB_USER_UPDATED", GroupID: staging}, text: "database user", command: "list db-users"},
		{
			event: sandbox.Event{Type: "MONGODB_USER_UPDATED", GroupID: atlastest.Prod, DBUser: "CN=reporting"},
			text:  "delete the user if", command: "remove db-user reporting",
		},
		{event: sandbox.Event{Type: "MONGODB_USER_X509_CERT_CREATED", GroupID: staging}, text: "No other listed", command: "list db-users"},
	} {
		t.Run(tc.event.Type, func(t *testing.T) {
			r := newRig(t)
			r.spareKeyCaused(tc.event)
			done := r.contain(spareKey)
			assert.Equal(t, []string{"- api-key " + spareKey}, r.Changes())
			assert.Equal(t, []respond.Reason{respond.Checklist}, reasons(done.Verdict))
			tasks := done.Orgs[0].Remains.Checklist
			require.Len(t, tasks, 1)
			assert.Contains(t, tasks[0].Text, tc.text)
			assert.Contains(t, tasks[0].Command, tc.command)
		})
	}
}

func TestATaskGivesAChangedDatabaseUserANewPassword(t *testing.T) {
	r := newRig(t)
	tasks := r.contain("ciupload").Orgs[0].Remains.Checklist
	i := slices.IndexFunc(tasks, func(task respond.Task) bool { return strings.Contains(task.Command, "--rotate") })
	file := filepath.Join(t.TempDir(), "password.txt")
	draft := tasks[i].Draft(file)
	require.True(t, r.apply(draft.Inventory, draft.Request).Complete())

	saved, err := os.ReadFile(file)
	require.NoError(t, err)
	assert.Equal(t, strings.TrimSpace(string(saved)), r.Org().Project(atlastest.Prod).DBUser("admin", "payments-api").Password)
}

func TestNoTaskIsLeftForWhatIsGoneOrIsInThePlan(t *testing.T) {
	r := newRigWithSpareKey(t)
	key := r.makesKey(spareKey)
	r.does(spareKey, http.MethodPost, inOrg+"/apiKeys/"+r.Org().Key(key).ID+"/accessList", `[{"ipAddress":"203.0.113.1"}]`)
	r.makesDatabaseUser(spareKey, "admin", "theirs")
	r.spareKeyCaused(sandbox.Event{Type: "MONGODB_USER_UPDATED", GroupID: atlastest.Prod, DBUser: "theirs"})
	r.spareKeyCaused(sandbox.Event{Type: "NETWORK_PERMISSION_ENTRY_ADDED", GroupID: atlastest.Prod, Entry: "203.0.113.2"})
	assert.Empty(t, r.containAs(&atlastest.Operator{}, spareKey, respond.Request{}).Orgs[0].Remains.Checklist)
}

func TestACertificateThatSeveralUsersCanHaveRemovesNoneOfThem(t *testing.T) {
	r := newRig(t)
	r.EditOrg(func(o *sandbox.Org) {
		o.Project(atlastest.Prod).DBUser("$external", "CN=dana@example.com,O=Northwind").X509 = "MANAGED"
	})
	r.spareKeyCaused(sandbox.Event{Type: "MONGODB_USER_X509_CERT_CREATED", GroupID: atlastest.Prod})
	tasks := r.contain(spareKey).Orgs[0].Remains.Checklist
	require.Len(t, tasks, 1)
	assert.Empty(t, tasks[0].Steps)
}

func TestANameThatLooksLikeAFlagComesAfterTwoDashes(t *testing.T) {
	r := newRig(t)
	r.makesDatabaseUser(ada, "admin", "--yes")
	r.spareKeyCaused(sandbox.Event{Type: "MONGODB_USER_UPDATED", GroupID: atlastest.Prod, DBUser: "--yes"})
	assert.Regexp(t, ` -- '?--yes'?$`, r.contain(spareKey).Orgs[0].Remains.Checklist[0].Command)
}
