package e2e_test

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
)

func TestADatabaseUserIsOnlyListedWithoutAPasswordOfItsOwn(t *testing.T) {
	const login = "DB_USER={DB_USER}\nDB_PASSWORD=hunter2\n"
	for _, c := range []struct {
		text string
		code int
		says string
	}{
		{"mongodb+srv://reporting:<db_password>@{PROD_HOST}/", 0, "the password is a placeholder"},
		{"mongodb+srv://reporting:****@{PROD_HOST}/", 0, "the password is a placeholder"},
		{"mongosh mongodb+srv://{PROD_HOST}/ --username support", 0, "shows no password for that user"},
		{"mongodb+srv://reporting:hunter2@{PROD_HOST}/?authMechanism=MONGODB-X509", 0, "signs in without a password"},
		{"mongodb+srv://AKIAEXAMPLE:hunter2@{PROD_HOST}/?authMechanism=MONGODB-AWS", 1, "AWS access key"},
		{"mongodb+srv://reporting:changeme@{PROD_HOST}/", 1, "may be an example"},
		{`{"File":"a.env","Secret":"mongodb+srv://reporting:****@{PROD_HOST}/"}`, 1, "the scanner has masked the password"},
		{`{"File":"a.env","RuleID":"mongodb-uri","Secret":"REDACTED"}`, 1, "masks it"},
		{"mongodb+srv://reporting:hunter2@cluster0.*****.mongodb.example.com/", 1, "masked or shortened"},
		{"mongodb+srv://reporting:hunter2@cluster0.", 1, "host that looks incomplete"},
		{"mongodb+srv://reporting:hunter2@{PROD_HOST}Thanks", 1, "other text joined to its end"},
		{login, 1, "its project is not known"},
		{login + "DB_HOST={PROD_HOST}\nDB_PROJECT_ID={PROJECT_ID}", 1, "belong to different projects"},
		{"PROJECT_ID={PROJECT_ID}\nSHOP_USER={DB_USER}\nSHOP_PASSWORD=hunter2", 1, "a service other than MongoDB"},
		{login + "PROJECT_ID=ffffffffffffffffffffffff", 0, "project ID that is not in this organization"},
	} {
		s := newShell(t)
		out := s.gives("{PRIVATE_KEY}\n"+c.text, c.code, "contain", "-", "--yes")
		assert.Contains(t, out, c.says, c.text)
		assert.NotContains(t, out, "not a cluster of", c.text)
		s.changedStarting(keyGone)
	}
}

func TestTheProjectFlagPlacesAPassword(t *testing.T) {
	s := newShell(t)
	s.gives("DB_USER={DB_USER}\nDB_PASSWORD=hunter2", 0, "contain", "-", "--yes", "--project", "payments-staging")
	s.changedStarting(userGone)
}

func TestAUserThatIsCutIsNotListedToo(t *testing.T) {
	s := newShell(t)
	text := "mongodb://{DB_USER}:<password>@{CLUSTER_HOST}\nmongodb://{DB_USER}:hunter2@{CLUSTER_HOST},ann@example.org"
	assert.NotContains(t, s.gives(text, 0, "contain", "-", "--yes"), "Not in the plan")
	s.changedStarting(userGone)
}

func TestAResolvedAlertIsCutOnlyOnRequest(t *testing.T) {
	s := newShell(t)
	const report = `[{"state":"resolved","resolution":"revoked","secret":"{PRIVATE_KEY}"},{"state":"open","secret":"{CLIENT_SECRET}"}]`
	out := s.gives(report, 1, "contain", "-", "--yes", "-o", "json")
	assert.Contains(t, out, `"verdict": "open"`)
	assert.Contains(t, out, `"resolution": "revoked"`)
	assert.Contains(t, out, "--include-resolved")
	s.changedStarting("- secret ")
	s.gives(report, 0, "contain", "-", "--yes", "--include-resolved")
	s.changedStarting(keyGone, "- secret ")
}

func TestAStateFileLeaksItsPasswords(t *testing.T) {
	for _, name := range []string{"state-v2-provider.tfstate", "show.json"} {
		raw, err := os.ReadFile(atlastest.Reference(t, "terraform/"+name))
		require.NoError(t, err)
		s := newShell(t)
		s.gives(strings.ReplaceAll(string(raw), "bbbbbbbbbbbbbbbbbbbbbb01", "{PROJECT_ID}"), 0, "contain", "-", "--yes")
		s.changedStarting(userGone)
	}
}
