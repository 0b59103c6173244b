package respond_test

import (
	"context"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/leavers"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/words"
)

var sixMembers = []string{
	"eli@example.com", "gus@example.com", "hana@example.com", "ann@example.com", "joann@example.com", "ben@example.com",
}

func TestAKeyThatDidNothingEndsClosed(t *testing.T) {
	v := newRigWithSpareKey(t).contain(spareKey).Verdict
	assert.Equal(t, respond.Closed, v.State(), v)
	assert.Contains(t, atlastest.Text(v.Lines()), "no access left in Northwind")
	assert.NoError(t, v.Err())
}

func TestANarrowWindowLimitsWhatIsRemovedAndNamesTheRest(t *testing.T) {
	r := newRigWithSpareKey(t)
	older := r.makesKey(spareKey)
	r.later(3 * time.Hour)
	newer := r.makesKey(spareKey)
	v := r.containAs(includingRelated(), spareKey, respond.Request{Since: r.Clock.Now().Add(-time.Hour)}).Verdict
	assert.Nil(t, r.Org().Key(newer))
	assert.NotNil(t, r.Org().Key(older))
	require.Equal(t, []respond.Reason{respond.OlderWork}, reasons(v))
	assert.Contains(t, v.Items[0].Text, "1 item (API key "+older+")")
	assert.Regexp(t, `--since \d{4}-\d\d-\d\dT`, v.Items[0].Commands[0])
	assert.NoError(t, v.Err())
}

func TestUnreadableEventsAreUnknown(t *testing.T) {
	r := newRigWithSpareKey(t)
	r.Fail(http.MethodGet, inProd+"/events", sandbox.Fault{Status: http.StatusForbidden})
	contained := r.contain(spareKey)
	offboarded := r.offboardAs(includingRelated(), "joann@example.com")
	for _, v := range []respond.Verdict{contained.Verdict, offboarded.Verdict} {
		assert.NotEqual(t, respond.Closed, v.State())
		assert.NotContains(t, atlastest.Text(v.Lines()), "no access left")
		assert.ErrorContains(t, v.Err(), "Could not read the events of payments-prod")
	}
}

func TestAClosedVerdictDoesNotSayThatAKeptAccountHasNoAccess(t *testing.T) {
	verdict := newRig(t).contain(sandbox.LeakedClientSecret).Verdict
	assert.Equal(t, "Verdict: closed. A fresh read shows no access left in Northwind for what leaked.", verdict.Headline().Text)
}

func TestAnOrganizationThatWasNotReachedKeepsTheVerdictUnknown(t *testing.T) {
	r := newRig(t)
	job := respond.Job{Coverage: func() company.Coverage {
		return company.Coverage{Failed: []company.Failure{{Name: "profile labs"}}}
	}}
	contained, err := r.try(includingRelated(), respond.Request{Job: job, Clue: leaked("tfdeploy")})
	require.NoError(t, err)
	offboarded, err := respond.Offboard(t.Context(), includingRelated(), r.orgs(), job, leavers.Of("eli@example.com"))
	require.NoError(t, err)

	for _, v := range []respond.Verdict{contained.Verdict, offboarded.Verdict} {
		assert.Equal(t, respond.Unknown, v.State(), v)
		assert.True(t, v.HasUnread())
		assert.ErrorContains(t, v.Err(), "profile labs")
	}
}

func TestOneOpenOrganizationKeepsTheWholeVerdictOpen(t *testing.T) {
	r := newRig(t)
	r.allOrgs = true
	done := r.offboardAs(&atlastest.Operator{}, "dana@example.com")
	assert.Equal(t, respond.Open, done.Orgs[0].Verdict.State())
	assert.Equal(t, respond.Closed, done.Orgs[1].Verdict.State())
	assert.Equal(t, respond.Open, done.Verdict.State())
	assert.Contains(t, itemFor(t, done.Verdict, respond.RelatedLeft).Text, "Northwind: ")
}

