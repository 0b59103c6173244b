package leaks_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/leaks"
)

// sample is a text, and what connections gives for it.
type sample struct{ text, want string }

// connections gives user:password@place for every connection, with or without a password.
// A question mark before it means that the login may be for another product.
func connections(text string) string {
	short := strings.NewReplacer(host, "HOST1", otherHost, "HOST2", project, "ID1")
	passwords := map[leaks.Password]string{
		leaks.Placeholder: ":$", leaks.MaskedPassword: ":*", leaks.DoubtfulPassword: ":?", leaks.RealPassword: ":real",
	}
	var found []string
	for _, candidate := range leaks.Scan(fill.Replace(text)) {
		c := candidate.Connections[0]
		name := c.User + passwords[c.Password] + "@" + strings.Join(c.Hosts, ",") + c.ProjectID
		if c.Uncertain {
			name = "?" + name
		}
		found = append(found, name)
	}
	return short.Replace(strings.Join(found, " "))
}

func checkSamples(t *testing.T, samples []sample) {
	t.Helper()
	for _, c := range samples {
		assert.Equal(t, c.want, connections(c.text), c.text)
	}
}

const (
	sureLogin = "app:real@HOST1"
	// appAtHost lacks only a password.
	appAtHost = "host=HOST1\nuser=app\n"
	dbLogin   = "DB_USER=app\nDB_PASSWORD=hunter2\n"
)

func TestWhereACommandEndsAndWhatItGives(t *testing.T) {
	checkSamples(t, []sample{
		{"mongosh -h HOST1 -u mongo -p hunter2", "mongo:real@HOST1"},
		{"mongosh --host mongodb://HOST1 -u app -p hunter2", sureLogin},
		{"mongosh --host HOST1 -p=hunter2 shop -u=app shop", sureLogin},
		{"mongosh --host HOST1 -u app", "app@HOST1"},
		{"mongosh --host $H -u app", "app@"},
		{"atlas dbusers create -u app --projectId ID1", "app@ID1"},
		{"mongosh -u app -p hunter2", "app:real@"},
		{"mongosh -u app -p $PW", ""},
		{"mongosh --host localhost", ""},
		{"mongosh --host HOST1/HOST2 -u app -p hunter2", sureLogin},
		{"mongosh mongodb://bi:hunter2@HOST1 -u app -p $PW", "bi:real@HOST1 app:$@HOST1"},
	})
}

func TestWhereAConnectionStringEnds(t *testing.T) {
	checkSamples(t, []sample{
		{"mongodb://app:$PW,mongodb://bi:hunter2@HOST1", "@app bi:real@HOST1"},
		{"mongodb://localhost:27017 by ann@example.com", "@localhost"},
		{"mongodb://db:1 a\nb\nann@example.com", "@db"},
		{"mongodb://****@HOST1", ":*@HOST1"},
		{"mongodb://****:hunter2@HOST1", ":real@HOST1"},
		{"mongodb://HOST1,ann@example.com", "@HOST1"},
		{"mongodb://db/?by=ann@example.com", "@db"},
		{"mongodb://db.example.com:1/?by=ann@example.com", "@db.example.com"},
		{"mongodb://app:a@b/c@db.example.com", "app:real@db.example.com"},
		{"mongodb://app:a@b/c@db:27017", "app:real@db"},
		{"mongodb://app:a@HOST2@HOST1", sureLogin},
		{"mongodb://app:hunter2@HOST1..more", sureLogin},
		{"mongodb://app:' + *** + '@HOST1", "app:?@HOST1"},
		{"app@c0.abcde.mongodb.exa", "@c0.abcde.mongodb.exa"},
	})
}

