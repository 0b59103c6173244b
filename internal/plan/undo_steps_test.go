package plan_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

// undoRoleNamesake has someone else create a custom role with other privileges.
func undoRoleNamesake(name string) func(*sandbox.Org) {
	return func(o *sandbox.Org) {
		drop := sandbox.DBAction{Action: "DROP_DATABASE", Resources: []sandbox.DBResource{{DB: "payments"}}}
		o.Project(prod).DBRoles = append(o.Project(prod).DBRoles, &sandbox.DBRole{Name: name, Actions: []sandbox.DBAction{drop}})
	}
}

func TestUndoGivesNobodyACustomRoleThatSomeoneElseCreatedUnderTheSameName(t *testing.T) {
	copyOfDerived := func(o *sandbox.Org) {
		derived := &sandbox.DBRole{Name: "derived", Inherits: []sandbox.DBInherited{{DB: "admin", Role: "base"}}}
		o.Project(prod).DBRoles = append(o.Project(prod).DBRoles, derived)
	}
	for name, edits := range map[string][]func(*sandbox.Org){
		"the user's role":                   {undoRoleNamesake("derived")},
		"the inherited role":                {undoRoleNamesake("base")},
		"both roles":                        {undoRoleNamesake("base"), undoRoleNamesake("derived")},
		"the inherited role, behind a copy": {undoRoleNamesake("base"), copyOfDerived},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, atlastest.Key, guardedRoleChain)
			run := r.do(append(r.guardedChainRemoval(), r.remove(kind.User, eli, prod))...)
			for _, edit := range edits {
				r.EditOrg(edit)
			}
			back := r.undo(run)
			assert.Contains(t, strings.Join(back.LeftOut, "\n"), "a different role now has that name")
			assert.True(t, r.apply(back).Partial)
			assert.Nil(t, r.Org().Project(prod).DBUser("$external", undoableUser))
			assert.NotEmpty(t, r.Org().User(eli).Roles[prod])
		})
	}
}

func TestACustomRoleOfTheSameNameBlocksOnlyItsOwnHolders(t *testing.T) {
	const inProd, inAnalytics = "CN=dana@example.com,O=Northwind", "CN=omar@example.com,OU=People,DC=example,DC=com"
	r := newRig(t, atlastest.Key, func(o *sandbox.Org) {
		o.Project("analytics").DBUser("$external", inAnalytics).Roles = []sandbox.DBGrant{{Role: "migration2023", DB: "admin"}}
	})
	run := r.do(
		r.remove(kind.DatabaseUser, inProd, ""),
		r.remove(kind.DatabaseUser, inAnalytics, ""),
		r.remove(kind.DatabaseRole, "migration2023", ""),
	)
	r.EditOrg(undoRoleNamesake("migration2023"))
	assert.Equal(t, "2 restored", r.apply(r.undo(run)).Summary())
}

func TestUndoRestoresACustomRoleWithoutItsFormerHolders(t *testing.T) {
	r := newRig(t, atlastest.Key, func(o *sandbox.Org) {
		support := o.Project(prod).DBUser("admin", "support")
		support.Roles = append(support.Roles, sandbox.DBGrant{Role: "read", DB: "payments"})
	})
	back := r.undo(r.do(r.remove(kind.DatabaseRole, "refunds", "")))
	assertSentences(t, back.LeftOut, "refunds")
	r.apply(back)
	assert.NotNil(t, r.Org().Project(prod).DBRole("refunds"))
	assert.Len(t, r.Org().Project(prod).DBUser("admin", "support").Roles, 1)
}

