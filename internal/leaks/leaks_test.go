package leaks_test

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"html"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/leaks"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

const (
	key    = "3f2b8c1e-9d4a-4e6f-8a7b-0c1d2e3f4a5b"
	secret = "mdb_sa_sk_Made-Up_0123456789madeUp0123456789-madeU"
	host   = "c0.abcde.mongodb.example.com"
	uri    = "mongodb+srv://app:p%40ss@" + host + "/db?w=majority&authSource=admin"
)

var token = sandbox.LeakedToken

func signed(header, claims string, signature int) string {
	encode := base64.RawURLEncoding.EncodeToString
	return encode([]byte(header)) + "." + encode([]byte(claims)) + "." + strings.Repeat("Ab9", signature)[:signature]
}

// has reports whether some reading of a candidate is one of the four secrets.
func has(c leaks.Candidate, want string) bool {
	if want == uri {
		return slices.ContainsFunc(c.Connections, func(reading leaks.Connection) bool {
			return reading.User == "app" && slices.Equal(reading.Hosts, []string{host})
		})
	}
	return slices.Contains(c.Values, want) || c.Token.Value == want
}

func wrap(text string, width int, lineBreak string) string {
	var lines []string
	for chunk := range slices.Chunk([]byte(text), width) {
		lines = append(lines, string(chunk))
	}
	return strings.Join(lines, lineBreak)
}

func inJSON(text string) string {
	raw, _ := json.Marshal(text)
	return string(raw)
}

func inBase64(text string) string { return base64.StdEncoding.EncodeToString([]byte(text)) }

var surroundings = []string{
	"%s", "A=%s", "export A='%s';", `"%s",`, "(`%s`).", "<v>%s</v>", "*%s*", "_%s_", "[x](%s)",
	"user:%s", "|%s|", "“%s”", "「%s」です", "%s!", "%s\r",
	"\x1b[1;31m%s\x1b[0m", "<%s|link>", "a,%s,ada@example.com",
	`{"a":"%s","by":"ada@example.com"}`, "\ufeff%s\u200b", "-%s -v",
}

var escapes = []func(string) string{
	func(s string) string { return s },
	inJSON,
	func(s string) string { return inJSON(inJSON("x\n" + s + "\n")) },
	func(s string) string { return strings.ReplaceAll(inJSON(s), "/", `\/`) },
	html.EscapeString,
	func(s string) string { return strings.ReplaceAll(s, "_", `\_`) },
	func(s string) string { return "data: " + inBase64("the value is\n"+s) },
	func(s string) string { return wrap(inBase64("the value is\n"+s), 76, "\n") },
}

func TestWhateverSurroundsTheSecretsExactlyTheyAreFound(t *testing.T) {
	noise := rapid.SampledFrom([]string{
		"", "ada@example.com", "# eyJ", "see mdb_sa_sk_...d004", "mdb_sa_id_00000000000000000000d004",
		"v1.2.3", "> quoted", "日本語", "a=b\\",
	})
	atlastest.Check(t, 1000, func(t *rapid.T) {
		planted := rapid.SliceOfNDistinct(rapid.SampledFrom([]string{key, secret, token, uri}), 1, 4, rapid.ID).Draw(t, "planted")
		var text strings.Builder
		lines := map[string]int{}
		for _, value := range planted {
			text.WriteString(noise.Draw(t, "noise") + rapid.StringMatching(`( [a-z]{1,8}){1,3}\n`).Draw(t, "words"))
			lines[value] = strings.Count(text.String(), "\n") + 1
			written := fmt.Sprintf(rapid.SampledFrom(surroundings).Draw(t, "surroundings"), value)
			text.WriteString(rapid.SampledFrom(escapes).Draw(t, "escape")(written) + "\n\n#")
		}
		found := leaks.Scan(text.String())
		require.Len(t, found, len(planted), text.String())
		for i, value := range planted {
			require.True(t, has(found[i], value), "%s in %s", value, text.String())
			require.Equal(t, lines[value], found[i].Places[0].Line, text.String())
		}
	})
}

