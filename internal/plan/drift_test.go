package plan_test

import (
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// misfit is a change by another admin, after which the first of some steps no longer fits.
type misfit struct {
	setup  func(*sandbox.Org)
	steps  []plan.Step
	change func(*sandbox.Org)
	reason string
	// independent counts the later steps that are sent all the same.
	independent int
}

// play makes the change at each stage: after the plan is saved, during the question, and during the run.
func (m misfit) play(t *testing.T) {
	steps := slices.Concat(deleting(keyGrafana), m.steps)

	r := newSerialRig(t, m.setup)
	p := r.prepare(steps...)
	file := r.fileOf(p)
	r.EditOrg(m.change)
	r.refused(r.checkFile(file), m.reason)
	r.assertOutdated(p, plan.Consent{}, m.reason)

	r = newSerialRig(t, m.setup)
	r.engine.Protect = []string{"oldadmin"} // A check of protect that passes must not hide the difference.
	p = r.prepare(steps...)
	r.suffer(duringAWait(m.change))
	run := r.apply(p)
	assert.Equal(t, []string{"removed", "failed"}, outcomes(run)[:2])
	assert.Contains(t, run.Results[1].Detail, m.reason)
	assert.Len(t, r.Writes(), 2+m.independent, "the first step is tried twice")
}

func playMisfits(t *testing.T, misfits map[string]misfit) {
	for name, m := range misfits {
		t.Run(name, m.play)
	}
}

func TestAStepDoesNotFitATargetWithMoreAccess(t *testing.T) {
	playMisfits(t, map[string]misfit{
		"a project role": {steps: deleting(keyLoadtest), change: loadtestGainsOwner, reason: "Project Owner in payments-prod"},
		"an organization role": {
			steps:  deleting(keyLoadtest),
			change: func(o *sandbox.Org) { o.Key("loadtest").Roles[sandbox.InOrg] = []string{"ORG_OWNER"} },
			reason: "Organization Owner",
		},
		"a role in the step's project": {steps: unassigning(userEli), change: elisRolesBecome("GROUP_OWNER"), reason: "Project Owner"},
		"a team":                       {steps: deleting(userEli), change: eliJoinsData, reason: "a place in team Data"},
	})
}

func TestAStepDoesNotFitWhatHasGainedASecretOrAHolder(t *testing.T) {
	reportingGainsRole := func(o *sandbox.Org) {
		user := o.Project(prod).DBUser("admin", "reporting")
		user.Roles = append(user.Roles, sandbox.DBGrant{Role: "migration2023", DB: "admin"})
	}
	playMisfits(t, map[string]misfit{
		"a secret":        {steps: deleting(accountScaler), change: scalerGainsSecret, reason: "the secret"},
		"a holder":        {steps: deleting(roleMigration), change: reportingGainsRole, reason: "reporting"},
		"a database role": {steps: deleting(dbUserReporting), change: reportingGainsRole, reason: "migration2023"},
	})
}

func TestAStepDoesNotFitATeamThatHasChanged(t *testing.T) {
	leaving := []plan.Step{plan.RemoveMember(userDana, teamPlatform.ID)}
	playMisfits(t, map[string]misfit{
		"a new member": {
			steps:       slices.Concat(unassigning(teamData), unassigning(userEli)),
			change:      eliJoinsData,
			reason:      "the member " + eli,
			independent: 1,
		},
		"a new role": {
			steps:  leaving,
			change: func(o *sandbox.Org) { o.Team("Platform").Roles[analyticsProject] = []string{"GROUP_OWNER"} },
			reason: "in analytics through team Platform",
		},
		"a new name": {
			steps:  leaving,
			change: func(o *sandbox.Org) { o.Team("Platform").Name = "Security" },
			reason: "is Security, not Platform",
		},
		"a renamed project": {
			steps:  unassigning(teamData),
			change: func(o *sandbox.Org) { o.Project(prod).Name = "vault" },
			reason: "is vault, not payments-prod",
		},
	})
}

func TestAStepDoesNotFitAnotherTarget(t *testing.T) {
	playMisfits(t, map[string]misfit{
		"another name": {
			steps:  deleting(accountScaler),
			change: func(o *sandbox.Org) { o.Account("autoscaler").Name = "billing" },
			reason: "billing, not autoscaler",
		},
		"another description": {
			steps:  deleting(keyLoadtest),
			change: func(o *sandbox.Org) { o.Key("loadtest").Desc = "Billing" },
			reason: `now called "Billing"`,
		},
		"another ID": {steps: deleting(userEli), change: eliGetsNewID, reason: "another ID"},
		"back after it was shown as gone": {
			setup:  reportingIsDeleted,
			steps:  deleting(dbUserReporting),
			change: func(o *sandbox.Org) { o.Project(prod).DBUsers[0].Name = "reporting" },
			reason: "was nothing to do",
		},
	})
}

func TestAReplacementDoesNotFitWhereThereIsNothingToReplace(t *testing.T) {
	playMisfits(t, map[string]misfit{
		"the role is gone":   {steps: replacingElisRole(), change: elisRolesBecome("GROUP_READ_ONLY"), reason: "gets no replacement"},
		"the person is gone": {steps: replacingElisRole(), change: eliLeaves, reason: "no longer in the organization"},
		"the invitation has expired": {
			steps:  plan.RemoveRoles(userFay, "", []models.Role{models.OrgMember}, "ORG_READ_ONLY"),
			change: func(o *sandbox.Org) { o.User(userFay.Name).Status = "INVITATION_EXPIRED" },
			reason: "no longer in the organization",
		},
	})
}

func TestAChangeThatAStepDoesNotTouchStopsNothing(t *testing.T) {
	for name, c := range map[string]struct {
		steps   []plan.Step
		change  func(*sandbox.Org)
		summary string
	}{
		"a role is lost":             {deleting(userEli), elisRolesBecome("GROUP_READ_ONLY"), "1 removed"},
		"the target is gone":         {deleting(keyLoadtest), loadtestIsDeleted, "1 already gone"},
		"a role in another project":  {[]plan.Step{plan.Remove(keyLoadtest, stagingProject)}, loadtestGainsOwner, "1 removed"},
		"a team outside the project": {unassigning(userEli), eliJoinsData, "1 removed"},
		"a secret, on a role step":   {unassigning(accountScaler), scalerGainsSecret, "1 removed"},
		"the goal is met, under another name": {
			steps: []plan.Step{plan.RemoveMember(userDana, teamPlatform.ID)},
			change: func(o *sandbox.Org) {
				o.User(dana).Teams = nil
				o.Team("Platform").Name = "Security"
			},
			summary: "1 already gone",
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := newSerialRig(t)
			p := r.prepare(c.steps...)
			r.EditOrg(c.change)
			assert.Equal(t, c.summary, r.applyAsked(p).Summary())
		})
	}
}

