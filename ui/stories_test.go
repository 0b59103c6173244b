package ui

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

const (
	prod    = "payments-prod"
	refusal = "✗ Not removed: Current user is not authorized to perform this action (401 USER_UNAUTHORIZED)"
)

func TestRemoveUsers(t *testing.T) {
	atlastest.BothSignIns(t, func(t *testing.T, creds api.Credentials) {
		u := start(t, creds, Options{})
		u.sees("Pick an organization", "Wingtip Labs")
		u.goesTo("Northwind").presses("enter").sees("Whole organization")
		u.goesTo(prod).presses("enter").waits().sees("Users (10)", "gus@example.com ★ Owner team Platform")
		u.selects("eli@", "fay@").sees("2 selected")
		u.presses("D")
		u.sees(
			"2 steps in Northwind",
			"Remove eli@example.com from the organization",
			"Remove fay@example.com (invitation pending) from the organization",
		)
		u.confirmsByWord().sees("14 months ago ✓ Removed from the organization", "2 removed", "Users (8)")
		u.doesNotSee("selected").changed("- user eli@example.com", "- user fay@example.com")

		u.goesTo("dana@").presses("d")
		u.sees("Northwind › payments-prod", "Afterwards: dana@example.com is still Project Owner through team Platform")
		u.confirms()
		u.sees(
			"✓ Removed from payments-prod. Other access remains.",
			"Left: dana@example.com is still Project Owner through team Platform",
		)
		u.presses("f")
		u.sees("Remove dana@example.com from team Platform", "Project Cluster Manager in payments-staging")
		u.confirms()
		u.changed(
			"- user dana@example.com Platform",
			"- user dana@example.com payments-prod GROUP_OWNER",
			"- user eli@example.com",
			"- user fay@example.com",
		)
	})
}

func TestRemoveARole(t *testing.T) {
	atlastest.BothSignIns(t, func(t *testing.T, creds api.Credentials) {
		u := open(t, creds, prod)
		u.goesTo("eli@").presses("r").selects("Backup Manager").presses("d").sees("Keeps Project Read Only")
		u.confirms().sees("Backup Manager ✓ Removed")
		u.changed("- user eli@example.com payments-prod GROUP_BACKUP_MANAGER")

		u.goesTo("Read Only").presses("d").sees("No role would be left").presses("esc")
		assert.Len(t, u.Writes(), 1)
		u.presses("d").goesTo("Replace with Project Observability Viewer").presses("enter").confirms()
		assert.Equal(t, []string{"GROUP_OBSERVABILITY_VIEWER"}, u.Org().User("eli@example.com").Roles[atlastest.Prod])
		assert.Regexp(t, ":addRole$", u.Writes()[1].Path)

		u.goesTo("Observability").presses("d").goesTo("Remove from payments-prod altogether").presses("enter")
		u.confirms()
		u.changed(
			"- user eli@example.com payments-prod GROUP_BACKUP_MANAGER",
			"- user eli@example.com payments-prod GROUP_READ_ONLY",
		)
	})
}

func TestUnassignAndDeleteKeys(t *testing.T) {
	atlastest.BothSignIns(t, func(t *testing.T, creds api.Credentials) {
		u := open(t, creds, prod)
		u.presses("2").goesTo("grafanak").presses("d")
		u.sees("Unassign API key grafanak (Dashboards) from project payments-prod", "its credentials keep working")
		u.confirms().sees("✓ Unassigned")
		u.goesTo("oldadmin").presses("D").sees("Delete API key oldadmin", "Cannot be undone")
		u.confirmsByWord().sees("✓ Deleted")
		u.changed(
			"- api-key grafanak payments-prod GROUP_DATA_ACCESS_ADMIN",
			"- api-key grafanak payments-prod GROUP_READ_ONLY",
			"- api-key oldadmin",
		)
	})
}

