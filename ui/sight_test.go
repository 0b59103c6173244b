package ui

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

// What matters most is in sight, at 80×24, without scrolling.

var forbidden = sandbox.Fault{Status: http.StatusForbidden, Code: "ACCESS_FORBIDDEN"}

func numbered(prefix string, count int) []string {
	var names []string
	for i := range count {
		names = append(names, fmt.Sprintf("%s%02d", prefix, i))
	}
	return names
}

// planSixty opens the plan that deletes sixty database users.
func planSixty(t *testing.T, edits ...func(*sandbox.Org)) *user {
	u := open(t, atlastest.Key, prod, append(edits, addDatabaseUsers(numbered("batch", 60)...))...)
	return u.presses("3", "/").types("batch").presses("enter", "a", "d").sees("Type remove to confirm")
}

func (u *user) cutsTheLeakedKey() *user {
	return u.presses("c").pastes("ciupload").presses("enter").sees("Cut it off").presses("enter").confirmsByWord()
}

func TestALongPlanPinsItsSummaryAndShowsTheExceptionFirst(t *testing.T) {
	u := planSixty(t, func(o *sandbox.Org) {
		signIn := sandbox.SignIn{User: "batch47", DB: "admin", Address: "192.0.2.9", Succeeded: true, Time: time.Now()}
		o.Project(prod).SignIns = append(o.Project(prod).SignIns, signIn)
	})
	const summary = "60 database users · 1 in use · 60 cannot be undone"
	u.sees(
		summary,
		"Delete database user batch47 (admin) from payments-prod In use: in the last 7 days it signed in 1 time from 192.0.2.9",
	)
	assert.Equal(t, 1, strings.Count(u.flat(), "Cannot be undone"))

	u.types("rem").presses("pgdown", "pgdown", "pgdown", "pgdown", "pgdown")
	u.sees(summary, "batch59", "lines above", "confirm: rem")
}

func TestFiveWhoStayOwnersAreSaidOnceAndInSight(t *testing.T) {
	names := numbered("owner", 5)
	u := open(t, atlastest.Key, prod, func(o *sandbox.Org) {
		for _, name := range names {
			person := *o.User("dana@example.com")
			person.ID = sandbox.ID(name)
			person.Email = name + "@example.com"
			person.Roles = sandbox.Roles{sandbox.InOrg: {"ORG_MEMBER"}, atlastest.Prod: {"GROUP_READ_ONLY"}}
			o.Users = append(o.Users, &person)
		}
	})
	u.presses("/").types("owner0").presses("enter", "a", "d")
	u.sees(
		"5 users · 5 will still have access",
		"5 are still Project Owner through team Platform",
		"5. Remove owner04@",
		"Press y",
	)
	u.doesNotSee("more line")
}

func TestOneFailureOfSixtyIsNamedWithItsReasonAndOutlastsEsc(t *testing.T) {
	u := planSixty(t)
	u.Fail(http.MethodDelete, "/batch47", forbidden)
	const failure = "✗ Delete database user batch47 (admin) from payments-prod Not removed: Forbidden (403 ACCESS_FORBIDDEN)"
	u.confirmsByWord().sees("59 removed · 1 failed", failure)
	u.pauses(time.Minute).presses("esc", "esc").sees(failure, "1 selected").doesNotSee("✓ Deleted")
	u.presses("h").sees("59 removed, 1 failed").presses("enter").sees(failure)
}

func TestAFailureFindsTheUserOnAnotherScreen(t *testing.T) {
	u := open(t, atlastest.Key, prod).goesTo("eli@").presses("d").sees("Press y").pauses(time.Second)
	u.Fail(http.MethodDelete, "/users", forbidden)
	const failure = "Remove eli@example.com from project payments-prod Not removed"
	u.presses("y", "2", "enter").getsReplies("1 failed").presses("j", ":").sees(failure).presses("esc").sees(failure)
	u.pauses(time.Minute).presses("j").doesNotSee(failure).presses("esc", "1").sees(failure)
}

func TestARefusedCutStaysInSightAndCanBeTriedAgain(t *testing.T) {
	u := open(t, atlastest.Key, prod)
	u.Fail(http.MethodDelete, "/apiKeys", forbidden)
	u.cutsTheLeakedKey()
	u.sees("Cut ✗ › Trace ✓", "API key ciupload still works", "403 ACCESS_FORBIDDEN", "enter try the cut again")
	u.pauses(time.Minute).presses("right", "G")
	u.sees("└─ service account sync-helper", "API key ciupload still works", "403 ACCESS_FORBIDDEN")

	u.Intercept(nil)
	u.presses("left", "enter").sees("Cut it off").presses("enter").confirmsByWord().sees("Cut ✓").doesNotSee("still works")
	u.changed("- api-key ciupload")
}

func TestARefusalInTheCleanUpStaysInSight(t *testing.T) {
	u := open(t, atlastest.Key, prod).cutsTheLeakedKey()
	u.Fail(http.MethodDelete, "/backup-agent", forbidden)
	u.presses("enter", "enter").confirmsByWord()
	u.sees("Clean up ✗", "8 removed · 1 failed", "backup-agent", "403 ACCESS_FORBIDDEN")
	u.pauses(time.Minute).presses("right").sees("showing: Checklist", "backup-agent", "403 ACCESS_FORBIDDEN")

	u.Intercept(nil)
	u.presses("left", "enter").sees("review the clean-up")
	u.presses("enter").sees("1 selected")
	u.presses("enter").confirmsByWord()
	u.changed(afterContaining()...)
}

