package plan_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/models"
)

func TestAStepThatDisagreesWithItselfIsNeitherPlannedNorLoaded(t *testing.T) {
	var (
		inProd    = kind.Named{ID: prod}
		data      = kind.Named{ID: teamData.ID}
		oneRole   = []models.Role{backupManager}
		twoRoles  = []models.Role{backupManager, models.ProjectOwner}
		secret    = kind.Ref{Kind: kind.Secret, ID: sandbox.ID("secret"), Name: "secret", Parent: accountScaler.ID}
		orphan    = kind.Ref{Kind: kind.Secret, ID: secret.ID, Name: secret.Name}
		eliInProd = kind.Ref{Kind: kind.User, ID: userEli.ID, Name: eli, Parent: prod}
		misnamed  = kind.Ref{Kind: kind.DatabaseUser, ID: "admin/support", Name: "reporting", Parent: prod}
	)
	stepsByReason := map[string][]plan.Step{
		"unknown kind": {{Action: plan.Delete, Target: demoRef("cluster", "main")}},
		"does not apply to the kind": {
			{Action: "promote", Target: userEli},
			{Action: plan.Revoke, Target: userEli},
			{Action: plan.Rotate, Target: userEli},
			{Action: plan.Restore, Target: keyLoadtest},
			{Action: plan.Unassign, Target: dbUserReporting},
			{Action: plan.AddRole, Target: dbUserReporting},
			{Action: plan.RemoveRole, Target: dbUserReporting},
			{Action: plan.JoinTeam, Target: keyLoadtest},
			{Action: plan.LeaveTeam, Target: keyLoadtest},
		},
		"needs an id and a name": deleting(kind.Ref{Kind: kind.User, Name: eli}, kind.Ref{Kind: kind.User, ID: userEli.ID}),
		"target's id must be":    deleting(kind.Ref{Kind: kind.User, ID: userEli.ID + "0", Name: eli}),
		"project's id must be":   {plan.Remove(userEli, "payments-prod")},
		"a team belongs": {
			{Action: plan.LeaveTeam, Target: userEli},
			{Action: plan.JoinTeam, Target: userEli},
			{Action: plan.Delete, Target: userEli, Team: data},
		},
		"roles belong": {
			{Action: plan.RemoveRole, Target: userEli},
			{Action: plan.AddRole, Target: userEli},
			{Action: plan.RemoveRole, Target: userEli, Roles: []models.Role{""}},
			{Action: plan.Unassign, Target: userEli, Project: inProd, Roles: oneRole},
		},
		"a secret file belongs": {
			{Action: plan.Rotate, Target: accountScaler},
			{Action: plan.Delete, Target: accountScaler, SecretFile: "secret.txt"},
		},
		"takes one role": {{Action: plan.RemoveRole, Target: userEli, Roles: twoRoles}},
		"needs a project": {
			{Action: plan.Delete, Target: dbUserReporting},
			{Action: plan.Unassign, Target: userEli},
			{Action: plan.AddRole, Target: teamData, Roles: oneRole},
			{Action: plan.RemoveRole, Target: teamData, Roles: oneRole},
			{Action: plan.Restore, Target: demoRef(kind.Invitation, dana)},
		},
		"takes no project": {
			{Action: plan.Delete, Target: userEli, Project: inProd},
			{Action: plan.LeaveTeam, Target: userEli, Project: inProd, Team: data},
			{Action: plan.Delete, Target: secret, Project: inProd},
		},
		"parent does not agree": {
			{Action: plan.Delete, Target: eliInProd},
			{Action: plan.Delete, Target: orphan},
			{Action: plan.Delete, Target: dbUserReporting, Project: kind.Named{ID: stagingProject}},
			{Action: plan.Delete, Target: inviteDana},
		},
		"id and name do not agree":        deleting(misnamed),
		"the wanted state does not agree": {{Action: plan.Restore, Target: teamData}},
	}

	r := newSerialRig(t)
	for reason, steps := range stepsByReason {
		for _, step := range steps {
			_, err := r.tryPrepare(plan.Request{Steps: []plan.Step{step}})
			assert.ErrorContains(t, err, reason, "%+v", step)
			_, err = loadEdited(t, handWrittenFile(step))
			assert.ErrorContains(t, err, reason, "%+v", step)
		}
	}
	assert.Empty(t, r.Requests())
}
