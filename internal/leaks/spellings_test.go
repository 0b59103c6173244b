package leaks_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/leaks"
)

func TestEachSpellingOfALogin(t *testing.T) {
	for _, c := range []struct {
		// form has a %s for each of the spellings in turn.
		form, want string
		spellings  []string
	}{
		{form: "%s --host HOST1 -u app -p hunter2", want: "app@HOST1", spellings: []string{
			"mongo", "mongosh", "mongodump", "mongorestore", "mongoexport", "mongoimport", "mongostat", "mongotop", "mongofiles",
			"mongosh.exe", "dbuser create", "dbusers update",
		}},
		{form: "mongosh -h HOST1 -u app %s -p hunter2", want: "", spellings: []string{
			"&", "&&", "|", "||", ";", "x;", ">", "2>>", "<", "#x", "\n",
		}},
		{form: "mongosh -h HOST1 -u app %s -p hunter2", want: "@", spellings: []string{
			"mongo", "mongosh", "mongodump", "mongorestore", "mongoexport", "mongoimport", "mongostat", "mongotop", "mongofiles",
			"mongosh.exe",
		}},
		{form: "mongosh -h HOST1 -u app %s-p hunter2", want: "app@HOST1", spellings: []string{
			"\t", "\\\n", "^\n", "`\n", `--eval "a ; b" `, "--eval 'a ; b' ", "{{ a | b }} ", "$(a | b) ", "<a mongo b> ",
		}},
		{form: "mongosh -h HOST1 -u app -p %s", want: "", spellings: []string{"--quiet", "-v", "--port=1", "`pw`"}},
		{form: "%s", want: "app@HOST1", spellings: []string{
			"'mongodb://app:hun' + 'ter2@HOST1'",
			"mongodb://app:hunter2@HOST1:27017", "host=HOST1\nuser=\x1b[1mapp\x1b[0m\npassword=hunter2",
			"<a>\n <host>HOST1</host>\n <user>app</user>\n <pw>hunter2</pw>\n</a>\n<b>\n <user>bi</user>\n</b>",
			"`mongosh --uri=mongodb://HOST1 -p hunter2 --user app`", "mongosh mongodb://app@HOST1 -p hunter2",
		}},
		{form: "mongodb://app:%s@HOST1", want: "?app@HOST1", spellings: []string{"change' + 'me", "`a b"}},
		{form: "mongodb://%s@HOST1", want: "app@HOST1", spellings: []string{"${U:-app}:hunter2"}},
		{form: "mongodb://app:hunter2@%s", want: "app@HOST1,HOST2,HOST1", spellings: []string{"HOST1:1,HOST2:2,HOST1:3"}},
		{form: "H=HOST1\nmongodb://app:hunter2@%s/db", want: "app@HOST1", spellings: []string{
			"${H}", "$(H)", "$H", "%H%", "{{ H }}", "{H}",
		}},
		{form: "mongodb://%s:hunter2@HOST1", want: "@HOST1", spellings: []string{
			"{{ a b }}", "${ a b }", "$(a b)", "<% a b %>", "<a b>", "${U:?x}",
		}},
		{form: "pw = 'hunter2'\nuri = 'mongodb://app:%s@HOST1'", want: "app@HOST1", spellings: []string{
			"' + pw + '", "' . $pw . '", "' & pw & '", "' || pw || '", "' + quote(pw) + '",
		}},
		{form: "MONGO_HOST=HOST1\nDB_USER=app\nDB_PASSWORD=other\nDB_KIND=%s", want: "", spellings: []string{
			"postgres", "pgsql", "MySQL", "mariadb", "mssql", "sqlserver", "oracle", "jdbc:mysql", "org.postgresql",
			"5432", "3306", "1433", "1521",
		}},
		{form: "MONGO_HOST=HOST1\nDB_USER=app\nDB_PASSWORD=other\n%s_USER=bi", want: "?app@HOST1", spellings: []string{
			"PG", "POSTGRESQL", "MYSQL", "MARIADB", "MSSQL", "ORACLE", "RDS",
		}},
		{form: "host = HOST1\nuser = app\npassword = %s", want: "", spellings: []string{
			"dbPassword", "dbPasswd", "dbPass", "dbPwd", "read(x)", "list[0]", "null", "~", "None", "nil", "undefined", "true",
		}},
		{form: "host=HOST1\nuser=app\n%s\npassword=hunter2", want: "", spellings: []string{"---", "```", "==> b <==", "diff --git a b"}},
		{form: "password: hunter2\nuser: app\nmongo: %s\n  host: HOST1", want: "app@", spellings: []string{
			"", "|", ">-", "&base", "# note",
		}},
		{form: "host: HOST1\nuser: app\npassword: look %s", want: "?app@HOST1", spellings: []string{"there", "there.", "1Password"}},
		{form: "Server=HOST1;Password=hunter2;User=app%s", want: "app@HOST1", spellings: []string{";", "; x", ";Time Out=1"}},
		{form: `c = %s("mongodb://HOST1", username="app", password="hunter2")`, want: "app@HOST1", spellings: []string{
			"pymongo.MongoClient", "AsyncIOMotorClient", "mongoose.connect",
		}},
		{
			form: "%s \"mongo\" \"a\" {\nuser = \"app\"\npassword = \"hunter2\"\n}\nMONGO_HOST=HOST1", want: "app@HOST1",
			spellings: []string{"variable", "output", "module", "provider"},
		},
		{
			form: "%s \"aws_db_instance\" \"a\" {\nuser = \"app\"\npassword = \"other\"\n}\nMONGO_HOST=HOST1", want: "",
			spellings: []string{"resource", "data"},
		},
	} {
		for _, spelling := range c.spellings {
			text := fmt.Sprintf(c.form, spelling)
			assert.Equal(t, c.want, leaked(text), text)
		}
	}
}

