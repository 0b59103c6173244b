package company_test

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

var (
	labsKey  = api.Credentials{PublicKey: sandbox.LabsPublicKey, PrivateKey: sandbox.LabsPrivateKey}
	errStale = errors.New("its key has expired")
	broken   = company.Login{Source: "broken", Err: errStale}
)

func loginTo(atlas *atlastest.Atlas, source string, creds api.Credentials) company.Login {
	engine, _ := atlas.Engine(creds)
	return company.Login{Source: source, Engine: engine}
}

func loginsOf(all ...company.Login) company.Logins {
	return company.Logins{All: func(context.Context) []company.Login { return all }}
}

func TestEachOrganizationGetsTheLoginThatCanDoMostThere(t *testing.T) {
	atlas := atlastest.Demo(t)
	c := company.Reach(t.Context(), []company.Login{
		broken,
		loginTo(atlas, "project", atlastest.ProjectKey),
		loginTo(atlas, "owner", atlastest.Key),
		loginTo(atlas, "second owner", atlastest.Key),
		loginTo(atlas, "labs", labsKey),
	})

	sources := map[string]string{}
	for _, org := range c.Orgs {
		sources[org.Label] = org.Source
	}
	assert.Len(t, sources, len(c.Orgs), "each organization is listed once")
	assert.Equal(t, "owner", sources[atlastest.Northwind.Name])
	assert.Equal(t, "labs", sources[atlastest.Wingtip.Name])
	assert.Equal(t, []company.Login{broken}, c.Failed)
	assert.ErrorContains(t, c.Incomplete(), "broken")
}

func TestReachingNoOrganizationIsAnError(t *testing.T) {
	_, err := loginsOf(broken).Reach(t.Context())
	require.ErrorContains(t, err, "broken")
	_, err = loginsOf().Reach(t.Context())
	require.Error(t, err)
}

func TestLabelsTellOrganizationsOfOneNameApart(t *testing.T) {
	org := func(name, id, host string) company.Org {
		return company.Login{Engine: &plan.Engine{Host: host}}.In(models.Org{ID: id, Name: name}, id)
	}
	orgs := company.Arrange([]company.Org{
		org("Zeta", "1", "https://a.example.com"),
		org("Zeta", "1", "https://b.example.com"),
		org("beta", "2", "https://a.example.com"),
		org("beta", "3", "https://a.example.com"),
		org("Alpha", "4", "https://a.example.com"),
	})
	want := []string{"Alpha", "beta (ID 2)", "beta (ID 3)", "Zeta on a.example.com", "Zeta on b.example.com"}
	assert.Equal(t, want, company.Labels(orgs))
	assert.Len(t, company.Distinct(slices.Concat(orgs, orgs)), len(orgs))

	gaps := []access.Gap{{}, {ScopeName: "prod"}}
	assert.Equal(t, []access.Gap{{ScopeName: "Alpha"}, {ScopeName: "Alpha › prod"}}, company.Gaps(orgs, 0, gaps))
	assert.Equal(t, gaps, company.Gaps(orgs[:1], 0, gaps))
}

func TestCoverageNamesWhatWasNotReached(t *testing.T) {
	atlas := atlastest.Demo(t)
	stranger := sandbox.ID("stranger")
	atlas.EditOrg(func(o *sandbox.Org) { o.Federated = []string{stranger, atlastest.Wingtip.ID} })
	c := company.Reach(t.Context(), []company.Login{loginTo(atlas, "owner", atlastest.Key), broken})

	coverage := c.Cover(t.Context())()
	assert.Len(t, coverage.Checked, len(c.Orgs))
	assert.Equal(t, []company.Place{{Org: models.Org{ID: stranger}, Host: "sandbox"}}, coverage.Unreached)
	assert.Len(t, coverage.Failed, 1)
	require.NoError(t, coverage.Err(), "a credential that is no owner is not meant to read the federation")
	faults := xslices.Map(coverage.Omissions(), func(o company.Omission) bool { return o.Fault })
	assert.Equal(t, []bool{false, true, false}, faults)

	partly := coverage.WithGapsIn(func(i int) bool { return i == 0 })
	assert.Equal(t, coverage.Checked[:1], partly.Partial)
	assert.Equal(t, coverage.Checked[1:], partly.Checked)

	atlas.Fail(http.MethodGet, "/federationSettings", sandbox.Fault{Status: http.StatusBadRequest})
	require.Error(t, c.Cover(t.Context())().Err())
}

func TestBeyondNamesOtherOrganizationsAndProfilesButNotTheJobsOwn(t *testing.T) {
	atlas := atlastest.Demo(t)
	stranger := sandbox.ID("stranger")
	atlas.EditOrg(func(o *sandbox.Org) { o.Federated = []string{stranger, atlastest.Wingtip.ID} })
	login := loginTo(atlas, "profile main", atlastest.Key)
	logins := company.Logins{InUse: login, Others: []string{"profile bank"}}

	outside := strings.Join(logins.Beyond(t.Context(), login.In(atlastest.Northwind, "")), "\n")
	for _, named := range []string{atlastest.Wingtip.Name, stranger, "profile bank"} {
		assert.Contains(t, outside, named)
	}
	for _, unnamed := range []string{atlastest.Northwind.Name, atlastest.Northwind.ID, atlastest.Wingtip.ID, "profile main"} {
		assert.NotContains(t, outside, unnamed)
	}
}

func TestEachSumsTheProgressAndKeepsTheOrder(t *testing.T) {
	totals := []int{3, 5}
	var last access.Progress
	results := company.Each(totals, func(p access.Progress) { last = p }, func(i int, progress func(access.Progress)) int {
		progress(access.Progress{Done: 1, Total: 2})
		progress(access.Progress{Done: totals[i], Total: totals[i]})
		return totals[i]
	})
	assert.Equal(t, totals, results)
	assert.Equal(t, access.Progress{Done: 8, Total: 8}, last)
}

func TestASuggestedCommandIsQuotedAndNamesItsOrganization(t *testing.T) {
	login := company.Login{Variable: "HOST=x", Flags: []string{"-P", "work"}}
	command := login.In(atlastest.Wingtip, atlastest.Wingtip.Name).Command("undo")
	assert.Equal(t, "HOST=x atlas-access undo --org "+words.ShellQuote(atlastest.Wingtip.Name)+" -P work", command)
}
