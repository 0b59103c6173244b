package kind_test

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/journal"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

type scope string

const (
	inOrg     scope = "organization"
	inProject scope = "project"
	inHolder  scope = "holder"
)

// scopesOf returns where principals of a kind can exist.
func scopesOf(spec *kind.Spec) []scope {
	switch spec.Home {
	case kind.InOrg:
		return []scope{inOrg}
	case kind.InProject:
		return []scope{inProject}
	case kind.InHolder:
		return []scope{inHolder}
	default:
		return []scope{inOrg, inProject}
	}
}

func (r record) scope() scope {
	switch {
	case r.Parent == "":
		return inOrg
	case r.Kind.Spec().Home == kind.InHolder:
		return inHolder
	default:
		return inProject
	}
}

// TestEveryKind takes each principal in the sandbox through list, remove, read-back and undo, in every way
// that its kind's Spec allows. It fails for a kind that has no subject: see newWorld and recordsOf.
func TestEveryKind(t *testing.T) {
	world := newWorld()
	for _, spec := range kind.All() {
		t.Run(string(spec.Kind), func(t *testing.T) {
			if spec.Revoke != nil {
				testRevoke(t, newRig(t, world))
				return
			}

			subjects := slices.DeleteFunc(recordsOf(world.Orgs[0]), func(r record) bool { return r.Kind != spec.Kind })
			t.Run("list", func(t *testing.T) { testList(t, newRig(t, world), spec, subjects) })
			for _, group := range removalsOf(spec, subjects) {
				t.Run(group.name, func(t *testing.T) { group.test(t, world) })
			}
		})
	}
}

func testList(t *testing.T, r *rig, spec *kind.Spec, subjects []record) {
	for _, where := range scopesOf(spec) {
		found := slices.ContainsFunc(subjects, func(subject record) bool { return subject.scope() == where })
		assert.True(t, found, "the sandbox has no subject in the scope %s", where)
	}

	inv := r.list(spec.Kind, "")
	assert.Len(t, inv.Of(spec.Kind), len(subjects))
	for _, subject := range subjects {
		p := inv.Find(subject.Key)
		require.NotNil(t, p, "%s is not listed", subject.name)
		assert.ElementsMatch(t, subject.roles[sandbox.InOrg], roleNames(p.OrgRoles), subject.name)
	}

	// Reading one project must show the same as reading the whole organization.
	for _, project := range inv.Projects() {
		ofProject := r.list(spec.Kind, project.ID)
		for _, subject := range subjects {
			roles := subject.roles[project.ID]
			assert.ElementsMatch(t, roles, roleNames(inv.Find(subject.Key).In(project.ID)), subject.name)
			if len(roles) > 0 || subject.Parent == project.ID {
				p := ofProject.Find(subject.Key)
				require.NotNil(t, p, "%s is not listed in %s", subject.name, project.Name)
				assert.ElementsMatch(t, roles, roleNames(p.In(project.ID)), subject.name)
			}
		}
	}
}

func roleNames(roles []models.Role) []string {
	return xslices.Map(roles, func(role models.Role) string { return string(role) })
}

// testRevoke is for tokens. Atlas lists none, and none can come back.
func testRevoke(t *testing.T, r *rig) {
	before := r.state()
	account := atlastest.Account
	account.ClientID = sandbox.LeakedClientID
	account.ClientSecret = sandbox.LeakedClientSecret

	run := r.apply(r.prepare(plan.RevokeToken(sandbox.LeakedToken, true, account)))
	tokens := xslices.Map(r.Snapshot().Tokens, func(token *sandbox.Token) string { return token.Value })
	assert.NotContains(t, tokens, sandbox.LeakedToken)
	assert.Contains(t, tokens, sandbox.OpaqueToken)
	assert.Equal(t, before, r.state())

	undo := r.prepareUndo(run)
	assert.Empty(t, undo.Steps)
	assert.NotEmpty(t, undo.LeftOut)
}

// removal is one change to one subject.
type removal struct {
	subject record
	action  plan.Action
	// projectID is set for a change of roles in a project.
	projectID string
	role      string
	team      string
}

// removalGroup is all removals of one sort, such as deletions in a project.
type removalGroup struct {
	name     string
	removals []removal
	// undoable means that undo must reverse at least one of the removals.
	undoable bool
}

// removalsOf has a group for everything that a Spec allows, even if the group has no subject.
func removalsOf(spec *kind.Spec, subjects []record) []removalGroup {
	subjects = slices.DeleteFunc(slices.Clone(subjects), func(r record) bool { return r.managed || r.isCaller() })

	var groups []removalGroup
	if spec.Delete != nil {
		for _, where := range scopesOf(spec) {
			groups = append(groups, deletions(subjects, where, spec.Restore != nil))
		}
	}
	if spec.Roles != nil {
		groups = append(groups, unassignments(subjects), roleRemovals(subjects, inProject))
		if spec.Roles.InOrg {
			groups = append(groups, roleRemovals(subjects, inOrg))
		}
	}
	if spec.Teams != nil {
		groups = append(groups, teamRemovals(subjects))
	}
	return groups
}