func TestAWrappedSecretIsPutTogetherAgain(t *testing.T) {
	for _, value := range []string{key, secret, token, uri} {
		for _, lineBreak := range []string{"\n", "\n    ", "=\n", "\\\n", "\n> ", `\n`} {
			for _, width := range []int{31, 40, 72, 80} {
				text := "Here it is:\n" + wrap("VALUE="+value, width, lineBreak) + "\nThanks\n"
				found := leaks.Scan(text)
				require.Len(t, found, 1, text)
				assert.True(t, has(found[0], value), text)
			}
		}
	}
	assert.True(t, leaks.Scan(wrap(token, 80, " "))[0].Token.Whole, "a chat turns line breaks into spaces")
	assert.True(t, has(leaks.Scan("?next=" + url.QueryEscape(uri) + "&a=b")[0], uri))
	assert.True(t, has(leaks.Scan("Authorization: Basic " + inBase64("id:"+secret))[0], secret))
}

func TestATokenThatIsCutShortIsNeverWhole(t *testing.T) {
	for length := range len(token) {
		for _, after := range []string{"", "...", "\nThanks for looking", "\nNEXT_VARIABLE=1", " is it ours"} {
			for _, c := range slices.Concat(leaks.Scan(token[:length]+after), leaks.Scan(token[len(token)-length:]+after)) {
				assert.False(t, c.Token.Whole, token[:length]+after)
			}
		}
	}
}

func TestAKeyInCapitalsIsTheSameKey(t *testing.T) {
	found := leaks.Scan(strings.ToUpper(key) + "\n" + key)
	require.Len(t, found, 1)
	assert.Equal(t, []string{key}, found[0].Values)
}

func TestATokenWithAPartWrittenOverIsNotWhole(t *testing.T) {
	for _, cover := range []string{"REDACTED", "xxxxxxxx"} {
		at := len(token) - 40
		found := leaks.Scan(token[:at] + cover + token[at+len(cover):])
		require.Len(t, found, 1)
		assert.False(t, found[0].Token.Whole, cover)
	}
}

func TestATokenSaysWhenItExpires(t *testing.T) {
	found := leaks.Scan(signed(`{"alg":"ES512"}`, `{"sub":"other","exp":4000000000}`, 176))
	require.Len(t, found, 1)
	assert.Equal(t, time.Unix(4_000_000_000, 0), found[0].Token.Expires)
}

func TestAnOpaqueTokenIsNeverAnotherKindOfSecret(t *testing.T) {
	const opaque = "Made.up-0123456789"
	for _, text := range []string{opaque + "\nThanks", "Authorization: Bearer " + opaque, `{"access_token": "` + opaque + `"}`} {
		found, ok := leaks.Opaque(text)
		assert.True(t, ok, text)
		assert.Equal(t, opaque, found.Value)
		assert.False(t, found.Whole)
	}
	for _, text := range []string{"", "two words", key, secret, token[:40]} {
		_, ok := leaks.Opaque(text)
		assert.False(t, ok, text)
	}
}

func TestAnAIKeyIsToldFromAnOrdinaryWord(t *testing.T) {
	const aiKey = "al-MadeUp0123456789madeUp0123456789"
	for _, text := range []string{"KEY=" + aiKey, "use " + aiKey + " now", wrap(aiKey, 25, "\n")} {
		found := leaks.Scan(text)
		require.Len(t, found, 1, text)
		assert.Equal(t, leaks.AIKey, found[0].Kind)
		assert.Contains(t, found[0].Values, aiKey)
	}
	for _, text := range []string{"glob" + aiKey, "glob" + aiKey + " now", "al-only-small-letters-and-hyphens", "al-Short1"} {
		assert.Empty(t, leaks.Scan(text), text)
	}
}

