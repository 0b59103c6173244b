package leaks_test

import (
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/leaks"
)

const (
	otherHost = "c0.fghij.mongodb.example.com"
	project   = "aaaaaaaaaaaaaaaaaaaaaa01"
)

var fill = strings.NewReplacer(
	"HOST1", host, "HOST2", otherHost, "ID1", project, "ID2", "aaaaaaaaaaaaaaaaaaaaaa02",
	"64app", inBase64("app"), "64pw", inBase64("hunter2\n"), "64host", inBase64(host), "64uri", inBase64("mongodb+srv://"+host+"/shop"),
	"64mask", inBase64("<password>"),
)

// leaked gives user@place for each real password. A question mark stands for what is not sure.
func leaked(text string) string {
	short := strings.NewReplacer(host, "HOST1", otherHost, "HOST2", project, "ID1", "aaaaaaaaaaaaaaaaaaaaaa02", "ID2")
	var found []string
	for _, candidate := range leaks.Scan(fill.Replace(text)) {
		if candidate.Kind != leaks.ConnectionString {
			continue
		}
		c := candidate.Connections[0]
		name := c.User + "@" + strings.Join(c.Hosts, ",") + c.ProjectID
		switch {
		case c.Password == leaks.DoubtfulPassword, c.Password == leaks.RealPassword && c.Uncertain:
			found = append(found, "?"+name)
		case c.Password == leaks.RealPassword:
			found = append(found, name)
		}
	}
	return short.Replace(strings.Join(found, " "))
}

var passwordForms = []string{
	"mongodb+srv://app:%s@HOST1/db", `URI="mongodb://app:%s@HOST1"`, "mongosh mongodb+srv://HOST1 --username app --password '%s'",
	"MONGO_HOST=HOST1\nMONGO_USER=app\nMONGO_PASSWORD=%s\n", "mongodb:\n  host: HOST1\n  username: app\n  password: %s\n",
	`{"host":"HOST1","user":"app","password":"%s"}`,
}

func TestAPlaceholderIsNoPassword(t *testing.T) {
	for _, value := range []string{
		"", "<db_password>", "<your password>", "${X}", "$X", "$DB_PASSWORD", "$dbPassword",
		"{{ x }}", "{{ .Values.db.password | quote }}",
		"${{ secrets.DB }}", "%s", "%X%", "%DB_PASSWORD%", "%(pw)s",
		"{password}", "{0}", "#{pw}", "$(cat pw.txt)", "<%= pw %>", "****", "xxxx",
		"XXXXXXXX", "REDACTED", "***REMOVED***", "[hidden]", "[password]", "...", "var.x", "${var.x}", "random_password.db.result",
		"${X:?missing}", "${X:-}", "YOUR_PASSWORD", "your-password-here", "__PASSWORD__", "ENC(abc123)", "$env:PW", "process.env.PW",
		"((mongo_pw))", "((mongo.db-password))",
	} {
		for _, form := range passwordForms {
			assert.Empty(t, leaked(fmt.Sprintf(form, value)), form, value)
		}
		for _, encode := range []func(string) string{url.PathEscape, url.QueryEscape} {
			if !strings.Contains(value, "your ") && !strings.Contains(value, "<%") {
				assert.Empty(t, leaked(fmt.Sprintf(passwordForms[0], encode(value))), encode(value))
			}
		}
	}
}

func TestARealPasswordMayLookOdd(t *testing.T) {
	for _, value := range []string{
		"hunter2", "Pa$$w0rd", "$3cr3t!", "p@ss/w:rd", "100%sure", "%40home9", "a{b}c9", "<3you", "x", "x9xx", "a*b*c",
		"p#ss", "{9a!", "[9a]z",
		"pässwörd", "12345678", "a=b=c", "a;b", "a,b", "Tr0ub4dor&3", "pw(1)!",
		"variable.9", "Summer(2024)", "Hidden!", "data.x!9", "-9start",
	} {
		for _, form := range passwordForms {
			assert.Equal(t, "app@HOST1", leaked(fmt.Sprintf(form, value)), "%s with %s", form, value)
		}
	}
	for _, value := range []string{"changeme", "password", "$uperS3cret", "hu****r2", "k9$(x)Lm"} {
		assert.Equal(t, "?app@HOST1", leaked(fmt.Sprintf(passwordForms[0], value)), value)
	}
}

