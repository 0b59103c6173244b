package respond_test

import (
	"fmt"
	"net/http"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/words"
)

// happening is one event of a story. A story changes only the events, so it must end with what the demo has.
type happening struct {
	actor string
	event sandbox.Event
	// pause is the time since the previous event.
	pause time.Duration
}

type story []happening

func by(actor string, e sandbox.Event) happening {
	return happening{actor: actor, event: e, pause: 10 * time.Minute}
}

func (h happening) after(pause time.Duration) happening {
	h.pause = pause
	return h
}

// tell records a story that ends an hour ago. Events of one second keep their order.
func (r *rig) tell(s story) {
	at := r.Clock.Now().Add(-time.Hour)
	for _, h := range s {
		at = at.Add(-h.pause)
	}
	for i, h := range s {
		at = at.Add(h.pause)
		h.event.ID = fmt.Sprintf("%024x", i+1)
		r.caused(h.actor, at, h.event)
	}
}

// traced changes nothing, and returns the links that a long trace finds.
func (r *rig) traced(text string) []string {
	request := respond.Request{Since: r.Clock.Now().Add(-60 * words.Day)}
	return links(r.containAs(&atlastest.Operator{DryRun: true}, text, request).Orgs[0].Remains.Related)
}

func keyCreated(key string) sandbox.Event {
	return sandbox.Event{Type: "API_KEY_CREATED", TargetKey: key}
}

func creates(actor, key string) happening { return by(actor, keyCreated(key)) }

func aboutPerson(actor, eventType, email string) happening {
	return by(actor, sandbox.Event{Type: eventType, TargetUser: email})
}

func addsDemoSecret(actor string) happening {
	return by(actor, sandbox.Event{Type: kind.Secret.Spec().Origin.Added, ClientID: sandbox.DemoClientID})
}

func weDeleteSecretOf(clientID string) happening {
	return by(ada, sandbox.Event{Type: kind.Secret.Spec().Origin.Removed, ClientID: clientID})
}

var (
	strongKey = []string{"strong tfdeploy"}
	weakKey   = []string{"weak tfdeploy"}
)

// linkCase is a story, and the links that it must give.
type linkCase struct {
	story story
	want  []string
}

func checkLinks(t *testing.T, find func(*rig) []string, cases map[string]linkCase) {
	for name, tc := range cases {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			r.tell(tc.story)
			assert.ElementsMatch(t, tc.want, find(r))
		})
	}
}

func traceSpareKey(r *rig) []string { return r.traced(spareKey) }

func TestAGuestsWorkBelongsToWhoeverBeganThatMembership(t *testing.T) {
	const guest = "guest@example.org"
	var (
		theyInvite     = aboutPerson(spareKey, "INVITED_TO_ORG", guest)
		inCapitals     = aboutPerson(spareKey, "INVITED_TO_ORG", "GUEST@example.org")
		theyAdd        = aboutPerson(spareKey, "INVITED_TO_GROUP", guest)
		weInvite       = aboutPerson(ada, "INVITED_TO_ORG", guest)
		weAdd          = aboutPerson(ada, "INVITED_TO_GROUP", guest)
		weCancel       = aboutPerson(ada, "ORG_INVITATION_DELETED", guest)
		joins          = aboutPerson(guest, "JOINED_ORG", guest)
		leaves         = aboutPerson(ada, "REMOVED_FROM_ORG", guest)
		removesAnother = aboutPerson(guest, "REMOVED_FROM_ORG", "other@example.org")
		works          = creates(guest, "tfdeploy")
	)
	checkLinks(t, traceSpareKey, map[string]linkCase{
		"the address was in capitals":       {story: story{inCapitals, works}, want: strongKey},
		"their invitation was cancelled":    {story: story{theyInvite, weCancel, weAdd, joins, works}},
		"their guest was removed":           {story: story{theyInvite, joins, leaves, weAdd, joins, works}},
		"our invitation replaced theirs":    {story: story{theyInvite, weInvite, joins, works}},
		"both had invited":                  {story: story{theyInvite, weAdd, joins, works}, want: weakKey},
		"both had invited a former member":  {story: story{joins, leaves, theyInvite, weAdd, joins, works}, want: weakKey},
		"we added their guest to a project": {story: story{theyInvite, joins, weAdd, works}, want: strongKey},
		"they invited a former member":      {story: story{joins, leaves, theyInvite, joins, works}, want: strongKey},
		"we invited in the last second":     {story: story{theyInvite, joins, leaves, weInvite.after(0), works.after(0)}, want: weakKey},

		"they added a member to a project":    {story: story{removesAnother, theyAdd, works}},
		"they added a former member":          {story: story{joins, leaves, theyAdd, joins, works}, want: strongKey},
		"no event shows the joining":          {story: story{joins, leaves, theyAdd, works}, want: weakKey},
		"their invitation outlived a removal": {story: story{theyAdd, joins, leaves, joins, works}, want: weakKey},
		"the guest removed someone":           {story: story{theyAdd, joins, leaves, joins, removesAnother, works}, want: weakKey},
		"we invited after the removal":        {story: story{theyAdd, joins, leaves, weInvite, joins, works}},
		"our invitation was used up":          {story: story{theyAdd, joins, leaves, weInvite, joins, leaves, joins, works}, want: weakKey},
		"the work came before the return":     {story: story{theyAdd, joins, leaves, weInvite, joins, works, leaves, joins}},
		"their invitation had expired":        {story: story{theyAdd, joins, leaves, joins.after(31 * words.Day), works}},
	})
}

