package ui

import (
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/aymanbagabas/go-osc52/v2"
	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/snapshot"
	"github.com/atlas-access/atlas-access/keymap"
)

func (u *user) clicks(text string) *user {
	u.t.Helper()
	for y, line := range strings.Split(u.screen(), "\n") {
		if before, _, found := strings.Cut(line, text); found {
			x := ansi.StringWidth(before)
			u.m.Update(tea.MouseMsg{X: x, Y: y, Action: tea.MouseActionPress, Button: tea.MouseButtonLeft})
			return u
		}
	}
	u.t.Fatalf("nothing to click says %q:\n%s", text, u.screen())
	return u
}

func wholeOrg(t *testing.T) *user {
	return start(t, atlastest.Key, Options{Org: "northwind"}).sees("Whole organization").presses("enter").waits()
}

func TestFindingsBecomeAnOrdinaryPlan(t *testing.T) {
	u := open(t, atlastest.Key, prod)
	assert.False(t, slices.ContainsFunc(u.Requests(), isAccessList), "browsing alone spends nothing on access lists")
	u.presses("8").waits().goesTo("xbackupx").sees("its last use is unknown")
	u.presses("d").sees("No removal fixes this")
	u.selects("oldadmin", "migration2023").presses("d").confirms().sees("✓ Deleted")
	u.changed("+ api-key oldadmin ORG_MEMBER", "- api-key oldadmin ORG_OWNER", "- db-role migration2023 payments-prod")
}

func TestAGroupIsSelectedWholeThoughItIsFolded(t *testing.T) {
	u := wholeOrg(t)
	u.presses("8").goesTo("Stale user accounts").presses("left").doesNotSee("ben@")
	u.presses(" ").sees("2 selected", "› ▾ high Broad")
	u.presses("d").sees("2 steps", "Remove ben@example.com", "Remove eli@example.com")
	u.confirmsByWord().waits().sees("Stale user accounts", "ben@example.com user ✓ Removed")
	u.changed("- user ben@example.com", "- user eli@example.com")
}

func TestAGroupUnderAFilterHoldsOnlyWhatPassesIt(t *testing.T) {
	u := wholeOrg(t)
	u.presses("8", "/").types("eli@").sees("(2) 1 shown")
	u.presses("enter", "g", "d").sees("1 step", "Remove eli@example.com")
}

func TestAGroupLeavesOutWhatHasNoFix(t *testing.T) {
	u := wholeOrg(t)
	u.presses("8").goesTo("Owner credentials").presses("d").sees("6 steps")
	u.doesNotSee("API key " + sandbox.DemoPublicKey)
}

func TestTheOverviewLeadsToTheRowsBehindIt(t *testing.T) {
	u := wholeOrg(t)
	u.sees("Users 12", "★ 3 owners")
	u.presses("j", "enter").sees("3 of 12 match", "ada@", "ben@", "mallory@").doesNotSee("dana@")
	u.presses("0").clicks("9 high").presses("enter").sees("9 of 30 match").doesNotSee("eli@")
	u.presses("0").clicks("Stale user accounts").presses("enter").sees("› ▾ high Stale user accounts", "eli@")
	u.presses("0").clicks("asked to restore").presses("enter").sees("API key xbackupx About backup")
}

func TestTheOverviewFillsInAsDataArrives(t *testing.T) {
	u := start(t, atlastest.Key, Options{Org: "Northwind"}).sees("Whole organization")
	hold := make(chan struct{})
	u.Fail(http.MethodGet, "/databaseUsers", sandbox.Fault{Hold: hold})
	u.presses("enter").sees("Users 12", "Database users …")
	close(hold)
	u.waits().sees("Database users 19", "xbackupx issued a certificate")
}

func TestTheOverviewNeverCallsWhatItCouldNotReadClean(t *testing.T) {
	u := start(t, atlastest.Key, Options{Org: "Northwind"}).sees("Whole organization")
	u.Fail(http.MethodGet, "/", sandbox.Fault{Status: http.StatusForbidden})
	u.presses("enter").waits().sees("Users ?", "No findings, but some data could not be read").
		sees("No changes in the events that could be read")
}