var loginSamples = []struct{ text, want string }{
	// Variables.
	{"PW=hunter2\nURI=mongodb://app:${PW}@HOST1", "app@HOST1"},
	{"export U=app PW='hunter2' H=HOST1\nmongosh \"mongodb+srv://$U:$PW@$H/db\"", "app@HOST1"},
	{"set PW=hunter2\nmongodb://app:%PW%@HOST1", "app@HOST1"},
	{"mongodb://app:${PW:-hunter2}@HOST1", "app@HOST1"},
	{"PW=<secret>\nmongodb://app:${PW}@HOST1", ""},
	{"PW=\nOTHER=hunter2\nmongodb://app:${PW}@HOST1", ""},
	{"PW=hunter2\nPW=****\nmongodb://app:${PW}@HOST1", "?app@HOST1"},
	{"mongodb://{{ user }}:{{ pw }}@HOST1", ""},
	{`uri = "mongodb://app:" + password + "@HOST1"`, ""},
	{`uri = "mongodb://app:" + quote_plus(pw) + "@HOST1"`, ""},
	{"pw = os.environ[\"PW\"]\nuri = f\"mongodb://app:{pw}@HOST1\"", ""},
	{"const pw = process.env.PW;\nconst uri = `mongodb://app:${pw}@HOST1`;", ""},
	{"const pw = given;\nconst uri = `mongodb://app:${pw}@HOST1`;", "?app@HOST1"},
	{"pw = \"hunter2\"\nuri = f\"mongodb://app:{pw}@HOST1\"", "app@HOST1"},
	// Commands.
	{`mongosh "mongodb+srv://HOST1/" --apiVersion 1 --username app`, ""},
	{`mongosh "mongodb+srv://HOST1/" --username app --password`, ""},
	{`mongosh -u app -p --quiet mongodb+srv://HOST1/`, ""},
	{`mongosh -u app -p mongodb+srv://HOST1/`, ""},
	{`mongosh mongodb+srv://HOST1/ -u app && mkdir -p out`, ""},
	{"mongodump -u app \\\n  --password=hunter2 \\\n  --host rs0/HOST1:27017", "app@HOST1"},
	{"mongosh mongodb://HOST1 -u app; mongosh mongodb://HOST2 -u bi -p hunter2", "bi@HOST2"},
	{"atlas dbusers create readWriteAnyDatabase --username app --password hunter2 --projectId ID1", "app@ID1"},
	// Terraform.
	{"project_id = \"ID1\"\ndb_username = \"app\"\ndb_password = \"hunter2\"\nrds_username = \"app\"\nrds_password = \"other\"", "app@ID1"},
	{"project_id = \"ID1\"\nusers = {\n  a = { username = \"app\", password = \"hunter2\" }\n}\n", "?app@ID1"},
	{"project_id = \"ID1\"\ndb_users = [\n{ username = \"app\", password = \"hunter2\" },\n{ username = \"bi\" },\n]", "app@ID1"},
	{`resource "mongodbatlas_database_user" "a" {
username = "app"
password = var.a
project_id = "ID1"
}
resource "mongodbatlas_database_user" "b" {
password = var.b
roles { role_name = "read" }
username = "bi"
project_id = "ID2"
}
variable "b" { default = "hunter2" }
resource "mongodbatlas_third_party_integration" "c" {
project_id = "ID1"
user_name = "app"
password = "other"
}`, "bi@ID2"},
	{`{"resources":[{"mode":"managed","type":"aws_db_instance","instances":[{"attributes":{"username":"bi","password":"other"}}]},
{"mode":"managed","type":"mongodbatlas_database_user","instances":[{"attributes":{"password":null,"project_id":"ID1","username":"bi"}},
{"attributes":{"password":"hunter2","project_id":"ID2","username":"app"}}]}]}`, "app@ID2"},
	{"project_id = \"ID1\"\natlas_project_id = \"ID2\"\ndb_username = \"app\"\ndb_password = \"hunter2\"", "app@"},
	// Kubernetes and Compose.
	{"data:\n  host: 64host\n  password: 64pw\n  username: 64app\nkind: Secret\n", "app@HOST1"},
	{"kind: Secret\ndata:\n  password: 64pw\n  uri: 64uri\nstringData:\n  username: app\n", "app@HOST1"},
	{"kind: ConfigMap\ndata:\n  host: HOST1\n  password: hunter2\n  username: YXBw\n", "YXBw@HOST1"},
	{"kind: Secret\ndata:\n  host: 64host\n  password: 64mask\n  username: 64app\n", ""},
	{`{"kind":"Secret","data":{"host":"64host","password":"64pw","username":"64app"}}`, "app@HOST1"},
	{"kind: Secret\nstringData:\n  host: HOST1\n  username: app\n---\nkind: Secret\nstringData:\n  password: hunter2\n", ""},
	{"kind: Secret\nmetadata:\n  name: mongo\nstringData:\n  user: app\n  password: hunter2\n---\ndata:\n  MONGO_HOST: HOST1", "app@HOST1"},
	{"env:\n- name: DB_HOST\n  value: HOST1\n- name: DB_USER\n  value: app\n- name: DB_PASSWORD\n  value: hunter2\n", "app@HOST1"},
	{"env:\n- name: DB_HOST\n  value: HOST1\n- name: DB_USER\n  value: app\n- name: DB_PASSWORD\n  valueFrom:\n    key: password\n", ""},
	{`services:
  api:
    environment:
      - MONGO_HOST=HOST1
      - MONGO_USER=app
      - MONGO_PASSWORD=${UNSET}
  bi:
    environment:
      - "MONGO_PASSWORD=hunter2"
      - "MONGO_USER=bi"
      - "MONGO_HOST=HOST2"
  job:
    environment:
      MONGO_USER: job
      MONGO_PASSWORD: hunter2
  db:
    image: postgres:16
    environment:
      DB_USER: app
      DB_PASSWORD: other`, "bi@HOST2 job@"},
	// Spring, .env and the rest.
	{"spring:\n  datasource:\n    username: app\n    password: other\n  data:\n    mongodb:\n      host: HOST1\n      username: app\n", ""},
	{"spring.data.mongodb.uri=mongodb+srv://app@HOST1/db\nspring.data.mongodb.password=hunter2", "app@HOST1"},
	{"spring.data.mongodb.host=HOST1\nspring.data.mongodb.username=app\nspring.datasource.password=other", ""},
	{"MONGO_HOST=HOST1\nMONGO_USER=app\nPGPASSWORD=other\nPOSTGRES_PASSWORD=other", ""},
	{"MONGO_HOST=HOST1\nDB_HOST=pg.example.com\nDB_USER=app\nDB_PASSWORD=other", ""},
	{"MONGO_HOST=HOST1\nDB_CONNECTION=pgsql\nDB_USER=app\nDB_PASSWORD=other", ""},
	{"MONGO_HOST=HOST1\nDATABASE_URL=postgres://pg.example.com\nDB_USER=app\nDB_PASSWORD=other", ""},
	{"MONGO_HOST=HOST1\nPG_HOST=pg\nDB_USER=app\nDB_PASSWORD=other", "?app@HOST1"},
	{"MONGO_HOST=HOST1\nPG_PASSWORD=other\nDB_USER=app\nDB_PASSWORD=other", "?app@HOST1"},
	{"MONGO_HOST=HOST1\nSHOP_USER=app\nSHOP_PASSWORD=other", "?app@HOST1"},
	{"MONGO_HOST=HOST1\nMONGO_USER=bi\nDB_USER=app\nDB_PASSWORD=other", "?app@HOST1"},
	{"MONGO_HOST=HOST1\nDB_USER=app\nDB_PASSWORD=hunter2", "app@HOST1"},
	{"MONGO_HOST=HOST1\nCLUSTER_MONGO_HOST=HOST2\nDB_USER=app\nDB_PASSWORD=hunter2", "app@"},
	{"# MONGO_HOST=HOST1\nDB_USER=app\nDB_PASSWORD=hunter2", "app@"},
	{"# MONGO_HOST=HOST2\nMONGO_HOST=HOST1\nDB_USER=app\nDB_PASSWORD=hunter2", "app@HOST1"},
	{"MONGO_URI=mongodb://app:hunter2@HOST1\nMONGO_PASSWORD=hunter2", "app@HOST1"},
	{"MONGO_PASSWORD=hunter2\nURI=mongodb://app:${MONGO_PASSWORD}@HOST1", "app@HOST1"},
	{"U=app\nU=bi\nmongodb://${U}:hunter2@HOST1", "@HOST1"},
	{"mongodb://app:two words@HOST1", "app@HOST1"},
	{"mongodb://app:\"+read()[0] + \"@HOST1", ""},
	{"kind: SealedSecret\nspec:\n  encryptedData:\n    MONGO_USER: AgB1\n    MONGO_PASSWORD: AgB2\n", ""},
	{"mongodb:\n  host: HOST1\n  user: app\n  password: false\n", ""},
	{"PROD_MONGO_HOST=HOST1\nTEST_MONGO_USER=app\nTEST_MONGO_PASSWORD=hunter2", "app@"},
	{"DB_HOST=HOST1\n# DB_USER=bi\nDB_PASSWORD=hunter2\nDB_USER=app", "app@HOST1"},
	{"DB_HOST=HOST1\nDB_USER=bi\n\nDB_PASSWORD=hunter2\nDB_USER=app\nDB_HOST=HOST2", "app@HOST2"},
	{"DB_HOST=HOST1\nDB_USER=bi\nDB_PASSWORD=hunter2\nDB_USER=app", "@HOST1"},
	{"DB_HOST=HOST1\nDB_USER=app\nDB_PASSWORD_FILE=/run/pw", ""},
	{"[a]\nhost=HOST1\nuser=app\n[b]\nhost=HOST2\nuser=bi\npassword=hunter2", "bi@HOST2"},
	{"docker run -e DB_HOST=HOST1 -e DB_USER=app -e DB_PASSWORD=hunter2 shop", "app@HOST1"},
	{"Server=HOST1;User=app;Password=hunter2;", "app@HOST1"},
	{"<db>\n  <host>HOST1</host>\n  <user>app</user>\n  <password>hunter2</password>\n</db>", "app@HOST1"},
	{`MongoClient("mongodb+srv://HOST1", username="app", password=pw)`, ""},
	{`connect(host="HOST1", username="app", password="hunter2")`, "app@HOST1"},
	{"host: HOST1\nuser: app\npassword: ask the team", "?app@HOST1"},
	{`{"log":"DB_HOST=HOST1\nDB_USER=app\nDB_PASSWORD=hunter2\n"}`, "app@HOST1"},
	// Tables.
	{"1,mongodb+srv://app:hunter2@HOST1,ann@example.org", "app@HOST1"},
	{"1|mongodb+srv://app:hunter2@HOST1|ann+x@example.org", "app@HOST1"},
	{"1,mongodb://app:hunter2@HOST1:27017,ann.lee@example.org,x", "app@HOST1"},
}