func TestWhichValueBelongsToWhichKey(t *testing.T) {
	checkSamples(t, []sample{
		{"host=HOST1\nuser=app\npw=hunter2", sureLogin},
		{"user=app\npw=hunter2", "app:real@"},
		{"value=x\n" + appAtHost + "password=mongodb://db", "@db app:real@HOST1"},
		{"host=HOST1\nuser=ann@HOST2\npassword=hunter2", "@HOST2 ann@HOST2:real@HOST1"},
		{"host=HOST1\nuser_name_id=app\npassword=hunter2", "@HOST1 :real@HOST1"},
		{"f(x)\nhost=HOST1 user='app' f(x) password=<a>,9", sureLogin},
		{"f(a={host:'HOST1', user:'app', password:'hunter2'})", sureLogin},
		{"host = HOST1\nuser = 'app'\npassword = var.x\nx = hunter2", sureLogin},
		{"DB_HOST=db\nDB_USER=app\nDB_PW=hunter2\nDB_NOTE=x", ""},
		{"target=HOST1\nuser=app\npassword=hunter2", sureLogin},
		{"target=mongodb://db\nuser=app\npassword=hunter2", "app:real@db"},
		{"target=mongodb+srv://db\nuser=app\npassword=hunter2", "app:real@db"},
		{"note=\"see HOST1\"\nuser=app\npassword=hunter2", "@HOST1 app:real@"},
		{"class=org.mongodb\nuser=app\npassword=hunter2", "app:real@"},
		{"MONGO_HOST=HOST1\nDB_USER=postgres\nDB_PASSWORD=oracle9", "postgres:real@HOST1"},
		{"MONGO_HOST=HOST1\nOLD_URL=postgres://pg\n" + dbLogin, "@HOST1 ?app:real@HOST1"},
		{"MONGO_HOST=HOST1\nPG_PASSWORD=$X\n" + dbLogin, "@HOST1 ?app:real@HOST1"},
		{"host=\n" + appAtHost + "user=\npassword=hunter2", sureLogin},
		{appAtHost + "password=", "app@HOST1"},
		{appAtHost + `password="true"`, sureLogin},
		{appAtHost + `password="null"`, sureLogin},
		{appAtHost + "password=null", "app@HOST1"},
		{appAtHost + "password=hunter2\npassword_wo=null", sureLogin},
		{appAtHost + "password_wo=hunter2", sureLogin},
		{appAtHost + "password=dbPassword", sureLogin},
		{appAtHost + "password= NEXT=hunter2", "app@HOST1"},
		{appAtHost + "password= #none", "app@HOST1"},
		{appAtHost + "password= hunter2", sureLogin},
		{appAtHost + "password = a=b", sureLogin},
		{appAtHost + "password=|", sureLogin},
		{appAtHost + "password={a=1", sureLogin},
		{appAtHost + "password=$PW,", sureLogin},
		{appAtHost + "password = $PW,", "app:$@HOST1"},
		{appAtHost + "password = <a>,9", sureLogin},
		{appAtHost + "password=<a>;9", sureLogin},
		{appAtHost + `password="$\" 9"`, sureLogin},
		{`{"host":"HOST1","note":"a\"b","user":"app","password":"<a>\"9"}`, sureLogin},
		{`host=HOST1 \" user=app password="hunter2"`, sureLogin},
		{appAtHost + "password: $PW or so", "app:$@HOST1"},
		{"host=HOST1\nuser=\" app \"\npassword=hunter2", sureLogin},
		{"host = HOST1\nuser = app\npassword = hunter", sureLogin},
		{"host = HOST1\nuser = 'app'\npassword = hunter2!", sureLogin},
		{"f(host='HOST1', user='app', password=given)", "app:$@HOST1"},
		{"{\nhost: 'HOST1'\nuser: 'app'\npassword: given\n}", "app:$@HOST1"},
		{"{\nx: \"host: HOST1 user: 'app' password: given\"\n}", sureLogin},
		{`{"host":"HOST1","user":"app","password":123456}`, sureLogin},
		{"# host=HOST1\n; user=app\n// password=hunter2", sureLogin},
		{appAtHost + "# {\npassword=hunter2", sureLogin},
		{"user=app\npassword=hunter2\n'HOST1'", "app:real@ @HOST1"},
		{"f('shop', user='zoë', password='hunter2')", "?zoë:real@"},
		{`uri="mongodb://HOST1/?user=bi;password=x"`, "@HOST1"},
		{"f('shop', host='HOST1', user='app', password='hunter2')", sureLogin},
		{"project=shop\n" + appAtHost + "project=ID1\npassword=hunter2", sureLogin + "ID1"},
		{"P=ID1\nproject_id=$P\nuser=app\npassword=hunter2", "app:real@ID1"},
	})
}

