package respond_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

func TestAnAIModelKeyInATextIsCut(t *testing.T) {
	r := newRig(t)
	key := "al-MadeUp0123456789MadeUp0123456789" + strings.TrimPrefix(r.Org().AIKeys[0].Mask, "al-****")
	name := r.Org().AIKeys[0].Name
	v := r.containAs(includingRelated(), "the final-2024-report-of-the-year\nVOYAGE_API_KEY="+key+"\n", respond.Request{}).Verdict
	assert.Equal(t, respond.Closed, v.State(), v)
	require.Len(t, r.Changes(), 1)
	assert.Contains(t, r.Changes()[0], "- ai-key "+name)
}

// cutShort drops the end of a token's signature.
func cutShort(token string) string { return token[:len(token)-100] }

// listing is how a candidate that is not cut is listed.
type listing int

const (
	// mayBeOurs fails the job.
	mayBeOurs listing = iota
	// notOurs keeps the verdict open, since it may work elsewhere.
	notOurs
	// noSecret leaves the verdict alone.
	noSecret
)

func TestWhatATextHoldsAndIsNotCut(t *testing.T) {
	r := newRig(t)
	host := r.host("payments-prod", 0)
	login := "support:" + password
	at := func(host string) string { return "mongodb+srv://" + login + "@" + host + "/app" }
	user := "MONGO_USER=support"
	pass := "MONGO_PASSWORD=" + password
	ownerless := jwt(`{"iss":"https://cloud.mongodb.com"}`)
	scannerReport := func(fields string) string {
		return `[{"RuleID":"mongodb-connection-string","Description":"MongoDB","File":"app.env","StartLine":1,` + fields + `}]`
	}

	for _, tc := range []struct {
		text, reason string
		want         listing
	}{
		{text: unknownKey, reason: "matches no API key", want: notOurs},
		{text: "mdb_sa_sk_made-up-unknown-zzzz", reason: "matches no secret", want: notOurs},
		{text: foreignToken(), reason: "is not an Atlas token", want: notOurs},
		{text: r.token("stranger@example.com"), reason: "belongs to nobody", want: notOurs},
		{text: cutShort(sandbox.LeakedToken), reason: "names the service account", want: mayBeOurs},
		{text: cutShort(ownerless), reason: "give the whole token", want: mayBeOurs},
		{text: ownerless, reason: "does not name its account", want: mayBeOurs},
		{text: scannerReport(`"Match":"REDACTED","Secret":"REDACTED"`), reason: "cannot be matched", want: mayBeOurs},

		{text: r.connection("support"), reason: "shows no password for that user", want: noSecret},
		{text: r.connection("support:<db_password>"), reason: "placeholder", want: noSecret},
		{text: r.connection("support:changeme"), reason: "may be an example", want: mayBeOurs},
		{text: scannerReport(`"Secret":"` + r.connection("support:****") + `"`), reason: "scanner has masked", want: mayBeOurs},
		{text: r.connection("${DB_USER}:" + password), reason: "does not show a user name", want: mayBeOurs},
		{text: r.connection("nobody:" + password), reason: "names no database user", want: notOurs},
		{text: r.connection("reporting:"+password) + "?authSource=$external", reason: "signs in without a password", want: noSecret},
		{text: r.connection("AKIAMADEUP0000000000:"+password) + "?authMechanism=MONGODB-AWS", reason: "AWS access key", want: mayBeOurs},
		{text: r.connection("nobody:<db_password>"), reason: "names no database user", want: noSecret},
		{text: r.connection("support:****"), reason: "placeholder", want: noSecret},
		{text: scannerReport(`"Secret":"` + r.connection("support:<db_password>") + `"`), reason: "placeholder", want: noSecret},
		{text: "mongodb+srv://" + host + "/app", reason: "does not show a user name", want: mayBeOurs},

		{text: at(host + ".example.org"), reason: "not a cluster of", want: notOurs},
		{text: "mongodb+srv://*****", reason: "masked or shortened", want: mayBeOurs},
		{text: "mongodb+srv://support@*****/app", reason: "and it has no password", want: noSecret},
		{text: "mongodb+srv://${USER}:${PASSWORD}@*****/app", reason: "and it has no password", want: noSecret},
		{text: "mongodb+srv://${HOST}/app", reason: "and it has no password", want: noSecret},
		{text: "mongodb+srv://support:****@${HOST}/app", reason: "and it has no password", want: noSecret},
		{text: scannerReport(`"Secret":"mongodb+srv://support:****@${HOST}/app"`), reason: "in place of its host", want: mayBeOurs},
		{text: scannerReport(`"Secret":"mongodb+srv://support:<password>@${HOST}/app"`), reason: "and it has no password", want: noSecret},
		{text: at("db.example.org"), reason: "not a cluster of", want: notOurs},
		{text: at("warehouse.example"), reason: "not a cluster of", want: notOurs},
		{text: at("*****"), reason: "masked or shortened", want: mayBeOurs},
		{text: at("${HOST}"), reason: "in place of its host", want: mayBeOurs},
		{text: "mongodb+srv://support:<password>@${HOST}/app", reason: "and it has no password", want: noSecret},
		{text: at(""), reason: "no host that can be read", want: mayBeOurs},
		{text: at(host[:len(host)-6]), reason: "looks incomplete", want: mayBeOurs},
		{text: at(host + "and"), reason: "other text joined to its end", want: mayBeOurs},

		{text: settings(pass), reason: "has no user", want: mayBeOurs},
		{text: settings(user, pass), reason: "its project is not known", want: mayBeOurs},
		{text: settings("MONGO_USER=nobody", pass), reason: "names no database user", want: notOurs},
		{text: settings(user, pass, "MONGO_PROJECT_ID="+sandbox.ID("elsewhere")), reason: "project ID that is not", want: notOurs},
		{
			text:   settings(user, pass, "MONGO_HOST="+host, "MONGO_PROJECT_ID="+sandbox.ID("analytics")),
			reason: "different projects", want: mayBeOurs,
		},
		{
			text:   settings("MONGO_USER=nightly-etl", pass, "MONGO_HOST="+host, "MONGO_PROJECT_ID="+sandbox.ID("analytics")),
			reason: "names no database user", want: mayBeOurs,
		},
		{
			text:   settings(user, pass, "MONGO_HOST=other.mongodb.example.com", "MONGO_PROJECT_ID="+atlastest.Prod),
			reason: "does not belong to that project", want: mayBeOurs,
		},
		{text: settings("SHOP_USER=support", "SHOP_PASSWORD="+password, "MONGO_HOST="+host), reason: "other than MongoDB", want: mayBeOurs},
	} {
		t.Run(tc.reason, func(t *testing.T) {
			done, err := r.tryClue(leaked(tc.text))
			require.ErrorAs(t, err, &respond.NoMatchError{})
			assert.NotContains(t, err.Error(), password)
			require.Empty(t, r.Writes())

			require.NotEmpty(t, done.Orgs)
			unmatched := done.Orgs[0].Incident.Unmatched
			require.NotEmpty(t, unmatched)
			assert.Contains(t, unmatched[0].Reason, tc.reason)
			assert.Equal(t, tc.want == mayBeOurs, done.Verdict.Err() != nil, "fails the job")
			assert.Equal(t, tc.want == noSecret, len(done.Verdict.Items) == 0, "has no item")
		})
	}
}