func TestAUserAndAPasswordArePairedByStructure(t *testing.T) {
	for _, c := range loginSamples {
		assert.Equal(t, c.want, leaked(c.text), c.text)
		assert.Equal(t, c.want, leaked(leaks.Decode([]byte(strings.ReplaceAll(c.text, "\n", "\r\n")))), c.text)
		assert.NotContains(t, fmt.Sprintf("%#v", leaks.Scan(fill.Replace(c.text))), "hunter2")
	}
}

func TestAHostThatCannotBeReadSaysWhy(t *testing.T) {
	for written, want := range map[string]leaks.HostState{
		"c0.*****.mongodb.net": leaks.HostMasked, "c0.xxxxx.mongodb.net": leaks.HostMasked, "c0.ab...": leaks.HostMasked,
		"REDACTED": leaks.HostMasked, "[hidden]": leaks.HostMasked, "********": leaks.HostMasked, "c0.ab…": leaks.HostMasked,
		"${HOST}": leaks.HostVariable, "<cluster>.mongodb.net": leaks.HostVariable, "c0.{{ id }}.mongodb.net": leaks.HostVariable,
		"": leaks.HostUnreadable, host + "...": leaks.HostSpelledOut, "[::1]:27017": leaks.HostSpelledOut,
	} {
		found := leaks.Scan("mongodb+srv://app:hunter2@" + written + "/db")
		require.Len(t, found, 1, written)
		assert.Equal(t, want, found[0].Connections[0].HostState, written)
		assert.Equal(t, "app", found[0].Connections[0].User, written)
	}
}

