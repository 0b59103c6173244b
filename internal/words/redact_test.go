package words_test

import (
	"crypto/tls"
	"errors"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/words"
)

const privateKey = "3f2b8c1e-9d4a-4e6f-8a7b-0c1d2e3f4a5b"

func TestEachShapeOfSecretIsHiddenAndTheTextAroundItStays(t *testing.T) {
	const opaque = "Made.up~+/0123456789=="
	// In each form, @@ is the secret. It has no other shape that would hide it.
	for _, c := range []struct {
		secret string
		forms  []string
	}{
		{secret: opaque, forms: []string{
			"Bearer @@", "authorization: bearer @@", "Authorization: Basic @@", "AUTHORIZATION:basic @@",
			`"Authorization": "Basic @@"`, `{\"Authorization\":\"Basic @@`, "'authorization' = 'Basic @@'",
			"map[Authorization:[Basic @@]]",
		}},
		{secret: "app:hunter2@db.example.com/shop", forms: []string{"mongodb://@@", "MongoDB+SRV://@@.", `mongodb+srv:\/\/@@`}},
		{secret: "app:hunter2@", forms: []string{"https://@@proxy.example.com"}},
		{secret: ":hun@ter2@", forms: []string{"redis://@@cache.example.com"}},
		{secret: "hunter2@c0.abcde.mongodb.example.com", forms: []string{"app:@@"}},
		{secret: "mdb_sa_sk_Made-Up_0123", forms: []string{"(@@)"}},
		{secret: `mdb\_sa\_sk\_Made\_Up`, forms: []string{"@@"}},
		{secret: "al-" + strings.Repeat("Ab3-", 8), forms: []string{"@@"}},
		{secret: "eyJhbGciOiJ9.e30.c2ln", forms: []string{"'@@'"}},
		{secret: privateKey, forms: []string{"%22@@%22"}},
		{secret: strings.ToUpper(privateKey), forms: []string{"@@"}},
		{secret: "hunter2", forms: []string{
			"DB_PASSWORD=@@", "pwd = @@", "pass=@@", "client_secret=@@", "?token=@@", "API_KEY_2=@@",
			"password: @@", "Passwd:@@", `"token": @@`, "mongosh -u app -p @@", "mongodump -u app --password @@",
			"passwd=@@", `"password": @@`, `"passwd": @@`, `"pass": @@`, `"pwd" : @@`, `"privateKey2":@@`,
		}},
		{secret: `"hunter2"`, forms: []string{`{"access_token": @@`, `"secret":@@`, `"https://example.com/token": @@`}},
		{secret: `\"hunter2\"`, forms: []string{`{\"password\":@@`}},
		{secret: opaque, forms: []string{`"https://example.com/token": @@`}},
	} {
		for _, form := range c.forms {
			form = "before " + form + " after"
			text := strings.Replace(form, "@@", c.secret, 1)
			assert.Equal(t, strings.Replace(form, "@@", words.Hidden, 1), words.Redact(text))
		}
	}
}

func TestTheCauseOfAFailedRequestIsNotHidden(t *testing.T) {
	for _, address := range []string{"https://atlas.example.com/api/oauth/token", "http://127.0.0.1:8080/orgs/1/apiKeys"} {
		for _, cause := range []error{
			&tls.CertificateVerificationError{Err: errors.New("x509: certificate signed by unknown authority")},
			errors.New("dial tcp: connection refused"),
			errors.New("net/http: TLS handshake timeout"),
			errors.New("EOF"),
		} {
			message := (&url.Error{Op: "Post", URL: address, Err: cause}).Error()
			assert.Equal(t, message, words.Redact(message))
		}
	}
}

func TestAnExcerptNeverEndsInHalfASecret(t *testing.T) {
	for padding := range 90 {
		excerpt := words.Excerpt(strings.Repeat(".", padding) + privateKey)
		assert.NotContains(t, excerpt, privateKey[:2])
		assert.LessOrEqual(t, len([]rune(excerpt)), 81)
	}
}

func TestAnExcerptIsOneShortLine(t *testing.T) {
	assert.Equal(t, "a b", words.Excerpt("a\tb"))
	assert.Equal(t, strings.Repeat("é", 80)+"…", words.Excerpt(strings.Repeat("é", 81)))
}

func TestAQuotedSecretIsHiddenWithItsSpaces(t *testing.T) {
	for _, label := range []string{"DB_PASSWORD=", "password: ", "{'password': ", `{"secret": `, "mongosh -u app -p "} {
		for _, value := range []string{`"correct horse"`, "'correct horse'", `\"correct horse\"`, `"correct \" a horse"x`, `"unclosed`} {
			assert.Equal(t, label+words.Hidden+" after", words.Redact(label+value+" after"))
		}
	}
	assert.Contains(t, words.Redact(`"Key=" fits no row of "list"`), "fits no row", "that quote opens no value")
}
