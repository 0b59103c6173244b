package respond_test

import (
	"encoding/json"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

const (
	ada = "ada@example.com"
	// spareKey is an owner's key of the demo that has done nothing.
	spareKey = "oldadmin"
)

var (
	inOrg  = "/orgs/" + atlastest.Northwind.ID
	inProd = "/groups/" + atlastest.Prod
)

func sweeping() *atlastest.Operator { return &atlastest.Operator{IncludeRelated: true} }

// newQuietRig has no access list on the spare key, so that a test can act as that key.
func newQuietRig(t *testing.T) *rig {
	r := newRig(t)
	r.EditOrg(func(o *sandbox.Org) { o.Key(spareKey).AccessList = nil })
	return r
}

func (r *rig) later(d time.Duration) { require.NoError(r.t, r.Clock.Sleep(r.t.Context(), d)) }

func (r *rig) does(actor, method, path, body string) []byte {
	r.t.Helper()
	status, reply := r.As(actor, method, path, body)
	require.Less(r.t, status, http.StatusBadRequest, string(reply))
	return reply
}

// makesKey returns the public key of a new owner's key, or nothing if the actor no longer works.
func (r *rig) makesKey(actor string) string {
	_, reply := r.As(actor, http.MethodPost, inOrg+"/apiKeys", `{"desc":"made","roles":["ORG_OWNER"]}`)
	var key struct{ PublicKey string }
	assert.NoError(r.t, json.Unmarshal(reply, &key))
	return key.PublicKey
}

func (r *rig) makesDatabaseUser(actor, db, name string) {
	identity := `"password":"made-up-password"`
	if db != "admin" {
		identity = `"ldapAuthType":"USER"`
	}
	roles := `"roles":[{"roleName":"read","databaseName":"app"}]`
	r.does(actor, http.MethodPost, inProd+"/databaseUsers",
		`{"groupId":"`+atlastest.Prod+`","databaseName":"`+db+`","username":"`+name+`",`+identity+`,`+roles+`}`)
}

func (r *rig) invites(actor, email string) {
	r.does(actor, http.MethodPost, inOrg+"/users", `{"username":"`+email+`","roles":{"orgRoles":["ORG_OWNER"]}}`)
}

// before acts once, just before the first request that fits.
func (r *rig) before(fits func(sandbox.Request) bool, act func()) {
	var once sync.Once
	r.Intercept(func(req sandbox.Request) sandbox.Fault {
		if fits(req) {
			once.Do(act)
		}
		return sandbox.Fault{}
	})
}

func (r *rig) hasDatabaseUser(name string) bool {
	return r.Org().Project(atlastest.Prod).DBUser("admin", name) != nil
}

func reasons(v respond.Verdict) []respond.Reason {
	return slices.Compact(xslices.Map(v.Items, func(item respond.Item) respond.Reason { return item.Reason }))
}

func TestAKeyThatDidNothingEndsClosed(t *testing.T) {
	v := newQuietRig(t).containAs(sweeping(), spareKey, respond.Request{}).Verdict
	assert.Equal(t, respond.Closed, v.State(), v)
	assert.Contains(t, atlastest.Text(v.Lines()), "no access left in Northwind")
	assert.NoError(t, v.Err())
}

func TestAKeyMadeAtAnyMomentIsFoundAndGetsAPlanOfItsOwn(t *testing.T) {
	for name, arrange := range map[string]func(r *rig, op *atlastest.Operator, second string, act func()){
		"while its maker is deleted": func(r *rig, _ *atlastest.Operator, second string, act func()) {
			id := r.Org().Key(second).ID
			r.before(func(req sandbox.Request) bool { return req.Write() && strings.HasSuffix(req.Path, id) }, act)
		},
		"while the question waits": func(_ *rig, op *atlastest.Operator, _ string, act func()) {
			asked := 0
			op.Asked = func(plan.Batch) {
				if asked++; asked == 2 {
					act()
				}
			}
		},
		"between the listing and the events": func(r *rig, _ *atlastest.Operator, _ string, act func()) {
			r.before(func(req sandbox.Request) bool { return strings.HasSuffix(req.Path, inOrg+"/events") }, act)
		},
	} {
		t.Run(name, func(t *testing.T) {
			r, op := newQuietRig(t), sweeping()
			second, third := r.makesKey(spareKey), ""
			arrange(r, op, second, func() { third = r.makesKey(second) })
			done := r.containAs(op, spareKey, respond.Request{})
			require.NotEmpty(t, third)
			assert.Nil(t, r.Org().Key(third))
			assert.Equal(t, respond.Closed, done.Verdict.State(), done.Verdict)
		})
	}
}

func TestAKeyThatMakesAnotherAndDeletesItselfDuringTheLookIsNotMissed(t *testing.T) {
	r := newQuietRig(t)
	second, third := r.makesKey(spareKey), ""
	r.later(time.Hour)
	id := r.Org().Key(second).ID
	r.before(func(req sandbox.Request) bool { return strings.HasSuffix(req.Path, inOrg+"/events") }, func() {
		third = r.makesKey(second)
		r.does(second, http.MethodDelete, inOrg+"/apiKeys/"+id, "")
	})
	done := r.containAs(&atlastest.Operator{}, spareKey, respond.Request{})
	assert.Equal(t, []string{"strong " + third}, links(done.Orgs[0].Remains.Related))
}

func TestAnIntruderWhoIsAlwaysAheadEndsTheJobWithAFailure(t *testing.T) {
	r, op := newQuietRig(t), sweeping()
	newest := r.makesKey(spareKey)
	op.Asked = func(plan.Batch) { newest = r.makesKey(newest) }
	v := r.containAs(op, spareKey, respond.Request{}).Verdict
	assert.Equal(t, []respond.Reason{respond.StillAtWork, respond.RelatedLeft}, reasons(v))
	assert.Error(t, v.Err())
}

func TestWhatCanCreateThingsIsCutFirst(t *testing.T) {
	r := newRig(t)
	r.Fail(http.MethodDelete, "/apiKeys/", sandbox.Fault{Delay: 50 * time.Millisecond})
	makersEnded := time.Time{}
	for _, result := range r.containAs(sweeping(), "ciupload", respond.Request{}).Orgs[0].Changes[1].Run.Results {
		if result.Target.Kind.CanAct() && result.Time.After(makersEnded) {
			makersEnded = result.Time
		}
		if !result.Target.Kind.CanAct() {
			assert.True(t, result.Time.After(makersEnded), result.Sentence())
		}
	}
}

func TestOffboardingFindsAKeyThatTheLeaverMakesAfterThePlan(t *testing.T) {
	for _, sweeps := range []bool{true, false} {
		r, key := newRig(t), ""
		op := &atlastest.Operator{IncludeRelated: sweeps}
		op.Asked = func(plan.Batch) {
			if key == "" {
				key = r.makesKey("ben@example.com")
			}
		}
		v := r.offboardAs(op, "ben@example.com").Verdict
		assert.Equal(t, sweeps, r.Org().Key(key) == nil)
		assert.Equal(t, sweeps, v.State() == respond.Closed, v)
		assert.NoError(t, v.Err())
	}
}

func TestANarrowWindowLimitsWhatIsRemovedAndNamesTheRest(t *testing.T) {
	r := newQuietRig(t)
	older := r.makesKey(spareKey)
	r.later(3 * time.Hour)
	newer := r.makesKey(spareKey)
	v := r.containAs(sweeping(), spareKey, respond.Request{Since: r.Clock.Now().Add(-time.Hour)}).Verdict
	assert.Nil(t, r.Org().Key(newer))
	assert.NotNil(t, r.Org().Key(older))
	require.Equal(t, []respond.Reason{respond.OlderWork}, reasons(v))
	assert.Contains(t, v.Items[0].Text, "1 item (API key "+older+")")
	assert.Regexp(t, `--since \d{4}-\d\d-\d\dT`, v.Items[0].Commands[0])
	assert.NoError(t, v.Err())
}

func TestAQuarantinedKeyThatIsOwnerAgainFailsTheJob(t *testing.T) {
	r, op := newQuietRig(t), sweeping()
	second, id := r.makesKey(spareKey), r.Org().Key(spareKey).ID
	op.Asked = func(b plan.Batch) {
		if b[0].Purpose == plan.Containment {
			r.does(second, http.MethodPatch, inOrg+"/apiKeys/"+id, `{"roles":["ORG_OWNER"]}`)
		}
	}
	v := r.containAs(op, spareKey, respond.Request{Cuts: []respond.Way{respond.Quarantine}}).Verdict
	assert.ErrorContains(t, v.Err(), "API key oldadmin is still Organization Owner")
}

func TestUnreadableEventsAreUnknown(t *testing.T) {
	r := newQuietRig(t)
	r.Fail(http.MethodGet, inProd+"/events", sandbox.Fault{Status: http.StatusForbidden})
	for _, v := range []respond.Verdict{r.containAs(sweeping(), spareKey, respond.Request{}).Verdict, r.offboardAs(sweeping(), "joann@example.com").Verdict} {
		assert.NotEqual(t, respond.Closed, v.State())
		assert.NotContains(t, atlastest.Text(v.Lines()), "no access left")
		assert.ErrorContains(t, v.Err(), "Could not read the events of payments-prod")
	}
}

func TestAnAddressWithANearMissIsOpenUnlessAtlasHasKnownIt(t *testing.T) {
	r := newRig(t)
	assert.Equal(t, []respond.Reason{respond.NoMatch}, reasons(r.offboardAs(sweeping(), "hanna@example.com").Verdict))
	r.invites(ada, "hanna@example.com")
	r.offboardAs(sweeping(), "hanna@example.com")
	assert.Equal(t, respond.Closed, r.offboardAs(sweeping(), "hanna@example.com").Verdict.State())
}

func TestRotatingTheSecretInUseKeepsTheNewSecret(t *testing.T) {
	r := newRig(t)
	r.engine, _ = r.Engine(atlastest.Account)
	op := &atlastest.Operator{IncludeRelated: true, AllowSelf: true}
	done := r.containAs(op, sandbox.DemoClientSecret, respond.Request{Cuts: []respond.Way{respond.Rotation}})
	secrets := r.Org().Account(sandbox.DemoClientID).Secrets
	require.Len(t, secrets, 1)
	assert.NotEqual(t, sandbox.DemoClientSecret, secrets[0].Value)
	assert.Empty(t, done.Orgs[0].Trail.Related)
	assert.Empty(t, done.Orgs[0].Trail.Checklist)
}

func TestAClosedVerdictDoesNotSayThatAKeptAccountHasNoAccess(t *testing.T) {
	verdict := newRig(t).containAs(sweeping(), sandbox.LeakedClientSecret, respond.Request{}).Verdict
	assert.Equal(t, "Verdict: closed. A fresh read shows no access left in Northwind for what leaked.", verdict.Headline().Text)
}

func TestASecretAnswersOnlyForItsOwnLifetime(t *testing.T) {
	r := newRig(t)
	account := sandbox.DemoClientID
	r.makesDatabaseUser(account, "admin", "earlier")
	r.later(5 * words.Day)
	var secret struct{ Secret string }
	require.NoError(t, json.Unmarshal(r.does(ada, http.MethodPost, inOrg+"/serviceAccounts/"+account+"/secrets", `{"secretExpiresAfterHours":720}`), &secret))
	r.later(time.Minute)
	r.makesDatabaseUser(account, "admin", "during")
	r.later(2 * time.Hour)
	id := r.Org().Account(account).Secrets[1].ID
	assert.Equal(t, respond.Closed, r.containAs(sweeping(), secret.Secret, respond.Request{}).Verdict.State())

	r.later(2 * time.Hour)
	r.makesDatabaseUser(account, "admin", "afterwards")
	assert.Equal(t, respond.Closed, r.containAs(sweeping(), id, respond.Request{}).Verdict.State())
	assert.Equal(t, []bool{true, false, true}, xslices.Map([]string{"earlier", "during", "afterwards"}, r.hasDatabaseUser))
}

func TestAnAccountThatWasJustInUseKeepsTheVerdictOpenForItsTokens(t *testing.T) {
	r := newRig(t)
	r.EditOrg(func(o *sandbox.Org) { o.Account("reports").Secrets[0].LastUsed = r.Clock.Now() })
	for range 2 {
		assert.Equal(t, []respond.Reason{respond.Lingers}, reasons(r.containAs(sweeping(), sandbox.LeakedClientID, respond.Request{}).Verdict))
	}
	r.later(61 * time.Minute)
	assert.Equal(t, respond.Closed, r.containAs(sweeping(), sandbox.LeakedClientID, respond.Request{}).Verdict.State())
}

func TestOurDatabaseUserIsNoStrongLinkOnceItsNamesakeIsDeleted(t *testing.T) {
	r := newQuietRig(t)
	r.makesDatabaseUser(spareKey, "$external", "support")
	r.later(time.Hour)
	r.containAs(sweeping(), spareKey, respond.Request{})
	r.does(ada, http.MethodDelete, inProd+"/databaseUsers/$external/support", "")
	done := r.containAs(sweeping(), spareKey, respond.Request{})
	assert.True(t, r.hasDatabaseUser("support"))
	assert.Equal(t, []string{"weak support"}, links(done.Orgs[0].Remains.Related))
}

func TestADatabaseUserThatWasMadeAgainBelongsToItsNewMaker(t *testing.T) {
	r := newQuietRig(t)
	r.makesDatabaseUser(spareKey, "admin", "shared")
	r.later(time.Minute)
	r.does(ada, http.MethodDelete, inProd+"/databaseUsers/admin/shared", "")
	r.later(time.Minute)
	r.makesDatabaseUser(ada, "admin", "shared")
	assert.Equal(t, respond.Closed, r.containAs(sweeping(), spareKey, respond.Request{}).Verdict.State())
	assert.True(t, r.hasDatabaseUser("shared"))
}

func TestSomeoneWhomAnOwnerInvitedAgainKeepsHerPlaceAndHerWork(t *testing.T) {
	const zoe = "zoe@example.com"
	r := newQuietRig(t)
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
	r.containAs(sweeping(), spareKey, respond.Request{})
	assert.Nil(t, r.Org().Key(first))
	assert.NotNil(t, r.Org().Key(second))
	assert.NotNil(t, r.Org().User(zoe))
}

func TestTheWorkOfSomeoneInvitedThroughAProjectIsFound(t *testing.T) {
	const zoe = "zoe@example.com"
	r := newQuietRig(t)
	r.does(spareKey, http.MethodPost, inProd+"/users", `{"username":"`+zoe+`","roles":["GROUP_OWNER"]}`)
	r.later(time.Minute)
	require.True(t, r.Accept(atlastest.Northwind.ID, zoe))
	r.makesDatabaseUser(zoe, "admin", "hers")
	r.containAs(sweeping(), spareKey, respond.Request{})
	assert.Nil(t, r.Org().User(zoe))
	assert.False(t, r.hasDatabaseUser("hers"))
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

func TestAKeyThatWasDeletedInAtlasIsStillTraced(t *testing.T) {
	r := newQuietRig(t)
	second := r.makesKey(spareKey)
	r.does(ada, http.MethodDelete, inOrg+"/apiKeys/"+r.Org().Key(spareKey).ID, "")
	assert.Equal(t, respond.Closed, r.containAs(sweeping(), spareKey, respond.Request{}).Verdict.State())
	assert.Nil(t, r.Org().Key(second))
}

func TestAnAIModelKeyInATextIsCut(t *testing.T) {
	r := newRig(t)
	key := "al-MadeUp0123456789MadeUp0123456789" + strings.TrimPrefix(r.Org().AIKeys[0].Mask, "al-****")
	name := r.Org().AIKeys[0].Name
	v := r.containAs(sweeping(), "the final-2024-report-of-the-year\nVOYAGE_API_KEY="+key+"\n", respond.Request{}).Verdict
	assert.Equal(t, respond.Closed, v.State(), v)
	require.Len(t, r.Changes(), 1)
	assert.Contains(t, r.Changes()[0], "- ai-key "+name)
}

func TestARefusedItemIsLeftOutAndTheRestGoes(t *testing.T) {
	r := newQuietRig(t)
	var own struct{ PublicKey, PrivateKey string }
	require.NoError(t, json.Unmarshal(r.does(spareKey, http.MethodPost, inOrg+"/apiKeys", `{"desc":"ours","roles":["ORG_OWNER"]}`), &own))
	protected, other := r.makesKey(spareKey), r.makesKey(spareKey)
	r.engine, _ = r.Engine(api.Credentials{PublicKey: own.PublicKey, PrivateKey: own.PrivateKey})
	r.engine.Protect = []string{protected}
	v := r.containAs(sweeping(), spareKey, respond.Request{}).Verdict
	assert.Nil(t, r.Org().Key(other))
	assert.NotNil(t, r.Org().Key(protected))
	assert.ErrorContains(t, v.Err(), "API key "+protected+" was left out. API key "+protected+" is under protect")
	assert.ErrorContains(t, v.Err(), "API key "+own.PublicKey+" was left out. Removing it would lock out the credential in use")
}

func TestTheClientIDOfAnMCPConfigurationMeansTheConfiguration(t *testing.T) {
	r := newRig(t)
	id := r.Org().Account("ops-agent-ingress").ClientID
	request := respond.Request{Clue: respond.Clue{Text: id}, Cuts: []respond.Way{respond.Quarantine}, Since: r.Clock.Now()}
	_, err := respond.Contain(t.Context(), sweeping(), r.orgs(), request)
	require.ErrorContains(t, err, "MCP configuration ops-agent can only be deleted")
	assert.Empty(t, r.Writes())

	for range 2 {
		assert.Equal(t, respond.Closed, r.containAs(sweeping(), id, respond.Request{}).Verdict.State())
	}
	assert.Equal(t, []string{"- mcp-config ops-agent analytics", "- service-account ops-agent-egress", "- service-account ops-agent-ingress"}, r.Changes())
}

func TestTheTokensOfAnAccountThatTheIntruderMadeKeepTheVerdictOpen(t *testing.T) {
	for _, deletesIt := range []bool{false, true} {
		r := newQuietRig(t)
		body := `{"name":"made","description":"made","roles":["ORG_OWNER"],"secretExpiresAfterHours":24}`
		var account struct {
			ClientID string
			Secrets  []struct{ Secret string }
		}
		require.NoError(t, json.Unmarshal(r.does(spareKey, http.MethodPost, inOrg+"/serviceAccounts", body), &account))
		theirs, _ := r.Engine(api.Credentials{ClientID: account.ClientID, ClientSecret: account.Secrets[0].Secret})
		_, err := theirs.Reader.Client.Orgs(t.Context())
		require.NoError(t, err)
		if deletesIt {
			r.does(spareKey, http.MethodDelete, inOrg+"/serviceAccounts/"+account.ClientID, "")
		}

		verdict := r.containAs(sweeping(), spareKey, respond.Request{}).Verdict
		require.Contains(t, reasons(verdict), respond.Lingers)
		assert.Contains(t, verdict.Items[slices.Index(reasons(verdict), respond.Lingers)].Commands[0], "contain "+spareKey)
		r.later(61 * time.Minute)
		assert.NotContains(t, reasons(r.containAs(sweeping(), spareKey, respond.Request{}).Verdict), respond.Lingers)
	}
}

func TestAnEntryThatAnAdminAddedAgainIsAWeakLink(t *testing.T) {
	r := newQuietRig(t)
	r.does(spareKey, http.MethodPost, inProd+"/accessList", `[{"ipAddress":"192.0.2.99"}]`)
	r.later(time.Minute)
	r.does(ada, http.MethodPost, inProd+"/accessList", `[{"ipAddress":"192.0.2.99","comment":"Our new office"}]`)
	left := r.containAs(sweeping(), spareKey, respond.Request{}).Orgs[0].Remains.Related
	require.Len(t, left, 1)
	assert.Equal(t, respond.Weak, left[0].Strength)
}

func TestTheLookAfterAnOffboardingReadsAgainWhereRelatedItemsWere(t *testing.T) {
	r := newRig(t)
	// Without the event, only its name links a database user to her, and nothing else makes the look start again.
	r.EditOrg(func(o *sandbox.Org) { o.Project(sandbox.ID("analytics")).Events = nil })
	left := r.offboardAs(sweeping(), "dana@example.com").Orgs[0].Remains.Related
	assert.Equal(t, []string{"dana-test"}, xslices.Map(left, func(item respond.Related) string { return item.Target.Name }))
}

func TestOurNewSecretIsNotTakenForOneThatTheIntruderAddedJustThen(t *testing.T) {
	r := newQuietRig(t)
	r.EditOrg(func(o *sandbox.Org) { o.Account("reports").Secrets = o.Account("reports").Secrets[:1] })
	secrets := inOrg + "/serviceAccounts/" + sandbox.LeakedClientID + "/secrets"
	r.does(spareKey, http.MethodPost, secrets, `{"secretExpiresAfterHours":24}`)
	r.containAs(&atlastest.Operator{}, sandbox.LeakedClientID, respond.Request{Cuts: []respond.Way{respond.Rotation}})
	require.Len(t, r.Org().Account("reports").Secrets, 1)

	assert.Empty(t, r.containAs(sweeping(), spareKey, respond.Request{}).Orgs[0].Trail.Related)
	assert.Len(t, r.Org().Account("reports").Secrets, 1)
}

func TestTheSameAddressLeavingAnotherKeysListIsNoReplacement(t *testing.T) {
	r := newQuietRig(t)
	listOf := func(key string) string { return inOrg + "/apiKeys/" + r.Org().Key(key).ID + "/accessList" }
	const entry = `[{"ipAddress":"192.0.2.99"}]`
	r.does(ada, http.MethodPost, listOf("tfdeploy"), entry)
	r.does(spareKey, http.MethodPost, listOf("grafanak"), entry)
	op := sweeping()
	op.Asked = func(plans plan.Batch) {
		if plans[0].Steps[0].Target.Kind == kind.KeyIPEntry {
			r.does(ada, http.MethodDelete, listOf("tfdeploy")+"/192.0.2.99", "")
		}
	}
	assert.Equal(t, "1 removed", r.containAs(op, spareKey, respond.Request{}).Orgs[0].Changes[1].Run.Summary())
}

func TestAnInvitationThatAnUndoPutBackIsAWeakLink(t *testing.T) {
	r := newQuietRig(t)
	r.invites(spareKey, "guest@example.org")
	cleanUp := r.containAs(sweeping(), spareKey, respond.Request{}).Orgs[0].Changes[1].Run
	r.later(time.Hour)
	undo, err := r.engine.Undo(t.Context(), atlastest.Northwind, plan.History{cleanUp}, cleanUp)
	require.NoError(t, err)
	_, err = atlastest.Apply(t.Context(), undo, plan.Consent{})
	require.NoError(t, err)

	left := r.containAs(sweeping(), spareKey, respond.Request{}).Orgs[0].Remains.Related
	require.Len(t, left, 1)
	assert.Equal(t, "guest@example.org", left[0].Target.Name)
	assert.Equal(t, respond.Weak, left[0].Strength)
}