var alertSamples = map[string]string{
	"Alerts, May\n\nsecret;Status\nK;Fixed\n":                                                "fixed",
	`[{"state":"resolved","resolution":"false_positive","secret":"K"}]`:                      "false positive",
	`[[{"state":"open"}],[{"secret":"K","state":"resolved","resolution":null}]]`:             "resolved",
	`{"action":"resolved","alert":{"secret":"K","resolution":"wont_fix"}}`:                   "wont fix",
	`{"vulnerabilities":[{"state":"DISMISSED","finding":{"raw":"K"}}]}`:                      "dismissed",
	`{"results":[{"snippet":"K","suppressions":[{"kind":"external"}]}]}`:                     "suppressed",
	`[{"state":"resolved","secret":"K","url":"https://exa`:                                   "resolved",
	"number,State,secret\n1,open,none\n2,resolved,K\n":                                       "resolved",
	`[{"state":"open","resolution":"revoked","secret":"K"}]`:                                 "",
	`[{"state":"resolved","secret":"K"},{"state":"open","secret":"K"}]`:                      "",
	`[{"state":"resolved","secret":"x"},{"state":"open","note":"resolved {", "secret":"K"}]`: "",
}

func TestAResolvedAlertIsMarked(t *testing.T) {
	for report, want := range alertSamples {
		found := leaks.Scan(strings.ReplaceAll(report, "K", key))
		require.Len(t, found, 1, report)
		assert.Equal(t, want, found[0].Resolution, report)
	}
}

