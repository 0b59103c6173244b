package e2e_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

const (
	dana    = "dana@example.com"
	bankKey = "bankkeyx"
)

// firm has each of the demo's organizations on a host of its own. Northwind's key is in the environment, Wingtip's in a
// profile of ours, and Woodgrove's in one of the Atlas CLI's.
type firm struct {
	*shell
	labs, bank *atlastest.Atlas
}

func serveOrg(t *testing.T, i int, edit func(*sandbox.Org)) *atlastest.Atlas {
	world := sandbox.Demo(time.Now())
	world.Orgs = world.Orgs[i : i+1]
	edit(world.Orgs[0])
	return atlastest.Start(t, world, sandbox.Options{})
}

func newFirm(t *testing.T) *firm {
	asItIs := func(*sandbox.Org) {}
	f := &firm{shell: newShellOn(t, serveOrg(t, 0, asItIs)), labs: serveOrg(t, 1, asItIs)}
	f.bank = serveOrg(t, 2, func(o *sandbox.Org) { o.Key(sandbox.DemoPublicKey).Public = bankKey })
	f.addProfile("profiles.labs", f.labs.URL, sandbox.LabsPublicKey, sandbox.LabsPrivateKey)
	f.addProfile("bank", f.bank.URL, bankKey, sandbox.DemoPrivateKey)
	return f
}

func (f *firm) addProfile(table, url, public, private string) {
	folder := "atlascli"
	if strings.HasPrefix(table, "profiles.") {
		folder = "atlas-access"
	}
	f.editConfig(folder, func(text string) string {
		return text + fmt.Sprintf("[%s]\nops_manager_url = %q\npublic_api_key = %q\nprivate_api_key = %q\n", table, url, public, private)
	})
}

func (f *firm) editConfig(folder string, edit func(string) string) {
	path := filepath.Join("config", folder, "config.toml")
	require.NoError(f.t, os.MkdirAll(filepath.Join(f.home, "config", folder), 0o700))
	text, _ := os.ReadFile(filepath.Join(f.home, path))
	f.write(path, edit(string(text)))
}

func (f *firm) untouched() {
	f.t.Helper()
	assert.Empty(f.t, slices.Concat(f.Writes(), f.labs.Writes(), f.bank.Writes()))
}

func TestOneCommandOffboardsFromEveryOrganizationAndUndoFindsEachProfile(t *testing.T) {
	f := newFirm(t)
	out := f.does(0, "offboard "+dana+" --all-orgs --yes")
	assert.Contains(t, out, "3 steps in 2 organizations")
	assert.Contains(t, out, "Coverage: checked 3 organizations: Northwind, Wingtip Labs and Woodgrove Bank.")
	assert.Nil(t, f.Org().User(dana))
	assert.Equal(t, []string{"- user " + dana}, f.bank.Changes())
	assert.Empty(t, f.labs.Writes())

	runs := decode[struct{ Items []report.Run }](t, f.stdout(0, "history -o json")).Items
	require.Len(t, runs, 2)
	inBank := runs[slices.IndexFunc(runs, func(r report.Run) bool { return r.Org.Name == "Woodgrove Bank" })].ID
	assert.Contains(t, f.does(2, "undo "+inBank+" --yes --org Northwind"), "is for the organization Woodgrove Bank")
	assert.Contains(t, f.does(0, "undo "+inBank+" --yes"), "in Northwind, which this plan does not undo")
	assert.NotNil(t, f.bank.Org().User(dana))
	assert.Nil(t, f.Org().User(dana))
	f.does(0, "undo --yes")
	assert.NotNil(t, f.Org().User(dana))
}

