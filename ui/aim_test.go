package ui

import (
	"net/http"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

// A key means what the screen showed when it was pressed.

// typesAt types text with a pause before each letter.
func (u *user) typesAt(pause time.Duration, text string) *user {
	for _, letter := range text {
		u.pauses(pause).presses(string(letter))
	}
	return u
}

// getsReplies takes in replies until a text is in sight, while no time passes on the keyboard's clock.
func (u *user) getsReplies(text string) *user {
	for !strings.Contains(u.flat(), text) {
		u.m.Update(u.m.Listen(0)())
	}
	return u
}

// holds keeps the reply to each request that fits until the returned function is called.
func (u *user) holds(method, inPath string) (release func()) {
	hold := make(chan struct{})
	u.Fail(method, inPath, sandbox.Fault{Hold: hold})
	return func() { close(hold) }
}

func TestAReplyNeverTakesTheKeyboardFromAFilter(t *testing.T) {
	for name, options := range map[string]Options{"organizations": {Project: prod}, "projects": {Org: "Northwind", Project: prod}} {
		t.Run("while the "+name+" load", func(t *testing.T) {
			u := start(t, atlastest.Key, options)
			if name == "projects" {
				u.getsReplies("Reading the projects")
			}
			u.types("/an").sees("The next screen is ready").typesAt(time.Second, "dy").sees("/ andy").doesNotSee("Users (")
			u.presses("enter").typesAt(time.Second, "dy").waits().doesNotSee("Users (").changed()
			u.presses("esc").sees("› "+prod, "Users (10)").doesNotSee("andy")
		})
	}
}

func TestAFormThatWasOpenedWhileLoadingKeepsTheKeyboard(t *testing.T) {
	u := start(t, atlastest.Key, Options{Project: prod}).presses("o").types("jer").sees("The next screen is ready")
	u.typesAt(time.Second, "emy@").sees("jeremy@").presses("esc").sees("Users (10)").changed()
}

func TestLettersTypedAtAWaitingDialogReachNoOtherScreen(t *testing.T) {
	u := start(t, atlastest.Key, Options{Project: prod}).getsReplies("Looking for the project")
	u.types("/an").getsReplies("It opens when you stop typing").typesAt(500*time.Millisecond, "dy")
	u.sees("Users (10)").waits().doesNotSee("selected").doesNotSee("confirm").changed()
}

func TestANewPlanAfterAChangeInAtlasWaitsForTheFilter(t *testing.T) {
	u := open(t, atlastest.Key, prod).presses("5").waits().goesTo("Data").presses("D").sees("Press y").pauses(time.Second)
	u.EditOrg(func(o *sandbox.Org) { o.Team("Data").Roles[sandbox.ID("web-store")] = []string{"GROUP_OWNER"} })
	u.presses("y", "1", "/").types("and").sees("Atlas changed, so nothing was sent").typesAt(time.Second, "y").sees("/ andy")
	u.presses("esc").sees("This is the new plan")
	assert.Empty(t, u.Writes())
}

func TestAnAddressTypedOnUsersRemovesNobody(t *testing.T) {
	u := open(t, atlastest.Key, prod).goesTo("eli@").presses("o").sees("undo only re-invites", "Type remove to confirm")
	u.typesAt(time.Second, "jeremy@").presses("enter").sees("The text does not match").waits().changed()
}

func TestYCountsOnlyAfterALookAndAPause(t *testing.T) {
	u := open(t, atlastest.Key, prod).goesTo("eli@").presses("d").pauses(time.Second).getsReplies("Press y to confirm")
	u.pauses(200 * time.Millisecond).presses("y").sees("Too soon")
	u.pauses(time.Second).presses("down").pauses(200 * time.Millisecond).presses("y").sees("Press y to confirm")
	u.pauses(time.Second).resizes(tea.WindowSizeMsg{Width: 100, Height: 30})
	u.presses("y").sees("Press y to confirm").waits().changed()
	u.pauses(300 * time.Millisecond).presses("y").waits().sees("✓ Removed from payments-prod")
}

func TestAStrayLetterSwitchesToTheTypedWord(t *testing.T) {
	u := open(t, atlastest.Key, prod)
	u.goesTo("eli@").presses("d").sees("Press y")
	u.typesAt(time.Second, "ay").sees("Type remove to confirm")
	u.waits().changed().presses("esc", "d").sees("Press y").types("remove").presses("enter").waits().sees("✓ Removed")
}

func TestAPlanThatALetterOfAWordOpenedTakesTheTypedWord(t *testing.T) {
	u := open(t, atlastest.Key, prod).goesTo("eli@").typesAt(500*time.Millisecond, "wend").sees("Type remove to confirm")
	u.typesAt(500*time.Millisecond, "y").waits().changed()
}

func TestANameMadeOfCommandLettersConfirmsNothing(t *testing.T) {
	for _, pace := range []time.Duration{350 * time.Millisecond, 700 * time.Millisecond} {
		u := open(t, atlastest.Key, prod).presses("5").waits().typesAt(pace, "kad").getsReplies("Press y to confirm")
		u.typesAt(pace, "y").sees("Too soon").waits().changed()
	}
}

func TestEveryActionTakesTheSelection(t *testing.T) {
	u := open(t, atlastest.Key, prod).presses("2").selects("grafanak")
	u.presses("c").sees("Leave the field empty to use API key grafanak.").presses("esc")
	u.presses("enter").sees("API key grafanak About").presses("esc")
	u.presses("Y").sees("Sent grafanak")

	u.selects("oldadmin").goesTo("tfdeploy").presses("enter").sees("2 rows are selected")
	u.presses("c", "enter").sees("Cut off API key grafanak and API key oldadmin").presses("enter").confirmsByWord()
	u.changed("- api-key grafanak", "- api-key oldadmin")
}

func TestOnTheRolesOfSeveralPeopleAnActionTakesTheHolderOfTheChosenRole(t *testing.T) {
	u := open(t, atlastest.Key, prod)
	u.selects("dana@", "eli@", "gus@").presses("r").sees("No direct role here: gus@example.com")
	u.goesTo("eli@").presses("c").sees("Leave the field empty to use eli@example.com.").presses("esc")
	u.presses("o").sees("Offboard eli@example.com: 1 step")
}

func TestAMixedSelectionPlansWhatCanBeDoneAndListsTheRest(t *testing.T) {
	u := open(t, atlastest.Key, prod)
	u.selects("eli@", "gus@").presses("d")
	u.sees(
		"1 user · 1 will still have access · 1 not in the plan",
		"gus@example.com reaches payments-prod only through team Platform",
		"To remove that access: Remove gus@example.com from team Platform.",
	)
	u.confirms().sees("Left: gus@example.com is still Project Owner through team Platform").presses("f").confirms()
	u.changed(
		"- user eli@example.com payments-prod GROUP_BACKUP_MANAGER",
		"- user eli@example.com payments-prod GROUP_READ_ONLY",
		"- user gus@example.com Platform",
	)
}

func TestEscClearsTheFilterDuringARunAndStoppingIsAsked(t *testing.T) {
	u := open(t, atlastest.Key, prod, addDatabaseUsers(numbered("batch", 60)...))
	u.presses("3", "/").types("batch").presses("enter", "a", "d")
	release := u.holds(http.MethodDelete, "/databaseUsers")
	u.sees("Type remove").types("remove").presses("enter").sees("Applying", "esc clear the filter, then stop…")
	u.presses("/").sees("esc clear it").presses("esc").sees("esc stop the run…").doesNotSee("Stopping")
	u.presses("esc").sees("Stop the run?").presses("y").sees("Too soon").presses("esc").doesNotSee("Stop")
	release()
	u.waits().sees("60 removed").doesNotSee("skipped")
}

func TestTheAnswerToAStopThatCameTooLateLandsNowhereElse(t *testing.T) {
	u := open(t, atlastest.Key, prod).goesTo("eli@").presses("d").sees("Press y")
	release := u.holds(http.MethodDelete, "/users")
	u.pauses(time.Second).presses("y", "esc").sees("Stop the run?")
	release()
	u.sees("The work has ended").presses("esc").sees("✓ Removed from payments-prod")
}

func TestDetailsStartOnTheProjectsRowAndPlansAreTitledByTheirEffect(t *testing.T) {
	u := open(t, atlastest.Key, prod).goesTo("dana@").presses("enter").waits().sees("› payments-prod ★ Project Owner direct")
	u.presses("d").sees("Remove from payments-prod altogether")
	u.presses("enter").sees("Remove users from a project: 1 step")
	u.presses("esc")
	u.presses("g", "d", "enter").sees("Remove users from the organization: 1 step", "Type remove to confirm")
	u.presses("esc", "esc")
	u.goesTo("gus@").presses("enter").waits().presses("d").sees("Remove users from a team: 1 step")
}

func TestTheChoiceForALastRoleIsPutForEachProject(t *testing.T) {
	u := open(t, atlastest.Key, prod).goesTo("dana@").presses("enter").waits()
	u.selects("payments-prod ★ Project Owner direct", "payments-staging ★ Project Owner direct").presses("d")
	u.sees("dana@example.com in payments-prod").presses("enter").sees("dana@example.com in payments-staging")
	u.goesTo("Replace with Project Read Only").presses("enter").confirms()
	assert.Equal(t, []string{"GROUP_READ_ONLY"}, u.Org().User("dana@example.com").Roles[sandbox.ID("payments-staging")])
	assert.Empty(t, u.Org().User("dana@example.com").Roles[atlastest.Prod])
}