func TestAStateInANestedObjectClosesOnlyItsOwnAlert(t *testing.T) {
	for _, c := range []struct{ report, want string }{
		{`{"secret":"K","triage":{"status":"resolved"}}`, "resolved"},
		{`{"alert":{"state":"dismissed"},"secret":"K"}`, "dismissed"},
		{`{"File":"a.tf","Secret":"K","meta":{"review":{"resolution":"false_positive"}}}`, "false positive"},
		{`{"value":"K","status":{"id":3,"name":"Resolved"}}`, "resolved"},
		{`{"secret":"K","state":"resolved","resolution":{"type":"wont_fix"}}`, "wont fix"},
		{`{"finding":{"raw":"K"},"triage":{"state":"fixed"}}`, "fixed"},
		{`{"secret":"K","triage":{"status":"resolved"`, "resolved"},

		{`{"secret":"K","state":"open","previous":{"state":"resolved"}}`, ""},
		{`{"secret":"K","resolution":"revoked","status":{"state":"reopened"}}`, ""},
		{`{"secret":"K","history":[{"state":"resolved"}]}`, ""},
		{`{"secret":"K","pull_request":{"state":"closed"}}`, ""},
		{`[{"secret":"x","triage":{"status":"resolved"}},{"secret":"K"}]`, ""},
		{`{"1":{"secret":"x","state":"resolved"},"2":{"secret":"K"}}`, ""},
		{`{"meta":{"status":"closed"},"data":{"alerts":[{"secret":"K"}]}}`, ""},
		{`{"meta":{"status":"closed"},"latest":{"secret":"x"},"alerts":[{"secret":"K"}]}`, ""},
		{`{"privateKey":"K","circuit":{"state":"closed"}}`, ""},
	} {
		found := leaks.Scan(strings.ReplaceAll(c.report, `"K"`, `"`+key+`"`))
		require.Len(t, found, 1, c.report)
		assert.Equal(t, c.want, found[0].Resolution, c.report)
	}
}

