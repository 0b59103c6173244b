package ui

import (
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
)

func isAccessList(r sandbox.Request) bool {
	return strings.HasSuffix(r.Path, "/accessList") && strings.Contains(r.Path, "/orgs/")
}

func addDatabaseUsers(names ...string) func(*sandbox.Org) {
	return func(o *sandbox.Org) {
		for _, name := range names {
			p := o.Project(prod)
			p.DBUsers = append(p.DBUsers, &sandbox.DBUser{DB: "admin", Name: name, Roles: []sandbox.DBGrant{{Role: "read", DB: "app"}}})
		}
	}
}

func TestTheCursorAndSelectionFollowIdentity(t *testing.T) {
	u := open(t, atlastest.Key, prod).presses("3").goesTo("support")
	u.EditOrg(addDatabaseUsers("aaa", "aab", "sa"))
	u.presses("ctrl+r").waits().sees("aaa")
	u.presses("s", "s", "d").sees("1 step", "Delete database user support")
	u.presses("esc")

	u.selects("backup-agent", "Cluster04211")
	u.EditOrg(func(o *sandbox.Org) {
		p := o.Project(prod)
		p.DBUsers = slices.DeleteFunc(p.DBUsers, func(d *sandbox.DBUser) bool { return d.Name == "Cluster04211" })
	})
	u.presses("ctrl+r").waits().sees("1 selected").presses("d").sees("1 step", "Delete database user backup-agent")
}

func TestSelectedRowsThatTheFilterHidesAreNamedAndMarked(t *testing.T) {
	u := open(t, atlastest.Key, prod)
	u.selects("eli@").presses("/").types("fay").presses("enter", "a").doesNotSee("eli@")
	u.presses("d")
	u.sees(
		"Remove eli@example.com from project payments-prod Selected, but hidden by the filter.",
		"Remove fay@example.com from project payments-prod Takes",
	)
	u.confirms()
	u.changed(
		"- user eli@example.com payments-prod GROUP_BACKUP_MANAGER",
		"- user eli@example.com payments-prod GROUP_READ_ONLY",
		"- user fay@example.com payments-prod GROUP_DATA_ACCESS_ADMIN",
	)
}

func TestASlowReplyForAProjectThatWasLeftChangesNothing(t *testing.T) {
	u := start(t, atlastest.Key, Options{Org: "Northwind"}).sees("Whole organization")
	hold := make(chan struct{})
	u.Fail(http.MethodGet, atlastest.Prod+"/databaseUsers", sandbox.Fault{Hold: hold})
	u.goesTo(prod).presses("enter", "3").sees("Users (10)", "Reading…")
	u.presses("esc").goesTo("payments-staging").presses("enter", "3").waits()
	close(hold)
	u.goesTo("payments-api").presses("d").confirmsByWord().doesNotSee("support")
	u.changed("- db-user admin/payments-api payments-staging")
}

func TestOnlyTheRightAnswerConfirms(t *testing.T) {
	u := open(t, atlastest.Key, prod).goesTo("eli@").pastes("dy").presses("dy", "end").doesNotSee("confirm")
	u.goesTo("eli@").presses("d", "y").sees("Press y to confirm")
	u.pauses(time.Second).presses("enter", " ").pauses(time.Second).pastes("y").sees("Press y to confirm")
	u.presses("n")
	u.presses("2").goesTo("tfdeploy").presses("D").sees("Type remove")
	u.presses("enter", "y", "enter", "backspace").pastes("remove\r").presses("enter").sees("Type remove")
	u.resizes(tea.WindowSizeMsg{Width: 30, Height: 5})
	u.sees("too small").types("remove").presses("enter").waits()
	assert.Empty(t, u.Writes())
}

func TestTheCredentialInUseTakesItsOwnPhrase(t *testing.T) {
	u := open(t, atlastest.Key, prod)
	u.presses("2").goesTo(sandbox.DemoPublicKey).presses("D").confirmsByWord().sees("Type lock me out").changed()
	u.types("lock me out").presses("enter").waits().sees("✓ Deleted").changed("- api-key " + sandbox.DemoPublicKey)
}

func TestWhatDoesNotApplySaysWhy(t *testing.T) {
	u := open(t, atlastest.Key, prod)
	u.goesTo("gus@").presses("d")
	u.sees("reaches payments-prod only through team Platform", "Nothing can be removed here")
	u.presses("enter")
	u.selects("ada@", "ben@").presses("D").sees("Refused: Northwind would be left without an active human owner")
	u.presses("y", "enter")
	u.engine.ReadOnly = true
	for _, key := range []string{"D", "t", "o", "c", "u"} {
		u.presses(key).sees("READ-ONLY", "Read-only mode is on.")
	}
	assert.Empty(t, u.Writes())
}

func TestARunCanBeStoppedAndLeavesTheScreenUsable(t *testing.T) {
	u := open(t, atlastest.Key, prod)
	hold := make(chan struct{})
	sent := make(chan struct{}, 2)
	u.Intercept(func(r sandbox.Request) sandbox.Fault {
		if !r.Write() {
			return sandbox.Fault{}
		}
		sent <- struct{}{}
		return sandbox.Fault{Hold: hold}
	})
	u.presses("5").goesTo("Platform").presses("D").sees("Press y").pauses(time.Second).presses("y")
	<-sent
	u.presses("1").sees("ada@example.com", "Applying")
	u.presses("q").sees("A run is in progress")
	u.presses("esc").sees("Stop the run?")
	u.pauses(time.Second).presses("y").sees("Stopping")
	close(hold)
	u.waits().sees("1 removed · 2 skipped", "was interrupted").changed("- team Platform payments-prod GROUP_OWNER")
}

