package scope

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/audit"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/ui/internal/list"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
	"github.com/atlas-access/atlas-access/ui/internal/shelltest"
)

// screen holds a scope, as the browser does.
type screen struct{ *Scope }

func (s *screen) Wants() []access.Part { return access.Everything(s.ProjectID) }

func (*screen) View(_, _ int) []string { return nil }

func (*screen) Hints() []shell.Hint { return nil }

func TestFindingsAreCompleteOnlyOnceTheWholeInventoryWasAudited(t *testing.T) {
	c := shelltest.Start(t)
	s := &screen{New(c, audit.Options{}, atlastest.Prod)}
	assert.Equal(t, list.StillReading, s.Completeness(nil))

	c.Run(shell.Push(s))
	assert.Equal(t, list.Complete, s.Completeness(s.Wants()))
	assert.NotEmpty(t, s.Findings.About(atlastest.Named(t, c.Inventory(), kind.APIKey, "oldadmin")))
}

func TestFindingsHaveGapsIfAListingWasRefused(t *testing.T) {
	c := shelltest.Start(t)
	c.Atlas.Fail(http.MethodGet, "/databaseUsers", sandbox.Fault{Status: http.StatusForbidden})
	s := &screen{New(c, audit.Options{}, atlastest.Prod)}
	c.Run(shell.Push(s))
	assert.Equal(t, list.HasGaps, s.Completeness(s.Wants()))
}

func TestActivityFromBeforeARefreshIsDropped(t *testing.T) {
	s := &Scope{activityOf: 2}
	s.Update(activityMsg{of: 1})
	assert.Nil(t, s.Activity)
	s.Update(activityMsg{of: 2})
	assert.NotNil(t, s.Activity)
}