func TestAStepReadsItsTargetAgainAfterTwoSeconds(t *testing.T) {
	r := newSerialRig(t)
	p := r.prepare(deleting(userEli, keyLoadtest)...)
	runs, err := plan.Batch{p}.Apply(t.Context(), plan.Consent{}, func(plan.Result) {
		r.EditOrg(loadtestGainsOwner)
		assert.NoError(t, r.Clock.Sleep(t.Context(), 2*time.Second))
	})
	require.NoError(t, err)
	assert.Equal(t, []string{"removed", "failed"}, outcomes(runs[0]))
	assert.NotNil(t, r.Org().Key("loadtest"))
}

func TestSomeoneWhoAcceptsAnInvitationIsNotRemovedInItsPlace(t *testing.T) {
	accepts := func(o *sandbox.Org) { o.User(userFay.Name).Status = "ACTIVE" }
	for name, c := range map[string]struct {
		step   plan.Step
		change func(*sandbox.Org)
	}{
		"a pending member": {plan.Cancel(userFay, ""), accepts},
		"a legacy invitation": {plan.Remove(inviteDana, ""), func(o *sandbox.Org) {
			o.Project(analyticsProject).Invites = nil
			o.User(dana).Roles[analyticsProject] = []string{"GROUP_READ_ONLY"}
		}},
	} {
		t.Run(name, func(t *testing.T) {
			r := newSerialRig(t)
			p := r.prepare(c.step)
			file := r.fileOf(p)
			r.EditOrg(c.change)
			r.refused(r.checkFile(file), "accepted meanwhile")

			result := r.applyAsked(p).Results[0]
			assert.Equal(t, plan.Failed, result.Outcome)
			assert.Equal(t, plan.CodeAccepted, result.ErrorCode)
			assert.Empty(t, r.Writes())
		})
	}
}

