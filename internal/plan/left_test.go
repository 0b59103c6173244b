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

// closeWhatIsLeft applies the steps that close some leftovers.
func (r *rig) closeWhatIsLeft(left []plan.Leftover) *plan.Run {
	r.t.Helper()
	var steps []plan.Step
	for _, l := range left {
		steps = append(steps, l.Close...)
	}
	run := r.do(steps...)
	require.True(r.t, run.Complete(), verdicts(run))
	return run
}

func TestEveryOtherRouteIntoAProjectIsLeftAndCanBeClosed(t *testing.T) {
	r := newRig(t, atlastest.Key, func(o *sandbox.Org) {
		o.User(eli).Teams = []string{sandbox.ID("Platform"), sandbox.ID("Data")}
		o.User(eli).Roles[sandbox.InOrg] = []string{"ORG_OWNER", "ORG_READ_ONLY"}
	})
	p := r.prepare(r.remove(kind.User, eli, prod))
	run := r.apply(p)
	assert.Equal(t, texts(p.Left), texts(run.Left))
	assertSentences(t, texts(run.Left), "team Platform in payments-prod", "team Data", "in every project", "in every project")
	assert.Contains(t, run.Left[1].Way, " and ", "both roles of the team are one route")
	assert.Contains(t, run.Left[0].Close[0].Sentence(), "from team Platform")

	assert.Empty(t, r.closeWhatIsLeft(run.Left).Left)
	assert.Equal(t, sandbox.Roles{sandbox.InOrg: {"ORG_MEMBER"}}, r.Org().User(eli).Roles)
	assert.Empty(t, r.Org().User(eli).Teams)
}

func TestWhatAStepLeavesInTheProjectsThatItAffects(t *testing.T) {
	r := newRig(t, atlastest.Key, func(o *sandbox.Org) {
		o.User(dana).Roles[prod] = []string{"GROUP_OWNER", "GROUP_BACKUP_MANAGER", "GROUP_READ_ONLY"}
		o.User(ada).Roles[sandbox.InOrg] = []string{"ORG_OWNER", "ORG_BILLING_ADMIN"}
		o.User("hana@example.com").Roles[sandbox.InOrg] = []string{"ORG_MEMBER"}
		o.Project(prod).Invites = []*sandbox.Invite{
			{ID: sandbox.ID("Eli's invitation"), Email: eli, Inviter: ada, Roles: []string{"GROUP_OWNER"}, Created: time.Now()},
		}
	})
	danaRef := r.ref(kind.User, dana)
	adaRef := r.ref(kind.User, ada)
	for _, c := range []struct {
		name  string
		steps []plan.Step
		left  []string
	}{
		{"leaving a team", []plan.Step{r.guardedLeave(dana, "Platform")}, []string{"in payments-prod", "in payments-staging"}},
		{"two roles", plan.RemoveRoles(danaRef, prod, []models.Role{models.ProjectOwner, backupManager}, ""), []string{"team Platform"}},
		{"an owner's role", plan.RemoveRoles(adaRef, "", []models.Role{models.OrgOwner}, ""), []string{"directly in web-store"}},
		{"a billing role", plan.RemoveRoles(adaRef, "", []models.Role{"ORG_BILLING_ADMIN"}, ""), nil},
		{"a role that is given", plan.RemoveRoles(danaRef, prod, nil, "GROUP_CLUSTER_MANAGER"), nil},
		{"a member's invitation", []plan.Step{plan.Cancel(r.ref(kind.Invitation, eli), "")}, []string{"directly in payments-prod"}},
		{"a stranger's invitation", []plan.Step{plan.Cancel(r.ref(kind.Invitation, "max@example.com"), "")}, nil},
		{"a database user", []plan.Step{r.remove(kind.DatabaseUser, "support", "")}, nil},
	} {
		t.Run(c.name, func(t *testing.T) { assertSentences(t, texts(r.prepare(c.steps...).Left), c.left...) })
	}

	run := r.do(r.guardedLeave(dana, "Platform"))
	assert.Contains(t, run.Left[0].Close[0].Sentence(), "from project payments-prod")
	assert.Empty(t, r.closeWhatIsLeft(run.Left).Left)
	assert.Equal(t, sandbox.Roles{sandbox.InOrg: {"ORG_MEMBER"}}, r.Org().User(dana).Roles)
}

func TestAnOrganizationRoleOfUnknownReachIsLeft(t *testing.T) {
	world := sandbox.Demo(time.Now())
	world.Orgs[0].User(eli).Roles[sandbox.InOrg] = []string{"ORG_NEW_IN_ATLAS"}
	engine, _ := atlastest.StartUnchecked(t, world, sandbox.Options{}).Engine(atlastest.Key)
	inv := atlastest.Inventory(engine.Reader, atlastest.Northwind)
	user := atlastest.Named(t, inv, kind.User, eli)

	p, err := engine.Prepare(t.Context(), inv, plan.Request{Steps: []plan.Step{plan.Remove(user.Ref, prod)}})
	require.NoError(t, err)
	assertSentences(t, texts(p.Left), "may reach every project")
	assert.Contains(t, plan.StillThere(inv, user).Text, "reach unknown")
}

func TestAPrincipalThatWasSelectedAndHasOnlyIndirectAccessIsLeft(t *testing.T) {
	r := newRig(t, atlastest.Key)
	p := r.guardedPlan(plan.Request{
		Steps:    []plan.Step{r.remove(kind.User, dana, prod)},
		Indirect: []plan.Indirect{{Target: r.ref(kind.User, "gus@example.com"), ProjectID: prod}},
	})
	assertSentences(t, texts(p.LeftByTargets()), dana)
	assertSentences(t, texts(r.apply(p).Left), dana, "gus@example.com")

	onlyIndirect := r.guardedPlan(plan.Request{Indirect: p.Indirect})
	assertSentences(t, texts(onlyIndirect.Left), "gus@example.com")
}
