package e2e_test

import (
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/sandbox"
)

// In these tests another admin changes Atlas between the product's requests.

// onFirstWrite has the first write meet a fault, while someone else makes a change.
func (s *shell) onFirstWrite(fault sandbox.Fault, change func(*sandbox.Org)) {
	var once sync.Once
	s.Intercept(func(r sandbox.Request) (met sandbox.Fault) {
		if r.Write() {
			once.Do(func() {
				s.EditOrg(change)
				met = fault
			})
		}
		return met
	})
}

func (s *shell) protects(entries ...string) {
	path := filepath.Join(s.home, "config", "atlas-access", "config.toml")
	require.NoError(s.t, os.MkdirAll(filepath.Dir(path), 0o700))
	require.NoError(s.t, os.WriteFile(path, []byte(`protect = ["`+strings.Join(entries, `", "`)+`"]`), 0o600))
}

func TestTheJournalNeverPicksALiveDatabaseUser(t *testing.T) {
	s := newShell(t)
	support := s.Org().Project(prod).DBUser("admin", "support")
	s.does(0, "remove db-user support --project payments-prod --yes")
	assert.Contains(t, s.does(0, "contain support --save-plan gone.json"), "It no longer exists")
	s.does(1, "contain support --project payments-staging --yes")
	s.EditOrg(func(o *sandbox.Org) { o.Project(prod).DBUsers = append(o.Project(prod).DBUsers, support) })
	for _, scope := range []string{"--project payments-staging", "--kind api-key", "--auth-db $external"} {
		assert.NotContains(t, s.does(1, "contain support --yes "+scope), "It no longer exists")
	}
	s.does(3, "apply gone.json --yes")
	assert.Empty(t, s.Changes())
}

func TestTheJournalNeverPicksAKeyByItsOldName(t *testing.T) {
	s := newShell(t)
	s.Fail(http.MethodDelete, "/apiKeys/", sandbox.Fault{Status: http.StatusConflict})
	s.does(1, "remove api-key Terraform --org-wide --yes")
	s.Intercept(nil)
	s.EditOrg(func(o *sandbox.Org) { o.Key("tfdeploy").Desc = "production deploy" })
	s.does(1, "remove api-key Terraform --org-wide --yes")
	s.does(1, "contain Terraform --yes")
	assert.Empty(t, s.Changes())
}

func TestASavedPlanTakesNoMoreThanItShowed(t *testing.T) {
	const replaceOwner = "remove role GROUP_OWNER --project payments-staging --replace-with GROUP_READ_ONLY"
	for _, c := range []struct {
		command string
		change  func(*sandbox.Org)
		named   string
	}{
		{
			command: "remove api-key loadtest --org-wide",
			change:  func(o *sandbox.Org) { o.Key("loadtest").Desc = "production" },
			named:   `now called "production"`,
		},
		{
			command: "remove team Data --org-wide",
			change:  func(o *sandbox.Org) { o.Team("Data").Roles[staging] = []string{owner} },
			named:   "Project Owner in payments-staging",
		},
		{
			command: "remove member dana@example.com --team Platform",
			change:  func(o *sandbox.Org) { o.Team("Platform").Roles[analytics] = []string{owner} },
			named:   "in analytics through team Platform",
		},
		{
			command: "remove role GROUP_OWNER --user eli@example.com --project payments-prod",
			change:  func(o *sandbox.Org) { o.User("eli@example.com").Roles[prod] = []string{owner, readOnly} },
			named:   "nothing to do",
		},
		{
			command: "remove db-user support --project payments-prod",
			change: func(o *sandbox.Org) {
				o.Project(prod).DBUser("admin", "support").Roles = []sandbox.DBGrant{{Role: "atlasAdmin", DB: "admin"}}
			},
			named: "atlasAdmin@admin",
		},
		{
			command: replaceOwner + " --api-key tfdeploy",
			change:  func(o *sandbox.Org) { delete(o.Key("tfdeploy").Roles, staging) },
			named:   "gets no replacement",
		},
		{
			command: replaceOwner + " --user gus@example.com",
			change:  func(o *sandbox.Org) { delete(o.User("gus@example.com").Roles, staging) },
			named:   "gets no replacement",
		},
	} {
		s := newShell(t)
		s.does(0, c.command+" --save-plan plan.json")
		s.EditOrg(c.change)
		assert.Contains(t, s.does(3, "apply plan.json --yes"), c.named, c.command)
		assert.Empty(t, s.Writes(), c.command)
	}
}