func TestADatabaseUserIsCutWhereTheTextOrTheFlagTellsItsProject(t *testing.T) {
	login := settings("MONGO_USER=payments-api", "MONGO_PASSWORD="+password)
	for name, clueFor := range map[string]func(*rig) respond.Clue{
		"the host":       func(r *rig) respond.Clue { return leaked(r.connection("payments-api:" + password)) },
		"the project ID": func(*rig) respond.Clue { return leaked(login + "MONGO_PROJECT_ID=" + atlastest.Prod) },
		"the host and the project ID": func(r *rig) respond.Clue {
			return leaked(login + settings("MONGO_HOST="+r.host("payments-prod", 0), "MONGO_PROJECT_ID="+atlastest.Prod))
		},
		"the flag and the project ID, with another host": func(*rig) respond.Clue {
			text := login + settings("MONGO_HOST=other.mongodb.example.com", "MONGO_PROJECT_ID="+atlastest.Prod)
			return respond.Clue{Text: text, Hidden: true, ProjectID: atlastest.Prod}
		},
		"the flag": func(*rig) respond.Clue { return respond.Clue{Text: login, Hidden: true, ProjectID: atlastest.Prod} },
	} {
		r := newRig(t)
		done, err := r.tryClue(clueFor(r))
		require.NoError(t, err, name)
		assert.Equal(t, []string{"- db-user admin/payments-api payments-prod"}, r.Changes(), name)
		assert.NotEmpty(t, done.Orgs[0].Trail.SignIns[0].From, name)
	}
}