func TestRowsCarryTheirSigns(t *testing.T) {
	options := Options{Project: prod}
	options.Audit.Protect = []string{"ADA@*"}
	u := start(t, atlastest.Key, options)
	u.sees("Users (10)").waits()
	u.sees("ada@example.com ★■", "▲ ben@example.com ★☾", "fay@example.com ◌", "1 of 10", "USER▾")
	u.presses("2").sees(sandbox.DemoPublicKey + " ◉★")
	u.presses(":").types("switch staging").presses("enter").waits().presses(":").types("go to ip").presses("enter")
	u.waits().sees("› payments-staging", "192.0.2.77 ◔")
}

func TestThePaneReadsWhatItLacksAndOnlyWhereThereIsRoom(t *testing.T) {
	u := open(t, atlastest.Key, prod).presses("2").goesTo("grafanak").waits().doesNotSee("Routes")
	u.resizes(tea.WindowSizeMsg{Width: 160, Height: 40})
	u.waits().sees("web-store: Read Only", "198.51.100.0/24, last recorded use", "ciupload changed the roles")
	u.presses("3").waits().resizes(tea.WindowSizeMsg{Width: 110, Height: 40})
	u.doesNotSee("Routes").doesNotSee("…")
}

func TestSearchIsFuzzyAndTheFilterIsNot(t *testing.T) {
	u := wholeOrg(t).presses("3", "/").types("nghtl").sees("Nothing matches").presses("esc")
	u.presses("ctrl+f").waits().types("nghtl").sees("› nightly-etl database user analytics")
	u.presses("enter").sees("readWrite@warehouse")
}

func TestTheMatrixExplainsACell(t *testing.T) {
	u := wholeOrg(t)
	u.presses("9").goesTo("gus@").presses("right").sees("payments-prod (2 of 4): Owner (team Platform)")
	u.presses("enter").sees("gus@example.com in payments-prod └─ team Platform └─ Owner")
}

func TestThePaletteNamesEveryActionAndConfirmsNothing(t *testing.T) {
	u := open(t, atlastest.Key, prod).goesTo("eli@")
	for _, b := range (keymap.Map{}).Bindings() {
		if b.Action != keymap.Palette {
			u.presses(":").types(b.Help).sees(" " + b.Keys[0] + " ").doesNotSee("No action").presses("esc")
		}
	}
	u.presses(":").types("rmv scope").presses("enter").sees("Remove eli@example.com", "Press y")
	u.presses("enter", ":", "enter").waits().changed()
}

func TestExportFromTheConsole(t *testing.T) {
	path := filepath.Join(t.TempDir(), "grants.json")
	u := open(t, atlastest.Key, prod)
	export := func() *user {
		return u.presses(":").types("export").presses("enter").pastes(path).presses("enter").waits()
	}
	export().sees("Wrote")
	saved, err := snapshot.Load(path)
	require.NoError(t, err)
	assert.Equal(t, prod, saved.Project.Name)
	assert.NotEmpty(t, saved.Grants)
	export().sees("exists")
}

func TestTheMouseMovesAndNeverConfirms(t *testing.T) {
	u := open(t, atlastest.Key, prod).clicks("Keys").sees("grafanak").clicks("Users").clicks("dana@").sees("4 of 10")
	u.m.Update(tea.MouseMsg{Action: tea.MouseActionPress, Button: tea.MouseButtonWheelUp})
	u.sees("1 of 10").clicks("eli@").presses("d").sees("Remove eli@")
	u.clicks("Press y").clicks("y confirm").waits().sees("Press y").changed()

	start(t, atlastest.Key, Options{Project: prod, NoMouse: true}).sees("dana@").waits().clicks("dana@").sees("1 of 10")
}

func TestCopySendsTheNameAndThenTheID(t *testing.T) {
	u := open(t, atlastest.Key, prod).goesTo("eli@").presses("Y").sees("Sent eli@example.com").presses("Y")
	name := osc52.New("eli@example.com")
	id := osc52.New(u.Org().User("eli@example.com").ID)
	assert.Equal(t, name.String()+id.String(), u.clipboard.String())
}

func TestAnEmptyListSaysWhy(t *testing.T) {
	u := start(t, atlastest.Key, Options{Org: "Northwind"}).sees("Whole organization")
	u.Fail(http.MethodGet, "/aiModelApiKeys", sandbox.Fault{Status: http.StatusNotFound, Code: "RESOURCE_NOT_FOUND"})
	u.presses("enter").waits().presses("shift+tab").sees("Northwind has no single sign-on rules")
	u.presses("shift+tab", "shift+tab").sees("Atlas does not offer AI model keys")
}
