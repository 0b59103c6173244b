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
	"github.com/atlas-access/atlas-access/internal/sets"
)

func TestUndoBringsBackATeamOnceItsOnlyMemberHasAccepted(t *testing.T) {
	r := newRig(t, atlastest.Key)
	before := atlastest.FactsOf(r.Org())
	run := r.do(r.remove(kind.User, "gus@example.com", ""), r.remove(kind.Team, "On-call", ""))
	back := r.undo(run)
	assert.Contains(t, back.LeftOut[0], "undo run "+run.ID+" again once gus@example.com has accepted")
	assert.True(t, r.apply(back).Complete())

	r.EditOrg(func(o *sandbox.Org) { o.User("gus@example.com").Status = "ACTIVE" })
	assert.True(t, r.apply(r.undo(run)).Complete())
	assert.Empty(t, atlastest.Differing(before, atlastest.FactsOf(r.Org())))
}

func TestUndoCreatesATeamWithActiveMembersAndAddsTheOthers(t *testing.T) {
	r := newRig(t, atlastest.Key, func(o *sandbox.Org) { o.User("fay@example.com").Teams = []string{sandbox.ID("Platform")} })
	before := atlastest.FactsOf(r.Org())
	back := r.undo(r.do(r.remove(kind.Team, "Platform", ""), r.remove(kind.User, dana, "")))
	assert.Empty(t, back.LeftOut)
	undone := r.apply(back)
	assert.True(t, undone.Complete(), "%v", verdicts(undone))
	assert.Empty(t, atlastest.Differing(before, atlastest.FactsOf(r.Org())))
}

func TestUndoRejoinsATeamWhoseDeletionWasUnknownAndDidNotHappen(t *testing.T) {
	r := newRig(t, atlastest.Key)
	r.Fail(http.MethodDelete, atlastest.Northwind.ID+"/teams/", sandbox.Fault{Status: http.StatusNoContent})
	run := r.do(r.remove(kind.User, "gus@example.com", ""), r.remove(kind.Team, "On-call", ""))
	require.Equal(t, "2 removed, 1 unknown", run.Summary())
	r.apply(r.undo(run))
	assert.Empty(t, r.Changes())
}

func TestUndoGivesNothingToAnotherTeamOfTheSameName(t *testing.T) {
	r := newRig(t, atlastest.Key)
	run := r.do(r.remove(kind.Team, "Platform", ""))
	r.EditOrg(func(o *sandbox.Org) { o.Team("Interns").Name = "Platform" })
	back := r.undoWithHistory(run)
	assert.Empty(t, back.Steps)
	assert.Contains(t, back.LeftOut[0], "another team now has that name")
}

func TestUndoFollowsATeamThatWasRenamedOrCreatedAgain(t *testing.T) {
	r := newRig(t, atlastest.Key, func(o *sandbox.Org) { o.User(eli).Teams = []string{sandbox.ID("Platform")} })
	runs := []*plan.Run{
		r.do(r.guardedLeave(dana, "Platform")),
		r.do(r.remove(kind.User, eli, "")),
		r.do(r.remove(kind.Team, "Platform", prod)),
	}
	for _, name := range []string{"Platform", "Platform", "Data"} {
		team := kind.Ref{Kind: kind.Team, ID: r.Org().Team(name).ID, Name: name}
		r.apply(r.undoWithHistory(r.do(plan.Remove(team, ""))))
	}

	r.EditOrg(func(o *sandbox.Org) { o.Team("Platform").Name = "Renamed" })
	for _, run := range runs {
		back := r.undoWithHistory(run)
		assert.Contains(t, back.Steps[0].Sentence()+back.Steps[0].Note(), "Renamed")
		assert.Equal(t, "1 restored", r.apply(back).Summary())
	}
	r.EditOrg(func(o *sandbox.Org) { o.Team("Renamed").Name = "Platform" })
	assert.Empty(t, r.Changes())
}