func TestEachSpellingOfExternalAuthentication(t *testing.T) {
	for _, option := range []string{
		"authSource=$external", "authSource=3D%24external", "authMechanism=3DMONGODB-X509", "authMechanism=MONGODB-OIDC",
		"authMechanism=PLAIN", "authenticationMechanism=GSSAPI",
	} {
		assert.Equal(t, "$external", onlyConnection(t, "mongodb://app:hunter2@HOST1/?"+option).AuthDB, option)
	}
	assert.True(t, onlyConnection(t, "mongodb://app@HOST1/?authSource=3Dadmin").AuthDBStated)
	assert.Equal(t, "admin", onlyConnection(t, "mongodb://app:@HOST1").AuthDB)
	assert.Equal(t, "admin", onlyConnection(t, "host=HOST1\nuser=app\npassword=hunter2\nauthdb=shop").AuthDB)
	assert.Equal(t, "$external", onlyConnection(t, "U=HOST1/?authSource=$external; mongosh --uri $U -u app -p x").AuthDB)
}

func onlyConnection(t *testing.T, text string) leaks.Connection {
	t.Helper()
	found := leaks.Scan(fill.Replace(text))
	require.Len(t, found, 1, text)
	return found[0].Connections[0]
}

func TestEachEndingOfABareHost(t *testing.T) {
	for ending := range strings.FieldsSeq(".net .ne .n .com .org .test .example .invalid gov.example") {
		bare := "c0.abcde.mongodb" + ending
		assert.Equal(t, []string{bare}, onlyConnection(t, "see "+bare).Hosts)
	}
}

func TestEachLabelOfAnOpaqueToken(t *testing.T) {
	for _, label := range []string{"token=", "x accessToken: ", "MY_TOKEN='", "the token = ", "x bearer "} {
		found, ok := leaks.Opaque(label + "Made.up-0123")
		assert.True(t, ok, label)
		assert.Equal(t, "Made.up-0123", found.Value, label)
	}
}

