package plan_test

import (
	"context"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/textfile"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

func handWrittenFile(steps ...plan.Step) *plan.File {
	file := &plan.File{
		Format: textfile.Format{Format: "atlas-access-plan", Version: 2},
		Host:   "sandbox",
		Org:    atlastest.Northwind,
	}
	for _, step := range steps {
		file.Steps = append(file.Steps, plan.FileStep{Step: step})
	}
	return file
}

func TestAMalformedFileIsNotLoaded(t *testing.T) {
	for _, c := range []struct {
		reason string
		edit   func(*plan.File)
	}{
		{"needs a host and steps", func(f *plan.File) { f.Host = "" }},
		{"steps", func(f *plan.File) { f.Steps = nil }},
		{"unknown purpose", func(f *plan.File) { f.Purpose = "tidy" }},
		{"a subject must be", func(f *plan.File) { f.Subjects = []kind.Ref{dbUserReporting} }},
		{"a subject must be", func(f *plan.File) { f.Subjects = []kind.Ref{{Kind: kind.User}} }},
		{"names no organization", func(f *plan.File) { f.Org = models.Org{} }},
		{"repeats an earlier step", func(f *plan.File) { f.Steps = append(f.Steps, f.Steps[0]) }},
	} {
		file := handWrittenFile(deleting(userEli)...)
		c.edit(file)
		_, err := loadEdited(t, file)
		assert.ErrorContains(t, err, c.reason)
	}
}

func TestASavedPlanIsAppliedAsItWasShown(t *testing.T) {
	r := newSerialRig(t)
	steps := replacingElisRole()
	steps[1].Source = "Line 7"
	file := r.fileOf(r.prepare(steps...))
	assert.Contains(t, file.Steps[1].Summary, "Line 7")

	p := r.checkFile(file)
	assert.Empty(t, p.LetsBackIn)
	assert.Equal(t, []string{"added", "removed"}, outcomes(r.applyAsked(p)))
	assert.ElementsMatch(t, []string{"GROUP_READ_ONLY", "GROUP_CLUSTER_MANAGER"}, r.Org().User(eli).Roles[prod])

	again := r.checkFile(file)
	assert.Empty(t, again.Refusals)
	assert.Equal(t, []string{"already there", "already gone"}, outcomes(r.applyAsked(again)))
	assert.Len(t, r.Writes(), 2)
}

func TestAFileThatCannotBeJudgedGivesNoPlan(t *testing.T) {
	r := newSerialRig(t)
	file := r.fileOf(r.prepare(plan.RemoveRoles(userEli, prod, []models.Role{backupManager}, "")...))

	_, err := r.engine.Check(t.Context(), atlastest.Wingtip, file)
	assert.ErrorIs(t, err, plan.ErrElsewhere)

	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = r.engine.Check(cancelled, atlastest.Northwind, file)
	assert.ErrorIs(t, err, context.Canceled)

	r.EditOrg(elisRolesBecome(string(backupManager)))
	_, err = r.engine.Check(t.Context(), atlastest.Northwind, file)
	assert.ErrorAs(t, err, new(*plan.OnlyRoleError))

	r.EditOrg(eliGetsNewID)
	_, err = r.engine.Check(t.Context(), atlastest.Northwind, file)
	assert.ErrorAs(t, err, new(*plan.RefusedError))
	assert.ErrorContains(t, err, "another ID")
}

func TestASavedRevocationNeedsItsTokenAndNoOrganization(t *testing.T) {
	r := newSerialRig(t)
	step := revokingLeakedToken(true)
	file := handWrittenFile(step)
	file.Org = models.Org{}
	file, err := loadEdited(t, file)
	require.NoError(t, err)
	_, err = r.engine.Check(t.Context(), models.Org{}, file)
	require.ErrorContains(t, err, "a token that was not given")

	file.Steps[0].Step = step
	p, err := r.engine.Check(t.Context(), models.Org{}, file)
	require.NoError(t, err)
	assert.Equal(t, []string{"removed"}, outcomes(r.applyAsked(p)))
	assert.Zero(t, r.countRequests("/groups"))
}

func TestAnEditedRemovalGivesNothing(t *testing.T) {
	inProd := kind.Named{ID: prod, Name: "payments-prod"}
	owner := []models.Role{models.ProjectOwner}
	asOwner := kind.State{Access: models.Access{
		OrgRoles:     []models.Role{models.OrgMember},
		ProjectRoles: map[string][]models.Role{prod: owner},
	}}
	// Each is put before a step that takes one of Eli's roles in payments-prod.
	for name, addition := range map[string]plan.Step{
		"a role for someone else":   {Action: plan.AddRole, Target: userFay, Project: inProd, Roles: owner},
		"a role in another project": {Action: plan.AddRole, Target: userEli, Project: kind.Named{ID: stagingProject}, Roles: owner},
		"a place in a team":         {Action: plan.JoinTeam, Target: userEli, Team: kind.Named{ID: teamPlatform.ID, Name: "Platform"}},
		"an invitation":             {Action: plan.Restore, Target: userEli, Wanted: asOwner},
	} {
		t.Run(name, func(t *testing.T) {
			r := newSerialRig(t)
			file := r.fileOf(r.prepare(plan.RemoveRoles(userEli, prod, []models.Role{backupManager}, "")...))
			file.Steps = slices.Insert(file.Steps, 0, plan.FileStep{Step: addition})
			r.refused(r.checkFile(file), "gives access and replaces nothing")

			file.Purpose = plan.Containment
			r.refused(r.checkFile(file), "gives access and replaces nothing")
		})
	}
}

func TestAnEditedRemovalGivesNothingThoughItCouldNotBeComparedAtFirst(t *testing.T) {
	r := newSerialRig(t)
	r.Fail(http.MethodGet, prod+"/users", reply403)
	p := r.checkFile(handWrittenFile(replacingElisRole()[0]))
	require.Empty(t, p.Refusals)
	r.Intercept(nil)
	r.assertOutdated(p, plan.Consent{}, "gives access and replaces nothing")
}

func TestAFileCannotHideItsTargetBehindAnotherName(t *testing.T) {
	r := newSerialRig(t)
	file := r.fileOf(r.prepare(deleting(keyLoadtest, keyGrafana)...))
	file.Steps[0].Target.Name = "oldadmin"
	r.refused(r.checkFile(file), "not oldadmin")

	file.Purpose = plan.Containment
	assert.Equal(t, []string{"failed", "removed"}, outcomes(r.applyAsked(r.checkFile(file))))
	assert.Equal(t, []string{"- api-key grafanak"}, r.Changes())
}

func TestAFileThatMisnamesAPersonDoesNotCallThemGone(t *testing.T) {
	r := newSerialRig(t)
	file := r.fileOf(r.prepare(deleting(userEli)...))
	file.Steps[0].Target.Name = "stranger@example.com"
	r.refused(r.checkFile(file), "is "+eli)
}

func TestALeaverWhoseStepsWereDeletedFromTheFileIsSpared(t *testing.T) {
	r := newSerialRig(t)
	stranger := demoRef(kind.User, "stranger@example.com")
	request := plan.Request{
		Purpose:  plan.Offboarding,
		Subjects: []kind.Ref{userEli, userFay, stranger},
		Steps:    deleting(userEli, userFay),
	}
	file := r.fileOf(r.mustPrepare(request))
	file.Steps = file.Steps[:1]
	assert.Equal(t, []kind.Ref{userEli, stranger}, r.checkFile(file).Subjects)

	file.Purpose = plan.Quarantine
	assert.Equal(t, request.Subjects, r.checkFile(file).Subjects)
}

func TestOnlyAGapThatTheFileNamesIsExcused(t *testing.T) {
	r := newSerialRig(t)
	withoutGap := r.fileOf(r.prepare(unassigning(teamData)...))
	r.Fail(http.MethodGet, orgUsersPath, reply403)
	withGap := r.fileOf(r.prepare(unassigning(teamData)...))

	run := r.applyAsked(r.checkFile(withoutGap))
	assert.Equal(t, []string{"failed"}, outcomes(run))
	assert.Empty(t, r.Writes())
	assert.Equal(t, []string{"removed"}, outcomes(r.applyAsked(r.checkFile(withGap))))
}

func TestASavedUndoSaysWhomItLetsBackIn(t *testing.T) {
	r := newSerialRig(t)
	p := r.checkFile(r.fileOf(r.undo(r.do(deleting(userEli)...))))
	assert.Contains(t, strings.Join(p.LetsBackIn, " "), eli)
}

// format1FileOf saves a plan without what format 1 did not record.
func (r *rig) format1FileOf(title string, steps ...plan.Step) *plan.File {
	file := r.fileOf(r.prepare(steps...))
	file.Version = 1
	file.Title = title
	file.Gaps = nil
	for i := range file.Steps {
		step := &file.Steps[i]
		step.WasDone = false
		step.Prior.Through = models.Access{}
		step.Prior.Secrets = nil
	}
	return file
}

func TestAFileOfFormat1GetsItsPurposeFromItsTitle(t *testing.T) {
	r := newSerialRig(t)
	file := r.format1FileOf("", slices.Concat(deleting(inviteDana, accountScaler), unassigning(teamData))...)
	person := kind.Ref{Kind: kind.User, Name: dana}
	for _, c := range []struct {
		title    string
		purpose  plan.Purpose
		subjects []kind.Ref
	}{
		{title: "Remove things"},
		{title: "Contain autoscaler", purpose: plan.Containment},
		{title: "Offboard dana", purpose: plan.Offboarding, subjects: []kind.Ref{person}},
		{title: "Quarantine autoscaler", purpose: plan.Quarantine, subjects: []kind.Ref{person, accountScaler}},
	} {
		file.Title = c.title
		p := r.checkFile(file)
		assert.Equal(t, c.purpose, p.Purpose)
		assert.ElementsMatch(t, c.subjects, p.Subjects, c.title)
		assert.Empty(t, p.Refusals)
	}
}

func TestAFileOfFormat1DoesNotTakeWhatItShowedAsGone(t *testing.T) {
	r := newSerialRig(t, reportingIsDeleted, elisRolesBecome("GROUP_READ_ONLY", "GROUP_OWNER"))
	steps := plan.RemoveRoles(userEli, prod, []models.Role{backupManager, models.ProjectOwner}, "")
	steps = append(steps, plan.Remove(dbUserReporting, ""), plan.RemoveMember(userDana, teamPlatform.ID))
	file := r.format1FileOf("Remove things", steps...)
	require.Empty(t, r.checkFile(file).Refusals)

	r.EditOrg(func(o *sandbox.Org) {
		o.User(eli).Roles[prod] = []string{"GROUP_READ_ONLY", "GROUP_OWNER", string(backupManager)}
		o.Project(prod).DBUsers[0].Name = "reporting"
	})
	refusals := r.checkFile(file).Refusals
	require.Len(t, refusals, 2)
	assert.Contains(t, refusals[0], "nothing to do for "+eli)
	assert.Contains(t, refusals[1], "nothing to do for database user reporting")
}

func TestAFileOfFormat1IsNotRefusedForWhatItDidNotRecord(t *testing.T) {
	r := newSerialRig(t, func(o *sandbox.Org) {
		project := o.Project(prod)
		project.DBRole("refunds").Inherits = []sandbox.DBInherited{{DB: "admin", Role: roleMigration.Name}}
	})
	file := r.format1FileOf("Remove things", slices.Concat(deleting(dbUserReporting, roleMigration), unassigning(teamData))...)
	// Format 1 named only the direct holders of a custom role, and no gaps.
	role := &file.Steps[2].Prior
	role.UsedBy = xslices.Filter(role.UsedBy, func(holder kind.Ref) bool { return holder.Kind == kind.DatabaseRole })
	require.Len(t, role.UsedBy, 1)
	r.Fail(http.MethodGet, orgUsersPath, reply403)
	assert.Equal(t, "3 removed", r.applyAsked(r.checkFile(file)).Summary())
}

func TestAnEditedFileIsRefusedThoughItHasNothingToDo(t *testing.T) {
	r := newSerialRig(t)
	held := plan.RemoveRoles(userEli, prod, nil, backupManager)
	r.refused(r.checkFile(handWrittenFile(held...)), "gives access and replaces nothing")
}