func TestOlderChangesAreCountedAndTheCommandReachesThem(t *testing.T) {
	r := newRigWithSpareKey(t)
	made := r.Clock.Now()
	r.makesKey(spareKey)
	r.later(10 * words.Day)
	r.does(spareKey, http.MethodPatch, inOrg+"/apiKeys/"+sandbox.ID("loadtest"), `{"roles":["ORG_OWNER"]}`)
	r.later(3 * time.Hour)

	v := r.containAs(includingRelated(), spareKey, respond.Request{Since: r.Clock.Now().Add(-time.Hour)}).Verdict
	item := itemFor(t, v, respond.OlderWork)
	assert.Contains(t, item.Text, "1 change")
	since, err := time.Parse(time.RFC3339, regexp.MustCompile(`--since (\S+)`).FindStringSubmatch(item.Commands[0])[1])
	require.NoError(t, err)
	assert.WithinDuration(t, made, since, time.Hour)
}

func TestOnlyAFewItemsOfOneReasonAreShown(t *testing.T) {
	r := newRig(t)
	v := r.offboardAs(&atlastest.Operator{DryRun: true}, sixMembers...).Verdict
	assert.Contains(t, atlastest.Text(v.Lines()), "1 more item")
	assert.NoError(t, v.Err(), "a dry run does not fail")
}

func TestTheVerdictOfOneOrganizationHasEveryItemOfTheJob(t *testing.T) {
	// The number of items decides whether the two verdicts could share spare room in one slice.
	for members := range 7 {
		r := newRig(t)
		list := leavers.Of(append(slices.Clone(sixMembers[:members]), "danna@example.com")...)
		list.NotDue = []leavers.Line{{Text: "fay@example.com"}}
		r.Fail(http.MethodGet, inProd+"/events", forbidden)
		done, err := respond.Offboard(t.Context(), &atlastest.Operator{DryRun: true}, r.orgs(), respond.Job{}, list)
		require.NoError(t, err)

		assert.Subset(t, reasons(done.Verdict), []respond.Reason{respond.NoMatch, respond.NotDue, respond.Unread}, members)
		assert.Error(t, done.Verdict.Err(), members)
		assert.Equal(t, done.Verdict.Items, done.Orgs[0].Verdict.Items, members)
	}
}

func TestAnItemThatIsAddedTwiceFailsIfEitherDoes(t *testing.T) {
	var v respond.Verdict
	v.Add(respond.Item{Reason: respond.Unread, Text: "A gap."}, respond.Item{Reason: respond.Unread, Text: "A gap.", Fails: true})
	assert.Len(t, v.Items, 1)
	assert.Error(t, v.Err())
}

func TestAnUnknownVerdictSaysForWhatLeakedOnlyIfTheAccountIsKept(t *testing.T) {
	for name, tc := range map[string]struct {
		text            string
		allOrgs, isKept bool
	}{
		"a secret":                          {text: sandbox.LeakedClientSecret, isKept: true},
		"a token that is revoked":           {text: sandbox.LeakedToken, isKept: true},
		"a secret in several organizations": {text: sandbox.LeakedClientSecret, allOrgs: true, isKept: true},
		"the account":                       {text: sandbox.LeakedClientID},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			t.Setenv(respond.SecretVariable, sandbox.LeakedClientSecret)
			r.allOrgs = tc.allOrgs
			r.Fail(http.MethodGet, inProd+"/events", forbidden)
			v := r.contain(tc.text).Verdict
			require.Equal(t, respond.Unknown, v.State(), v)
			assert.Equal(t, tc.isKept, r.Org().Account("reports") != nil)
			assert.Equal(t, tc.isKept, strings.Contains(v.Headline().Text, "for what leaked"), v.Headline().Text)
			assert.Equal(t, tc.isKept, strings.Contains(atlastest.Text(v.Lines()), "is kept"))
			assert.Equal(t, tc.allOrgs, strings.Contains(v.Headline().Text, woodgrove.Name))
		})
	}
}

