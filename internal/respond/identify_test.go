package respond_test

import (
	"context"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

func TestClues(t *testing.T) {
	r := newRig(t)
	user := url.QueryEscape("検索サービス")
	connection := "mongodb://" + user + ":x@shard-00-01-" + r.host("web-store", 2) + ":27017,b.example.com/"
	for clue, want := range map[string]string{
		"ciupload": "API key ciupload",
		"ciupload:" + strings.ToUpper(sandbox.LeakedPrivateKey): "API key ciupload",
		sandbox.LeakedClientID:                            "service account reports",
		`"secret": "` + sandbox.LeakedClientSecret + `",`: "secret mdb_sa_sk_...d004 of service account reports",
		"DANA@example.com":                                "dana@example.com",
		"max@example.com":                                 "the legacy invitation of max@example.com",
		connection:                                        "database user 検索サービス (admin)",
	} {
		assert.Equal(t, want, r.suspect(clue).Label(), clue)
	}
	_, err := r.identify("reporting")
	var several *respond.SeveralError
	require.ErrorAs(t, err, &several)
	assert.Len(t, several.Names(), 2)
	for _, clue := range []string{"ciuploa", "mongodb://a.example.com", "mdb_sa_sk_planted1 mdb_sa_sk_planted2", "mdb_sa_sk_planted"} {
		_, err := r.identify(clue)
		require.Error(t, err, clue)
		assert.NotContains(t, err.Error(), clue)
	}
}

func TestAKeyThatWasDeletedInAtlasIsStillTraced(t *testing.T) {
	r := newRigWithSpareKey(t)
	second := r.makesKey(spareKey)
	r.does(ada, http.MethodDelete, inOrg+"/apiKeys/"+r.Org().Key(spareKey).ID, "")
	assert.Equal(t, respond.Closed, r.contain(spareKey).Verdict.State())
	assert.Nil(t, r.Org().Key(second))
}

func TestTheClientIDOfAnMCPConfigurationMeansTheConfiguration(t *testing.T) {
	r := newRig(t)
	id := r.Org().Account("ops-agent-ingress").ClientID
	request := respond.Request{Clue: respond.Clue{Text: id}, Cuts: []respond.Way{respond.Quarantine}, Since: r.Clock.Now()}
	_, err := respond.Contain(t.Context(), includingRelated(), r.orgs(), request)
	require.ErrorContains(t, err, "MCP configuration ops-agent can only be deleted")
	assert.Empty(t, r.Writes())

	for range 2 {
		assert.Equal(t, respond.Closed, r.contain(id).Verdict.State())
	}
	want := []string{"- mcp-config ops-agent analytics", "- service-account ops-agent-egress", "- service-account ops-agent-ingress"}
	assert.Equal(t, want, r.Changes())
}

func TestAClueThatNamesNothingChangesNothing(t *testing.T) {
	r := newRig(t)
	for name, tc := range map[string]struct {
		clue respond.Clue
		want string
	}{
		"nothing":          {clue: leaked(" \n"), want: "nothing was given"},
		"two names":        {clue: leaked("ciupload\nloadtest"), want: "give only the name"},
		"a long text":      {clue: leaked(strings.Repeat("word ", 300)), want: "give only the name"},
		"a misspelled key": {clue: respond.Clue{Text: "ciuploa"}, want: "ciupload"},
		"an unknown key":   {clue: leaked("nosuchky"), want: "matches"},
		"another kind":     {clue: respond.Clue{Text: "ciupload", Kind: kind.User}, want: "matches"},
		"another project":  {clue: respond.Clue{Text: "storefront", ProjectID: atlastest.Prod}, want: "matches"},
	} {
		done, err := r.tryClue(tc.clue)
		require.ErrorContains(t, err, tc.want, name)
		assert.Equal(t, []respond.Reason{respond.NoMatch}, reasons(done.Verdict), name)
		assert.Error(t, done.Verdict.Err(), name)
	}
	assert.Empty(t, r.Writes())
}

func TestANameThatFitsSeveralIsCutOnlyAfterAChoice(t *testing.T) {
	r := newRig(t)
	_, err := r.tryClue(leaked("payments-api"))
	var several *respond.SeveralError
	require.ErrorAs(t, err, &several)
	assert.ErrorContains(t, err, "payments-staging")
	assert.Empty(t, r.Writes())

	op := newConsole()
	op.choose = func(q respond.Question) (int, error) { return len(q.Options) - 1, nil }
	_, err = r.try(op, respond.Request{Clue: leaked("payments-api")})
	require.NoError(t, err)
	assert.Equal(t, []string{"- db-user admin/payments-api payments-staging"}, r.Changes())
}

func TestTheProjectAndTheAuthenticationDatabaseChooseADatabaseUser(t *testing.T) {
	r := newRig(t)
	for _, clue := range []respond.Clue{
		{Text: "payments-api", ProjectID: atlastest.Prod},
		{Text: "reporting", AuthDB: "$external"},
	} {
		done, err := r.tryClue(clue)
		require.NoError(t, err)
		assert.NoError(t, done.Verdict.Err())
	}
	want := []string{"- db-user admin/payments-api payments-prod", "- db-user $external/reporting payments-prod"}
	assert.ElementsMatch(t, want, r.Changes())
}

func TestAProjectDoesNotLimitTheCutOfAKey(t *testing.T) {
	r := newRig(t)
	_, err := r.tryClue(respond.Clue{Text: "tfdeploy", ProjectID: atlastest.Prod})
	require.ErrorIs(t, err, respond.ErrWholeOrg)
	assert.Empty(t, r.Writes())
}

func TestANameIsNotCutWhileAnotherOrganizationMayHaveItToo(t *testing.T) {
	r := newRig(t)
	r.allOrgs = true
	r.Fail(http.MethodGet, sandbox.ID("ledger")+"/databaseUsers", forbidden)
	_, err := r.tryClue(leaked("storefront"))
	require.ErrorContains(t, err, "may also match a principal")
	assert.Empty(t, r.Writes())

	_, err = r.tryClue(leaked("payments-api"))
	require.ErrorAs(t, err, new(*respond.SeveralError), "the user chooses, so nothing is guessed")

	_, err = r.tryClue(leaked("tfdeploy"))
	require.NoError(t, err, "a public key is unique in Atlas")
	assert.Equal(t, []string{"- api-key tfdeploy"}, r.Changes())
}

func TestAKeyInAListingThatCannotBeReadIsNotTakenForGone(t *testing.T) {
	r := newRig(t)
	r.Fail(http.MethodGet, "/apiKeys", forbidden)
	_, err := r.tryClue(leaked("ciupload"))
	require.ErrorAs(t, err, &respond.NoMatchError{})
	assert.ErrorContains(t, err, "Could not read")
	assert.Empty(t, r.Writes())
}

func TestAnUnknownKeyNamesTheEventsThatCouldNotBeRead(t *testing.T) {
	r := newRig(t)
	r.Fail(http.MethodGet, inOrg+"/events", forbidden)
	_, err := r.tryClue(leaked("nosuchky"))
	assert.ErrorContains(t, err, "Could not read the events")
}

func TestAPersonOrAccountThatWasRemovedInAtlasIsStillTraced(t *testing.T) {
	r := newRig(t)
	for actor, path := range map[string]string{
		"ben@example.com":    "/users/" + sandbox.ID("ben@example.com"),
		sandbox.DemoClientID: "/serviceAccounts/" + sandbox.DemoClientID,
	} {
		key := r.makesKey(actor)
		r.does(ada, http.MethodDelete, inOrg+path, "")
		r.contain(actor)
		assert.Nil(t, r.Org().Key(key), actor)
	}
}

func TestTheJournalOfAnotherOrganizationNamesNoSuspect(t *testing.T) {
	r := newRig(t)
	r.contain("storefront")
	elsewhere := []company.Org{company.Login{Engine: r.engine}.In(woodgrove, woodgrove.Name)}
	_, err := respond.Identify(t.Context(), elsewhere, leaked("storefront"))
	assert.ErrorAs(t, err, &respond.NoMatchError{})
}

func TestPrincipalsChosenFromAListAreCutTogether(t *testing.T) {
	r := newRig(t)
	inv := atlastest.Inventory(r.engine.Reader, atlastest.Northwind)
	key := atlastest.Named(t, inv, kind.APIKey, "tfdeploy")
	gone := atlastest.Named(t, inv, kind.APIKey, "loadtest")
	person := atlastest.Named(t, inv, kind.User, "eli@example.com")
	r.does(ada, http.MethodDelete, inOrg+"/apiKeys/"+gone.ID, "")

	done, err := r.tryClue(respond.Clue{Chosen: []kind.Ref{key.Ref, gone.Ref, person.Ref}})
	require.NoError(t, err)
	assert.Len(t, r.Writes(), 2)
	assert.Nil(t, r.Org().Key("tfdeploy"))
	assert.Nil(t, r.Org().User("eli@example.com"))
	assert.Equal(t, respond.Closed, done.Verdict.State(), done.Verdict)
}

func TestAnInterruptWhileIdentifyingChangesNothing(t *testing.T) {
	r := newRig(t)
	longText := strings.Repeat("a line of a long log\n", 5000) + sandbox.LeakedPrivateKey
	_, err := r.tryIn(cancelledContext(t), includingRelated(), respond.Request{Clue: leaked(longText)})
	require.ErrorIs(t, err, context.Canceled)
	_, err = respond.ReadTokens(cancelledContext(t), longText, "", atlastest.Key)
	require.ErrorIs(t, err, context.Canceled)

	ctx, interrupt := context.WithCancel(t.Context())
	r.before(func(sandbox.Request) bool { return true }, interrupt)
	_, err = r.tryIn(ctx, includingRelated(), respond.Request{Clue: leaked(sandbox.LeakedPrivateKey)})
	require.ErrorIs(t, err, context.Canceled)
	assert.Empty(t, r.Writes())
}

func TestANameThatLooksLikeSomethingElse(t *testing.T) {
	const oidcUser = "0a1b2c3d4e5f60718293a4b5/" + unknownKey
	const likeAIKey = "al-MadeUp0123456789MadeUp0123456789zzzz"
	r := newRig(t)
	r.EditOrg(func(o *sandbox.Org) {
		for _, name := range []string{oidcUser, likeAIKey, sandbox.LeakedClientID} {
			o.Projects[0].DBUsers = append(o.Projects[0].DBUsers, databaseUser(name))
		}
	})
	for text, want := range map[string]kind.Kind{
		oidcUser:               kind.DatabaseUser,
		likeAIKey:              kind.DatabaseUser,
		sandbox.LeakedClientID: kind.ServiceAccount,
		sandbox.ID("tfdeploy"): kind.APIKey,
		"0a1b2c3d4e5f60718293a4b5/" + sandbox.LeakedPrivateKey: kind.APIKey,
	} {
		assert.Equal(t, want, r.suspect(text).Suspects[0].Kind, text)
	}

	found, err := respond.Identify(t.Context(), r.orgs(), respond.Clue{Text: "mdb_sa_sk_...d004"})
	require.NoError(t, err)
	assert.Equal(t, sandbox.ID(sandbox.LeakedClientSecret), found[0].Suspects[0].ID)
}

func TestAnAddressThatAPersonAndADatabaseUserHaveNeedsAChoice(t *testing.T) {
	r := newRig(t)
	r.EditOrg(func(o *sandbox.Org) {
		o.Projects[0].DBUsers = append(o.Projects[0].DBUsers, databaseUser("eli@example.com"))
	})
	_, err := r.identify("eli@example.com")
	assert.ErrorAs(t, err, new(*respond.SeveralError))
}

func TestTheJournalNamesOnlyWhatARunDeletedAndTheClueAdmits(t *testing.T) {
	r := newRig(t)
	r.contain("storefront")
	r.contain("ops-agent-ingress")
	r.rotate("support")
	r.does(ada, http.MethodDelete, inProd+"/databaseUsers/admin/support", "")
	inv := atlastest.Inventory(r.engine.Reader, atlastest.Northwind)
	r.applyPlan(r.prepare(plan.Remove(atlastest.Named(t, inv, kind.Team, "Interns").Ref, "")))

	for name, clue := range map[string]respond.Clue{
		"another project":                     {Text: "storefront", ProjectID: atlastest.Prod},
		"a rotation":                          {Text: "support"},
		"a kind that cannot leak":             {Text: "Interns"},
		"no account of the MCP configuration": {Text: "mdb_sa_id_" + sandbox.ID("nothing")},
	} {
		_, err := respond.Identify(t.Context(), r.orgs(), clue)
		assert.ErrorAs(t, err, &respond.NoMatchError{}, name)
	}
}

func TestWhichEventsShowThatANameExisted(t *testing.T) {
	const key, person = "longgone", "gone@example.com"
	account := "mdb_sa_id_" + sandbox.ID("gone")
	for _, tc := range []struct {
		name, actor string
		event       sandbox.Event
		// want is empty if the name must not match.
		want kind.Kind
	}{
		{name: key, actor: ada, event: sandbox.Event{Type: "API_KEY_DELETED", TargetKey: key}, want: kind.APIKey},
		{name: person, actor: person, event: sandbox.Event{Type: "API_KEY_DELETED", TargetKey: key}, want: kind.User},
		{name: account, actor: ada, event: sandbox.Event{Type: "SERVICE_ACCOUNT_DELETED", ClientID: account}, want: kind.ServiceAccount},
		{name: key, actor: ada, event: sandbox.Event{Type: "MONGODB_USER_ADDED", GroupID: atlastest.Prod, DBUser: key}},
		{name: key, actor: ada, event: sandbox.Event{Type: "MONGODB_USER_UPDATED", GroupID: atlastest.Prod, DBUser: key}},
		{name: key, actor: ada, event: sandbox.Event{Type: "MONGODB_USER_DELETED", GroupID: atlastest.Prod, DBUser: key}},
	} {
		r := newRig(t)
		r.caused(tc.actor, r.Clock.Now().Add(-time.Hour), tc.event)
		if tc.want != "" {
			assert.Equal(t, tc.want, r.suspect(tc.name).Suspects[0].Kind)
			continue
		}
		_, err := r.identify(tc.name)
		assert.ErrorAs(t, err, &respond.NoMatchError{}, tc.event.Type)
	}
}

func TestAPersonIsTracedInAnOrganizationAfterLeavingIt(t *testing.T) {
	const ben = "ben@example.com"
	r := newRig(t)
	key := r.makesKey(ben)
	r.Edit(func(w *sandbox.World) { w.Orgs[2].User("dana@example.com").Email = ben })
	r.does(ada, http.MethodDelete, inOrg+"/users/"+sandbox.ID(ben), "")
	r.allOrgs = true
	r.contain(ben)
	assert.Nil(t, r.Snapshot().Orgs[2].User(ben))
	assert.Nil(t, r.Org().Key(key))
}

func TestAPersonIsCutAlthoughAnotherOrganizationHasAGap(t *testing.T) {
	r := newRig(t)
	r.allOrgs = true
	r.Fail(http.MethodGet, sandbox.ID("ledger")+"/databaseUsers", forbidden)
	assert.Error(t, r.contain("eli@example.com").Verdict.Err())
	assert.Nil(t, r.Org().User("eli@example.com"))
}

func TestAChosenPrincipalIsGoneOnlyIfAListingShowsThat(t *testing.T) {
	r := newRig(t)
	inv := atlastest.Inventory(r.engine.Reader, atlastest.Northwind)
	stepsFor := func(ref kind.Ref, way respond.Way) []plan.Step {
		found, err := respond.Identify(t.Context(), r.orgs(), respond.Clue{Chosen: []kind.Ref{ref}})
		require.NoError(t, err)
		cut, err := found[0].Cut(way)
		require.NoError(t, err)
		return cut.Steps
	}
	key := atlastest.Named(t, inv, kind.APIKey, "loadtest").Ref
	assert.NotEmpty(t, stepsFor(key, respond.Quarantine))

	invitation := atlastest.Named(t, inv, kind.Invitation, "max@example.com").Ref
	require.True(t, r.Accept(atlastest.Northwind.ID, invitation.Name))
	assert.Len(t, stepsFor(invitation, respond.Deletion), 1, "the person has joined")

	r.does(ada, http.MethodDelete, inOrg+"/apiKeys/"+key.ID, "")
	assert.Empty(t, stepsFor(key, respond.Deletion))
	r.Fail(http.MethodGet, "/apiKeys", forbidden)
	assert.Len(t, stepsFor(key, respond.Deletion), 1)
}