func TestEnterPlansAChecklistItem(t *testing.T) {
	u := open(t, atlastest.Key, prod).cutsTheLeakedKey().presses("enter", "enter").confirmsByWord().sees("Checklist (5)")
	u.goesTo("Check the roles of API key grafanak").presses("enter")
	u.sees("Remove Project Data Access Admin from API key grafanak")
	u.confirms().presses("esc").sees("[✓] Check the roles", "Checklist (4)")

	path := filepath.Join(t.TempDir(), "new.txt")
	u.goesTo("Give database user payments-api").presses("enter").pastes(path).presses("enter").confirmsByWord()
	u.presses("esc")
	saved, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, u.Org().Project(prod).DBUser("admin", "payments-api").Password+"\n", string(saved))

	u.goesTo("multi-factor").presses("enter").sees("No plan can do this item")
}

func TestAnIncidentOpensAgainFromTheHistory(t *testing.T) {
	u := open(t, atlastest.Key, prod).cutsTheLeakedKey().presses("esc", "h").sees("c open the incident again").presses("c")
	u.sees("Contain API key ciupload", "Cut ✓ › Trace ✓", "review the clean-up")
	u.presses("enter", "enter").confirmsByWord()
	u.changed(afterContaining()...)
}

func TestWhatIsLeftBelongsToItsScreen(t *testing.T) {
	u := open(t, atlastest.Key, prod)
	u.goesTo("gus@").presses("d").sees("Nothing can be removed here")
	u.presses("esc").doesNotSee("Left:")
	u.goesTo("dana@").presses("d").confirms().sees("Left: dana@")
	u.presses("2").doesNotSee("Left:").presses("f").sees("Nothing to remove: use this key")
	u.presses("1").sees("Left: dana@").goesTo("eli@").presses("enter").doesNotSee("Left:")
}

func TestADemotedKeyIsNotCalledRemoved(t *testing.T) {
	u := open(t, atlastest.Key, prod).presses("8").waits().goesTo("oldadmin").presses("d").confirms()
	u.sees("✓ Replaced Organization Owner with Organization Member").doesNotSee("✓ Removed")
}

func TestRowsThatDependedOnAChangeFollowIt(t *testing.T) {
	u := wholeOrg(t).presses("4").sees("ops-agent-egress").presses(":").types("go to mcp").presses("enter").waits()
	u.goesTo("ops-agent").presses("d").confirmsByWord().presses("4").waits().doesNotSee("ops-agent-egress")

	u = open(t, atlastest.Key, prod, func(o *sandbox.Org) {
		holder := o.Project(prod).DBUser("admin", "support")
		holder.Roles = []sandbox.DBGrant{{Role: "migration2023", DB: "admin"}, {Role: "read", DB: "app"}}
	})
	u.presses("3", "/").types("migration2023").presses("enter").sees("1 of 12 match")
	u.presses("7").goesTo("migration2023").presses("d").sees("Type remove")
	u.confirmsByWord().presses("3").waits().sees("0 of 12 match")
}

func TestARefusedCutIsSaidWhileTheCleanUpIsChosen(t *testing.T) {
	u := open(t, atlastest.Key, prod)
	u.Fail(http.MethodDelete, "/apiKeys", forbidden)
	u.cutsTheLeakedKey().pauses(time.Minute).presses("right", "right", "enter")
	u.sees("9 selected", "API key ciupload still works")
	u.presses("enter").sees("Type remove", "API key ciupload still works").presses("esc").waits()

	u.presses("esc", "h").sees("1 failed")
	u.presses("c").waits().sees("Cut ✗", "API key ciupload still works", "403 ACCESS_FORBIDDEN")
}

func TestAQuarantineSaysThatTheKeyStillSignsIn(t *testing.T) {
	u := open(t, atlastest.Key, prod)
	u.presses("c").pastes("loadtest").presses("enter").sees("Cut it off")
	u.goesTo("Quarantine").presses("enter")
	u.confirms().sees("Verdict: open", "It is in quarantine, and can still sign in")
}

func TestAReopenedIncidentDoesNotListWhatItRemoved(t *testing.T) {
	u := open(t, atlastest.Key, prod).cutsTheLeakedKey().presses("enter", "enter").confirmsByWord().sees("Checklist (5)")
	u.presses("esc", "h").sees("9 removed").presses("c").waits().sees("Cut ✓ › Trace ✓ › Clean up ✓ › Checklist (5)")
}

func TestAProtectedKeyIsCutWithOneMorePhrase(t *testing.T) {
	u := open(t, atlastest.Key, prod)
	u.engine.Protect = []string{"ciupload"}
	u.cutsTheLeakedKey().sees("Overrides protect: API key ciupload is under protect", "Type override protect").changed()
	u.types("override protect").presses("enter").waits().changed("- api-key ciupload")
}

func TestANewFindIsOfferedAndNotRemovedUnasked(t *testing.T) {
	u := open(t, atlastest.Key, prod).cutsTheLeakedKey().presses("enter", "enter").sees("Type remove")
	body := `{"groupId":"` + atlastest.Prod + `","databaseName":"admin","username":"late","password":"made-up-password",` +
		`"roles":[{"roleName":"read","databaseName":"app"}]}`
	status, reply := u.As("xbackupx", http.MethodPost, "/groups/"+atlastest.Prod+"/databaseUsers", body)
	require.Equal(t, http.StatusCreated, status, string(reply))
	u.confirmsByWord().sees("Verdict: open", "1 related item: database user late", "enter review the clean-up")
	require.NotNil(t, u.Org().Project(prod).DBUser("admin", "late"))
	u.presses("enter", "enter").confirmsByWord().sees("Clean up ✓")
	assert.Nil(t, u.Org().Project(prod).DBUser("admin", "late"))
}