// isCaller reports the key that the test signs in with, and its access list.
func (r record) isCaller() bool {
	id := sandbox.ID(sandbox.DemoPublicKey)
	return r.ID == id || r.Parent == id
}

func deletions(subjects []record, where scope, undoable bool) removalGroup {
	group := removalGroup{name: "delete in " + string(where), undoable: undoable}
	for _, subject := range subjects {
		if subject.scope() == where {
			group.removals = append(group.removals, removal{subject: subject, action: plan.Delete})
		}
	}
	return group
}

func unassignments(subjects []record) removalGroup {
	group := removalGroup{name: "unassign", undoable: true}
	for _, subject := range subjects {
		for _, id := range slices.Sorted(maps.Keys(subject.roles)) {
			if id != sandbox.InOrg {
				group.removals = append(group.removals, removal{subject: subject, action: plan.Unassign, projectID: id})
			}
		}
	}
	return group
}

// roleRemovals takes one role wherever a subject has several.
func roleRemovals(subjects []record, where scope) removalGroup {
	group := removalGroup{name: "remove a role in " + string(where), undoable: true}
	for _, subject := range subjects {
		for _, id := range slices.Sorted(maps.Keys(subject.roles)) {
			roles := subject.roles[id]
			inScope := (id == sandbox.InOrg) == (where == inOrg)
			if inScope && len(roles) > 1 {
				one := removal{subject: subject, action: plan.RemoveRole, projectID: id, role: roles[1]}
				group.removals = append(group.removals, one)
			}
		}
	}
	return group
}

func teamRemovals(subjects []record) removalGroup {
	members := map[string]int{}
	for _, subject := range subjects {
		for _, team := range subject.teams {
			members[team]++
		}
	}

	group := removalGroup{name: "leave a team", undoable: true}
	for _, subject := range subjects {
		for _, team := range subject.teams {
			// Atlas keeps a team's last member.
			if members[team] > 1 {
				group.removals = append(group.removals, removal{subject: subject, action: plan.LeaveTeam, team: team})
			}
		}
	}
	return group
}

func (g removalGroup) test(t *testing.T, world *sandbox.World) {
	require.NotEmpty(t, g.removals, "the sandbox has no subject for this")

	ran := 0
	undone := 0
	for _, one := range g.removals {
		t.Run(fmt.Sprint(one.subject.name, one.projectID, one.team), func(t *testing.T) {
			ran++
			if one.test(t, newRig(t, world)) {
				undone++
			}
		})
	}
	if ran == len(g.removals) { // The flag -run may have left some out.
		assert.Equal(t, g.undoable, undone > 0, "whether undo brought any subject back")
	}
}

// test reports whether undo reversed the removal.
func (rm removal) test(t *testing.T, r *rig) bool {
	before := recordsOf(r.Org())
	target := r.list(rm.subject.Kind, "").Find(rm.subject.Key)
	require.NotNil(t, target)

	prepared := r.prepare(rm.step(target.Ref, r.Org()))
	require.Equal(t, describe(before), r.state(), "planning changed something")
	run := r.apply(prepared)
	removed := describe(rm.expected(before))
	require.Equal(t, removed, r.state(), "the state after the removal")
	rm.checkReadBack(t, r.list(rm.subject.Kind, ""))

	undo := r.prepareUndo(run)
	if len(undo.Steps) > 0 {
		r.apply(undo)
	}

	lastStep := prepared.Steps[len(prepared.Steps)-1]
	if lastStep.Irreversible() != "" {
		assert.NotEmpty(t, undo.LeftOut, "undo must say what cannot come back")
		assert.Subset(t, describe(before), r.state(), "undo gave something that was not there")
		assert.Subset(t, r.state(), removed, "undo took something away")
		assert.NotEqual(t, describe(before), r.state(), "the plan said that this cannot be undone")
		return false
	}
	assert.Empty(t, undo.LeftOut)
	assert.Equal(t, describe(rm.restored(before)), r.state(), "the state after undo")
	return true
}

func (rm removal) step(target kind.Ref, org *sandbox.Org) plan.Step {
	switch rm.action {
	case plan.RemoveRole:
		return plan.RemoveRoles(target, rm.projectID, []models.Role{models.Role(rm.role)}, "")[0]
	case plan.LeaveTeam:
		return plan.RemoveMember(target, org.Team(rm.team).ID)
	default:
		return plan.Remove(target, rm.projectID)
	}
}

