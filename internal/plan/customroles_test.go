package plan_test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

func TestACustomRoleGoesAfterItsOnlyHolder(t *testing.T) {
	r := newRig(t, atlastest.Key)
	role := r.remove(kind.DatabaseRole, "refunds", "")
	r.refused(r.prepare(role), "would leave database user support (admin) with no role")
	assert.True(t, r.do(role, r.remove(kind.DatabaseUser, "support", "")).Complete())
	assert.Nil(t, r.Org().Project(prod).DBRole("refunds"))
}

// guardedRoleChain adds the custom roles base and derived, which inherits base, and gives derived to undoableUser.
func guardedRoleChain(o *sandbox.Org) {
	project := o.Project(prod)
	find := sandbox.DBAction{Action: "FIND", Resources: []sandbox.DBResource{{DB: "billing"}}}
	project.DBRoles = append(project.DBRoles,
		&sandbox.DBRole{Name: "base", Actions: []sandbox.DBAction{find}},
		&sandbox.DBRole{Name: "derived", Inherits: []sandbox.DBInherited{{DB: "admin", Role: "base"}}},
	)
	project.DBUser("$external", undoableUser).Roles = []sandbox.DBGrant{{Role: "derived", DB: "admin"}}
}

// guardedChainRemoval deletes all of guardedRoleChain. The steps are in the order that Atlas would refuse.
func (r *rig) guardedChainRemoval() []plan.Step {
	return []plan.Step{
		r.remove(kind.DatabaseRole, "base", ""),
		r.remove(kind.DatabaseRole, "derived", ""),
		r.remove(kind.DatabaseUser, undoableUser, ""),
	}
}

func TestCustomRolesAreDeletedAfterTheirHoldersAndRestoredBeforeThem(t *testing.T) {
	r := newRig(t, atlastest.Key, guardedRoleChain)
	r.refused(r.prepare(r.remove(kind.DatabaseRole, "base", "")), "would leave custom role derived with no role")

	run := r.do(r.guardedChainRemoval()...)
	require.Equal(t, "3 removed", run.Summary())
	back := r.undo(run)
	assertSentences(t, xslices.Map(back.Steps, plan.Planned.Sentence), "base", "derived", undoableUser)
	assert.True(t, r.apply(back).Complete())
	assert.Empty(t, r.Changes())
}

func TestACustomRoleStaysIfItsHolderCouldNotBeDeleted(t *testing.T) {
	r := newRig(t, atlastest.Key, guardedRoleChain)
	r.Fail(http.MethodDelete, "/databaseUsers/", sandbox.Fault{Status: http.StatusForbidden})
	run := r.do(append(r.guardedChainRemoval(), r.remove(kind.DatabaseRole, "migration2023", ""))...)
	assert.Equal(t, "1 removed, 1 failed, 2 skipped", run.Summary())
	assert.Len(t, r.Writes(), 2)
}

func TestAHolderIsNotRestoredIfItsCustomRoleCouldNotBe(t *testing.T) {
	const unrelated = "CN=dana@example.com,O=Northwind"
	analytics := sandbox.ID("analytics")
	r := newRig(t, atlastest.Key, guardedRoleChain, func(o *sandbox.Org) {
		o.Project(analytics).DBUsers[2].Roles = []sandbox.DBGrant{{Role: "base", DB: "admin"}}
	})
	inOtherProject := r.remove(kind.DatabaseUser, r.Org().Project(analytics).DBUsers[2].Name, "")
	back := r.undo(r.do(append(r.guardedChainRemoval(), r.remove(kind.DatabaseUser, unrelated, ""), inOtherProject)...))
	r.Fail(http.MethodPost, "/customDBRoles/", sandbox.Fault{Status: http.StatusForbidden})
	assert.Equal(t, "2 restored, 1 failed, 2 skipped", r.apply(back).Summary())
	assert.Nil(t, r.Org().Project(prod).DBUser("$external", undoableUser))
}

func TestACustomRoleMayGoIfEachHolderKeepsSomething(t *testing.T) {
	r := newRig(t, atlastest.Key, func(o *sandbox.Org) {
		project := o.Project(prod)
		project.DBRole("migration2023").Inherits = []sandbox.DBInherited{{DB: "admin", Role: "refunds"}}
		project.DBUser("admin", "payments-api").Roles = []sandbox.DBGrant{{Role: "refunds", DB: "admin"}, {Role: "read", DB: "payments"}}
		project.DBUser("admin", "support").Roles = []sandbox.DBGrant{{Role: "refunds", DB: "admin"}, {Role: "migration2023", DB: "admin"}}
	})
	refunds := r.remove(kind.DatabaseRole, "refunds", "")
	r.refused(r.prepare(refunds, r.remove(kind.DatabaseRole, "migration2023", "")), "support (admin) with no role")
	assert.Equal(t, "1 removed", r.do(refunds).Summary())
}
