package respond_test

import (
	"context"
	"encoding/json"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/leavers"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

func TestNamesakes(t *testing.T) {
	want := []string{
		"strong ANN@example.com", "strong CN=ann@example.com,O=Northwind", `strong CN=zoe.o'neil\+db@example.com`,
		"strong arn:aws:iam::123456789012:user/ann@example.com", "strong idp/ann@example.com",
		"weak ann@example.com.example.org", "weak ann_reports", "weak zoe-oneil",
	}
	r := newRig(t)
	r.EditOrg(func(o *sandbox.Org) {
		names := append(xslices.Map(want, func(link string) string { return strings.SplitN(link, " ", 2)[1] }),
			"CN=joann@example.com", "mary.ann@example.com", "planning", "annual", "db@example.com", "bo@ann.example.com")
		for _, name := range names {
			o.Projects[0].DBUsers = append(o.Projects[0].DBUsers, databaseUser(name))
		}
	})
	assert.ElementsMatch(t, want, links(r.offboard("Ann@example.com", "zoe.o'neil+db@example.com").Related))
}

func TestANameThatSomeoneElseHasUsedSinceIsTheirs(t *testing.T) {
	r := newRig(t)
	assert.Contains(t, links(r.offboard("dana@example.com").Related), "strong nightly-etl")
	r.EditOrg(func(o *sandbox.Org) {
		p := o.Project("analytics")
		again := p.Events[0]
		again.ID = sandbox.ID("again")
		again.Username = "hana@example.com"
		again.Created = again.Created.Add(time.Hour)
		p.Events = append(p.Events, again)
	})
	assert.NotContains(t, links(r.offboard("dana@example.com").Related), "strong nightly-etl")
}

func TestSomeoneWhoAcceptsMeanwhileIsRemoved(t *testing.T) {
	for _, email := range []string{"max@example.com", "fay@example.com"} {
		r := newRig(t)
		var once sync.Once
		r.Intercept(func(req sandbox.Request) sandbox.Fault {
			if req.Write() {
				once.Do(func() {
					r.EditOrg(func(org *sandbox.Org) {
						member := *org.User("joann@example.com")
						member.ID = sandbox.ID("accepted")
						member.Email = email
						org.Users = append(slices.DeleteFunc(org.Users, func(u *sandbox.User) bool { return u.Email == email }), &member)
						org.Invites = nil
						org.Project("web-store").Invites = nil
					})
				})
			}
			return sandbox.Fault{}
		})
		done := r.offboardAs(&atlastest.Operator{}, email)
		changes := done.Orgs[0].Changes
		assert.Equal(t, plan.CodeAccepted, changes[0].Run.Results[0].ErrorCode)
		assert.Equal(t, "1 removed", changes[1].Run.Summary())
		assert.Equal(t, changes[0].Run.Job, changes[1].Run.Job)
		assert.Equal(t, respond.Closed, done.Verdict.State(), done.Verdict)
		assert.Nil(t, r.Org().User(email))
	}
}

func TestAFailedRemovalIsLeftAndNotTriedAgainUnasked(t *testing.T) {
	r := newRig(t)
	r.Fail(http.MethodDelete, "/users/", sandbox.Fault{Status: http.StatusConflict})
	done := r.offboardAs(&atlastest.Operator{}, "eli@example.com")
	require.Error(t, done.Verdict.Err())
	assert.Len(t, done.Orgs[0].Changes, 1)
	remains := done.Orgs[0].Remains
	assert.Equal(t, "eli@example.com is still there as Organization Member, and reaches payments-prod.", remains.Left[0].Text)
}

func TestTheInventoryIsReadOnceForAWholeList(t *testing.T) {
	one := newRig(t)
	many := newRig(t)
	one.offboard("dana@example.com")
	many.offboard("dana@example.com", "eli@example.com", "gus@example.com", "nobody@example.com")
	assert.Len(t, many.Requests(), len(one.Requests()))
}

func TestOffboardingFindsAKeyThatTheLeaverMakesAfterThePlan(t *testing.T) {
	for _, includeRelated := range []bool{true, false} {
		r := newRig(t)
		var key string
		op := &atlastest.Operator{IncludeRelated: includeRelated}
		op.Asked = func(plan.Batch) {
			if key == "" {
				key = r.makesKey("ben@example.com")
			}
		}
		v := r.offboardAs(op, "ben@example.com").Verdict
		assert.Equal(t, includeRelated, r.Org().Key(key) == nil)
		assert.Equal(t, includeRelated, v.State() == respond.Closed, v)
		assert.NoError(t, v.Err())
	}
}

func TestAnAddressWithANearMissIsOpenUnlessAtlasHasKnownIt(t *testing.T) {
	r := newRig(t)
	assert.Equal(t, []respond.Reason{respond.NoMatch}, reasons(r.offboardAs(includingRelated(), "hanna@example.com").Verdict))
	r.invites(ada, "hanna@example.com")
	r.offboardAs(includingRelated(), "hanna@example.com")
	assert.Equal(t, respond.Closed, r.offboardAs(includingRelated(), "hanna@example.com").Verdict.State())
}

func TestAnInvitationThatALeaverSentIsRelatedUntilAColleagueAcceptsIt(t *testing.T) {
	r := newRig(t)
	for _, email := range []string{"ben@home.example.com", "new@example.com", "friend@home.example.com"} {
		r.invites("ben@example.com", email)
	}
	r.Accept(atlastest.Northwind.ID, "new@example.com")
	r.Accept(atlastest.Northwind.ID, "friend@home.example.com")
	related := links(r.offboard("ben@example.com").Related)
	assert.Subset(t, related, []string{"strong ben@home.example.com", "weak friend@home.example.com"})
	assert.NotContains(t, strings.Join(related, " "), "new@")
}

func TestTheLookAfterAnOffboardingReadsAgainWhereRelatedItemsWere(t *testing.T) {
	r := newRig(t)
	// Without the event, only its name links a database user to her, and nothing else makes the look start again.
	r.EditOrg(func(o *sandbox.Org) { o.Project(sandbox.ID("analytics")).Events = nil })
	left := r.offboardAs(includingRelated(), "dana@example.com").Orgs[0].Remains.Related
	assert.Equal(t, []string{"dana-test"}, xslices.Map(left, func(item respond.Related) string { return item.Target.Name }))
}

func TestRowsThatWereHeldBackKeepTheVerdictFromClosing(t *testing.T) {
	r := newRig(t)
	notDue := leavers.Of("eli@example.com")
	notDue.NotDue = []leavers.Line{{Text: "gus@example.com"}}
	done, err := respond.Offboard(t.Context(), includingRelated(), r.orgs(), respond.Job{}, notDue)
	require.NoError(t, err)
	assert.Equal(t, []respond.Reason{respond.NotDue}, reasons(done.Verdict))
	assert.NoError(t, done.Verdict.Err())

	unread := leavers.Of("ben@example.com")
	unread.Unread = []leavers.Line{{Text: "gus at example.com", Reason: "no address"}}
	done, err = respond.Offboard(t.Context(), includingRelated(), r.orgs(), respond.Job{}, unread)
	require.NoError(t, err)
	assert.Equal(t, respond.Unknown, done.Verdict.State())
	assert.Error(t, done.Verdict.Err())
	assert.ElementsMatch(t, []string{"- user eli@example.com", "- user ben@example.com"}, r.Changes())
}

func TestALeaverIsRemovedUnderAnAlias(t *testing.T) {
	r := newRig(t)
	list := leavers.Of("elias@example.com", "eli@example.com")
	list.Leavers[0].Aliases = []leavers.Alias{{Email: "eli@example.com"}}
	done, err := respond.Offboard(t.Context(), includingRelated(), r.orgs(), respond.Job{}, list)
	require.NoError(t, err)
	assert.Len(t, r.Writes(), 1)
	assert.Equal(t, []string{"eli@example.com"}, done.Orgs[0].People[0].Aliases)
	assert.Equal(t, respond.Closed, done.Verdict.State(), done.Verdict)
}

func TestTheWorkOfAnAliasIsTheLeaversWork(t *testing.T) {
	r := newRig(t)
	list := leavers.Of("joan@example.com")
	list.Leavers[0].Aliases = []leavers.Alias{{Email: "joann@example.com"}}
	done, err := respond.Offboard(t.Context(), includingRelated(), r.orgs(), respond.Job{}, list)
	require.NoError(t, err)
	assert.Nil(t, r.Org().User("joann@example.com"))
	assert.Nil(t, r.Org().Project("analytics").DBUser("admin", "joann@example.com"))
	assert.Equal(t, []string{"weak product-search"}, links(done.Orgs[0].Remains.Related))
}

func TestALeaversFullNameIsRememberedAfterTheRemoval(t *testing.T) {
	r := newRig(t)
	assert.Equal(t, []string{"weak old-prototype"}, links(r.offboardAs(includingRelated(), "hana@example.com").Orgs[0].Remains.Related))
}

func TestAnAddressThatTheEventsKnowIsNoMisspelling(t *testing.T) {
	const near, alias = "hanna@example.com", "h.example@example.com"
	for _, actor := range []string{near, alias} {
		r := newRig(t)
		r.caused(actor, r.Clock.Now().Add(-time.Hour), sandbox.Event{Type: "API_KEY_DELETED", TargetKey: "longgone"})
		list := leavers.Of(near)
		list.Leavers[0].Aliases = []leavers.Alias{{Email: alias}}
		done, err := respond.Offboard(t.Context(), includingRelated(), r.orgs(), respond.Job{}, list)
		require.NoError(t, err)
		assert.Empty(t, done.Verdict.Items, actor)
	}
}

func TestTheLookAfterAnOffboardingSeesChangesThatHaveNoEvent(t *testing.T) {
	const hana = "hana@example.com"
	for name, edit := range map[string]func(*sandbox.Org){
		"an invitation to a project": func(o *sandbox.Org) {
			invite := *o.Project("web-store").Invites[0]
			invite.Email = hana
			o.Project("payments-prod").Invites = []*sandbox.Invite{&invite}
		},
		"a key":           func(o *sandbox.Org) { o.Key("tfdeploy").Desc = "For Hana" },
		"an AI model key": func(o *sandbox.Org) { o.AIKeys[0].CreatedBy = "Hana Example" },
	} {
		r := newRig(t)
		r.EditOrg(func(o *sandbox.Org) { o.AIKeys[1].CreatedBy = "Ada Example" })
		op := newConsole()
		op.afterEachPlan(func() {
			r.EditOrg(edit)
			r.later(time.Minute)
		})
		done, err := respond.Offboard(t.Context(), op, r.orgs(), respond.Job{}, leavers.Of(hana))
		require.NoError(t, err, name)
		assert.Equal(t, respond.Open, done.Verdict.State(), name)
	}
}

func TestANewItemThatWasNotPickedIsNotOfferedAgain(t *testing.T) {
	const ben = "ben@example.com"
	r := newRig(t)
	op := newConsole()
	op.Asked = func(plan.Batch) {
		r.makesKey(ben)
		r.makesKey(ben)
	}
	op.pick = func(offer respond.Offer) ([]plan.Step, error) { return respond.StrongSteps(offer.Items)[:1], nil }
	done, err := respond.Offboard(t.Context(), op, r.orgs(), respond.Job{}, leavers.Of(ben))
	require.NoError(t, err)
	assert.Len(t, done.Orgs[0].Remains.Related, 1)
}

func TestAPersonWhoMayBeInAGapIsNotSaidToHaveNoAccess(t *testing.T) {
	for _, path := range []string{inOrg + "/invites", "/groups"} {
		r := newRig(t)
		r.Fail(http.MethodGet, path, forbidden)
		op := includingRelated()
		done := r.offboardAs(op, "nobody@example.org")
		assert.Contains(t, op.Text(), "nobody@example.org was not found")
		assert.Contains(t, op.Text(), "Could not read")
		assert.Error(t, done.Verdict.Err())
	}
}

func TestQuittingAnOffboardingAtAnOfferRemovesNothingMore(t *testing.T) {
	r := newRig(t)
	op := newConsole()
	op.pick = func(respond.Offer) ([]plan.Step, error) { return nil, errQuit }
	done, err := respond.Offboard(t.Context(), op, r.orgs(), respond.Job{}, leavers.Of("dana@example.com"))
	require.ErrorIs(t, err, errQuit)
	assert.Empty(t, r.Writes())
	assert.Contains(t, reasons(done.Verdict), respond.StillThere)

	var key string
	op.Asked = func(plan.Batch) { key = r.makesKey("ben@example.com") }
	done, err = respond.Offboard(t.Context(), op, r.orgs(), respond.Job{}, leavers.Of("ben@example.com"))
	require.ErrorIs(t, err, errQuit)
	assert.NotNil(t, r.Org().Key(key))
	assert.Equal(t, []respond.Reason{respond.RelatedLeft}, reasons(done.Verdict))
}

func TestAnItemThatWasNotPickedIsNotOfferedAgain(t *testing.T) {
	r := newRig(t)
	key := r.makesKey("ben@example.com")
	op := newConsole()
	offers := 0
	op.pick = func(respond.Offer) ([]plan.Step, error) {
		offers++
		return nil, nil
	}
	_, err := respond.Offboard(t.Context(), op, r.orgs(), respond.Job{}, leavers.Of("ben@example.com"))
	require.NoError(t, err)
	assert.Equal(t, 1, offers)
	assert.NotNil(t, r.Org().Key(key))
}

func TestALeaverWhoIsAlwaysAheadEndsTheJobWithAFailure(t *testing.T) {
	r := newRig(t)
	newest := "ben@example.com"
	op := includingRelated()
	op.Asked = func(plan.Batch) {
		var account struct{ ClientID string }
		body := `{"name":"made","description":"made","roles":["ORG_OWNER"],"secretExpiresAfterHours":24}`
		require.NoError(t, json.Unmarshal(r.does(newest, http.MethodPost, inOrg+"/serviceAccounts", body), &account))
		newest = account.ClientID
	}
	v := r.offboardAs(op, "ben@example.com").Verdict
	assert.True(t, itemFor(t, v, respond.StillAtWork).Fails)
	assert.NotNil(t, r.Org().Account(newest))
}

func TestARelatedItemThatCanNoLongerBeReadIsStillListed(t *testing.T) {
	r := newRig(t)
	r.failAfterFirstWrite("/apiKeys")
	done := r.offboardAs(&atlastest.Operator{}, "dana@example.com")
	assert.Contains(t, links(done.Orgs[0].Remains.Related), "strong loadtest")
	assert.Error(t, done.Verdict.Err())
}

func TestAGuardAlsoStopsTheRemovalOfSomeoneWhoAcceptedMeanwhile(t *testing.T) {
	const invited = "max@example.com"
	r := newRig(t)
	r.before(sandbox.Request.Write, func() { r.Accept(atlastest.Northwind.ID, invited) })
	op := newConsole()
	op.afterEachPlan(func() { r.engine.Protect = []string{invited} })
	done, err := respond.Offboard(t.Context(), op, r.orgs(), respond.Job{}, leavers.Of(invited))
	require.ErrorAs(t, err, new(*plan.RefusedError))
	assert.NotNil(t, r.Org().User(invited))
	assert.True(t, itemFor(t, done.Verdict, respond.StillThere).Fails)
}

func TestAnInterruptAfterTheRemovalIsNotClosed(t *testing.T) {
	r := newRig(t)
	ctx, interrupt := context.WithCancel(t.Context())
	op := newConsole()
	op.afterEachPlan(interrupt)
	done, err := respond.Offboard(ctx, op, r.orgs(), respond.Job{}, leavers.Of("eli@example.com"))
	require.ErrorIs(t, err, context.Canceled)
	assert.Nil(t, r.Org().User("eli@example.com"))
	assert.NotEqual(t, respond.Closed, done.Verdict.State())
}

func TestTheTokensOfALeaversAccountKeepTheVerdictOpenForAnHour(t *testing.T) {
	r := newRig(t)
	body := `{"name":"made","description":"made","roles":["ORG_MEMBER"],"secretExpiresAfterHours":24}`
	r.does("ben@example.com", http.MethodPost, inOrg+"/serviceAccounts", body)
	r.EditOrg(func(o *sandbox.Org) { o.Account("made").Secrets[0].LastUsed = r.Clock.Now() })
	assert.Equal(t, []respond.Reason{respond.Lingers}, reasons(r.offboardAs(includingRelated(), "ben@example.com").Verdict))
	assert.Nil(t, r.Org().Account("made"))

	r.later(61 * time.Minute)
	assert.Equal(t, respond.Closed, r.offboardAs(includingRelated(), "ben@example.com").Verdict.State())
}

func TestAnInterruptStopsTheRemovalOfThoseWhoAcceptedMeanwhile(t *testing.T) {
	const invited = "max@example.com"
	r := newRig(t)
	r.allOrgs = true
	r.does(ada, http.MethodPost, "/groups/"+sandbox.ID("ledger")+"/invites", `{"username":"`+invited+`","roles":["GROUP_OWNER"]}`)
	r.before(sandbox.Request.Write, func() {
		r.Accept(atlastest.Northwind.ID, invited)
		r.Accept(woodgrove.ID, invited)
	})
	ctx, interrupt := context.WithCancel(t.Context())
	op := newConsole()
	// The next thing that is shown is the second removal from Northwind.
	op.afterEachPlan(func() { op.show = func([]report.Line) { interrupt() } })

	done, err := respond.Offboard(ctx, op, r.orgs(), respond.Job{}, leavers.Of(invited))
	require.ErrorIs(t, err, context.Canceled)
	assert.Nil(t, r.Org().User(invited))
	assert.NotNil(t, r.Snapshot().Orgs[2].User(invited))
	assert.Error(t, done.Verdict.Err())
}

func TestAnOffboardingSaysThatSingleSignOnMayLetThePersonBackIn(t *testing.T) {
	r := newRig(t)
	r.EditOrg(func(o *sandbox.Org) { o.RoleMappings = true })
	assert.Contains(t, atlastest.Text(r.offboardAs(includingRelated(), "eli@example.com").Verdict.Lines()), "identity provider")
}

func TestALeaverWhoNeverHadAccessEndsClosed(t *testing.T) {
	r := newRig(t)
	v := r.offboardAs(includingRelated(), "bartholomew@example.org").Verdict
	assert.Equal(t, respond.Closed, v.State(), v)
	assert.Empty(t, r.Writes())
}

func TestALeaverWhomAnotherLeaverInvitedIsNoRelatedItem(t *testing.T) {
	r := newRig(t)
	r.invites("ben@example.com", "guest@example.org")
	assert.Empty(t, r.offboard("ben@example.com", "guest@example.org").Related)
}