func TestUndoGivesADatabaseUserThatIsBackOnlyWhatIsMissing(t *testing.T) {
	tomorrow := time.Now().Add(words.Day).UTC().Truncate(time.Second)
	for _, c := range []struct {
		name    string
		change  func(*sandbox.DBUser)
		roles   int
		leftOut []string
	}{
		{"the same identity", func(*sandbox.DBUser) {}, 2, nil},
		{"an earlier expiry", func(u *sandbox.DBUser) { u.DeleteAfter = tomorrow }, 2, []string{"is back, but only until"}},
		{"other clusters", func(u *sandbox.DBUser) { u.Scopes = nil }, 1, []string{"now has that name"}},
		{"another identity", func(u *sandbox.DBUser) { u.AWSIAM = "USER" }, 1, []string{"now has that name"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := newRig(t, atlastest.Key)
			user := r.Org().Project(prod).DBUser("$external", undoableUser)
			run := r.do(r.remove(kind.DatabaseUser, undoableUser, ""), r.remove(kind.User, eli, prod))
			user.Roles = []sandbox.DBGrant{{Role: "read", DB: "audit"}}
			c.change(user)
			expiry := user.DeleteAfter
			r.EditOrg(func(o *sandbox.Org) { o.Project(prod).DBUsers = append(o.Project(prod).DBUsers, user) })

			back := r.undo(run)
			assertSentences(t, back.LeftOut, c.leftOut...)
			if c.roles == 2 {
				assert.Contains(t, back.Steps[1].Sentence(), "Give its former roles")
			}
			assert.Equal(t, len(c.leftOut) > 0, r.apply(back).Partial)
			after := r.Org().Project(prod).DBUser("$external", undoableUser)
			assert.Len(t, after.Roles, c.roles)
			assert.Equal(t, expiry, after.DeleteAfter)
		})
	}
}

func TestUndoSendsAnIPEntryAgainThatIsBackWithAnEarlierExpiry(t *testing.T) {
	r := newRig(t, atlastest.Key)
	run := r.do(projectList.removal(r, "192.0.2.10/32"))
	r.EditOrg(func(o *sandbox.Org) {
		temporary := sandbox.AccessEntry{CIDR: "192.0.2.10/32", DeleteAfter: time.Now().Add(time.Hour).UTC().Truncate(time.Second)}
		o.Project(prod).AccessList = append(o.Project(prod).AccessList, temporary)
	})
	back := r.undo(run)
	assert.Empty(t, back.LeftOut)
	undone := r.apply(back)
	assert.Equal(t, http.MethodPost, r.Writes()[1].Method)
	assert.Equal(t, len(r.Changes()) == 0, undone.Complete())
}

func TestUndoGivesAPersonWhoIsBackOnlyWhatIsMissing(t *testing.T) {
	r := newRig(t, atlastest.Key)
	person := r.Org().User(dana)
	run := r.do(r.remove(kind.User, dana, ""))
	person.ID = sandbox.ID("Dana again")
	person.Teams = nil
	delete(person.Roles, prod)
	r.EditOrg(func(o *sandbox.Org) { o.Users = append(o.Users, person) })

	assert.Equal(t, "2 restored, 2 already there", r.apply(r.undo(run)).Summary())
	assert.Empty(t, r.Changes())
	assert.Equal(t, "ACTIVE", r.Org().User(dana).Status)
}

func TestUndoLeavesOutWhatCanNoLongerBeRestored(t *testing.T) {
	deleteProd := func(r *rig) { r.EditOrg(func(o *sandbox.Org) { o.Projects = o.Projects[1:] }) }
	deletePlatform := func(r *rig) { r.do(r.remove(kind.Team, "Platform", "")) }
	removal := func(k kind.Kind, name, projectID string) func(*rig) plan.Step {
		return func(r *rig) plan.Step { return r.remove(k, name, projectID) }
	}
	for _, c := range []struct {
		reason   string
		step     func(*rig) plan.Step
		then     func(*rig)
		restored int
	}{
		{reason: "the project no longer exists", step: removal(kind.User, eli, prod), then: deleteProd},
		{reason: "restored without project", step: removal(kind.User, eli, ""), then: deleteProd, restored: 1},
		{reason: "restored without team Platform", step: removal(kind.User, dana, ""), then: deletePlatform, restored: 1},
		{
			reason: "the team no longer exists",
			step:   func(r *rig) plan.Step { return r.guardedLeave(dana, "Platform") },
			then:   deletePlatform,
		},
		{
			reason: "no longer exists",
			step:   func(r *rig) plan.Step { return keyList.removal(r, "203.0.113.66/32") },
			then:   func(r *rig) { r.do(r.remove(kind.APIKey, "grafanak", "")) },
		},
		{
			reason: "would have expired by now",
			step:   removal(kind.IPEntry, "192.0.2.77", ""),
			then:   func(r *rig) { require.NoError(t, r.Clock.Sleep(t.Context(), 4*words.Day)) },
		},
	} {
		t.Run(c.reason, func(t *testing.T) {
			r := newRig(t, atlastest.Key)
			run := r.do(c.step(r))
			c.then(r)

			back := r.undo(run)
			assertSentences(t, back.LeftOut, c.reason)
			undone := r.apply(back)
			assert.Equal(t, c.restored, plan.TallyOf(undone)[plan.Restored])
			assert.True(t, undone.Complete())
			assert.False(t, undone.Partial, "a later undo could restore no more")
		})
	}
}