func TestALegacyInvitationIsNotFoundByItsAddress(t *testing.T) {
	r := newSerialRig(t)
	p := r.prepare(deleting(inviteDana)...)
	r.EditOrg(func(o *sandbox.Org) { o.Project(analyticsProject).Invites[0].ID = sandbox.ID("a later invitation") })
	assert.Equal(t, []string{"already gone"}, outcomes(r.applyAsked(p)))
	assert.Empty(t, r.Writes())
}

func TestARestoreDoesNotFitWhatOthersHaveMadeMeanwhile(t *testing.T) {
	for name, m := range map[string]misfit{
		"a team of that name": {
			steps:  deleting(teamData),
			change: func(o *sandbox.Org) { o.Team("Interns").Name = "Data" },
			reason: "another team now has the name",
		},
		"a database user of that name": {
			steps: deleting(dbUserX509),
			change: func(o *sandbox.Org) {
				o.Project(prod).DBUser("$external", "CN=dana@example.com,O=Northwind").Name = "reporting"
			},
			reason: "Step 1 no longer fits",
		},
		"the person, with other roles": {
			steps:  deleting(userEli),
			change: func(o *sandbox.Org) { o.User("joann@example.com").Email = eli },
			reason: "back with other roles",
		},
		"a role for the person's team": {
			steps:  deleting(userDana),
			change: func(o *sandbox.Org) { o.Team("Platform").Roles[analyticsProject] = []string{"GROUP_OWNER"} },
			reason: "through team Platform",
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := newSerialRig(t)
			back := r.undo(r.do(m.steps...))
			r.EditOrg(m.change)
			r.assertOutdated(back, plan.Consent{}, m.reason)
		})
	}
}

func TestWhatAnUndoGivesElsewhereExcusesNoGain(t *testing.T) {
	danaLeaves := plan.RemoveMember(userDana, teamPlatform.ID)
	hana := demoRef(kind.User, "hana@example.com")
	platformOwnsAnalytics := func(o *sandbox.Org) { o.Team("Platform").Roles[analyticsProject] = []string{"GROUP_OWNER"} }
	for name, m := range map[string]misfit{
		"the role, to someone else": {
			steps:  []plan.Step{danaLeaves, plan.Remove(hana, analyticsProject)},
			change: platformOwnsAnalytics,
		},
		"the role, in another project": {
			steps:  []plan.Step{danaLeaves, plan.Remove(teamPlatform, prod)},
			change: platformOwnsAnalytics,
		},
		"a place in a team, to someone else": {steps: append(unassigning(teamData), danaLeaves), change: eliJoinsData},
		"a role, to the new member":          {steps: slices.Concat(unassigning(teamData), unassigning(userEli)), change: eliJoinsData},
		"another team":                       {steps: slices.Concat(unassigning(teamData), deleting(teamPlatform)), change: eliJoinsData},
	} {
		t.Run(name, func(t *testing.T) {
			r := newSerialRig(t)
			back := r.undo(r.do(m.steps...))
			r.EditOrg(m.change)
			r.assertOutdated(back, plan.Consent{}, "has gained access")
		})
	}
}

func TestAnUndoGivesARoleBackThoughItsReplacementIsGone(t *testing.T) {
	r := newSerialRig(t)
	back := r.undo(r.do(replacingElisRole()...))
	r.EditOrg(elisRolesBecome("GROUP_READ_ONLY"))
	assert.Equal(t, []string{"restored", "already gone"}, outcomes(r.applyAsked(back)))
	assert.Empty(t, r.Changes())
}