func TestOnlyACutThatSucceededAndWasReadBackIsSaidToHaveWorked(t *testing.T) {
	for name, tc := range map[string]struct {
		text    string
		arrange func(*rig)
		worked  bool
	}{
		"a deleted key": {text: "tfdeploy", arrange: func(*rig) {}, worked: true},
		"a deletion that Atlas only claims": {
			text:    "tfdeploy",
			arrange: func(r *rig) { r.Fail(http.MethodDelete, "/apiKeys/", sandbox.Fault{Status: http.StatusNoContent}) },
		},
		"a revocation that fails": {
			text:    sandbox.LeakedToken,
			arrange: func(r *rig) { r.t.Setenv(respond.SecretVariable, "mdb_sa_sk_made-up-wrong") },
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			tc.arrange(r)
			v := r.contain(tc.text).Verdict
			assert.Equal(t, tc.worked, strings.Contains(atlastest.Text(v.Lines()), "the cut worked"))
			assert.Equal(t, tc.worked, v.Err() == nil, v)
		})
	}
}

func TestAUserThatIsBackAfterTheCutFailsTheJob(t *testing.T) {
	r := newRig(t)
	op := newConsole()
	op.afterEachPlan(func() { r.makesDatabaseUser(ada, "admin", "support") })
	done, err := r.try(op, respond.Request{Clue: leaked("support")})
	require.NoError(t, err)
	assert.True(t, itemFor(t, done.Verdict, respond.StillThere).Fails)
	assert.Empty(t, done.Verdict.Notes)
	assert.Len(t, done.Orgs[0].Remains.Left, 1)
}

func TestRevokingATokenExcusesNoOtherSuspect(t *testing.T) {
	r := newRig(t)
	r.Fail(http.MethodDelete, "/", conflict)
	done := r.contain(settings(sandbox.LeakedToken, sandbox.LeakedClientSecret, r.connection("support:"+password)))
	assert.False(t, r.takes(sandbox.LeakedToken))
	assert.ErrorContains(t, done.Verdict.Err(), "support (admin) still works")
	assert.Len(t, done.Orgs[0].Remains.Left, 2, "the secret and the user, but not the account")
}

func TestAGapInAnOrganizationWithoutASuspectIsNotClosed(t *testing.T) {
	for name, tc := range map[string]struct {
		text  string
		fails bool
	}{
		"the key was found elsewhere":     {text: "tfdeploy"},
		"a secret was not found anywhere": {text: settings(sandbox.LeakedClientSecret, unknownKey), fails: true},
	} {
		r := newRig(t)
		r.allOrgs = true
		r.Fail(http.MethodGet, woodgrove.ID+"/apiKeys", forbidden)
		v := r.contain(tc.text).Verdict
		assert.Equal(t, tc.fails, itemFor(t, v, respond.Unread).Fails, name)
		assert.Equal(t, []string{"Nothing is left in Northwind."}, v.Notes[len(v.Notes)-1:], name)
	}
}

func TestAFailedCutIsOpenEvenIfNothingShowsTheSuspectAfterwards(t *testing.T) {
	for _, isInterrupted := range []bool{false, true} {
		r := newRig(t)
		r.Fail(http.MethodDelete, "/apiKeys/", conflict)
		ctx, interrupt := context.WithCancel(t.Context())
		op := newConsole()
		op.afterEachPlan(func() {
			r.Fail(http.MethodGet, "/apiKeys", forbidden)
			if isInterrupted {
				interrupt()
			}
		})
		done, _ := r.tryIn(ctx, op, respond.Request{Clue: leaked("tfdeploy")})
		interrupt()
		assert.Equal(t, []respond.Reason{respond.StepFailed, respond.Unread}, reasons(done.Verdict), isInterrupted)
	}
}

func TestASuspectThatKeepsWorkingDuringTheLookIsNotClosed(t *testing.T) {
	for _, sweeps := range []bool{false, true} {
		r := newRigWithSpareKey(t)
		// Nothing that the key does here leaves an item, so only the new events show that it is at work.
		var events atomic.Int32
		r.Intercept(func(req sandbox.Request) sandbox.Fault {
			if strings.HasSuffix(req.Path, inOrg+"/events") {
				id := sandbox.ID(strconv.Itoa(int(events.Add(1))))
				e := sandbox.Event{ID: id, Type: "API_KEY_CREATED", PublicKey: spareKey, TargetKey: id[:8], Created: r.Clock.Now()}
				r.EditOrg(func(o *sandbox.Org) { o.Events = append(o.Events, e) })
			}
			return sandbox.Fault{}
		})
		v := r.containAs(&atlastest.Operator{IncludeRelated: sweeps}, spareKey, respond.Request{}).Verdict
		assert.Equal(t, sweeps, itemFor(t, v, respond.StillAtWork).Fails)
	}
}