func TestAProfileThatCannotSignInIsNamedAndTheOthersGoAhead(t *testing.T) {
	f := newFirm(t)
	var mu sync.Mutex
	var shown []string
	refuser := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		mu.Lock()
		defer mu.Unlock()
		shown = append(shown, regexp.MustCompile(`username="\w+"`).FindAllString(r.Header.Get("Authorization"), -1)...)
		w.Header().Set("WWW-Authenticate", `Digest realm="MMS Public API", nonce="n", algorithm=MD5, qop="auth"`)
		w.WriteHeader(http.StatusUnauthorized)
	}))
	defer refuser.Close()
	f.addProfile("profiles.old", refuser.URL, "revokedk", sandbox.DemoPrivateKey)
	f.editConfig("atlas-access", func(text string) string {
		return text + fmt.Sprintf("[profiles.half]\nbase_url = %q\npublic_api_key = 'halfonly'\n", refuser.URL)
	})

	for _, line := range []string{"who " + dana, "audit", "doctor", "contain labnotes --yes", "offboard " + dana + " --yes"} {
		out := strings.ToLower(f.does(1, line+" --all-orgs"))
		assert.Contains(t, out, "profile old", line)
		assert.Contains(t, out, "profile half", line)
	}
	assert.Equal(t, []string{"- user " + dana}, f.bank.Changes())
	assert.Equal(t, []string{"- api-key labnotes"}, f.labs.Changes())
	mu.Lock()
	defer mu.Unlock()
	assert.Equal(t, []string{`username="revokedk"`}, slices.Compact(shown))
}

func TestAnOrganizationThatCannotBeReadIsNeverCalledClear(t *testing.T) {
	f := newFirm(t)
	f.bank.Fail(http.MethodGet, "/users", sandbox.Fault{Status: http.StatusForbidden})
	out := f.does(1, "offboard "+dana+" --all-orgs --yes")
	assert.Contains(t, out, "Could not read the users of Woodgrove Bank")
	assert.Contains(t, out, "Nothing is left in Wingtip Labs.")
	assert.Contains(t, out, "checked 2 of 3 organizations: Northwind and Wingtip Labs.")
	assert.NotContains(t, out, "no access left")
	assert.Nil(t, f.Org().User(dana))
	assert.Contains(t, f.does(1, "who tom@example.com --all-orgs"), "some data could not be read")
}

func TestARefusalInOneOrganizationStopsAll(t *testing.T) {
	f := newFirm(t)
	f.editConfig("atlas-access", func(text string) string { return "protect = ['ledger']\n" + text })
	assert.Contains(t, f.does(3, "offboard "+dana+" --all-orgs --yes"), "Woodgrove Bank: ")
	f.untouched()
}

func TestEachOrganizationIsHandledOnceByTheCredentialThatCanDoMost(t *testing.T) {
	f := newFirm(t)
	f.addProfile("profiles.a-reader", f.labs.URL, sandbox.DemoPublicKey, sandbox.DemoPrivateKey)
	f.addProfile("profiles.a-shop", f.URL, sandbox.ProjectPublicKey, sandbox.ProjectPrivateKey)
	type inOrg struct {
		company.Place
		Items []report.Principal
	}
	orgs := decode[struct{ Orgs []inOrg }](t, f.stdout(0, "who "+dana+" --all-orgs -P a-reader -o json")).Orgs
	got := xslices.Map(orgs, func(o inOrg) string { return fmt.Sprint(o.Org.Name, ", ", o.Source, ": ", len(o.Items)) })
	assert.Equal(t, []string{
		"Northwind, the environment: 2",
		"Wingtip Labs, profile labs: 0",
		"Woodgrove Bank, the Atlas CLI's profile bank: 1",
	}, got)
}

func TestCSVNamesTheOrganizationOnlyWithTheFlag(t *testing.T) {
	f := newFirm(t)
	for _, line := range []string{"who " + dana, "audit", "offboard " + dana + " --dry-run"} {
		one, _, _ := strings.Cut(string(f.stdout(0, line+" -o csv")), "\n")
		all := string(f.stdout(0, line+" -o csv --all-orgs"))
		assert.NotContains(t, one, "orgId")
		assert.Regexp(t, "^"+one+"(,org)?,orgId,host\n", all)
		assert.Regexp(t, "Woodgrove Bank,.*"+strings.TrimSuffix(f.bank.URL, "/")+"\n", all)
		assert.NotContains(t, string(f.stdout(0, line+" -o json")), `"host"`)
	}
}

