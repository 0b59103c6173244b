package kind

import (
	"context"
	"net/http"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/models"
)

func TestEachWrapperOfAListingActsOnlyOnItsOwnRefusal(t *testing.T) {
	retired := &api.Error{Status: http.StatusGone}
	noRole := &api.Error{Status: http.StatusForbidden, Code: "NOT_ORG_OWNER"}
	read := func(wrap func(Lister) Lister, refusal error) error {
		refuse := func(context.Context, *api.Client, string) ([]*Principal, error) { return nil, refusal }
		_, err := wrap(refuse)(t.Context(), nil, "")
		return err
	}

	assert.True(t, IsNotOffered(read(optional, retired)))
	assert.Same(t, noRole, read(optional, noRole))
	assert.True(t, IsOwnersOnly(read(ownersOnly, noRole)))
	assert.Same(t, retired, read(ownersOnly, retired))
	assert.NoError(t, read(emptyIfRetired, retired))
	assert.Same(t, noRole, read(emptyIfRetired, noRole))
}

// fakeSurvey notes what a shortcut asks for.
type fakeSurvey struct {
	projects []models.Project
	listed   map[Source][]*Principal
	failed   Source
	waiting  bool
	asked    []string
}

func (s *fakeSurvey) Projects() []models.Project        { return s.projects }
func (s *fakeSurvey) Of(k Kind) []*Principal            { return s.listed[Source{Kind: k}] }
func (s *fakeSurvey) Listed(source Source) []*Principal { return s.listed[source] }
func (s *fakeSurvey) Failed(source Source) bool         { return source == s.failed }
func (s *fakeSurvey) Await(...Source) bool              { return !s.waiting }
func (s *fakeSurvey) Ask(source Source)                 { s.asked = append(s.asked, source.Scope) }
func (s *fakeSurvey) AskEveryProject()                  { s.asked = append(s.asked, "every project") }

func accountIn(id, projectID string) *Principal {
	roles := map[string][]models.Role{projectID: {models.ProjectOwner}}
	return ofAccount(&models.ServiceAccount{ClientID: id, Access: models.Access{ProjectRoles: roles}})
}

func TestAProjectIsSkippedOnlyIfItCanHaveNoMCPConfiguration(t *testing.T) {
	accounts := Source{Kind: ServiceAccount}
	unmanaged := Source{Kind: MCPConfig, Extra: true}
	listed := map[Source][]*Principal{
		accounts:  {accountIn("managed", "a"), accountIn("ordinary", "b")},
		unmanaged: {accountIn("ordinary", "b")},
	}
	asked := func(s fakeSurvey) []string {
		s.projects = []models.Project{{ID: "a"}, {ID: "b"}}
		s.listed = listed
		MCPConfig.Spec().Listing.Shortcut.Choose(&s)
		return s.asked
	}

	assert.Equal(t, []string{"a"}, asked(fakeSurvey{}))
	assert.Empty(t, asked(fakeSurvey{waiting: true}))
	assert.Equal(t, []string{"a", "b"}, asked(fakeSurvey{failed: Source{Kind: ServiceAccount, Scope: "b"}}))
	assert.Equal(t, []string{"every project"}, asked(fakeSurvey{failed: accounts}))
	assert.Equal(t, []string{"every project"}, asked(fakeSurvey{failed: unmanaged}))
}

func TestAccountsAreAskedForTheirProjectsOnlyIfThatSavesRequests(t *testing.T) {
	asked := func(accounts, projects int, failed Source) []string {
		listed := slices.Repeat([]*Principal{accountIn("reports", "a")}, accounts)
		s := &fakeSurvey{
			projects: make([]models.Project, projects),
			listed:   map[Source][]*Principal{{Kind: ServiceAccount}: listed},
			failed:   failed,
		}
		ServiceAccount.Spec().Listing.Shortcut.Choose(s)
		return s.asked
	}

	assert.Equal(t, []string{"reports"}, asked(1, 2, Source{}))
	assert.Equal(t, []string{"every project"}, asked(2, 2, Source{}))
	assert.Equal(t, []string{"every project"}, asked(maxAskedOneByOne+1, 1000, Source{}))
	assert.Equal(t, []string{"every project"}, asked(1, 2, projectsOfAccount("reports")))
}
