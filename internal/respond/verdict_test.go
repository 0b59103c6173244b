package respond_test

import (
	"net/http"
	"regexp"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/leavers"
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