func TestContainChangesOnlyTheOrganizationOfTheLeak(t *testing.T) {
	f := newFirm(t)
	const leaked = "11111111-2222-4333-8444-555555555555"
	f.labs.EditOrg(func(o *sandbox.Org) { o.Key("labnotes").Private = leaked })
	contain := func(code int, text string, flags ...string) string {
		cmd := f.command(append([]string{"contain", "-", "--yes"}, flags...)...)
		cmd.Stdin = strings.NewReader(text)
		return f.finish(code, cmd)
	}
	assert.Contains(t, contain(1, leaked), "Not checked: any organization of the Atlas CLI's profile bank and profile labs.")
	assert.Contains(t, f.does(0, "contain "+dana+" --all-orgs --dry-run"), "3 steps in 2 organizations")
	assert.Contains(t, f.does(1, "contain nosuchkey --all-orgs --yes"), "checked 3 organizations")
	f.untouched()

	assert.Contains(t, contain(0, "key="+leaked, "--all-orgs"), "1 step in Wingtip Labs")
	assert.Equal(t, []string{"- api-key labnotes"}, f.labs.Changes())
	assert.Empty(t, slices.Concat(f.Writes(), f.bank.Writes()))

	connectionString := "mongodb+srv://ledger-app:pw@" + f.bank.Org().Project("ledger").ClusterHost(0) + "/"
	out := contain(0, sandbox.LeakedPrivateKey+"\n"+connectionString+"\n", "--all-orgs")
	assert.Contains(t, out, "2 steps in 2 organizations")
	assert.Regexp(t, `contain ciupload --include-related --kind api-key --since \S+Z --org Northwind`, out)
	assert.Equal(t, []string{"- api-key ciupload"}, f.Changes())
	assert.Equal(t, []string{"- db-user admin/ledger-app ledger"}, f.bank.Changes())
}

func TestContainDoesNotGuessWhereANamesakeCouldHide(t *testing.T) {
	f := newFirm(t)
	f.labs.Fail(http.MethodGet, "/databaseUsers", sandbox.Fault{Status: http.StatusForbidden})
	assert.Contains(t, f.does(1, "contain ledger-app --all-orgs --yes"), "may also match a principal in an organization")
	f.untouched()
}

func TestASecretThatMatchesNowhereIsNamedAtTheEnd(t *testing.T) {
	f := newFirm(t)
	cmd := f.command("contain", "-", "--yes", "--all-orgs")
	cmd.Stdin = strings.NewReader(sandbox.ProjectPrivateKey + "\n11111111-2222-4333-8444-555555555555\n")
	assert.Regexp(t, `(?s)Verdict: open.*Not contained: the private key \(line 2\)`, f.finish(0, cmd))
}

func TestOrganizationsThatNoCredentialReachesAreCounted(t *testing.T) {
	f := newFirm(t)
	others := []string{sandbox.ID("one"), sandbox.ID("another")}
	f.EditOrg(func(o *sandbox.Org) { o.Federated = others })
	out := f.does(0, "who "+dana+" --all-orgs")
	assert.Contains(t, out, "checked 3 of 5 organizations")
	assert.Contains(t, out, others[0]+" and "+others[1]+", which none of your credentials can access")

	out = f.does(0, "offboard eli@example.com --yes")
	assert.Contains(t, out, "access left in Northwind.")
	assert.Regexp(t, "Not checked: .*"+others[0]+".*profile bank and profile labs", out)
	assert.Empty(t, f.bank.Writes())
}

func TestAllOrgsGoesWithNoScope(t *testing.T) {
	f := newFirm(t)
	for _, line := range []string{
		"offboard " + dana + " --yes --org Northwind",
		"offboard " + dana + " --save-plan p.json",
		"contain ciupload --yes --project analytics",
		"who " + dana + " --project analytics",
		"audit --org Northwind",
		"audit -o html",
		"doctor --org Northwind",
	} {
		assert.Contains(t, f.does(2, line+" --all-orgs"), "--all-orgs cannot be used with", line)
	}
	assert.Empty(t, slices.Concat(f.Requests(), f.labs.Requests(), f.bank.Requests()))
}

func TestDoctorChecksEveryProfile(t *testing.T) {
	f := newFirm(t)
	f.editConfig("atlas-access", func(text string) string { return "protect = ['tom@example.com']\n" + text })
	out := f.does(0, "doctor --all-orgs")
	for _, text := range []string{"In Northwind", "In Wingtip Labs", "In Woodgrove Bank", "The set-up works."} {
		assert.Contains(t, out, text)
	}
}