func TestDeleteDatabaseUsersOfEveryKind(t *testing.T) {
	atlastest.BothSignIns(t, func(t *testing.T, creds api.Credentials) {
		u := open(t, creds, prod)
		u.presses("3")
		u.selects("support", "AWS IAM", "reporting X.509", "LDAP", "OIDC admin", "OIDC $external", "atlas-triggers")
		u.presses("d").sees("7 steps").confirmsByWord().sees("6 removed · 1 failed", "1 selected")
		u.goesTo("atlas-triggers").sees("(400 ATLAS_USER_NOT_USER_EDITABLE). Atlas owns this user")
		u.changed(
			"- db-user $external/0a1b2c3d4e5f60718293a4b5/settlement payments-prod",
			"- db-user $external/arn:aws:iam::123456789012:role/billing payments-prod",
			"- db-user $external/reporting payments-prod",
			"- db-user admin/0a1b2c3d4e5f60718293a4b5/engineers payments-prod",
			"- db-user admin/CN=DBAs,OU=Groups,DC=example,DC=com payments-prod",
			"- db-user admin/support payments-prod",
		)
	})
}

func TestRevokeAToken(t *testing.T) {
	atlastest.BothSignIns(t, func(t *testing.T, creds api.Credentials) {
		u := open(t, creds, prod)
		live := func(value string) bool {
			return slices.ContainsFunc(u.Snapshot().Tokens, func(token *sandbox.Token) bool { return token.Value == value })
		}
		revoke := func(secret string) *user {
			u.presses("t").pastes(sandbox.LeakedToken).presses("tab").pastes(sandbox.LeakedClientID).presses("tab")
			u.pastes(secret).sees("••••", sandbox.LeakedClientID).doesNotSee("made-up")
			return u.presses("enter").confirmsByWord().doesNotSee("made-up")
		}
		revoke("mdb_sa_sk_made-up-wrong").sees("Not removed", "invalid_client").presses("esc")
		assert.True(t, live(sandbox.LeakedToken))
		revoke(sandbox.LeakedClientSecret).sees("Revoked. Atlas now refuses the token.").presses("esc")
		assert.False(t, live(sandbox.LeakedToken))

		if creds.ClientID != "" {
			var own string
			u.Edit(func(w *sandbox.World) { own = w.Issue(creds.ClientID, time.Now().Add(time.Hour)) })
			u.presses("t").pastes(own).presses("enter").confirmsByWord().sees("Revoked.")
			assert.False(t, live(own))
		}
		u.presses("esc", "t", "tab").pastes(sandbox.LeakedClientSecret).doesNotSee("made-up")
	})
}

func TestARefusalKeepsItsRowSelectionAndReason(t *testing.T) {
	atlastest.BothSignIns(t, func(t *testing.T, creds api.Credentials) {
		u := open(t, creds, "research")
		u.selects("sam@").presses("d").confirms()
		u.sees(refusal, "lacks Project Owner or Access Manager in research", "1 selected")
		u.presses("D").confirmsByWord().sees(refusal, "lacks Organization Owner")
		u.presses("r").goesTo("Read Write").presses("d").confirms().sees(refusal).presses("esc", "esc")
		u.presses("2").selects("labnotes").presses("d").confirms().sees(refusal, "1 selected")
		u.presses("3").selects("old-notebook").presses("d").confirmsByWord().sees(refusal, "1 selected").changed()
	})
}

func TestEveryOtherKind(t *testing.T) {
	u := open(t, atlastest.Key, prod)
	u.presses("4").goesTo("autoscaler").presses("d").confirms()
	u.goesTo("reports").presses("enter").waits().goesTo("expired").presses("d").confirmsByWord()
	u.sees("may work for up to an hour")
	u.presses("esc", "esc")
	u.presses("5").goesTo("Data").presses("enter").waits().goesTo("hana@").presses("d").confirms().presses("esc", "esc")
	u.goesTo("Platform").presses("D").sees("3 steps").confirms().sees("✓ Deleted")
	u.presses("6").goesTo("fay@").presses("D").confirms()
	u.presses("7").goesTo("migration2023").presses("D").sees("exists in one project only").presses("d").confirms()
	u.changed(
		"- db-role migration2023 payments-prod",
		"- secret "+sandbox.ID("mdb_sa_sk_made-up-reports-0ld1")+" "+sandbox.LeakedClientID,
		"- service-account autoscaler payments-prod GROUP_CLUSTER_MANAGER",
		"- team Platform",
		"- user dana@example.com Platform",
		"- user fay@example.com",
		"- user gus@example.com Platform",
		"- user hana@example.com Data",
	)
}

