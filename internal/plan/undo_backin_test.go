package plan_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/models"
)

func TestUndoOfAContainmentStartsWithWhoGetsAccessAgainStrongestFirst(t *testing.T) {
	r := newRig(t, atlastest.Key, func(o *sandbox.Org) {
		o.User("lee@example.com").Status = "ACTIVE"
		o.User("ivan@partner.example.com").Roles[sandbox.InOrg] = []string{"ORG_MEMBER", "ORG_READ_ONLY"}
	})
	steps := []plan.Step{
		r.remove(kind.DatabaseUser, undoableUser, ""),
		r.remove(kind.DatabaseRole, "migration2023", ""),
		keyList.removal(r, "203.0.113.66/32"),
		projectList.removal(r, "0.0.0.0/0"),
		r.remove(kind.User, "ivan@partner.example.com", ""),
		r.remove(kind.User, "lee@example.com", ""),
		r.remove(kind.User, "hana@example.com", ""),
		r.remove(kind.Team, "On-call", sandbox.ID("web-store")),
		r.guardedLeave(dana, "Platform"),
		r.remove(kind.APIKey, "grafanak", sandbox.ID("web-store")),
		r.remove(kind.User, eli, prod),
	}
	steps = append(steps, plan.Demote(atlastest.Named(t, r.inv, kind.APIKey, sandbox.LeakedPublicKey), models.OrgOwner)...)
	run := r.apply(r.guardedPlan(plan.Request{Purpose: plan.Containment, Steps: steps}))
	require.True(t, run.Complete(), verdicts(run))
	r.EditOrg(func(o *sandbox.Org) { o.User(eli).Roles[prod] = []string{"GROUP_READ_ONLY", "GROUP_BACKUP_MANAGER"} })

	back := r.undo(run)
	assertSentences(t, back.LetsBackIn,
		"ciupload, as Organization Owner.",
		"hana@example.com, as Project Owner in analytics and",
		"Cluster Manager in payments-staging, in team Platform",
		"Its members: gus@example.com",
		"grafanak, as Project Read Only in web-store",
		"lee@example.com, as Organization Member.",
		"ivan@partner.example.com, as Organization Read Only.",
		"0.0.0.0/0 (every address), to project payments-prod",
		"203.0.113.66, to use API key",
		undoableUser,
	)
	assertSentences(t, back.Warnings, "access back to an intruder")
}

func TestWhoGetsAccessAgainIsListedWithTheStrongestRolesThatTheUndoGives(t *testing.T) {
	world := sandbox.Demo(time.Now())
	world.Orgs[0].User(eli).Roles[prod] = []string{"GROUP_OWNER", "GROUP_NEW_IN_ATLAS"}
	r := &rig{Atlas: atlastest.StartUnchecked(t, world, sandbox.Options{}), t: t}
	r.engine, r.journal = r.Engine(atlastest.Key)
	r.inv = atlastest.Inventory(r.engine.Reader, atlastest.Northwind)

	replaced := []models.Role{"GROUP_DATA_ACCESS_READ_ONLY"}
	steps := append(plan.RemoveRoles(r.ref(kind.User, "ann@example.com"), prod, replaced, models.ProjectOwner),
		r.remove(kind.Invitation, "max@example.com", ""),
		r.remove(kind.User, eli, prod),
		r.remove(kind.User, ada, ""),
	)
	run := r.do(steps...)
	run.Purpose = plan.Offboarding
	back, _ := r.undoLatest(plan.History{run})
	assertSentences(t, back.LetsBackIn, ada+", as Organization Owner.", eli, "ann@example.com", "max@example.com")
	assert.NotContains(t, back.LetsBackIn[1], "Project Owner", "a role that is not known may be the strongest")
	assert.NotContains(t, back.LetsBackIn[2], "Project Owner", "the undo takes that role away")
}
