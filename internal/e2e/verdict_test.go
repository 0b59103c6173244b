package e2e_test

import (
	"encoding/json"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

func (s *shell) verdict(code int, line string) string {
	s.t.Helper()
	var document struct{ Verdict string }
	require.NoError(s.t, json.Unmarshal(s.stdout(code, line+" -o json"), &document))
	return document.Verdict
}

func (s *shell) makesKey(actor string) string {
	s.t.Helper()
	status, reply := s.As(actor, http.MethodPost, "/orgs/"+atlastest.Northwind.ID+"/apiKeys", `{"desc":"made","roles":["ORG_OWNER"]}`)
	require.Equal(s.t, http.StatusOK, status, string(reply))
	var key struct{ PublicKey string }
	require.NoError(s.t, json.Unmarshal(reply, &key))
	return key.PublicKey
}

func TestTheExitCodeAndTheJSONFollowTheVerdict(t *testing.T) {
	for _, c := range []struct {
		line, verdict string
		code, strict  int
		unreadable    string
	}{
		{line: "offboard hana@example.com --include-related --yes", verdict: "open", strict: 4},
		{line: "offboard ann@example.com --dry-run", verdict: "open", strict: 4},
		{line: "offboard eli@example.com --yes", verdict: "closed"},
		{line: "offboard elli@example.com --yes", verdict: "open", strict: 4},
		{line: "offboard eli@example.com --yes", verdict: "unknown", code: 1, strict: 1, unreadable: "/events"},
		{line: "contain loadtest --yes", verdict: "closed"},
		{line: "contain loadtest --yes", verdict: "unknown", code: 1, strict: 1, unreadable: "/events"},
		{line: "contain loadtest --yes --quarantine", verdict: "open", strict: 4},
		{line: "contain ciupload --yes --since 1h --include-related", verdict: "open", strict: 4},
		{line: sweep, verdict: "open", strict: 4},
	} {
		t.Run(c.line+c.unreadable, func(t *testing.T) {
			shellFor := func() *shell {
				s := newShell(t)
				if c.unreadable != "" {
					s.Fail(http.MethodGet, c.unreadable, sandbox.Fault{Status: http.StatusForbidden})
				}
				return s
			}
			assert.Equal(t, c.verdict, shellFor().verdict(c.code, c.line))
			out := shellFor().does(c.strict, c.line+" --strict")
			assert.Contains(t, out, "Verdict: "+c.verdict)
			assert.Equal(t, c.verdict == "closed", strings.Contains(out, "no access left"))
		})
	}
}

func TestWhatIsLeftComesLast(t *testing.T) {
	out := string(newShell(t).stdout(0, sweep))
	assert.True(t, strings.HasSuffix(out, "Verdict: open. The work is not finished.\nLeft: The checklist has 5 items for you.\n"), out)
}

func TestApplyLooksAgain(t *testing.T) {
	for line, maker := range map[string]string{"offboard ben@example.com": "ben@example.com", "contain ciupload": "ciupload"} {
		s := newShell(t)
		s.does(0, line+" --save-plan plan.json")
		key := s.makesKey(maker)
		out := s.does(4, "apply plan.json --yes --strict")
		assert.Contains(t, out, "API key "+key)
		assert.Regexp(t, "To fix this: atlas-access "+line+" --include-related", out)
		assert.NotNil(t, s.Org().Key(key), "it was not in the plan")
	}
	s := newShell(t)
	s.does(0, "contain loadtest --save-plan plan.json")
	assert.Equal(t, "closed", s.verdict(0, "apply plan.json --yes --strict"))
	s.does(0, "remove user dana@example.com --project payments-prod --save-plan plain.json")
	assert.Equal(t, "open", s.verdict(4, "apply plain.json --yes --strict"))
}

func TestProtectCanBeOverriddenForTheCutAloneAndIsRecorded(t *testing.T) {
	s := newShell(t)
	s.protects("ciupload", "xbackupx")
	assert.Contains(t, s.does(3, sweep), "add --override-protect")
	s.does(2, "contain ciupload --override-protect --save-plan plan.json")
	assert.Empty(t, s.Writes())

	assert.Contains(t, s.does(1, sweep+" --override-protect"), "API key xbackupx was left out")
	assert.Nil(t, s.Org().Key("ciupload"))
	assert.NotNil(t, s.Org().Key("xbackupx"))
	assert.Nil(t, s.Org().User("mallory@example.com"))
	assert.Contains(t, string(s.stdout(0, "history -o json")), `"overrodeProtect": [`)
}

func TestAnOrganizationThatCouldNotBeReadIsNotListedAsChecked(t *testing.T) {
	f := newFirm(t)
	f.bank.Fail(http.MethodGet, "/apiKeys", sandbox.Fault{Status: http.StatusForbidden})
	out := f.does(4, "contain loadtest --all-orgs --yes --strict")
	assert.Contains(t, out, "checked 2 of 3 organizations: Northwind and Wingtip Labs.")
	assert.Contains(t, out, "Verdict: unknown")
}

func TestContainingAPersonTakesThemInEveryOrganization(t *testing.T) {
	f := newFirm(t)
	assert.Equal(t, "closed", f.verdict(0, "offboard eli@example.com --all-orgs --yes --strict"))
	f.does(0, "contain "+dana+" --all-orgs --yes")
	assert.Nil(t, f.Org().User(dana))
	assert.Equal(t, []string{"- user " + dana}, f.bank.Changes())
}

func TestUndoAfterAContainmentAndAMistakeLetsNobodyBackIn(t *testing.T) {
	s := newShell(t)
	s.does(0, sweep)
	s.does(0, "remove db-user support --project payments-prod --yes")
	before := s.Changes()
	assert.Contains(t, s.does(1, "undo --yes"), "atlas-access undo 2")
	assert.Equal(t, before, s.Changes())
}

func TestWhatAnUndoPutsBackIsNamedAgainAndIsNoStrongLink(t *testing.T) {
	undoCode := map[string]int{"contain ciupload": 1, "offboard ada@example.com": 0} // Keys cannot come back.
	for command, invitee := range map[string]string{
		"contain ciupload":         "mallory@example.com",
		"offboard ada@example.com": "max@example.com",
	} {
		s := newShell(t)
		line := command + " --include-related --yes"
		s.does(0, line)
		s.does(undoCode[command], "undo --yes")
		assert.Regexp(t, "weak link.*"+invitee, s.does(4, line+" --strict"), command)
		assert.Contains(t, s.does(0, "list invites"), invitee)
	}
}

func TestASavedOffboardingSparesWhatHasTakenARelatedItemsPlace(t *testing.T) {
	s := newShell(t)
	s.does(0, "offboard dana@example.com --include-related --save-plan plan.json")
	analytics := sandbox.ID("analytics")
	users := "/groups/" + analytics + "/databaseUsers"
	status, _ := s.As(sandbox.DemoPublicKey, http.MethodDelete, users+"/admin/nightly-etl", "")
	require.Equal(t, http.StatusNoContent, status)
	body := `{"groupId":"` + analytics + `","databaseName":"admin","username":"nightly-etl","password":"made-up-password",` +
		`"roles":[{"roleName":"readWrite","databaseName":"warehouse"}]}`
	status, _ = s.As(sandbox.DemoPublicKey, http.MethodPost, users, body)
	require.Equal(t, http.StatusCreated, status)

	assert.Contains(t, s.does(0, "apply plan.json --yes"), "You did not confirm the new one")
	assert.Contains(t, s.does(0, "list db-users --project analytics"), "nightly-etl")
	assert.Nil(t, s.Org().User("dana@example.com"))
}

func TestTheTokensOfALeaversAccountKeepTheVerdictOpen(t *testing.T) {
	const offboard = "offboard ben@example.com --include-related"
	for _, saved := range []bool{false, true} {
		s := newShell(t)
		body := `{"name":"made","description":"made","roles":["ORG_OWNER"],"secretExpiresAfterHours":24}`
		status, _ := s.As("ben@example.com", http.MethodPost, "/orgs/"+atlastest.Northwind.ID+"/serviceAccounts", body)
		require.Equal(t, http.StatusCreated, status)
		s.EditOrg(func(o *sandbox.Org) { o.Account("made").Secrets[0].LastUsed = time.Now() })
		line := offboard
		if saved {
			s.does(0, offboard+" --save-plan plan.json")
			line = "apply plan.json"
		}
		const warning = "Access tokens of service account made may work until"
		assert.Contains(t, s.does(4, line+" --yes --strict"), warning)
		assert.Contains(t, s.does(4, offboard+" --yes --strict"), warning, "a second command knows it from the journal")
	}
}
