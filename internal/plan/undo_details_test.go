package plan_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

func TestUndoSendsAPendingInvitationAgainWithRolesAndTeams(t *testing.T) {
	r := newRig(t, atlastest.Key, func(o *sandbox.Org) {
		fay := o.User(userFay.Name)
		fay.Roles[prod] = []string{string(backupManager)}
		fay.Teams = []string{teamData.ID}
	})
	run := r.do(plan.Cancel(userFay, ""))
	require.Nil(t, r.Org().User(userFay.Name))

	assert.Equal(t, "1 restored", r.apply(r.undo(run)).Summary())
	assert.Equal(t, "PENDING", r.Org().User(userFay.Name).Status)
	assert.Empty(t, r.Changes())
}

func TestUndoRestoresEveryDetailOfADatabaseUser(t *testing.T) {
	user := func(o *sandbox.Org) *sandbox.DBUser { return o.Project(prod).DBUser("$external", undoableUser) }
	r := newRig(t, atlastest.Key, func(o *sandbox.Org) {
		user(o).Description = "Monthly invoices"
		user(o).Labels = []sandbox.DBLabel{{Key: "team", Value: "billing"}}
	})
	before := user(r.Org())
	require.NotEmpty(t, before.Scopes)

	assert.Equal(t, "1 restored", r.apply(r.undo(r.do(r.remove(kind.DatabaseUser, undoableUser, "")))).Summary())
	assert.Equal(t, before, user(r.Org()))
}

func TestUndoRestoresTheActionsAndTheInheritedRolesOfACustomRole(t *testing.T) {
	role := func(o *sandbox.Org) *sandbox.DBRole { return o.Project(prod).DBRole(roleMigration.Name) }
	r := newRig(t, atlastest.Key, func(o *sandbox.Org) {
		role(o).Inherits = []sandbox.DBInherited{{DB: "billing", Role: "read"}}
	})
	before := role(r.Org())
	require.NotEmpty(t, before.Actions)

	assert.Equal(t, "1 restored", r.apply(r.undo(r.do(deleting(roleMigration)...))).Summary())
	assert.Equal(t, before, role(r.Org()))
}