func TestAnIntruderCannotHoldOffTheCutAndWhatItGainedIsNamed(t *testing.T) {
	s := newShell(t)
	s.does(0, "contain tfdeploy --quarantine --save-plan quarantine.json")
	s.does(0, "contain "+sandbox.LeakedClientID+" --save-plan cut.json")
	s.EditOrg(func(o *sandbox.Org) {
		o.Key("tfdeploy").Roles[analytics] = []string{owner}
		o.Key("tfdeploy").Roles[prod] = []string{owner}
		o.Account("reports").Roles[prod] = []string{owner}
		o.Account("reports").Name = "renamed"
	})
	assert.Contains(t, s.does(1, "apply quarantine.json --yes"), "Left: API key tfdeploy is still Project Owner in analytics.")
	assert.Equal(t, sandbox.Roles{sandbox.InOrg: {"ORG_MEMBER"}, analytics: {owner}}, s.Org().Key("tfdeploy").Roles)
	s.does(0, "apply cut.json --yes")
	assert.Nil(t, s.Org().Account(sandbox.LeakedClientID))
}

func TestARetryStartsFromAFreshRead(t *testing.T) {
	limited := sandbox.Fault{Status: http.StatusTooManyRequests}
	s := newShell(t)
	s.EditOrg(func(o *sandbox.Org) {
		o.Key("tfdeploy").Roles[prod] = []string{owner, readOnly, "GROUP_BACKUP_MANAGER"}
	})
	s.onFirstWrite(limited, func(o *sandbox.Org) { o.Key("tfdeploy").Roles[prod] = []string{readOnly, "GROUP_BACKUP_MANAGER"} })
	s.does(0, "remove role GROUP_BACKUP_MANAGER --api-key tfdeploy --project payments-prod --yes")
	assert.Equal(t, []string{readOnly}, s.Org().Key("tfdeploy").Roles[prod])

	s.onFirstWrite(limited, func(o *sandbox.Org) { o.Key("loadtest").Roles[prod] = []string{owner} })
	assert.Contains(t, s.does(1, "remove api-key loadtest --org-wide --yes"), "Project Owner in payments-prod")
	assert.NotNil(t, s.Org().Key("loadtest"))
}

func TestWhatIsLeftIsReadAfterTheRun(t *testing.T) {
	s := newShell(t)
	s.onFirstWrite(sandbox.Fault{}, func(o *sandbox.Org) { o.User("eli@example.com").Teams = []string{sandbox.ID("Platform")} })
	out := s.does(0, "remove user eli@example.com --project payments-prod --yes")
	assert.Contains(t, out, "Left: eli@example.com is still Project Owner through team Platform")
}

func TestUndoGivesNothingToANamesake(t *testing.T) {
	s := newShell(t)
	s.does(0, "remove user eli@example.com --project payments-prod --yes")
	s.does(0, "remove team Platform --org-wide --yes")
	s.EditOrg(func(o *sandbox.Org) {
		o.Teams = append(o.Teams, &sandbox.Team{ID: sandbox.ID("stranger"), Name: "Platform", Roles: sandbox.Roles{}})
		o.User("hana@example.com").Teams = []string{sandbox.ID("stranger")}
	})
	writes := len(s.Writes())
	assert.Contains(t, s.does(1, "undo --yes"), "another team now has that name")
	assert.Len(t, s.Writes(), writes)
}

func TestUndoFollowsATeamThatItRestored(t *testing.T) {
	s := newShell(t)
	s.does(0, "remove member dana@example.com --team Platform --yes")
	s.does(0, "remove team Platform --org-wide --yes")
	s.does(0, "undo --yes")
	s.does(0, "undo --yes")
	assert.Empty(t, s.Changes())
}