func TestWhatPointsToAPasswordIsNoSureOne(t *testing.T) {
	for _, value := range []string{"*mongo_pw", "*mongoPassword", "see 1Password", "in 1Password", `"ask the data team"`} {
		assert.Equal(t, "?app@HOST1", leaked("mongodb:\n  host: HOST1\n  username: app\n  password: "+value+"\n"), value)
	}
}

func TestADriverTakesTheUserAndPasswordBesideTheAddress(t *testing.T) {
	for _, code := range []string{
		`client = MongoClient("mongodb+srv://HOST1/", username="app", password="hunter2")`,
		"client = MongoClient(\n  'HOST1',\n  username='app',\n  password='hunter2',\n)",
		`mongoose.connect("mongodb+srv://HOST1/shop", { user: "app", pass: "hunter2" })`,
	} {
		assert.Equal(t, "app@HOST1", leaked(code), code)
		assert.Len(t, leaks.Scan(fill.Replace(code)), 1, code)
	}
}

func TestASettingsNameIsNoHost(t *testing.T) {
	const properties = "spring.data.mongodb.host=HOST1\nspring.data.mongodb.username=app\nspring.data.mongodb.password=hunter2\n"
	assert.Len(t, leaks.Scan(fill.Replace(properties)), 1)
	assert.Empty(t, leaks.Scan("at org.springframework.data.mongodb.core.MongoTemplate"))
}

func TestTheAuthenticationDatabaseTellsUsersOfOneNameApart(t *testing.T) {
	const login = "MONGO_USER=app\nMONGO_PASSWORD=hunter2\n"
	for _, c := range []struct {
		text, authDB string
		stated, aws  bool
	}{
		{text: login + "MONGO_HOST=HOST1", authDB: "admin"},
		{text: login + "MONGO_URI=mongodb://HOST1/?authSource=admin", authDB: "admin", stated: true},
		{text: login + "MONGO_URI=mongodb://HOST1/?authSource=%24external", authDB: "$external", stated: true},
		{text: login + "MONGO_URI=mongodb://HOST1/?authMechanism=MONGODB-AWS", authDB: "$external", stated: true, aws: true},
		{text: login + "MONGO_HOST=HOST1\nMONGO_AUTH_SOURCE=$external", authDB: "$external", stated: true},
		{text: "mongosh --host HOST1 -u app -p hunter2 --authenticationDatabase '$external'", authDB: "$external", stated: true},
	} {
		found := leaks.Scan(fill.Replace(c.text))
		require.Len(t, found, 1, c.text)
		connection := found[0].Connections[0]
		assert.Equal(t, c.authDB, connection.AuthDB, c.text)
		assert.Equal(t, c.stated, connection.AuthDBStated, c.text)
		assert.Equal(t, c.aws, connection.AWS, c.text)
	}
}

func TestAHostOutsideAConnectionStringHasNoUser(t *testing.T) {
	found := leaks.Scan("The cluster is " + host + ".")
	require.Len(t, found, 1)
	assert.Equal(t, []leaks.Connection{{Hosts: []string{host}}}, found[0].Connections)
	assert.Len(t, leaks.Scan(uri+"\nThe cluster is "+host), 1, "the connection string accounts for its host")
}