func TestAnAccountWorksForWhoeverGaveItASecretUntilItsTokensEnd(t *testing.T) {
	const account, leaver = sandbox.DemoClientID, "ben@example.com"
	works := creates(account, "tfdeploy")
	worksLater := works.after(2 * time.Hour)
	weDelete := weDeleteSecretOf(account)
	weDeleteElsewhere := weDeleteSecretOf(sandbox.LeakedClientID)
	for suspect, find := range map[string]func(*rig) []string{
		spareKey: traceSpareKey,
		leaver:   func(r *rig) []string { return links(r.offboard(leaver).Related) },
	} {
		adds := addsDemoSecret(suspect)
		checkLinks(t, find, map[string]linkCase{
			"a token may be left":        {story: story{adds, weDelete, works}, want: weakKey},
			"the last token has expired": {story: story{adds, weDelete, worksLater}},
			"other secrets were deleted": {story: story{weDelete, adds, weDeleteElsewhere, worksLater}, want: weakKey},
		})
	}
}

func TestWhoseWorkCountsForALeaver(t *testing.T) {
	const leaver, guest, colleague = "ben@example.com", "guest@example.org", "new@example.com"
	invites := func(email string) happening { return aboutPerson(leaver, "INVITED_TO_ORG", email) }
	checkLinks(t, func(r *rig) []string { return links(r.offboard(leaver).Related) }, map[string]linkCase{
		"their key":                 {story: story{creates(leaver, "longgone"), creates("longgone", "tfdeploy")}, want: weakKey},
		"their guest":               {story: story{invites(guest), creates(guest, "tfdeploy")}, want: weakKey},
		"their colleague":           {story: story{invites(colleague), creates(colleague, "tfdeploy")}},
		"someone whom they removed": {story: story{aboutPerson(leaver, "REMOVED_FROM_ORG", guest), creates(guest, "tfdeploy")}},
	})
}

func TestAChainOfKeysIsFollowedInAnyOrderWithinOneSecond(t *testing.T) {
	r := newRig(t)
	r.tell(story{creates("thirdkey", "tfdeploy"), creates("secondky", "thirdkey").after(0), creates(spareKey, "secondky").after(0)})
	assert.Equal(t, strongKey, traceSpareKey(r))
}

func TestAnEntryBelongsToWhoeverAddedItAfterItsLastRemoval(t *testing.T) {
	const address = "192.0.2.10"
	entry := func(actor, change, address string) happening {
		return by(actor, sandbox.Event{Type: "NETWORK_PERMISSION_ENTRY_" + change, GroupID: atlastest.Prod, Entry: address})
	}
	var (
		theyAdd    = entry(spareKey, "ADDED", address)
		theyRemove = entry(spareKey, "REMOVED", address)
		weAdd      = entry(ada, "ADDED", address)
		weRemove   = entry(ada, "REMOVED", address)
		strong     = []string{"strong " + address}
	)
	checkLinks(t, traceSpareKey, map[string]linkCase{
		"we replaced theirs":   {story: story{theyAdd, weRemove, weAdd}},
		"they only removed it": {story: story{theyRemove, weAdd}},
		"they put ours back":   {story: story{theyRemove, theyAdd}, want: []string{"weak " + address}},
		"we had removed ours":  {story: story{weAdd, weRemove, theyAdd}, want: strong},
		"they replaced theirs": {story: story{theyAdd, theyRemove, theyAdd}, want: strong},
		"we added another":     {story: story{theyAdd, entry(ada, "ADDED", "192.0.2.1")}, want: strong},
	})
}

func TestADatabaseUserBelongsToItsLastMakerEvenIfADeletionHasNoEvent(t *testing.T) {
	adds := func(actor, name string) happening {
		return by(actor, sandbox.Event{Type: "MONGODB_USER_ADDED", GroupID: atlastest.Prod, DBUser: name})
	}
	theyAdd := adds(spareKey, "support")
	weAdd := adds(ada, "support")
	checkLinks(t, traceSpareKey, map[string]linkCase{
		"we were last":   {story: story{theyAdd, weAdd}},
		"they were last": {story: story{weAdd, theyAdd}, want: []string{"strong support"}},
		"in one second":  {story: story{weAdd, theyAdd.after(0)}, want: []string{"weak support"}},
		"they made both users with the name": {
			story: story{adds(spareKey, "reporting"), adds(spareKey, "reporting")},
			want:  []string{"strong reporting", "strong reporting"},
		},
		"we made one of two users with the name": {
			story: story{adds(ada, "reporting"), adds(ada, "reporting"), adds(spareKey, "reporting")},
			want:  []string{"weak reporting", "weak reporting"},
		},
	})
}