func TestHistoryAndUndo(t *testing.T) {
	u := open(t, atlastest.Key, prod)
	u.presses("u").sees("The journal has no run to undo")
	u.presses("esc").goesTo("eli@").presses("d").confirms().presses("h")
	u.sees("Remove users from a project 1 removed Northwind")
	u.presses("enter").sees("with key qzkxwmra", "✓ Remove eli@example.com from project payments-prod")
	u.presses("u").sees("Give Project Backup Manager and Project Read Only to eli@example.com")
	u.confirms().sees("1 restored").changed()
}

func TestOffboardFromAFileAsksWhichRows(t *testing.T) {
	path := filepath.Join(t.TempDir(), "hr list.csv")
	require.NoError(t, os.WriteFile(path, []byte("Email,Status\nben@example.com,Active\nhana@example.com,Left\n#N/A,Left\n"), 0o600))
	u := open(t, atlastest.Key, "payments-prod").presses("4", "o", "tab").pastes("'" + path + "'").presses("enter")
	u.sees("Who is leaving?", "rows have different values").doesNotSee("--where").presses("j", "j", "enter")
	u.sees("old-prototype").doesNotSee("--where").presses("enter")
	u.sees("From hr list.csv, line 3.", "line 4 has no usable address").doesNotSee("ben@example.com").confirmsByWord()
	u.sees("line 4 has no usable address").changed("- user hana@example.com")
}

func TestTheOffboardFormLetsTheUserChooseByAnyColumn(t *testing.T) {
	u := open(t, atlastest.Key, "payments-prod").presses("4", "o")
	u.pastes("Email,Shift,Going\nben@example.com,early,p\nhana@example.com,late,q\n").presses("enter")
	u.sees("rows have different values")
	u.goesTo("another column").presses("enter").goesTo(`"Going"`).presses("enter").goesTo(`"q"`).presses("enter")
	u.sees("old-prototype").presses("enter").doesNotSee("ben@example.com")
	u.confirmsByWord().changed("- user hana@example.com")
}

func TestATablePastedIntoTheOffboardFormStaysATable(t *testing.T) {
	u := open(t, atlastest.Key, "payments-prod").presses("4", "o")
	u.pastes("Manager\tLeaver\r\nben@example.com\thana@example.com\r\n").presses("enter")
	u.sees("several columns of addresses").changed()
}

func TestOffboard(t *testing.T) {
	u := open(t, atlastest.Key, prod)
	u.goesTo("dana@").presses("o").sees("production may depend on them", "loadtest", "nightly-etl").doesNotSee("selected")
	u.selects("dana-test").sees("A weak match is only listed")
	u.goesTo("loadtest").sees("Evidence: Created by dana@example.com")
	u.presses(" ", "enter").confirmsByWord().sees("Verdict: open", "Related, and still there", "nightly-etl")
	u.changed("- api-key loadtest", "- invite dana@example.com analytics", "- user dana@example.com")
}

// afterContaining is all that containing the demo's leaked key takes, with more changes.
func afterContaining(more ...string) []string {
	return slices.Sorted(slices.Values(append(more, atlastest.Contained...)))
}

func TestContain(t *testing.T) {
	u := open(t, atlastest.Key, prod)
	u.presses("c").pastes(sandbox.LeakedPrivateKey).doesNotSee("dead")
	u.presses("enter").sees("Identified API key ciupload", "Organization Owner")
	u.presses("enter").confirmsByWord().changed("- api-key ciupload")
	u.sees("from 203.0.113.66", "ciupload created API key xbackupx")
	u.presses("enter").sees("9 selected", "sync-helper")
	u.presses("enter").confirmsByWord().sees("Verdict: open", "The checklist has 5 items")
	u.doesNotSee("no access left").changed(afterContaining()...)
}

