package plan_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

func TestRepeatedAndCoveredStepsAreDropped(t *testing.T) {
	reports := kind.Ref{Kind: kind.ServiceAccount, ID: sandbox.LeakedClientID, Name: "reports"}
	revocation := []plan.Step{revokingLeakedToken(true)}
	deletion := deleting(userEli)
	entry := deleting(keyEntryRef(keyGrafana, "198.51.100.0/24"))
	teamsProjects := []plan.Step{plan.Remove(teamData, analyticsProject), plan.Remove(teamData, prod)}
	heldRole := plan.RemoveRoles(userEli, prod, []models.Role{backupManager}, "")
	goneRole := plan.RemoveRoles(userEli, prod, []models.Role{models.ProjectOwner}, clusterManagerRole)

	r := newSerialRig(t)
	for name, c := range map[string]struct{ selected, planned []plan.Step }{
		"a repeat":                      {deleting(userEli, keyGrafana, userEli), deleting(userEli, keyGrafana)},
		"a repeat among other roles":    {slices.Concat(heldRole, goneRole[1:], heldRole), slices.Concat(goneRole[1:], heldRole)},
		"a team in one project":         {unassigning(teamData), unassigning(teamData)},
		"a team that is gone":           {deleting(demoRef(kind.Team, "Gone")), deleting(demoRef(kind.Team, "Gone"))},
		"a project of a deleted user":   {slices.Concat(unassigning(userEli), deletion), deletion},
		"a role of a deleted user":      {slices.Concat(heldRole, deletion), deletion},
		"a role in a project that goes": {slices.Concat(heldRole, unassigning(userEli)), unassigning(userEli)},
		"an entry of a deleted key":     {slices.Concat(entry, deleting(keyGrafana)), deleting(keyGrafana)},
		"a replacement for a role gone": {goneRole, goneRole[1:]},
		"a token outlives its account":  {slices.Concat(revocation, deleting(reports)), slices.Concat(revocation, deleting(reports))},
		"a team leaves its projects too": {
			selected: deleting(teamData, userEli),
			planned:  slices.Concat(teamsProjects, deleting(teamData, userEli)),
		},
	} {
		want := xslices.Map(c.planned, plan.Step.Identity)
		assert.Equal(t, want, xslices.Map(r.prepare(c.selected...).BareSteps(), plan.Step.Identity), name)
	}
}

func TestAPlanNamesItsTargetsAsTheyAreNow(t *testing.T) {
	r := newSerialRig(t, eliGetsNewID, func(o *sandbox.Org) { o.Account("autoscaler").Name = "billing" })
	p := r.mustPrepare(plan.Request{Steps: deleting(userEli, accountScaler, keyLoadtest, dbUserReporting)})
	assert.NotEmpty(t, p.Title)
	assert.Equal(t, r.Org().User(eli).ID, p.Steps[0].Target.ID)
	assert.True(t, p.Steps[0].Names("ELI@example.com"))
	assert.True(t, p.Steps[1].Names("billing"))
	assert.True(t, p.Steps[1].Names(accountScaler.ID))
	assert.True(t, p.Steps[2].Names("Load tests"))
	assert.False(t, p.Steps[2].Names("Dashboards"))
	assert.True(t, p.Steps[3].Names("reporting"))
	assert.False(t, p.Steps[3].Names("Reporting"))
	assert.NotNil(t, p.Steps[3].SignIns)
}

