package respond_test

import (
	"encoding/json"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

func TestATraceGoesThroughAKeyThatIsGone(t *testing.T) {
	r := newRig(t)
	r.EditOrg(func(o *sandbox.Org) {
		o.Keys = slices.DeleteFunc(o.Keys, func(k *sandbox.Key) bool { return k.Public == "xbackupx" })
	})
	trail := r.containAs(&atlastest.Operator{DryRun: true}, "ciupload", respond.Request{}).Orgs[0].Trail
	assert.Equal(t, []string{
		"strong embeddings", "strong 0.0.0.0/0", "strong 203.0.113.66", "strong ops-agent", "strong backup-agent",
		"strong mallory@example.com", "strong mdb_sa_sk_...bad8", "strong sync-helper",
	}, links(trail.Related))
	assert.Len(t, trail.Actions, 14)
}

func TestASecretAnswersOnlyForItsOwnLifetime(t *testing.T) {
	r := newRig(t)
	account := sandbox.DemoClientID
	r.makesDatabaseUser(account, "admin", "earlier")
	r.later(5 * words.Day)
	var secret struct{ Secret string }
	require.NoError(t, json.Unmarshal(r.addsSecret(ada, account), &secret))
	r.later(time.Minute)
	r.makesDatabaseUser(account, "admin", "during")
	r.later(2 * time.Hour)
	id := r.Org().Account(account).Secrets[1].ID
	assert.Equal(t, respond.Closed, r.contain(secret.Secret).Verdict.State())

	r.later(2 * time.Hour)
	r.makesDatabaseUser(account, "admin", "afterwards")
	assert.Equal(t, respond.Closed, r.contain(id).Verdict.State())
	assert.Equal(t, []bool{true, false, true}, xslices.Map([]string{"earlier", "during", "afterwards"}, r.hasDatabaseUser))
}

func TestOurDatabaseUserIsNoStrongLinkOnceItsNamesakeIsDeleted(t *testing.T) {
	r := newRigWithSpareKey(t)
	r.makesDatabaseUser(spareKey, "$external", "support")
	r.later(time.Hour)
	r.contain(spareKey)
	r.does(ada, http.MethodDelete, inProd+"/databaseUsers/$external/support", "")
	done := r.contain(spareKey)
	assert.True(t, r.hasDatabaseUser("support"))
	assert.Equal(t, []string{"weak support"}, links(done.Orgs[0].Remains.Related))
}

func TestADatabaseUserThatWasMadeAgainBelongsToItsNewMaker(t *testing.T) {
	r := newRigWithSpareKey(t)
	r.makesDatabaseUser(spareKey, "admin", "shared")
	r.later(time.Minute)
	r.does(ada, http.MethodDelete, inProd+"/databaseUsers/admin/shared", "")
	r.later(time.Minute)
	r.makesDatabaseUser(ada, "admin", "shared")
	assert.Equal(t, respond.Closed, r.contain(spareKey).Verdict.State())
	assert.True(t, r.hasDatabaseUser("shared"))
}

func TestSomeoneWhomAnOwnerInvitedAgainKeepsHerPlaceAndHerWork(t *testing.T) {
	const zoe = "zoe@example.com"
	r := newRigWithSpareKey(t)
	joins := func(inviter string) string {
		r.invites(inviter, zoe)
		r.later(time.Minute)
		require.True(t, r.Accept(atlastest.Northwind.ID, zoe))
		defer r.later(time.Minute)
		return r.makesKey(zoe)
	}
	first := joins(spareKey)
	r.does(ada, http.MethodDelete, inOrg+"/users/"+r.Org().User(zoe).ID, "")
	r.later(time.Minute)
	second := joins(ada)
	r.contain(spareKey)
	assert.Nil(t, r.Org().Key(first))
	assert.NotNil(t, r.Org().Key(second))
	assert.NotNil(t, r.Org().User(zoe))
}

func TestTheWorkOfSomeoneInvitedThroughAProjectIsFound(t *testing.T) {
	const zoe = "zoe@example.com"
	r := newRigWithSpareKey(t)
	r.does(spareKey, http.MethodPost, inProd+"/users", `{"username":"`+zoe+`","roles":["GROUP_OWNER"]}`)
	r.later(time.Minute)
	require.True(t, r.Accept(atlastest.Northwind.ID, zoe))
	r.makesDatabaseUser(zoe, "admin", "hers")
	r.contain(spareKey)
	assert.Nil(t, r.Org().User(zoe))
	assert.False(t, r.hasDatabaseUser("hers"))
}

func TestAnEntryThatAnAdminAddedAgainIsAWeakLink(t *testing.T) {
	r := newRigWithSpareKey(t)
	r.does(spareKey, http.MethodPost, inProd+"/accessList", `[{"ipAddress":"192.0.2.99"}]`)
	r.later(time.Minute)
	r.does(ada, http.MethodPost, inProd+"/accessList", `[{"ipAddress":"192.0.2.99","comment":"Our new office"}]`)
	left := r.contain(spareKey).Orgs[0].Remains.Related
	require.Len(t, left, 1)
	assert.Equal(t, respond.Weak, left[0].Strength)
}

func TestAnInvitationThatAnUndoPutBackIsAWeakLink(t *testing.T) {
	r := newRigWithSpareKey(t)
	r.invites(spareKey, "guest@example.org")
	cleanUp := r.contain(spareKey).Orgs[0].Changes[1].Run
	r.later(time.Hour)
	undo, err := r.engine.Undo(t.Context(), atlastest.Northwind, plan.History{cleanUp}, cleanUp)
	require.NoError(t, err)
	r.applyPlan(undo)

	left := r.contain(spareKey).Orgs[0].Remains.Related
	require.Len(t, left, 1)
	assert.Equal(t, "guest@example.org", left[0].Target.Name)
	assert.Equal(t, respond.Weak, left[0].Strength)
}

func TestTheLastEntryOfAKeysListStaysAndGoesOnTheChecklist(t *testing.T) {
	r := newRigWithSpareKey(t)
	list := inOrg + "/apiKeys/" + sandbox.ID("loadtest") + "/accessList"
	r.does(spareKey, http.MethodPost, list, `[{"ipAddress":"203.0.113.1"},{"ipAddress":"203.0.113.2"}]`)
	remains := r.contain(spareKey).Orgs[0].Remains
	assert.Len(t, r.Org().Key("loadtest").AccessList, 1, "an empty list would admit every address")
	require.Len(t, remains.Related, 1)
	assert.Equal(t, respond.Weak, remains.Related[0].Strength)
	require.Len(t, remains.Checklist, 1)
	assert.Contains(t, remains.Checklist[0].Command, "remove ip-entry")
}

func TestAnEntryThatWasThereBeforeTheIntruderAddedItStays(t *testing.T) {
	r := newRigWithSpareKey(t)
	r.does(spareKey, http.MethodDelete, inProd+"/accessList/192.0.2.10", "")
	r.later(time.Minute)
	r.does(spareKey, http.MethodPost, inProd+"/accessList", `[{"ipAddress":"192.0.2.10"}]`)
	assert.Equal(t, []string{"weak 192.0.2.10"}, links(r.contain(spareKey).Orgs[0].Remains.Related))
}

func TestATokenAnswersOnlyForItsOwnHour(t *testing.T) {
	r := newRig(t)
	t.Setenv(respond.SecretVariable, sandbox.DemoClientSecret)
	earlier := r.makesKey(sandbox.DemoClientID)
	r.later(2 * time.Hour)
	token := r.token(sandbox.DemoClientID)
	r.later(time.Minute)
	during := r.makesKey(sandbox.DemoClientID)

	v := r.containAs(&atlastest.Operator{}, token, respond.Request{}).Verdict
	assert.Contains(t, itemFor(t, v, respond.RelatedLeft).Commands[0], "contain - ", "the account's name would delete the account")
	r.contain(token)
	assert.NotNil(t, r.Org().Key(earlier))
	assert.Nil(t, r.Org().Key(during))
}

func TestAnEntryIsAWeakLinkIfOlderEventsCannotBeRead(t *testing.T) {
	r := newRigWithSpareKey(t)
	r.does(spareKey, http.MethodPost, inProd+"/accessList", `[{"ipAddress":"192.0.2.99"}]`)
	r.later(time.Hour)
	// A look asks twice: for the recent events, and for all that create something. One of the two fails.
	var reads atomic.Int32
	r.Intercept(func(req sandbox.Request) sandbox.Fault {
		if strings.HasSuffix(req.Path, inProd+"/events") && reads.Add(1) == 1 {
			return forbidden
		}
		return sandbox.Fault{}
	})
	assert.Equal(t, []string{"weak 192.0.2.99"}, links(r.contain(spareKey).Orgs[0].Remains.Related))
}

func TestAnEntryThatAnAdminAddedFirstStays(t *testing.T) {
	r := newRigWithSpareKey(t)
	r.does(ada, http.MethodPost, inProd+"/accessList", `[{"ipAddress":"192.0.2.99"}]`)
	r.later(2 * time.Hour)
	r.spareKeyCaused(sandbox.Event{Type: "NETWORK_PERMISSION_ENTRY_ADDED", GroupID: atlastest.Prod, Entry: "192.0.2.99"})
	assert.Equal(t, []string{"weak 192.0.2.99"}, links(r.contain(spareKey).Orgs[0].Remains.Related))
}

func TestAnEventThatOnlyFitsInTimeRemovesNothing(t *testing.T) {
	for name, tc := range map[string]struct {
		event sandbox.Event
		// edit makes something as old as the event.
		edit func(o *sandbox.Org, at time.Time)
		want string
	}{
		"an account that the event does not name": {
			event: sandbox.Event{Type: "SERVICE_ACCOUNT_CREATED"},
			edit:  func(o *sandbox.Org, at time.Time) { o.Account("reports").Created = at },
			want:  "weak reports",
		},
		"the first secret of an account": {
			event: sandbox.Event{Type: "SERVICE_ACCOUNT_SECRET_ADDED", ClientID: sandbox.LeakedClientID},
			edit: func(o *sandbox.Org, at time.Time) {
				o.Account("reports").Created = at
				o.Account("reports").Secrets[0].Created = at
			},
			want: "weak mdb_sa_sk_...d004",
		},
		"an entry that is older than the event": {
			event: sandbox.Event{Type: "API_KEY_ACCESS_LIST_ENTRY_ADDED", TargetKey: "grafanak", Entry: "198.51.100.0/24"},
			want:  "weak 198.51.100.0/24",
		},
		"a member who may be older than the invitation": {
			event: sandbox.Event{Type: "INVITED_TO_GROUP", TargetUser: "eli@example.com"},
			want:  "weak eli@example.com",
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			at := r.spareKeyCaused(tc.event)
			if tc.edit != nil {
				r.EditOrg(func(o *sandbox.Org) { tc.edit(o, at) })
			}
			assert.Equal(t, []string{tc.want}, links(r.contain(spareKey).Orgs[0].Remains.Related))
			assert.Len(t, r.Writes(), 1)
		})
	}
}