func TestWhatTheFlagsLeaveOutIsListedAndNotCut(t *testing.T) {
	r := newRig(t)
	for _, clue := range []respond.Clue{
		{Text: sandbox.LeakedPrivateKey, Hidden: true, Kind: kind.ServiceAccount},
		{Text: r.connection("support:" + password), Hidden: true, ProjectID: sandbox.ID("analytics")},
	} {
		done, err := r.tryClue(clue)
		require.ErrorContains(t, err, "your flags exclude")
		assert.Error(t, done.Verdict.Err())
	}
	assert.Empty(t, r.Writes())
}

func TestThePersonOfATokenIsCutInEveryOrganizationUnlessTheKindLeavesPeopleOut(t *testing.T) {
	r := newRig(t)
	r.allOrgs = true
	clue := leaked(r.token("dana@example.com"))
	clue.Kind = kind.APIKey
	_, err := r.tryClue(clue)
	require.ErrorContains(t, err, "your flags exclude")
	require.Empty(t, r.Writes())

	clue.Kind = ""
	_, err = r.tryClue(clue)
	require.NoError(t, err)
	assert.Nil(t, r.Org().User("dana@example.com"))
	assert.Nil(t, r.Snapshot().Orgs[2].User("dana@example.com"))
}

func TestAResolvedAlertIsCutOnlyOnRequest(t *testing.T) {
	r := newRig(t)
	clue := leaked(`[{"state":"resolved","resolution":"false_positive","secret":"` + sandbox.LeakedPrivateKey + `"}]`)
	done, err := r.tryClue(clue)
	require.ErrorContains(t, err, "--include-resolved")
	assert.Error(t, done.Verdict.Err())
	assert.Empty(t, r.Writes())

	clue.IncludeResolved = true
	_, err = r.tryClue(clue)
	require.NoError(t, err)
	assert.Equal(t, []string{"- api-key ciupload"}, r.Changes())
}

func TestAPrivateKeyThatFitsTwoKeysCutsNeither(t *testing.T) {
	r := newRig(t)
	r.EditOrg(func(o *sandbox.Org) { o.Key("loadtest").Private = sandbox.LeakedPrivateKey })
	_, err := r.tryClue(leaked(sandbox.LeakedPrivateKey))
	var several *respond.SeveralError
	require.ErrorAs(t, err, &several)

	done := r.contain(settings(sandbox.LeakedPrivateKey, r.connection("support:"+password)))
	assert.Equal(t, []string{"- db-user admin/support payments-prod"}, r.Changes())
	assert.True(t, itemFor(t, done.Verdict, respond.NoMatch).Fails)
	assert.Len(t, done.Orgs[0].Remains.Left, 1)
}

func TestAUserThatIsCutIsNotAlsoListedForAnExample(t *testing.T) {
	r := newRig(t)
	done := r.contain(settings(r.connection("support:changeme"), r.connection("support:"+password)))
	assert.Equal(t, respond.Closed, done.Verdict.State(), done.Verdict)
}

func TestASecretThatMayBeInAGapFailsTheJob(t *testing.T) {
	r := newRig(t)
	r.Fail(http.MethodGet, "/apiKeys", forbidden)
	done := r.contain(settings(sandbox.LeakedPrivateKey, r.connection("support:"+password)))
	assert.False(t, r.hasDatabaseUser("support"))
	assert.True(t, itemFor(t, done.Verdict, respond.Unread).Fails)
}

func TestALogWithManyUUIDsListsOnlyAFew(t *testing.T) {
	var log strings.Builder
	for i := range 30 {
		fmt.Fprintf(&log, "%s%02d\n", unknownKey[:34], i)
	}
	_, err := newRig(t).tryClue(leaked(log.String()))
	assert.ErrorContains(t, err, "20 more")
}

func TestTheOrganizationOfTheClusterGivesTheReason(t *testing.T) {
	r := newRig(t)
	r.allOrgs = true
	host := r.Snapshot().Orgs[2].Project("ledger").ClusterHost(0)
	done, err := r.tryClue(leaked("mongodb+srv://ledger-app:changeme@" + host + "/app"))
	require.ErrorContains(t, err, "may be an example")
	assert.Error(t, done.Verdict.Err())
}