func TestAStepIsSkippedOnlyIfOneThatItDependsOnFails(t *testing.T) {
	firstFails := mishap{writes: replies(reply400)}
	support := kind.Ref{Kind: kind.DatabaseUser, ID: "admin/support", Name: "support", Parent: prod}
	refunds := kind.Ref{Kind: kind.DatabaseRole, ID: "refunds", Name: "refunds", Parent: prod}
	playAll(t, map[string]runStory{
		"a team and its projects":      {steps: deleting(teamData), mishap: firstFails, outcomes: "failed, removed, skipped", writes: 2},
		"a custom role and its holder": {steps: deleting(refunds, support), mishap: firstFails, outcomes: "failed, skipped", writes: 1},
		"a custom role and another user": {
			steps:    deleting(support, roleMigration),
			mishap:   firstFails,
			outcomes: "failed, removed", writes: 2,
		},
		"a replacement in another project": {
			steps: slices.Concat(
				plan.RemoveRoles(keyTerraform, stagingProject, []models.Role{models.ProjectOwner}, models.ProjectReadOnly),
				plan.RemoveRoles(keyTerraform, prod, []models.Role{backupManager}, ""),
			),
			mishap:   firstFails,
			outcomes: "failed, skipped, removed",
			writes:   2,
		},
	})
}

func TestNothingJoinsATeamThatCouldNotBeCreatedAgain(t *testing.T) {
	r := newSerialRig(t, func(o *sandbox.Org) { o.User(userFay.Name).Teams = []string{teamData.ID} })
	back := r.undo(r.do(deleting(teamData)...))
	r.suffer(mishap{writes: replies(reply400)})
	assert.Equal(t, []string{"failed", "skipped", "skipped", "skipped"}, outcomes(r.apply(back)))

	r.suffer(mishap{writes: replies(replyLost)})
	assert.Equal(t, "4 restored", r.applyAsked(back).Summary())
	assert.Empty(t, r.Changes())
}

func TestARoleThatIsGoneIsNotTheLastRole(t *testing.T) {
	runStory{
		steps:    plan.RemoveRoles(keyLoadtest, prod, []models.Role{backupManager}, ""),
		outcomes: "already gone",
	}.play(t)
}

func TestATeamThatIsStillThereKeepsItsIDInAnUndo(t *testing.T) {
	r := newSerialRig(t)
	run := r.apply(r.mustPrepare(plan.Request{UndoOf: "a run", Steps: []plan.Step{
		{Action: plan.Restore, Target: teamData, Wanted: kind.State{Members: []string{"ann@example.com"}}},
		{Action: plan.JoinTeam, Target: userEli, Team: kind.Named{ID: teamData.ID}},
	}}))
	assert.Equal(t, []string{"already there", "restored"}, outcomes(run))
	assert.Equal(t, []string{"+ user " + eli + " Data"}, r.Changes())
}

func TestAStepReadsWhatTurnsOutToBeNewAfterAWait(t *testing.T) {
	r := newSerialRig(t, func(o *sandbox.Org) {
		o.Teams = []*sandbox.Team{o.Team("Data")}
		o.User(dana).Teams = nil
		o.User("gus@example.com").Teams = nil
	})
	back := r.undo(r.do(deleting(teamData)...))
	// While the organization has no team, no project is asked for its teams.
	asked := r.countRequests(stagingProject + "/teams")
	r.suffer(duringAWait(func(o *sandbox.Org) {
		o.Teams = append(o.Teams, &sandbox.Team{ID: sandbox.ID("Security"), Name: "Security", Roles: sandbox.Roles{}})
	}))
	assert.Equal(t, "3 restored", r.apply(back).Summary())
	assert.Greater(t, r.countRequests(stagingProject+"/teams"), asked)
}

func TestAStepSaysWhatItDoesToSecrets(t *testing.T) {
	secret := kind.Ref{Kind: kind.Secret, Parent: accountScaler.ID}
	assert.True(t, plan.Remove(secret, "").DeletesSecretOf(accountScaler.ID))
	assert.False(t, plan.Remove(secret, "").DeletesSecretOf(sandbox.LeakedClientID))
	assert.False(t, plan.Remove(kind.Ref{Kind: kind.AccountIPEntry, Parent: accountScaler.ID}, "").DeletesSecretOf(accountScaler.ID))

	assert.True(t, plan.NewSecret(accountScaler, "file").AddsSecret())
	assert.False(t, plan.NewSecret(dbUserReporting, "file").AddsSecret())
	assert.False(t, plan.Remove(accountScaler, "").AddsSecret())
}