func TestUndoKnowsATeamWithoutARecordedIDOnlyByItsNameAndMembers(t *testing.T) {
	r := newRig(t, atlastest.Key)
	earlier := r.do(r.remove(kind.Team, "Platform", prod))
	deletion := r.do(r.remove(kind.Team, "Platform", ""))
	restoration := r.apply(r.undo(deletion))
	restoration.Results[0].CreatedID = ""
	changes := func() int {
		p, err := r.engine.Undo(t.Context(), atlastest.Northwind, plan.History{restoration, deletion, earlier}, earlier)
		require.NoError(t, err)
		return p.Changes()
	}
	assert.Equal(t, 1, changes())
	r.EditOrg(func(o *sandbox.Org) { o.User(eli).Teams = []string{o.Team("Platform").ID} })
	assert.Zero(t, changes())
}

func TestASecondUndoAddsTheMembersThatARestoredTeamLacks(t *testing.T) {
	r := newRig(t, atlastest.Key)
	run := r.do(r.remove(kind.Team, "Platform", ""))
	r.apply(r.undoWithHistory(run))
	for _, missing := range [][]string{{dana}, {dana, "gus@example.com"}} {
		r.EditOrg(func(o *sandbox.Org) {
			for _, email := range missing {
				user := o.User(email)
				user.Teams = sets.Without(user.Teams, []string{o.Team("Platform").ID})
			}
		})
		back := r.undoWithHistory(run)
		assert.Equal(t, len(missing), back.Changes())
		assert.True(t, r.apply(back).Complete())
		assert.Empty(t, r.Changes())
	}
}

func TestUndoAddsNobodyToATeamThatWasNeverDeleted(t *testing.T) {
	r := newRig(t, atlastest.Key)
	r.Fail(http.MethodDelete, atlastest.Northwind.ID+"/teams/", sandbox.Fault{Status: http.StatusNoContent})
	run := r.do(r.remove(kind.Team, "Platform", ""))
	r.EditOrg(func(o *sandbox.Org) { o.User(dana).Teams = nil })
	r.apply(r.undoWithHistory(run))
	assert.Equal(t, []string{"- user " + dana + " Platform"}, r.Changes(), "someone else took Dana out")
}

func TestUndoRestoresATeamWithTheMembersThatTheRunTookOutFirst(t *testing.T) {
	r := newRig(t, atlastest.Key)
	p := r.prepare(r.guardedLeave(dana, "Platform"), r.remove(kind.Team, "Platform", ""))
	run := r.apply(p)
	// The two steps run in parallel. This is what the journal has if Dana left before the team was read.
	run.Results[len(run.Results)-1].Prior.Members = []string{"gus@example.com"}

	back, _ := r.undoLatest(plan.History{run})
	assert.Empty(t, back.LeftOut)
	assert.Equal(t, "3 restored", r.apply(back).Summary(), "the team and its two projects")
	assert.Empty(t, r.Changes())
}

func TestUndoRestoresATeamOnlyWithMembersWhoAreStillThere(t *testing.T) {
	r := newRig(t, atlastest.Key)
	places := r.do(r.guardedLeave(dana, "Platform"), r.remove(kind.Team, "Platform", prod))
	r.apply(r.undo(places))
	platform := r.do(r.remove(kind.Team, "Platform", ""), r.remove(kind.User, eli, ""))
	assertSentences(t, r.undo(places).LeftOut, "not in the organization now", "the team no longer exists")

	onCall := r.do(r.remove(kind.Team, "On-call", ""))
	r.EditOrg(func(o *sandbox.Org) { o.User("gus@example.com").Status = "INVITATION_EXPIRED" })

	back := r.undo(onCall)
	assert.Empty(t, back.Steps)
	assertSentences(t, back.LeftOut, "without gus@example.com", "none of its members is left", "not in the organization now")

	back = r.undo(platform)
	assertSentences(t, back.LeftOut, "without gus@example.com")
	assert.True(t, r.apply(back).Complete())
	assert.Len(t, r.Org().User(dana).Teams, 1)
	assert.Empty(t, r.Org().User("gus@example.com").Teams)
}