func TestWhichLoginsABlockKeepsApart(t *testing.T) {
	const bi = "bi:real@HOST2"
	checkSamples(t, []sample{
		{appAtHost + "\npassword=hunter2", sureLogin},
		{appAtHost + "password=hunter2\nhost=HOST2\nuser=bi\npassword=hunter2", sureLogin + " " + bi},
		{"[a]\nMONGO_HOST=HOST1\n[db]\n" + dbLogin, "@HOST1 app:real@"},
		{"MONGO_HOST=HOST1\n---\n" + dbLogin, "@HOST1 app:real@"},
		{"-\n  host: HOST1\n  user: app\n-\n  password: hunter2", "@HOST1"},
		{"- mongo:\n    user: bi\n  host: HOST1\n  user: app\n  password: hunter2", sureLogin},
		{"host=HOST1\nx = [\nuser=bi\n]\nf(\nuser=bi\n)\nuser=app\npassword=hunter2", sureLogin},
		{"host=HOST1\nx {\n a:\n  user: bi }\nuser=app\npassword=hunter2", sureLogin},
		{"}\n)\n" + appAtHost + "password=hunter2", sureLogin},
		{"<mongo>\n <user>app</user>\n <pw>hunter2</pw>\n</mongo>\n<b>\n <host>HOST1</host>\n</b>", "app:real@ @HOST1"},
		{"db:\n  image: shop/postgres\n  env:\n    host: db.example.com\n    MONGO_USER: app\n    MONGO_PASSWORD: hunter2", "app:real@"},
		{"db:\n  image: shop/postgres\n  user: app\n  password: hunter2", "app:real@"},
		{"proxy:\n  mongo:\n    user: app\n    password: hunter2", "app:real@"},
		{"redis:\n  MONGO_HOST: HOST1\n  user: app\n  password: hunter2", "@HOST1"},
		{"mongo:\n  MONGO_HOST: HOST1\n  SHOP_USER: app\n  SHOP_PASSWORD: hunter2", sureLogin},
		{`{"mode":"data","type":"aws_db","x":{"user":"app","password":"hunter2"}}`, ""},
		{`{"mode":"fast","state":"managed","type":"a","user":"app","password":"hunter2"}`, "app:real@"},
	})
}

func TestWhichHostALoginMayBorrow(t *testing.T) {
	const (
		mongoLogin = "MONGO_USER=app\nMONGO_PASSWORD=hunter2\n"
		elsewhere  = "\n---\nMONGO_HOST: HOST1"
		inSecret   = "stringData:\n  user: app\n  password: hunter2"
		unplaced   = "app:real@ @HOST1"
	)
	checkSamples(t, []sample{
		{"MONGO_HOST=c0.abcde.MongoDB.example.com\n" + mongoLogin, sureLogin},
		{"MONGO_HOST=db\n" + dbLogin, "app:real@db"},
		{"host=db\n" + dbLogin, "app:real@"},
		{"DB_HOST=HOST1\n" + mongoLogin, sureLogin},
		{"CONFIG_HOST=HOST1\n" + mongoLogin, sureLogin},
		{"DB_HOST=HOST1\nPG_HOST=pg\n" + mongoLogin, sureLogin},
		{"DB_URI=mongodb://bi@HOST1\n" + mongoLogin, sureLogin},
		{"MONGO_URI=mongodb://bi@HOST1\n" + dbLogin, "bi@HOST1 ?app:real@HOST1"},
		{"MONGO_HOST=HOST1\nurl=HOST1\n" + dbLogin, sureLogin},
		{"MONGO_HOST=HOST1\nproject_id=ID1\n" + dbLogin, sureLogin + "ID1"},
		{"project_id=ID1\nMONGO_HOST=HOST1\n" + dbLogin, sureLogin + "ID1"},
		{"project_id=ID1\natlas_project_id=ID1\n" + dbLogin, "app:real@ID1"},
		{strings.Repeat("project_id=ID1\n", 16) + "project_id=ID2\n" + dbLogin, "app:real@"},
		{"MONGO_HOST=db\n" + mongoLogin, "app:real@db"},
		{"PG_HOST=HOST1\nPG_USER=app\nPG_PASSWORD=hunter2", "@HOST1"},
		{"SHOP_PROJECT_ID=ID1\nSHOP_USER=app\nSHOP_PASSWORD=hunter2", "?app:real@ID1"},
		{"shop:\n  project_id: ID1\n  user: app\n  password: hunter2", "app:real@ID1"},
		{"MONGO_HOST=HOST1\nSHOP_USER=app\nSHOP_PASSWORD=$X", "@HOST1"},
		{"MONGO_USER=app\nMONGO_PASSWORD=$X", ""},
		{"kind: Secret\n" + inSecret + elsewhere, unplaced},
		{"kind: ConfigMap\ndata:\n  MONGO_USER: app\n  MONGO_PASSWORD: hunter2" + elsewhere, unplaced},
		{"kind: Secret\nmetadata:\n  owner: mongo\nspec:\n  name: mongo\n" + inSecret + elsewhere, unplaced},
		{"kind: Secret\nmetadata:\n  name: mongo\n" + inSecret + "\n  MONGO_HOST: HOST2" + elsewhere, "app:real@HOST2 @HOST1"},
		// A password without a user.
		{"MONGO_PASSWORD=hunter2", ":real@"},
		{"MONGO_PASSWORD=changeme", ""},
		{"mongo:\n  SHOP_PROJECT_ID: ID1\n  SHOP_USER: app\n  SHOP_PASSWORD: hunter2", "app:real@ID1"},
		{"MONGO_HOST=HOST1\nSHOP_PASSWORD=hunter2", "@HOST1"},
		{"MONGO_USER=$U\nMONGO_PASSWORD=changeme", ":?@"},
	})
}