func TestContainRotatesAPassword(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new.txt")
	u := open(t, atlastest.Key, prod)
	u.presses("c").pastes("support").presses("enter").waits().goesTo("Rotate").presses("enter").sees("New file")
	u.pastes(path).presses("enter").confirmsByWord().sees("The new password is in")
	saved, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, u.Org().Project(prod).DBUser("admin", "support").Password+"\n", string(saved))
	u.doesNotSee(string(saved[:12]))
}

func TestContainShowsSeveralMatches(t *testing.T) {
	u := open(t, atlastest.Key, prod)
	u.presses("c").pastes("payments-api").presses("enter").sees("Several principals match").doesNotSee("made-up")
	u.goesTo("payments-staging").presses("enter").waits().presses("enter").confirmsByWord()
	u.changed("- db-user admin/payments-api payments-staging")
}

// The keys are those of the script in docs/demo.md.
func TestTheDemoScript(t *testing.T) {
	u := start(t, atlastest.Key, Options{Project: prod, Demo: &Demo{PrivateKey: sandbox.LeakedPrivateKey}})
	u.sees("› " + prod).waits()
	u.selects("dana@", "eli@").presses("d").confirms().presses("f").confirms().presses("esc")
	u.doesNotSee("Other access remains").presses("u").confirms().presses("esc")
	u.goesTo("dana@").presses("o").waits().presses("a", "enter").confirmsByWord()
	u.presses("esc", "c", "ctrl+t", "enter").waits().presses("enter").confirmsByWord()
	u.presses("enter", "enter").confirmsByWord().presses("esc", "8").waits().sees("Owner credentials (3)", "oldadmin")
	u.changed(afterContaining(
		"- api-key loadtest",
		"- db-user $external/CN=dana@example.com,O=Northwind payments-prod",
		"- db-user admin/nightly-etl analytics",
		"- invite dana@example.com analytics",
		"- user dana@example.com",
		"- user eli@example.com payments-prod GROUP_BACKUP_MANAGER",
		"- user eli@example.com payments-prod GROUP_READ_ONLY",
	)...)
}

func TestAKeyWithOneProjectGetsAWorkingConsole(t *testing.T) {
	u := open(t, atlastest.ProjectKey, "web-store")
	u.goesTo("joann@").presses("d").confirms().sees("✓ Removed")
	u.presses("4").sees("autoscaler", "Accounts (2?)", "Gap: Could not read the service accounts of the organization")
	u.changed(
		"- user joann@example.com web-store GROUP_CLUSTER_MANAGER",
		"- user joann@example.com web-store GROUP_DATA_ACCESS_READ_WRITE",
	)
}

func TestContainTakesAWholeFile(t *testing.T) {
	u := open(t, atlastest.Key, "payments-prod")
	host := u.Org().Project("payments-staging").ClusterHost(0)
	u.presses("c")
	u.pastes(
		"KEY=" + sandbox.LeakedPrivateKey + "\nID=00000000-0000-4000-8000-ffffffffffff\nURL=mongodb://payments-api:x@" + host + "\n",
	)
	u.presses("enter")
	u.sees("Cut off API key ciupload and database user payments-api")
	u.presses("enter").sees("private key (line 2) matches no")
	u.confirmsByWord()
	u.changed("- api-key ciupload", "- db-user admin/payments-api payments-staging")
}

func TestTheSecondPlanStaysOnOfferUntilAllOfItIsDone(t *testing.T) {
	u := open(t, atlastest.Key, prod)
	u.presses("c").pastes("ciupload").presses("enter").waits().presses("enter").confirmsByWord()
	u.presses("enter", "enter").sees("Type remove").presses("esc").waits().sees("review the clean-up")
	u.presses("enter").presses("a").selects("mallory").sees("1 selected")
	u.presses("enter").confirms().sees("review the clean-up")
	u.presses("enter").sees("8 selected")
	u.presses("enter").confirmsByWord().sees("Verdict: open", "The checklist has 5 items")
	u.doesNotSee("no access left").doesNotSee("review the clean-up").changed(afterContaining()...)
}