func TestAnInvitationThatDisappearsWasAcceptedOnlyIfItsPersonIsNew(t *testing.T) {
	disappears := func(o *sandbox.Org) { o.Project(analyticsProject).Invites = nil }
	joins := func(o *sandbox.Org) { o.User(dana).Roles[analyticsProject] = []string{"GROUP_READ_ONLY"} }

	for _, unreadable := range []string{"nothing", "/users", "/invites"} {
		r := newSerialRig(t, joins)
		r.Fail(http.MethodGet, unreadable, reply403)
		p := r.prepare(deleting(inviteDana)...)
		r.Intercept(nil)
		r.EditOrg(disappears)
		assert.Equal(t, []string{"already gone"}, outcomes(r.applyAsked(p)), unreadable)
	}

	r := newSerialRig(t, joins, disappears)
	assert.Equal(t, plan.CodeAccepted, r.do(deleting(inviteDana)...).Results[0].ErrorCode)
}

func TestWhatAPlanGivesItselfIsNoDifference(t *testing.T) {
	for name, steps := range map[string][]plan.Step{
		"a team and its projects":           deleting(teamData),
		"a team and one of its members":     deleting(demoRef(kind.User, "ann@example.com"), teamData),
		"a team's project and its member":   {plan.RemoveMember(userDana, teamPlatform.ID), plan.Remove(teamPlatform, prod)},
		"a member, then the team's project": {plan.Remove(userDana, ""), plan.Remove(teamPlatform, prod)},
		"the team's project, then a member": {plan.Remove(teamPlatform, prod), plan.Remove(userDana, "")},
	} {
		t.Run(name, func(t *testing.T) {
			r := newSerialRig(t)
			run := r.applyAsked(r.undo(r.do(steps...)))
			assert.True(t, run.Complete(), verdicts(run))
			assert.Empty(t, r.Changes())
		})
	}
}

func TestATargetThatCannotBeReadIsNeitherGoneNorSent(t *testing.T) {
	r := newSerialRig(t)
	r.Fail(http.MethodGet, atlastest.Northwind.ID+"/apiKeys", reply403)
	p := r.prepare(deleting(keyLoadtest)...)
	assert.False(t, p.Steps[0].Done)
	assert.NotEmpty(t, p.Gaps)

	run := r.applyAsked(p)
	assert.Equal(t, []string{"failed"}, outcomes(run))
	assert.Contains(t, run.Results[0].Detail, "could not be read")
	assert.Empty(t, r.Writes())
}

func TestAPersonIsInvitedAgainAfterTheSameUndoGaveTheirTeamARole(t *testing.T) {
	r := newSerialRig(t)
	back := r.undo(r.do(plan.Remove(teamPlatform, prod), plan.Remove(userDana, "")))
	isOnTeam := func(s plan.Step) bool { return s.Target.Kind == kind.Team }
	teamFirst := slices.Concat(xslices.Filter(back.BareSteps(), isOnTeam), slices.DeleteFunc(back.BareSteps(), isOnTeam))
	run := r.apply(r.mustPrepare(plan.Request{UndoOf: back.UndoOf, Steps: teamFirst}))
	assert.Equal(t, "2 restored", run.Summary())
}

func TestADatabaseUserThatIsBackWithFewerRolesGetsTheRest(t *testing.T) {
	var user sandbox.DBUser
	r := newSerialRig(t, func(o *sandbox.Org) {
		original := o.Project(prod).DBUser("$external", "reporting")
		user = *original
		original.Roles = append(slices.Clone(user.Roles), sandbox.DBGrant{Role: "read", DB: "billing"})
	})
	run := r.do(deleting(dbUserX509)...)
	r.EditOrg(func(o *sandbox.Org) { o.Project(prod).DBUsers = append(o.Project(prod).DBUsers, &user) })
	assert.Equal(t, "1 restored", r.applyAsked(r.undo(run)).Summary())
	assert.Len(t, r.Org().Project(prod).DBUser("$external", "reporting").Roles, 2)
}