func TestWhatAnUndoPutBackIsAWeakLinkOnlyIfTheIntruderHadMadeIt(t *testing.T) {
	r := newRigWithSpareKey(t)
	r.makesDatabaseUser(spareKey, "$external", "theirs")
	r.makesDatabaseUser(ada, "$external", "ours")
	r.later(time.Hour)
	inv := atlastest.Inventory(r.engine.Reader, atlastest.Northwind)
	removal := r.applyPlan(r.prepare(
		plan.Remove(atlastest.Named(t, inv, kind.DatabaseUser, "theirs").Ref, ""),
		plan.Remove(atlastest.Named(t, inv, kind.DatabaseUser, "ours").Ref, ""),
	))
	r.later(time.Hour)
	undo, err := r.engine.Undo(t.Context(), atlastest.Northwind, plan.History{removal}, removal)
	require.NoError(t, err)
	require.True(t, r.applyPlan(undo).Complete())

	assert.Equal(t, []string{"weak theirs"}, links(r.contain(spareKey).Orgs[0].Remains.Related))
}

func TestARemovalEndsTheMembershipThatTheIntruderBegan(t *testing.T) {
	const zoe = "zoe@example.com"
	r := newRigWithSpareKey(t)
	r.invites(spareKey, zoe)
	r.later(time.Minute)
	require.True(t, r.Accept(atlastest.Northwind.ID, zoe))
	r.later(time.Minute)
	r.does(ada, http.MethodDelete, inOrg+"/users/"+r.Org().User(zoe).ID, "")

	// An invitation to a project, unlike one to the organization, does not show that the first membership is over.
	r.later(time.Minute)
	r.does(ada, http.MethodPost, inProd+"/users", `{"username":"`+zoe+`","roles":["GROUP_OWNER"]}`)
	r.later(time.Minute)
	require.True(t, r.Accept(atlastest.Northwind.ID, zoe))
	r.makesDatabaseUser(zoe, "admin", "hers")

	r.contain(spareKey)
	assert.NotNil(t, r.Org().User(zoe))
	assert.True(t, r.hasDatabaseUser("hers"))
}