func TestRunningOutOfPlansFailsAJobThatWasNotToldToRemoveRelatedItems(t *testing.T) {
	r := newRigWithSpareKey(t)
	op := includingRelated()
	newest := r.makesKey(spareKey)
	op.Asked = func(plan.Batch) { newest = r.makesKey(newest) }
	done, err := r.try(op, respond.Request{Clue: leaked(spareKey)})
	require.NoError(t, err)
	assert.True(t, itemFor(t, done.Verdict, respond.StillAtWork).Fails)
	assert.False(t, itemFor(t, done.Verdict, respond.RelatedLeft).Fails)
}

func TestAnEntryThatAdmittedTheAddressAndIsGoneKeepsNothingOpen(t *testing.T) {
	r := newRigWithSpareKey(t)
	list := "/groups/" + sandbox.ID("web-store") + "/accessList"
	r.does(spareKey, http.MethodPost, list, `[{"ipAddress":"198.51.100.66"}]`)
	op := newConsole()
	plans := 0
	op.afterEachPlan(func() {
		plans++
		if plans == 2 {
			r.does(ada, http.MethodDelete, list+"/198.51.100.0%2F24", "")
		}
	})
	done, err := r.try(op, respond.Request{Clue: leaked(spareKey)})
	require.NoError(t, err)
	assert.Equal(t, respond.Closed, done.Verdict.State(), done.Verdict)
}

func TestANearMissCountsInEveryOrganization(t *testing.T) {
	r := newRig(t)
	r.allOrgs = true
	verdictOn := func(email string) respond.Verdict { return r.offboardAs(includingRelated(), email).Verdict }
	assert.Equal(t, []respond.Reason{respond.NoMatch}, reasons(verdictOn("tomm@example.com")), "tom is in Woodgrove Bank")

	r.invites(ada, "tomm@example.com")
	assert.Empty(t, verdictOn("tom@example.com").Items, "tom is found, although not in Northwind")
	assert.Empty(t, verdictOn("tom@example.com").Items, "the events of Woodgrove Bank know tom")
}

func TestTheConsoleGetsTheVerdictOfAnOffboarding(t *testing.T) {
	r := newRig(t)
	op := newConsole()
	done, err := respond.Offboard(t.Context(), op, r.orgs(), respond.Job{}, leavers.Of("dana@example.com"))
	require.NoError(t, err)
	require.NotEmpty(t, op.standings)
	last := op.standings[len(op.standings)-1]
	assert.Equal(t, &done.Verdict, last.Verdict)
	assert.Contains(t, atlastest.Text(last.Related), "dana-test")
}

func TestChangingACopyOfAVerdictLeavesTheOriginal(t *testing.T) {
	var original respond.Verdict
	original.Add(respond.Item{Reason: respond.Unread, Text: "A gap."})
	changed := original
	changed.Add(respond.Item{Reason: respond.Unread, Text: "A gap.", Fails: true})
	assert.NoError(t, original.Err())
}

func TestItemsAreListedByReasonWithTheirCommands(t *testing.T) {
	var v respond.Verdict
	v.Add(
		respond.Item{Reason: respond.Unread, Text: "A gap."},
		respond.Item{Reason: respond.StillThere, Text: "A key.", Commands: []string{"remove the key"}, Fails: true},
	)
	assert.Equal(t, []respond.Reason{respond.StillThere, respond.Unread}, reasons(v))
	lines := v.ItemLines(true)
	require.Len(t, lines, 3)
	assert.Equal(t, report.Bad, lines[0].Tone)
	assert.Equal(t, "remove the key", lines[1].Text)
	assert.Contains(t, lines[2].Lead, "Unknown")
}