func TestWhatAVariableOrASecretStandsFor(t *testing.T) {
	const use = "\nmongodb://app:${PW}@HOST1"
	checkSamples(t, []sample{
		{"PW=hunter2\nPW=${PW}\nPW=\nPW = read(x)" + use, sureLogin},
		{"PW=hunter" + use, sureLogin},
		{"PW = hunter2" + use, sureLogin},
		{"PW = 'hunter'" + use, sureLogin},
		{"PW = hidden\nPW2=x" + use, "app:*@HOST1"},
		{"PW = get[0]" + use, "app:$@HOST1"},
		{"A=hunter2\nPW=$A" + use, sureLogin},
		{"PW=${PW:-hunter2}" + use, sureLogin},
		{"U=app\nU=app\nmongodb://$U:hunter2@HOST1", sureLogin},
		{"[a]\nU=bi\n[b]\n# U=old\nU=app\nhost=HOST1\nuser=$U\npassword=hunter2", sureLogin},
		{"data:\n  host: HOST1\n  user: 64app\n  password: 64pw", sureLogin},
		{"stringData:\n  host: HOST1\n  user: 64app\n  password: hunter2", "YXBw:real@HOST1"},
		{"data:\n  host: HOST1\n  user: user\n  password: AAAA", "user:real@HOST1"},
		{"data:\n  host: HOST1\n  user: AAAA\n  password: " + inBase64("true"), "AAAA:real@HOST1"},
		{appAtHost + "password=hunter2 x=" + inBase64("mongodb://bi:hunter2@"+otherHost), sureLogin + " bi:real@HOST2"},
		{"host=HOST1 user=app password=hunter2 x=" + inBase64("mongodb://bi:hunter2@"+otherHost), sureLogin + " bi:real@HOST2"},
		{inBase64("mongodb://app:?unter2@" + host), sureLogin},
		{inBase64("mongodb://app:hunter2@db.example.com") + "\n" + inBase64("another value of its own"), "app:real@db.example.com"},
		{inBase64("mongodb://" + host), "@HOST1"},
	})
}

func TestAScannersFindingDropsOnlyCopiesOfItsSecret(t *testing.T) {
	const leak = "mongodb://app:hunter2@HOST1 "
	checkSamples(t, []sample{
		{leak + "mongodb://bi:***@HOST2", sureLogin + " bi:*@HOST2"},
		{`{"File":"a","Raw":"` + leak + `mongodb://HOST2 "}`, sureLogin},
		{`{"File":"a","Raw":"` + leak + `mongodb://bi:$X@HOST2 "}`, sureLogin + " bi:$@HOST2"},
		{`{"File":"a","Raw":"mongodb://$U:hunter2@HOST1 "}`, ":real@HOST1"},
		{`{"secret_type":"mongodb","secret":"mongodb://app:***@HOST1 "}`, "app:*@HOST1"},
	})
	assert.Len(t, leaks.Scan(`{"File":"a","Raw":"`+uri+" "+key+`"}`), 2)
	assert.Len(t, leaks.Scan(`{"secret_type":"mongodb","secret":"***"}`), 1)
	assert.Len(t, leaks.Scan(fill.Replace("mongosh -h HOST1 -u app # "+inBase64(key))), 2)
	assert.False(t, leaks.Scan(key)[0].Reported)
	assert.True(t, leaks.Scan(`{"File":"a","Raw":"` + key + `"}` + "\n" + key)[0].Reported)
}