func TestTheIntrudersSecretIsRemovedAlthoughAnOlderOneWasDeletedSince(t *testing.T) {
	r := newRigWithSpareKey(t)
	account := sandbox.DemoClientID
	older := r.secretsOf(account)[0]
	r.addsSecret(spareKey, account)
	r.later(time.Hour)
	r.does(ada, http.MethodDelete, inOrg+"/serviceAccounts/"+account+"/secrets/"+older, "")
	r.contain(spareKey)
	assert.Empty(t, r.secretsOf(account))
}

func TestAnOpenInvitationBelongsToTheSenderThatItNames(t *testing.T) {
	const invited = "fay@example.com"
	for name, tc := range map[string]struct {
		inviter, status string
		hasEvent        bool
		want            []string
	}{
		"the suspect, without an event":   {inviter: spareKey, status: "PENDING", want: []string{"strong " + invited}},
		"the suspect, but it has expired": {inviter: spareKey, status: "INVITATION_EXPIRED", hasEvent: true},
		"a person, despite an event":      {inviter: ada, status: "PENDING", hasEvent: true},
		"another key, despite an event":   {inviter: "tfdeploy", status: "PENDING", hasEvent: true},
	} {
		r := newRig(t)
		r.EditOrg(func(o *sandbox.Org) {
			o.User(invited).Inviter = tc.inviter
			o.User(invited).Status = tc.status
		})
		if tc.hasEvent {
			r.spareKeyCaused(sandbox.Event{Type: "INVITED_TO_ORG", TargetUser: invited})
		}
		assert.ElementsMatch(t, tc.want, r.traced(spareKey), name)
	}
}