func TestHostileNamesStayOnTheirRowAndInTheirColumn(t *testing.T) {
	names := []string{
		"x\x1b[2J\x1b]0;t\a", "x\n ● forged", "x\u009b1m\u202e",
		"x検索サービス", "x👩‍🚀é", strings.Repeat("x長", 300),
	}
	u := open(t, atlastest.Key, prod, addDatabaseUsers(names...)).presses("3", "/").types("read@app").presses("enter")
	var offsets []int
	for line := range strings.Lines(u.screen()) {
		if before, _, found := strings.Cut(line, "Password"); found {
			offsets = append(offsets, ansi.StringWidth(before))
		}
	}
	require.Len(t, offsets, 6)
	assert.Len(t, slices.Compact(offsets), 1, u.screen())

	for _, keys := range [][]string{{"a"}, {"enter"}, {"esc", "d"}} {
		u.presses(keys...).waits()
		for _, size := range []tea.WindowSizeMsg{{Width: 80, Height: 24}, {Width: 160, Height: 40}, {Width: 40, Height: 12}} {
			u.resizes(size)
			assert.NotRegexp(t, "[\x00-\x09\x0b-\x1f\u009b\u202e]", u.m.View())
			fits(t, u)
		}
	}
}

func fits(t testing.TB, u *user) {
	t.Helper()
	lines := strings.Split(u.m.View(), "\n")
	assert.Len(t, lines, u.size.Height)
	for _, line := range lines {
		assert.LessOrEqual(t, ansi.StringWidth(line), u.size.Width, line)
	}
}

// No key on any screen, at any size, may panic or overflow. None of these can confirm.
func TestAnyKeysAtAnySize(t *testing.T) {
	u := start(t, atlastest.Key, Options{Org: "Northwind"}).sees("Whole organization")
	keys := strings.Fields("0 1 2 3 4 5 6 7 8 8 9 tab shift+tab j j G g k left Y : right enter enter enter " +
		"esc esc esc esc esc a s / d D r f t o c h u ? ctrl+f ctrl+r pgdown")
	state := uint32(1) // Of a simple generator, so that every run presses the same keys.
	for i := range 1500 {
		state = state*1664525 + 1013904223
		u.presses(keys[int(state>>16)%len(keys)])
		if i%3 == 0 {
			u.waits()
		}
		if i%20 == 0 {
			u.resizes(
				tea.WindowSizeMsg{Width: shell.MinWidth + int(state>>8)%130, Height: shell.MinHeight + int(state>>20)%20},
			)
		}
		fits(t, u)
	}
	assert.Empty(t, u.Writes())
}

func TestKeysCanBeRebound(t *testing.T) {
	var keys keymap.Map
	require.NoError(t, keys.Rebind("remove", []string{"x"}))
	u := start(t, atlastest.Key, Options{Project: prod, Keys: keys})
	u.sees("x remove").waits().goesTo("eli@").presses("d").waits().doesNotSee("confirm")
	u.presses("?").sees("x remove from this scope")
	u.presses("?").pauses(time.Second).presses("x").sees("Press y to confirm")
}

func TestWrongCredentialsAndNamesAreExplained(t *testing.T) {
	wrong := atlastest.Key
	wrong.PrivateKey = "made-up"
	start(t, wrong, Options{}).sees("Could not sign in", "Atlas does not accept these credentials")
	u := start(t, atlastest.Key, Options{Org: "Northwind", Project: "payments-prd"})
	u.sees("Pick a project", "did you mean payments-prod?")
}

func TestWithoutCredentialsTheDemoIsOffered(t *testing.T) {
	u := &user{t: t, m: newModel(Options{ConfigPath: "config.toml"}, io.Discard, time.Now)}
	u.sees("MONGODB_ATLAS_PUBLIC_API_KEY", "config.toml").presses("d", "h", "enter")
	_, reason := u.m.Close()
	assert.ErrorIs(t, reason, ErrWantsDemo)
}

func TestAPlanThatAtlasOutdatedIsOfferedAgain(t *testing.T) {
	u := open(t, atlastest.Key, prod).presses("5").waits().goesTo("Data").presses("D").sees("3 steps", "Press y")
	u.EditOrg(func(o *sandbox.Org) { o.Team("Data").Roles[sandbox.ID("web-store")] = []string{"GROUP_OWNER"} })
	u.pauses(time.Second).presses("y").sees("Atlas changed, so nothing was sent", "Project Owner in web-store", "4 steps")
	assert.Empty(t, u.Writes())
	u.confirms().changed("- team Data", "- user ann@example.com Data", "- user hana@example.com Data")
}

func TestClosingWhatIsLeftTakesEveryOrganizationRoleThatReachesTheProject(t *testing.T) {
	u := open(t, atlastest.Key, prod, func(o *sandbox.Org) {
		o.User("eli@example.com").Roles[sandbox.InOrg] = []string{"ORG_OWNER", "ORG_READ_ONLY"}
	})
	u.goesTo("eli@").presses("d").confirms().presses("f").confirms()
	assert.Equal(t, sandbox.Roles{sandbox.InOrg: {"ORG_MEMBER"}}, u.Org().User("eli@example.com").Roles)
}