func TestEveryPlaceOfASecretIsListedAndShowsNoSecret(t *testing.T) {
	const report = `{"File":"a","StartLine":1,"Raw":"K"}
{"File":"a","StartLine":2,"Raw":"K"}
{"File":"b","StartLine":2,"Raw":"K"} K
K K
{"File":"K"}`
	found := leaks.Scan(strings.ReplaceAll(report, "K", key))
	require.Len(t, found, 1)
	assert.Equal(t, "[a, line 1 a, line 2 b, line 2 line 3 line 4 [hidden]]", fmt.Sprint(found[0].Places))
}

func TestOnlyAnAlertsOwnStateClosesIt(t *testing.T) {
	for report, want := range map[string]string{
		`{"secret":"K","suppressions":[]}`:                                       "",
		`{"secret":"K","state":"open","status":{"name":"fixed"}}`:                "",
		`{"secret":"K","status":{"previous":"fixed"}}`:                           "",
		`{"secret":"K","note":"fixed","tags":["state""fixed"]}`:                  "",
		`{"secret":"K","resolution":"hunter2"}`:                                  "",
		`{"meta":{"state":"fixed"},"a":{"x":[{"secret":"K"}]},"b":{"raw":"x"}}`:  "",
		`{"secret":"K","state":"fixed","old":{"state":"open"}}`:                  "fixed",
		`{"Secret": "K", "note": "}", "Triage": {"State": "fixed"}}`:             "fixed",
		`{"File":"a","x":"K","triage":{"state":"fixed"}}`:                        "fixed",
		`{"a":{"b":{"secret":"K"}},"tags":[{"x":1}],"triage":{"state":"fixed"}}`: "fixed",
		"id, state, secret\n1\n2, open, a\"b\n3, \"fixed\", K\n":                 "fixed",
		"state\nfixed K\n": "",
	} {
		found := leaks.Scan(strings.ReplaceAll(report, "K", key))
		require.Len(t, found, 1, report)
		assert.Equal(t, want, found[0].Resolution, report)
	}
}

func TestASecretIsFoundInAnyRunOfBase64(t *testing.T) {
	for _, text := range []string{
		inBase64(`{"key":"` + key + `"}`),
		"see." + inBase64(key),
		inBase64("a\n\tb\r\n" + key),
		inBase64("aa?aa?aa?aa?" + key),
		inBase64(key[:20] + "\n> " + key[20:] + "?"),
		inBase64("a first value of its own") + "\n" + inBase64(key),
		inBase64(strings.Repeat(".", 46))[:62] + "\n" + inBase64(key),
	} {
		assert.Len(t, leaks.Scan(text), 1, text)
	}
	for _, start := range []string{"\xff\xff", "\x01\x02"} {
		assert.Empty(t, leaks.Scan(inBase64(start+key)), "binary data is no text")
	}
}

func TestTerraformsRecordOfAClusterIsNoSeparateFinding(t *testing.T) {
	const (
		user    = `{"mode":"managed","type":"mongodbatlas_database_user","x":{"username":"app","password":"hunter2","project_id":"ID1"}}`
		cluster = "\n" + `{"mode":"managed","type":"mongodbatlas_cluster","x":{"srv":"mongodb+srv://HOST1"}}`
	)
	checkSamples(t, []sample{
		{user + cluster + "\n---\nDB_USER=bi\nDB_PASSWORD=hunter2", "app:real@ID1 bi:real@"},
		{user + cluster, "app:real@ID1"},
		{user + "\n" + `{"outputs":{"x":{"uri":"mongodb+srv://HOST1"}}}`, "app:real@ID1"},
		{"MONGO_USER=app\nMONGO_PASSWORD=hunter2" + cluster, "app:real@ @HOST1"},
	})
}

func TestADamagedTokenIsReportedWithoutAnIssuer(t *testing.T) {
	const header = `{"alg":"ES512"}`
	for _, claims := range []string{`{"iss":"a"}`, `{"sub":"a"}`} {
		_, headless, _ := strings.Cut(signed(header, claims, 176), ".")
		found := leaks.Scan(headless)
		require.Len(t, found, 1, claims)
		assert.Equal(t, leaks.Token{Value: strings.Split(headless, ".")[0]}, found[0].Token)
	}
	cutTwice := token[:len(token)-10] + "\nThanks\nAb9A"
	assert.False(t, leaks.Scan(cutTwice)[0].Token.Whole)
	assert.Equal(t, leaks.Unreadable, leaks.Scan(signed(header, `{"sub":`, 176))[0].Token.Issuer)
	assert.Equal(t, leaks.Atlas, leaks.Scan(signed(header, `{"iss":"MongoDB.com"}`, 176))[0].Token.Issuer)
}