func TestTheAuthenticationDatabaseFlagChoosesTheUserOfAConnection(t *testing.T) {
	r := newRigWithSpareKey(t)
	r.makesDatabaseUser(ada, "$external", "support")
	_, err := r.tryClue(respond.Clue{Text: r.connection("support:" + password), Hidden: true, AuthDB: "$external"})
	require.NoError(t, err)
	assert.Nil(t, r.Org().Project(atlastest.Prod).DBUser("$external", "support"))
	assert.True(t, r.hasDatabaseUser("support"))
}

func TestAPasswordThatMayBeOursInTheLastOrganizationFailsTheJob(t *testing.T) {
	r := newRig(t)
	r.allOrgs = true
	done, err := r.tryClue(leaked(settings("MONGO_USER=ledger-app", "MONGO_PASSWORD="+password)))
	require.ErrorContains(t, err, "is in ledger")
	assert.Error(t, done.Verdict.Err())
	assert.Empty(t, r.Writes())
}

func TestAPasswordForSomethingElseIsNotListed(t *testing.T) {
	r := newRig(t)
	r.allOrgs = true
	done := r.contain(settings("SHOP_USER=nobody", "SHOP_PASSWORD="+password, "", r.Org().Key("tfdeploy").Private))
	assert.Equal(t, respond.Closed, done.Verdict.State(), done.Verdict)
}

func TestTheProjectFlagDoesNotOverruleAProjectIDInTheText(t *testing.T) {
	r := newRig(t)
	text := settings("MONGO_USER=support", "MONGO_PASSWORD="+password, "MONGO_PROJECT_ID="+sandbox.ID("elsewhere"))
	_, err := r.tryClue(respond.Clue{Text: text, Hidden: true, ProjectID: atlastest.Prod})
	require.ErrorAs(t, err, &respond.NoMatchError{})
	assert.Empty(t, r.Writes())
}

func TestAConnectionWithoutAUserFailsInTheFlagsProjectOnlyIfItHasAPassword(t *testing.T) {
	r := newRig(t)
	for login, fails := range map[string]bool{"${DB_USER}:" + password + "@": true, "": false} {
		done, err := r.tryClue(respond.Clue{Text: "mongodb+srv://" + login + "db.example.org/app", Hidden: true, ProjectID: atlastest.Prod})
		require.ErrorContains(t, err, "does not show a user name")
		assert.Equal(t, fails, done.Verdict.Err() != nil, login)
	}
}

func TestAConnectionNamesItsOwnAuthenticationDatabase(t *testing.T) {
	r := newRig(t)
	r.makesDatabaseUser(ada, "$external", "support")
	connection := r.connection("support:" + password)
	_, err := r.tryClue(respond.Clue{Text: connection + "?authSource=admin", Hidden: true, AuthDB: "$external"})
	require.ErrorContains(t, err, "your flags exclude")
	require.Empty(t, r.Writes())

	r.contain(connection)
	assert.False(t, r.hasDatabaseUser("support"))
	assert.NotNil(t, r.Org().Project(atlastest.Prod).DBUser("$external", "support"))
}

func TestTheProjectFlagChoosesBetweenAIModelKeysWithOneMask(t *testing.T) {
	r := newRig(t)
	r.EditOrg(func(o *sandbox.Org) { o.AIKeys[1].Mask = o.AIKeys[0].Mask })
	key := "al-MadeUp0123456789MadeUp0123456789" + strings.TrimPrefix(r.Org().AIKeys[0].Mask, "al-****")
	_, err := r.tryClue(respond.Clue{Text: "VOYAGE_API_KEY=" + key, Hidden: true, ProjectID: sandbox.ID("analytics")})
	require.NoError(t, err)
	require.Len(t, r.Writes(), 1)
	assert.Equal(t, "product-search", r.Org().AIKeys[0].Name)
}

func TestAPasswordWhoseUserMayBeInAGapFailsTheJob(t *testing.T) {
	r := newRig(t)
	r.Fail(http.MethodGet, inProd+"/databaseUsers", forbidden)
	done, err := r.tryClue(leaked(r.connection("support:" + password)))
	require.ErrorAs(t, err, &respond.NoMatchError{})
	assert.True(t, itemFor(t, done.Verdict, respond.Unread).Fails)
}

func TestAPlaceholderForAClusterOfTheLastOrganizationIsNoSecret(t *testing.T) {
	r := newRig(t)
	r.allOrgs = true
	host := r.Snapshot().Orgs[2].Project("ledger").ClusterHost(0)
	done, err := r.tryClue(leaked("mongodb+srv://ledger-app:<db_password>@" + host + "/app"))
	require.ErrorContains(t, err, "placeholder")
	assert.Empty(t, done.Verdict.Items)
}