// expected returns what the sandbox must hold after the removal.
func (rm removal) expected(before []record) []record {
	if rm.action == plan.Delete {
		return withoutPrincipal(before, rm.subject)
	}

	after := slices.Clone(before)
	subject := &after[rm.indexIn(after)]
	subject.roles = maps.Clone(subject.roles)
	switch rm.action {
	case plan.Unassign:
		delete(subject.roles, rm.projectID)
	case plan.RemoveRole:
		subject.roles[rm.projectID] = sets.Without(subject.roles[rm.projectID], []string{rm.role})
	default:
		subject.teams = sets.Without(subject.teams, []string{rm.team})
	}
	return after
}

// withoutPrincipal leaves out a principal, and all that Atlas deletes with it.
func withoutPrincipal(records []record, gone record) []record {
	var kept []record
	for _, r := range records {
		takenAlong := slices.Contains(gone.takesAlong, r.Parent) || slices.Contains(gone.takesAlong, r.ID)
		if r.Key == gone.Key || r.Parent == gone.ID || takenAlong {
			continue
		}
		if gone.Kind == kind.Team {
			r.teams = sets.Without(r.teams, []string{gone.name})
		}
		if gone.Kind == kind.DatabaseRole && r.Parent == gone.Parent {
			r.customRoles = sets.Without(r.customRoles, []string{gone.name})
		}
		kept = append(kept, r)
	}
	return kept
}

// restored returns what the sandbox must hold after undo. A legacy invitation to the organization comes back as a user.
func (rm removal) restored(before []record) []record {
	after := slices.Clone(before)
	if rm.subject.Kind == kind.Invitation && rm.subject.scope() == inOrg {
		after[rm.indexIn(after)].Kind = kind.User
	}
	return after
}

func (rm removal) indexIn(records []record) int {
	return slices.IndexFunc(records, func(r record) bool { return r.Key == rm.subject.Key })
}

// checkReadBack checks that a new listing shows the removal.
func (rm removal) checkReadBack(t *testing.T, inv *access.Inventory) {
	p := inv.Find(rm.subject.Key)
	if rm.action == plan.Delete {
		assert.Nil(t, p)
		return
	}

	require.NotNil(t, p)
	switch rm.action {
	case plan.Unassign:
		assert.Empty(t, p.In(rm.projectID))
	case plan.RemoveRole:
		assert.NotContains(t, roleNames(p.In(rm.projectID)), rm.role)
	default:
		assert.NotContains(t, xslices.Map(p.TeamIDs, inv.TeamName), rm.team)
	}
}

// rig is an engine on a sandbox of its own.
type rig struct {
	*atlastest.Atlas
	t       *testing.T
	engine  *plan.Engine
	journal journal.Journal
}

func newRig(t *testing.T, world *sandbox.World) *rig {
	r := &rig{Atlas: atlastest.Start(t, world.Clone(), sandbox.Options{}), t: t}
	r.engine, r.journal = r.Engine(atlastest.Key)
	return r
}

func (r *rig) state() []string { return describe(recordsOf(r.Org())) }

// list reads a kind afresh, in a project or, for an empty ID, in the whole organization.
func (r *rig) list(k kind.Kind, projectID string) *access.Inventory {
	r.t.Helper()
	parts := access.PartsFor(projectID, k)
	inv := r.engine.Reader.Read(r.t.Context(), access.New(atlastest.Northwind), parts, nil)
	require.Empty(r.t, inv.Gaps(parts))
	return inv
}

func (r *rig) prepare(step plan.Step) *plan.Plan {
	r.t.Helper()
	p, err := r.engine.Prepare(r.t.Context(), access.New(atlastest.Northwind), plan.Request{Steps: []plan.Step{step}})
	require.NoError(r.t, err)
	return p
}

// apply requires that every step changes something, and that the engine reads the change back.
func (r *rig) apply(p *plan.Plan) *plan.Run {
	r.t.Helper()
	runs, err := plan.Batch{p}.Apply(r.t.Context(), plan.Consent{}, func(plan.Result) {})
	require.NoError(r.t, err)
	for _, result := range runs[0].Results {
		require.True(r.t, result.Outcome.Changed(), "%s: %s. %s", result.Sentence(), result.Outcome, result.Detail)
	}
	return runs[0]
}

// prepareUndo plans from the run as the journal has it.
func (r *rig) prepareUndo(run *plan.Run) *plan.Plan {
	r.t.Helper()
	stored, err := r.journal.Run(run.ID)
	require.NoError(r.t, err)
	p, err := r.engine.Undo(r.t.Context(), atlastest.Northwind, nil, stored)
	require.NoError(r.t, err)
	return p
}
