package leaks

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

// The tables in this file have a row for each alternative of a pattern. Add a row with each new alternative.

func TestEachWayToWriteNoRealPassword(t *testing.T) {
	for want, values := range map[Password][]string{
		NoPassword: {"", " \t"},
		Placeholder: {
			// Templates.
			"${a b}", "$(cat x)", "((db/x))", "{{ x }}", "<%= x %>", "{% x %}", "#{x}", "%(x)s", "%(x)d", "${A}-${B}",
			// Whole values.
			"<your value>", "<value1>", "<pass12>", "<PW12>", "<user12>", "<<value>>", "[value]", "(value)",
			"{}", "{0}", "{a.b}", `{a["b"]}`, "{a(b)}", "%s", "%d", "%v", "%q", "%@", "%1$s", "%X_1%", "%env(X)%",
			"@a.b@", "__VALUE__", "$1", "$env:x", "$X_12", "$value1", "$dbPass", "$dbPw", "$dbSecret", "$A$B", "`cat x`",
			// Values that are kept elsewhere.
			"ENC(a1)", "ENC[a1]", "{cipher}a1", "$ANSIBLE_VAULT;1.1", "vault:a", "op://a", "ref+gcp://a", "arn:aws:a",
			"@Microsoft.KeyVault(a)", "/run/secrets/a", "encrypted:a", "ssm:a", "sm:a", "env:a", "file:a", "secretref:a",
			"projects/a/secrets/b", "!vault", "!Ref", "!Sub", "!GetAtt", "!ImportValue", "!secret", "!ENV",
			// Expressions.
			"var.x", "local.x", "module.x", "data.x", "each.x", "random_id.x", "mongodbatlas_a.x", "aws_a.x", "vault_a.x",
			"process.x", "os.x", "env.x", `ENV["X"]`, "config[:x]", "cfg.x", "self.x", "this.x", "settings.x", "secrets.x", "args.x",
			"read()", `read("x")`, "read(var.x)",
			// Instructions.
			"yourPassword", "insert-pass", "enter pwd", "replace_with_password", "put-password-here",
			"password_here", "password goes here", "Placeholder", "db_password", "PASSWORD", "MY_DB_PASS", "PWD",
			// Encoded in a URL.
			"%3Cvalue%3E", "%7B%7B+x+%7D%7D", "%7B%25+x+%25%7D",
		},
		MaskedPassword: {
			"*", "•", "●", "#", "xXx", "...", "…", "---", "___", "???", "%2A%2A",
			"REDACTED", "[hidden]", "<masked>", "(removed)", "{filtered}", "*sensitive*", "_censored_", "-scrubbed-", "omitted",
		},
		DoubtfulPassword: {
			"a${X}", "${X}9", "hu***r2", "hu••r2", "hu…r2", "hun...", "huXXXXXXr2", "huRedacted2",
			"password", "my_password", "passwd", "changeme", "change-it", "replace_this", "Example", "TODO", "tbd", "dummy", "n/a",
			"*alias", "see x", "In x", "from x", "ask x", "stored x", "same as x", "$uperS3cret", "change%2Dme",
		},
		RealPassword: {
			"%24uperS3cret", "xx", "--", "hu**r2", "hu...r2", "password1", "9password", "seesaw", "9vault:a", "!Ref9", "9var.x",
			"<value>9", "9<value>", "PASS9", "9PASS", "hidden9", "9hidden", "100%", "%3Ca+b%3E",
		},
	} {
		for _, value := range values {
			assert.Equal(t, want, judgePassword(value), value)
		}
	}
}

func TestAVariableOrAMaskIsNoUserName(t *testing.T) {
	for _, name := range []string{"", "%s", "REDACTED", "ap*", "a<b", "$aB1"} {
		assert.Empty(t, spelledOut(name), name)
	}
	assert.Equal(t, "app$1", spelledOut("app$1"))
}

func TestEachWordThatGivesAKeyItsRole(t *testing.T) {
	for want, keys := range map[keyMeaning]string{
		{role: passwordRole}: "password passwd pass pwd pw user_password password_wo",
		{role: authDBRole}:   "authSource authenticationDatabase auth_db_name authdb",
		{role: projectRole}:  "project_id groupId projectid project",
		{role: userRole}:     "user_name user_id username user login uid",
		{role: hostRole}: "host_name hostname host hosts server servers uri url address addr endpoint dsn connectionString " +
			"connectionstring cluster_url server_url connection_url srv_address jdbc_url",

		{role: userRole, prefix: "pg"}:         "PGUSER",
		{role: userRole, prefix: "db"}:         "dbusername databaseUser databases.user DB_DATABASE_USER",
		{role: passwordRole, prefix: "mongo"}:  "mongopass mongodbpassword MongoDbPassword atlas_pw mongodbatlas_pw",
		{role: hostRole, prefix: "mysql"}:      "mysqlhost",
		{role: userRole, prefix: "2"}:          "user2 username2",
		{role: passwordRole, prefix: "2"}:      "password2 pass2",
		{role: hostRole, prefix: "2"}:          "host2",
		{role: userRole, prefix: "s3"}:         "s3User",
		{role: noRole, prefix: "db"}:           "DB_PORT",
		{role: passwordRole, prefix: "db old"}: "DB_PASSWORD_OLD",
		{role: noRole, prefix: "password"}: "password_file password_path password_length password_version password_hash password_ref " +
			"password_name password_key password_arn password_id password_env password_var password_policy password_encoder " +
			"password_prompt password_secret",
	} {
		for key := range strings.FieldsSeq(keys) {
			assert.Equal(t, want, meaningOf(key), key)
		}
	}
}