func TestOnlyATokenOfAtlasNamesItsOwner(t *testing.T) {
	const es512, id = `{"alg":"ES512"}`, sandbox.LeakedClientID
	for _, c := range []struct {
		header, claims string
		issuer         leaks.Issuer
		owner          string
	}{
		{header: es512, claims: `{"iss":"https://cloud.mongodb.com","sub":"` + id + `"}`, issuer: leaks.Atlas, owner: id},
		{
			header: es512,
			claims: `{"iss":"https://auth.mongodb.com/oauth2/default","sub":"dana@example.com"}`,
			issuer: leaks.Atlas,
			owner:  "dana@example.com",
		},
		{header: es512, claims: `{"sub":"` + id + `"}`, issuer: leaks.Atlas, owner: id},
		{header: es512, claims: `{"sub":"other"}`, issuer: leaks.Atlas},
		{header: es512, claims: `{"sub":"dana@example.com"}`, issuer: leaks.Foreign},
		{header: es512, claims: `{"iss":"https://mongodb.com.example.net","sub":"` + id + `"}`, issuer: leaks.Foreign},
		{header: es512, claims: `{"iss":"example.net/a.mongodb.com","sub":"` + id + `"}`, issuer: leaks.Foreign},
		{header: es512, claims: `{"iss":"https://notmongodb.com","sub":"` + id + `"}`, issuer: leaks.Foreign},
		{header: es512, claims: `{"iss":"https://notmongodbgov.com","sub":"` + id + `"}`, issuer: leaks.Foreign},
		{header: `{"alg":"HS256"}`, claims: `{"sub":"1234"}`, issuer: leaks.Foreign},
	} {
		found := leaks.Scan(signed(c.header, c.claims, 176))
		require.Len(t, found, 1, c.claims)
		assert.Equal(t, c.issuer, found[0].Token.Issuer, c.claims)
		assert.Equal(t, c.owner, found[0].Token.Owner, c.claims)
	}
}

func TestConnectionStrings(t *testing.T) {
	for text, want := range map[string]string{
		"mongodb://app:p@ss/w:rd@H:27017,B.example.com:27017/": "app admin [H b.example.com]",
		"mongodb://app:123/x@H":                                "app admin [H]",
		"mongodb://app:a@H:x@localhost/":                       "app admin [localhost]",
		"mongodb://app:pw@localhost/?note=@H":                  "app admin [localhost]",
		`"mongodb://H/db","by":"ada:x@example.com"`:            "  [H]",
		"mongodb://ann@example.com:pw@H.":                      "ann@example.com admin [H]",
		"mongodb://a%3Ab@H/?authMechanism=MONGODB-X509":        "a:b $external [H]",
		"mongodb://app@H.example.net":                          "app  [H.example.net]",
		"mongodb+srv://<username>:<password>@H":                " admin [H]",
		`mongosh "mongodb+srv://H/" --username app -p x`:       "app admin [H]",
	} {
		found := leaks.Scan(strings.ReplaceAll(text, "H", host))
		require.Len(t, found, 1, text)
		c := found[0].Connections[0]
		assert.Equal(t, strings.ReplaceAll(want, "H", host), fmt.Sprint(c.User, " ", c.AuthDB, " ", c.Hosts), text)
	}
}

func TestAReportGivesEachFindingItsFile(t *testing.T) {
	for _, report := range []string{
		`[{"File":"a.tf","StartLine":4,"Secret":"K","Match":"k = K"},{"File":"b.yml","StartLine":9,"Secret":"S"}]`,
		`[{"secret":"K","first_location_detected":{"path":"a.tf","start_line":4}},
{"secret":"S","first_location_detected":{"path":"b.yml","start_line":9}}]`,
		`{"level":"info"}
{"SourceMetadata":{"Data":{"Git":{"file":"a.tf","line":4}}},"Raw":"K"}
{"SourceMetadata":{"Data":{"Filesystem":{"file":"b.yml","line":9}}},"Raw":"S"}`,
	} {
		found := leaks.Scan(strings.NewReplacer(`K"`, key+`"`, `"S"`, `"`+secret+`"`).Replace(report))
		assert.Equal(t, "[private key (a.tf, line 4) client secret (b.yml, line 9)]", fmt.Sprint(found), report)
	}
	assert.Len(t, leaks.Scan(`[{"File":"a.tf","Secret":"`+key+`"},{"Secret":"`+secret), 2, "a report that is cut off loses nothing")
}