func TestBothAccountsOfAnMCPConfigurationAreTracedBeforeAndAfterItsCut(t *testing.T) {
	r := newRig(t)
	ingress := r.Org().Account("ops-agent-ingress").ClientID
	r.caused(r.Org().Account("ops-agent-egress").ClientID, r.Clock.Now(), keyCreated("tfdeploy"))
	assert.Contains(t, r.traced("ciupload"), "strong tfdeploy")
	assert.Equal(t, strongKey, r.traced(ingress))
	r.containAs(&atlastest.Operator{}, ingress, respond.Request{})
	assert.Equal(t, strongKey, r.traced(ingress))
}

func TestWorkAfterACutIsAStrongLinkOnlyIfNoOtherSecretCouldHaveDoneIt(t *testing.T) {
	for name, tc := range map[string]struct {
		text string
		way  respond.Way
		want []string
	}{
		"the other secret has expired": {text: sandbox.LeakedClientSecret, way: respond.Deletion, want: strongKey},
		"the secret was rotated":       {text: sandbox.LeakedClientSecret, way: respond.Rotation, want: weakKey},
		"the account was rotated":      {text: sandbox.LeakedClientID, way: respond.Rotation, want: weakKey},
	} {
		r := newRig(t)
		op := newConsole()
		op.IncludeRelated = false
		op.afterEachPlan(sync.OnceFunc(func() {
			r.later(time.Minute)
			r.caused(sandbox.LeakedClientID, r.Clock.Now(), keyCreated("tfdeploy"))
		}))
		done, err := r.try(op, respond.Request{Clue: leaked(tc.text), Cuts: []respond.Way{tc.way}})
		require.NoError(t, err)
		assert.Equal(t, tc.want, links(done.Orgs[0].Remains.Related), name)
	}
}

func TestASecretThatStillExistsAnswersOnlyFromItsCreationToItsExpiry(t *testing.T) {
	r := newRig(t)
	now := r.Clock.Now()
	for key, age := range map[string]time.Duration{"grafanak": 45 * words.Day, "tfdeploy": words.Day} {
		r.caused(sandbox.LeakedClientID, now.Add(-age), keyCreated(key))
	}
	assert.Equal(t, strongKey, r.traced(sandbox.LeakedClientSecret))
	assert.Equal(t, []string{"strong grafanak"}, r.traced("mdb_sa_sk_made-up-reports-0ld1"))
}

func TestATokenWithoutAnExpiryMayHaveDoneAnything(t *testing.T) {
	r := newRig(t)
	r.caused(sandbox.LeakedClientID, r.Clock.Now().Add(-words.Day), keyCreated("tfdeploy"))
	undated := jwt(`{"iss":"https://cloud.mongodb.com","sub":"` + sandbox.LeakedClientID + `"}`)
	assert.Equal(t, strongKey, r.traced(settings(r.token(sandbox.LeakedClientID), undated)))
}

func TestAnAccountThatWasOnceRotatedAnswersForItsLaterWork(t *testing.T) {
	r := newRig(t)
	r.rotate(sandbox.LeakedClientID)
	r.later(2 * time.Hour)
	r.caused(sandbox.LeakedClientID, r.Clock.Now(), keyCreated("tfdeploy"))
	assert.Equal(t, strongKey, r.traced(sandbox.LeakedClientID))
}

func TestAnAccountWorksForTheSuspectWhileThePlantedSecretExists(t *testing.T) {
	const account = sandbox.DemoClientID
	r := newRigWithSpareKey(t)
	r.addsSecret(spareKey, account)
	r.later(time.Hour)
	r.does(ada, http.MethodDelete, inOrg+"/serviceAccounts/"+account+"/secrets/"+r.secretsOf(account)[0], "")
	r.later(2 * time.Hour)
	key := r.makesKey(account)
	assert.Contains(t, traceSpareKey(r), "weak "+key)
}

func TestASecretThatWasDeletedInAtlasStillLeadsToItsAccount(t *testing.T) {
	r := newRig(t)
	secret := r.suspect(sandbox.LeakedClientSecret).Suspects[0].Ref
	r.caused(sandbox.LeakedClientID, r.Clock.Now(), keyCreated("tfdeploy"))
	r.does(ada, http.MethodDelete, inOrg+"/serviceAccounts/"+secret.Parent+"/secrets/"+secret.ID, "")

	done, err := r.tryClue(respond.Clue{Chosen: []kind.Ref{secret}}, respond.Quarantine)
	require.NoError(t, err)
	assert.Equal(t, sandbox.Roles{sandbox.InOrg: {"ORG_MEMBER"}}, r.Org().Account("reports").Roles)
	assert.Equal(t, []kind.Ref{secret.Holder()}, done.Orgs[0].Changes[0].Plan.Subjects)
	assert.Equal(t, strongKey, links(done.Orgs[0].Remains.Related))
}