func TestUndoDoesNotTakeAGapForSomethingThatIsGone(t *testing.T) {
	r := newRig(t, atlastest.Key, func(o *sandbox.Org) { o.User(eli).Teams = []string{sandbox.ID("Interns")} })
	org := atlastest.Northwind.ID
	inProject := r.do(r.remove(kind.User, eli, prod))
	member := r.do(r.remove(kind.User, dana, ""))
	entry := r.do(keyList.removal(r, "203.0.113.66/32"))
	key := r.do(r.remove(kind.APIKey, "tfdeploy", prod))
	team := r.do(r.remove(kind.Team, "Interns", ""))

	r.hideFromGuards("/groups")
	p, _ := r.undoLatest(plan.History{inProject})
	assertSentences(t, p.LeftOut, "the projects could not be read")
	assertSentences(t, p.Warnings, "cannot be restored yet")

	r.hideFromGuards("/groups", org+"/teams", org+"/apiKeys")
	assert.Empty(t, r.undo(member).LeftOut)
	assert.Empty(t, r.undo(entry).LeftOut)

	r.hideFromGuards("/apiKeys")
	assert.Empty(t, r.undo(key).LeftOut)

	r.hideFromGuards(org + "/users")
	p, _ = r.undoLatest(plan.History{team})
	assert.Contains(t, strings.Join(p.LeftOut, " "), "users could not be read")
	assertSentences(t, p.Warnings, "cannot be restored yet")
}

func TestUndoLeavesOutAStepWhoseJournalEntryIsIncomplete(t *testing.T) {
	r := newRig(t, atlastest.Key)
	run := r.do(r.remove(kind.User, dana, ""), r.remove(kind.User, eli, prod))
	run.Results[0].Prior.Access = models.Access{}
	p, _ := r.undoLatest(plan.History{run})
	assertSentences(t, p.LeftOut, "does not agree with the target")
	assert.Equal(t, "1 restored", r.apply(p).Summary())
}

func TestUndoDoesNotTakeBackAReplacementThatIsNowTheOnlyRole(t *testing.T) {
	r := newRig(t, atlastest.Key)
	r.Fail(http.MethodPost, ":removeRole", sandbox.Fault{Status: http.StatusForbidden})
	run := r.do(plan.RemoveRoles(r.ref(kind.User, eli), prod, []models.Role{backupManager}, models.ProjectOwner)...)
	setRoles := func(roles ...string) { r.EditOrg(func(o *sandbox.Org) { o.User(eli).Roles[prod] = roles }) }
	assert.Equal(t, 1, r.undo(run).Changes())

	setRoles("GROUP_OWNER")
	back := r.undo(run)
	assertSentences(t, back.LeftOut, "the only role")
	assert.Empty(t, back.Steps)

	r.EditOrg(func(o *sandbox.Org) { delete(o.User(eli).Roles, prod) })
	assert.Empty(t, r.undo(run).LeftOut, "the role is gone already")
}