func TestAFindingThatHidesItsSecretIsStillReported(t *testing.T) {
	found := leaks.Scan(`{"RuleID":"mongodb-uri","File":"a.tf","Secret":"REDACTED"}`)
	require.Len(t, found, 1)
	assert.Equal(t, leaks.HiddenSecret, found[0].Kind)
	assert.Empty(t, leaks.Scan(`{"RuleID":"slack-token","File":"a.tf","Secret":"REDACTED"}`))

	masked := "mongodb://app:****@" + host
	found = leaks.Scan(masked + "\n" + `{"File":"a.tf","Secret":"` + masked + `"}`)
	require.Len(t, found, 1)
	assert.True(t, found[0].Reported)
	assert.Len(t, found[0].Places, 2)

	found = leaks.Scan(`{"File":"a.tf","Redacted":"` + masked + `","Raw":"` + uri + `"}`)
	require.Len(t, found, 1, "the masked copy is the same secret")
	assert.Equal(t, leaks.RealPassword, found[0].Connections[0].Password)
}

func TestBytesOfAnyCodePageArePassedOver(t *testing.T) {
	assert.Len(t, leaks.Scan(leaks.Decode([]byte("Schl\xfcssel\r\n"+key))), 1)
}

// Allocations stand for the work here, because they are the same on a busy machine.
func TestALongValueIsNotReadAgainForEachUse(t *testing.T) {
	for _, c := range []struct{ definition, use string }{
		{definition: "PW=%s\n", use: "pw=$PW\n"},
		{definition: "host=mongodb://%s\n", use: "x{user=app,pw=hunter2}\n"},
	} {
		allocations := func(value string) float64 {
			text := fmt.Sprintf(c.definition, value) + strings.Repeat(c.use, 200)
			return testing.AllocsPerRun(1, func() { leaks.Scan(text) })
		}
		long := strings.Repeat("a.b%41$X,", 150)
		assert.Less(t, allocations(long), 1.5*allocations("a.b"), c.use)
	}
}

func TestAPasswordIsStillReportedWhenAVariableHasExpandedTooOften(t *testing.T) {
	const logins = 1000
	text := "H=mongodb://" + host + "/?appName=" + strings.Repeat("a.", 1500) + "\n"
	for i := range logins {
		text += fmt.Sprintf("[s%d]\nhost=var.H\nuser=u%d\npassword=hunter2\n", i, i)
	}

	states := map[leaks.HostState]int{}
	for _, c := range leaks.Scan(text) {
		if c.Connections[0].Password == leaks.RealPassword {
			states[c.Connections[0].HostState]++
		}
	}
	assert.Positive(t, states[leaks.HostSpelledOut])
	assert.Positive(t, states[leaks.HostVariable])
	assert.Equal(t, logins, states[leaks.HostSpelledOut]+states[leaks.HostVariable])
}

func FuzzScan(f *testing.F) {
	for _, seed := range []string{key, secret, token, uri, inJSON(uri), inBase64(secret), `[{"File":"a","Secret":"` + key + `"}]`} {
		f.Add(seed, "\n")
	}
	for _, sample := range loginSamples {
		f.Add(fill.Replace(sample.text), fill.Replace(sample.text))
	}
	for report := range alertSamples {
		f.Add(report, report)
	}
	f.Fuzz(func(t *testing.T, before, after string) {
		// The key stands on a line of its own, so it must be found whatever the rest is.
		found := leaks.Scan(leaks.Decode([]byte("#\t" + before + "\n# " + key + " #\n" + after)))
		assert.True(t, slices.ContainsFunc(found, func(c leaks.Candidate) bool { return has(c, key) }))
		for _, c := range found {
			assert.Positive(t, c.Places[0].Line)
			assert.NotContains(t, c.String(), key)
		}
	})
}

// BenchmarkScan reports how much longer ten times the text takes. Linear is 10.
func BenchmarkScan(b *testing.B) {
	for _, word := range []string{
		"word ", "eyJ", "eyJ.", "mongodb://a:@", "mdb_sa_sk_", `\\`, key + "\n", token[:60] + ".\n",
		"user=a\npass=b\n", `{"pass":`, "pass=a;", "mongo -u ", `pass:"\"`, "pw<a>", "pw=$pw ", `{"File":"a"`, "pw:\n - ",
	} {
		b.Run(word[:min(len(word), 10)], func(b *testing.B) {
			var took [2]time.Duration
			for b.Loop() {
				for i, count := range []int{20_000, 200_000} {
					text := strings.Repeat(word, count)
					began := time.Now()
					leaks.Scan(text)
					took[i] += time.Since(began)
				}
			}
			b.ReportMetric(float64(took[1])/float64(took[0]), "x-time")
		})
	}
}