func TestEachWordThatNamesAProduct(t *testing.T) {
	for want, list := range map[product]string{
		otherProduct: `postgresql pg pgsql psql mysql mariadb mssql sqlserver sql oracle rds aurora redshift snowflake jdbc datasource
			r2dbc flyway liquibase redis rabbitmq amqp kafka elasticsearch opensearch cassandra neo4j influxdb clickhouse couchbase
			smtp mail email ftp sftp ssh proxy docker registry npm git github grafana prometheus bind initdb basicauth keystore truststore`,
		unnamed: `credential credentials creds auth authentication user users data string env environment locals tf var variables
			options config settings secret secrets connection inputs outputs values default export e`,
		mongoDB:        "mongo mongoose",
		someDatabase:   "db",
		unknownProduct: "shop mailbox",
	} {
		for word := range strings.FieldsSeq(list) {
			assert.Equal(t, want, productOf(word), word)
		}
	}
}

func TestEachWayToReferToAVariable(t *testing.T) {
	v := variablesOf(nil, newScanState(""))
	for want, values := range map[reference][]string{
		{name: "X"}: {
			"${X}", "${var.X}", "${local.X}", "${env:X}", "${process.env.X}", "${X:?missing}",
			"{{X}}", "{{ .Values.X | quote }}", "${{ env.X }}", "${{ vars.X }}", "{{- .X }}",
			"$X", "$env:X", "var.X", "local.X", "process.env.X", "$(X)", "%(X)s", "%X%", "{X}", "#{X}", "{quote(X)}",
		},
		{name: "X", fallback: "y"}: {"${X:-y}", "${X:=y}", "${X:y}"},
		{}:                         {"", "X", "$X!", "${X}y", "variable"},
	} {
		for _, value := range values {
			name, fallback := v.referenceIn(value)
			assert.Equal(t, want, reference{name: name, fallback: fallback}, value)
		}
	}
}

func TestEachWayToHideAHost(t *testing.T) {
	for want, hosts := range map[HostState][]string{
		HostMasked: {
			"c*", "c•", "c●", "c█", "c…", "c...", "c###", "xxx.a", "a-xxx", "axxxxxa", "aRedacted",
			"[hidden]", "<masked>", "(removed)", "[filtered]", "c0.a.mongodb.example.xxx",
		},
		HostVariable:   {"$H", "c0.{h}", "%s", "#{h}", "<h>", "<h>.a", "<h>:1", "[cluster]"},
		HostUnreadable: {"", "!", strings.Repeat("a,", maxHosts) + "a"},
		HostSpelledOut: {"axxx.b", "a.xxxb", "c0<br>text", "c0.a.mongodb.example.com...", "c0.a.mongodbgov.example*"},
	} {
		for _, written := range hosts {
			var c Connection
			c.readHosts(written)
			assert.Equal(t, want, c.HostState, written)
			assert.Equal(t, want == HostSpelledOut, len(c.Hosts) > 0, written)
		}
	}
}

func TestEachKindOfValueThatMayHoldSpaces(t *testing.T) {
	for _, want := range []string{
		"{{ a b }}", "${{ a }}", "${a b}", "$(a b)", "<a b>", "((a b))", "(a b)", "[a b]", "{a}", "f(a, b)", "f[a, b]",
	} {
		value, _ := cutBare(want+", next", true)
		assert.Equal(t, want, value)
	}
}

func TestWhatOpensAnObjectOrAList(t *testing.T) {
	for _, value := range []string{"{", `["a"]`, "{}", "{a: 1}", "[ {a"} {
		assert.True(t, opensBracket(value, false), value)
	}
	assert.True(t, opensBracket(`{"a":1}`, true))
	assert.False(t, opensBracket("{a=1", true))
	assert.False(t, opensBracket("{a}", false))
}

func TestEachEscapeIsUndone(t *testing.T) {
	for want, texts := range map[string][]string{
		"a-b": {
			`a\u002db`, `a\x2Db`, `a\-b`, "a&#45;b", "a&#x2d;b", "a&amp;#45;b", "a%2Db",
			"a\u2010b", "a\u2013b", "a\u2212b", "ａ－ｂ", "a-\x00b", "a-\u00adb",
			"a-\x1b[0mb", "a-<wbr/>b", "a<mark>-</mark>b", "a<em>-b", "a<b>-b", `a<span class="x">-b`,
		},
		"a\vb":              {`a\nb`, `a\rb`, `a\u000ab`, "a&#10;b", "a&#13;b", "a\rb", "a\u2028b"},
		"a b":               {`a\tb`, `a\\b`, "a&nbsp;b", "a\u2003b"},
		`"'<>`:              {"&quot;&apos;&lt;&gt;"},
		"._":                {"%2e%5F"},
		"mongodb://a@b":     {"mongodb%3A%2F%2Fa%40b", "mongodb%3a//a%40b"},
		"mongodb+srv://a@b": {"mongodb+srv%3A%2F%2Fa%40b", "mongodb%2Bsrv%3A%2F%2Fa%40b"},
	} {
		for _, text := range texts {
			assert.Equal(t, want, unescape(text), "%q", text)
		}
	}
}