func TestUndoRestoresTheDifferenceToTheSameIdentity(t *testing.T) {
	s := newShell(t)
	dana := s.Org().User("dana@example.com")
	s.does(0, "remove user dana@example.com --org-wide --yes")
	dana.ID = sandbox.ID("rejoined")
	dana.Roles = sandbox.Roles{sandbox.InOrg: {"ORG_MEMBER"}}
	dana.Teams = nil
	s.EditOrg(func(o *sandbox.Org) { o.Users = append(o.Users, dana) })
	s.does(0, "undo --yes")
	assert.Empty(t, s.Changes())

	const arn = "arn:aws:iam::123456789012:role/billing"
	for kind, code := range map[string]int{"ROLE": 0, "USER": 1} {
		s := newShell(t)
		user := s.Org().Project(prod).DBUser("$external", arn)
		former := user.Roles
		s.does(0, "remove db-user "+arn+" --project payments-prod --yes")
		user.AWSIAM = kind
		user.Roles = []sandbox.DBGrant{{Role: "read", DB: "other"}}
		s.EditOrg(func(o *sandbox.Org) { o.Project(prod).DBUsers = append(o.Project(prod).DBUsers, user) })
		s.does(code, "undo --yes")
		assert.Equal(t, code == 0, slices.Contains(s.Org().Project(prod).DBUser("$external", arn).Roles, former[0]), kind)
	}
}

func TestBareUndoTakesTheNewestRunWithSomethingLeft(t *testing.T) {
	s := newShell(t)
	before := s.Org().Key("ciupload").Roles
	s.does(0, "contain ciupload --quarantine --include-related --yes")
	s.does(1, "undo --yes") // Of the second plan, only the invitation can come back.
	assert.Regexp(t, `Skipped run: Run \S+ \(Remove what API key ciupload left behind\): run \S+ undid it`, s.does(0, "undo --yes"))
	assert.Equal(t, before, s.Org().Key("ciupload").Roles)
	assert.Equal(t, 2, strings.Count(s.does(0, "history"), "undone"))

	s.EditOrg(func(o *sandbox.Org) { delete(o.Key("ciupload").Roles, staging) })
	writes := len(s.Writes())
	s.does(1, "undo --yes")
	assert.Len(t, s.Writes(), writes, "a run that was undone is not undone again")
}

func TestUndoCoversTheKilledRunThatACommandFinished(t *testing.T) {
	s := newShell(t)
	const line = "remove role GROUP_OWNER --api-key tfdeploy --project payments-staging --replace-with GROUP_READ_ONLY --yes"
	cmd := s.command(strings.Fields(line)...)
	hold := make(chan struct{})
	sent := make(chan struct{})
	s.Intercept(func(sandbox.Request) sandbox.Fault {
		if len(s.Writes()) == 1 {
			close(sent)
			s.Intercept(nil)
			return sandbox.Fault{Hold: hold}
		}
		return sandbox.Fault{}
	})
	require.NoError(t, cmd.Start())
	<-sent
	require.NoError(t, cmd.Process.Kill())
	require.Error(t, cmd.Wait())
	close(hold)
	s.does(0, line)
	s.does(0, "undo --yes")
	assert.Empty(t, s.Changes())
}

func TestALostReplyAndLaggingReadsAreNoFailure(t *testing.T) {
	s := newShell(t)
	s.onFirstWrite(sandbox.Fault{Drop: true, After: true, Lag: 2}, func(*sandbox.Org) {})
	assert.Contains(t, s.does(0, "remove user eli@example.com --org-wide --yes"), "1 removed")
	s.does(0, "undo --yes")
	assert.Empty(t, s.Changes())
}

func TestProtectionGoesByEffect(t *testing.T) {
	s := newShell(t)
	s.EditOrg(func(o *sandbox.Org) {
		o.Project(prod).DBRole("refunds").Inherits = []sandbox.DBInherited{{DB: "admin", Role: "migration2023"}}
	})
	s.protects("support")
	assert.Contains(t, s.does(3, "remove db-role migration2023 --project payments-prod --yes"), "support (admin) is under protect")
	s.Fail(http.MethodGet, "/databaseUsers", sandbox.Fault{Status: http.StatusForbidden})
	s.does(3, "remove db-role migration2023 --project payments-prod --yes")
	s.Intercept(nil)

	s.protects("reports")
	s.gives("{TOKEN}\n{CLIENT_SECRET}", 3, "revoke-token", "--yes")
	s.env = append(s.env, "ATLAS_ACCESS_CLIENT_SECRET="+sandbox.LeakedClientSecret)
	s.gives("{TOKEN}", 3, "contain", "-", "--yes")

	s.protects("web-store")
	secrets := s.Org().Account("autoscaler").Secrets
	s.does(3, "remove secret "+secrets[0].ID+" "+secrets[1].ID+" --service-account autoscaler --yes")
	assert.Empty(t, s.Changes())
	assert.Len(t, s.Snapshot().Tokens, 2)
}