func TestALeaversFullNameAndLabelsGiveWeakLinks(t *testing.T) {
	r := newRig(t)
	r.EditOrg(func(o *sandbox.Org) {
		o.User("eli@example.com").First = "Elias"
		o.Key("tfdeploy").Desc = "Made for ELIAS EXAMPLE"
		o.Project(atlastest.Prod).DBUser("admin", "support").Labels = []sandbox.DBLabel{{Key: "owner", Value: "eli"}}
		o.AIKeys[0].CreatedBy = sandbox.ID("eli@example.com")
		o.Key("grafanak").Desc = "Made for eli2"
	})
	assert.ElementsMatch(t, []string{"weak tfdeploy", "weak support", "weak product-search"}, links(r.offboard("eli@example.com").Related))
}

func TestAStrongLinkReplacesAWeakLinkAndNotTheReverse(t *testing.T) {
	r := newRig(t)
	r.tell(story{creates("ben@example.com", "longgone"), by("longgone", sandbox.Event{
		Type: "MONGODB_USER_ADDED", GroupID: sandbox.ID("analytics"), DBUser: "joann@example.com",
	})})
	related := links(r.offboard("ben@example.com", "joann@example.com").Related)
	assert.Contains(t, related, "strong joann@example.com")
}

func TestAnEventThatNamesAnAccountLinksNoOtherAccountOfThatTime(t *testing.T) {
	r := newRig(t)
	at := r.spareKeyCaused(sandbox.Event{Type: "SERVICE_ACCOUNT_CREATED", ClientID: "mdb_sa_id_" + sandbox.ID("gone")})
	r.EditOrg(func(o *sandbox.Org) { o.Account("reports").Created = at })
	assert.Empty(t, r.traced(spareKey))
}

func TestASecretIsAStrongLinkOnlyIfNothingElseExplainsIt(t *testing.T) {
	const account = sandbox.DemoClientID
	theyAdd := addsDemoSecret(spareKey)
	weAdd := addsDemoSecret(ada)
	weDelete := weDeleteSecretOf(account)
	for name, tc := range map[string]struct {
		story story
		// age is how much older than the story's last event the account's only secret is.
		age  time.Duration
		want respond.Strength
	}{
		"we added one long before":       {story: story{weAdd, theyAdd}, want: respond.Strong},
		"we added one just before":       {story: story{weAdd, theyAdd.after(time.Minute)}, want: respond.Weak},
		"one was deleted before":         {story: story{weDelete, theyAdd}, age: time.Minute, want: respond.Strong},
		"deleted, but the time is exact": {story: story{theyAdd, weDelete.after(time.Minute)}, age: time.Minute, want: respond.Strong},
		"the deleted one may be theirs":  {story: story{theyAdd, weDelete.after(time.Minute)}, age: 2 * time.Minute, want: respond.Weak},
	} {
		r := newRig(t)
		r.tell(tc.story)
		r.EditOrg(func(o *sandbox.Org) {
			o.Account(account).Secrets[0].Created = o.Events[len(o.Events)-1].Created.Add(-tc.age)
		})
		assert.Equal(t, []string{string(tc.want) + " mdb_sa_sk_...a001"}, r.traced(spareKey), name)
	}
}

func TestASecretThatWasAddedAndCannotBeFoundIsClosedOnlyIfItWasDeleted(t *testing.T) {
	const account = sandbox.DemoClientID
	theyAdd := addsDemoSecret(spareKey)
	weDelete := weDeleteSecretOf(account)
	for name, tc := range map[string]struct {
		story       story
		hasNewerOne bool
		want        respond.State
	}{
		"deleted":                        {story: story{theyAdd, weDelete}, want: respond.Closed},
		"not deleted":                    {story: story{weDelete, theyAdd}, want: respond.Open},
		"a newer secret may still be it": {story: story{theyAdd, weDelete}, hasNewerOne: true, want: respond.Open},
	} {
		r := newRig(t)
		r.tell(tc.story)
		if tc.hasNewerOne {
			r.EditOrg(func(o *sandbox.Org) {
				o.Account(account).Secrets[0].Created = r.Clock.Now().UTC().Truncate(time.Second)
			})
		}
		assert.Equal(t, tc.want, r.contain(spareKey).Verdict.State(), name)
	}
}