func TestASignatureThatAWordFillsUpIsNotWhole(t *testing.T) {
	for _, word := range []string{"Thanks", "NEXT_NAME", "2026"} {
		found := leaks.Scan(token[:len(token)-len(word)] + "\n" + word)
		require.Len(t, found, 1, word)
		assert.False(t, found[0].Token.Whole, word)
	}
}

func TestEachHeadingOfAnAlertsState(t *testing.T) {
	for _, heading := range []string{"State", "Status", "Resolution", "Alert state", "triage_state"} {
		for _, form := range []string{"%s,secret\nfixed,%s\n", "id\t%s\tsecret\n1\tfixed\t%s\n"} {
			found := leaks.Scan(fmt.Sprintf(form, heading, key))
			require.Len(t, found, 1, heading)
			assert.Equal(t, "fixed", found[0].Resolution, heading)
		}
	}
}

func TestASecretIsReadEachWayThatItsEndAllows(t *testing.T) {
	const prefix, aiKey = leaks.SecretPrefix, "al-MadeUp0123456789"
	wrapped := wrap(inBase64(strings.Repeat(".", 90)+key), 76, "\n")
	for text, want := range map[string][]string{
		secret + " more":                      {secret},
		secret + "\nThanks":                   {secret},
		secret + "xyz":                        {secret, secret + "xyz"},
		prefix + "madeUp01 a\nb":              {prefix + "madeUp01"},
		prefix + "madeUp01\na b":              {prefix + "madeUp01", prefix + "madeUp01a"},
		prefix + "madeUp01-_":                 {prefix + "madeUp01-_", prefix + "madeUp01", prefix + "madeUp01-"},
		prefix + "madeUp01mdb_sa_id_1":        {prefix + "madeUp01"},
		prefix + "madeUp01.a b":               {prefix + "madeUp01"},
		aiKey + " a\nb":                       {aiKey},
		aiKey + ".a b":                        {aiKey},
		aiKey + "\na\nb":                      {aiKey, aiKey + "a"},
		"al-madeup0123456789":                 {"al-madeup0123456789"},
		"al-MadeUpMadeUpMade":                 {"al-MadeUpMadeUpMade"},
		"│ " + key[:9] + " │\n│ " + key[9:]:   {key},
		inBase64(inBase64("the key: " + key)): {key},
		wrapped:                               {key},
		wrapped + "\nThanks a lot":            {key},
	} {
		found := leaks.Scan(text)
		require.Len(t, found, 1, text)
		assert.Equal(t, want, found[0].Values, text)
	}
}

func TestTheAlgorithmSaysHowLongAWholeSignatureIs(t *testing.T) {
	for algorithm, length := range map[string]int{"ES384": 128, "ES256": 86, "HS384": 64, "HS256": 43, "RS256": 342, "PS512": 683} {
		whole := signed(`{"alg":"`+algorithm+`"}`, `{"iss":"https://cloud.mongodbgov.com"}`, length)
		assert.Equal(t, leaks.Token{Value: whole, Whole: true, Issuer: leaks.Atlas}, leaks.Scan(whole)[0].Token, algorithm)
		assert.False(t, leaks.Scan(whole + "9")[0].Token.Whole, algorithm)
	}
}

func TestDifferentSecretsOfOneKindAreAllReported(t *testing.T) {
	other := signed(`{"alg":"ES512"}`, `{"sub":"other"}`, 176)
	for _, pair := range [][]string{
		{key, "0" + key[1:]},
		{token, other},
		{"mongodb://app:hunter2@" + host, "mongodb://bi:hunter2@" + host},
		{"mongodb://app:hunter2@" + host, "mongodb://app:hunter2@" + otherHost},
		{inBase64("a key " + key), inBase64("a key 0" + key[1:])},
	} {
		assert.Len(t, leaks.Scan(strings.Join(pair, "\n")), 2, pair)
	}
}