func TestAProtectEntryThatMatchesNothingIsNamed(t *testing.T) {
	s := newShell(t)
	s.protects("paymnets-prod", "payments-api")
	for _, line := range []string{"doctor", "remove user eli@example.com --project payments-prod --dry-run"} {
		out := s.does(0, line)
		assert.Regexp(t, `"paymnets-prod" matches nothing in Northwind.*did you mean payments-prod`, out)
		assert.NotContains(t, out, `"payments-api"`)
	}
	before := len(s.Requests())
	s.does(0, "contain loadtest --yes")
	cut := slices.IndexFunc(s.Requests()[before:], func(r sandbox.Request) bool { return r.Write() })
	assert.Equal(t, 4, cut, "the challenge, the organizations, the keys and the projects")
}

func TestAnInvitationToTheOrganizationIsNotCancelledForOneProject(t *testing.T) {
	s := newShell(t)
	s.EditOrg(func(o *sandbox.Org) {
		invite := *o.Invites[0]
		invite.ID = sandbox.ID("wide")
		invite.Email = "wide@example.com"
		invite.ProjectRoles = sandbox.Roles{prod: {readOnly}}
		o.Invites = append(o.Invites, &invite)
	})
	assert.Contains(t, s.does(3, "remove invite wide@example.com --project payments-prod --yes"), "--org-wide")
	assert.Empty(t, s.Writes())
}

func TestAQuarantineSparesWhoeverJoinsTheTeam(t *testing.T) {
	s := newShell(t)
	s.does(0, "contain gus@example.com --quarantine --save-plan plan.json")
	s.EditOrg(func(o *sandbox.Org) { o.User("eli@example.com").Teams = []string{sandbox.ID("On-call")} })
	assert.Contains(t, s.does(1, "apply plan.json --yes"), "eli@example.com has joined team On-call")
	assert.NotEmpty(t, s.Org().Team("On-call").Roles)
	assert.Empty(t, s.Org().User("gus@example.com").Roles[staging])
}

func TestWhatIsGivenAgainAfterALostReplyStays(t *testing.T) {
	s := newShell(t)
	var once sync.Once
	s.Intercept(func(r sandbox.Request) sandbox.Fault {
		if r.Write() {
			return sandbox.Fault{Drop: true, After: true}
		}
		if len(s.Writes()) > 0 {
			once.Do(func() { s.EditOrg(func(o *sandbox.Org) { o.User("eli@example.com").Roles[prod] = []string{readOnly} }) })
		}
		return sandbox.Fault{}
	})
	assert.Contains(t, s.does(1, "remove user eli@example.com --project payments-prod --yes"), "1 unknown")
	s.Intercept(nil)
	s.does(0, "undo --yes")
	assert.Empty(t, s.Changes())
}

func TestASavedUndoGivesNoMoreThroughATeamThanItShowed(t *testing.T) {
	s := newShell(t)
	s.does(0, "remove user ann@example.com --org-wide --yes")
	s.does(0, "undo --save-plan plan.json")
	s.EditOrg(func(o *sandbox.Org) { o.Team("Data").Roles[staging] = []string{owner} })
	assert.Contains(t, s.does(3, "apply plan.json --yes"), "Project Owner in payments-staging through team Data")
}

func TestARoleStaysIfItsReplacementIsTakenMeanwhile(t *testing.T) {
	s := newShell(t)
	before := s.Org().User("eli@example.com").Roles[prod]
	s.Intercept(func(r sandbox.Request) sandbox.Fault {
		if !strings.HasSuffix(r.Path, ":removeRole") {
			return sandbox.Fault{}
		}
		s.Intercept(nil)
		s.EditOrg(func(o *sandbox.Org) { o.User("eli@example.com").Roles[prod] = before })
		return sandbox.Fault{Status: http.StatusTooManyRequests}
	})
	s.does(1, "remove role GROUP_BACKUP_MANAGER --user eli@example.com --project payments-prod --replace-with GROUP_CLUSTER_MANAGER --yes")
	assert.Empty(t, s.Changes())
}
