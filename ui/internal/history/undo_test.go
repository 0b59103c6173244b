package history

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/models"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
)

// hostIn is a console in which an organization is open. Its other methods are not needed.
type hostIn struct {
	shell.Host
	org company.Org
}

func (h hostIn) Org() company.Org { return h.org }

func TestAnUndoActsInTheOpenOrganizationOrElseInTheRunsOwn(t *testing.T) {
	login := company.Login{Source: "profile main"}
	open := models.Org{ID: "1", Name: "Open"}
	run := &plan.Run{}
	run.Org = models.Org{ID: "2", Name: "Of the run"}

	selected := func(org models.Org) company.Org {
		screens := Screens{Host: hostIn{org: company.Org{Org: org, Login: login}}}
		found, err := screens.undoer().Selected(t.Context(), run)
		require.NoError(t, err)
		return found
	}
	assert.Equal(t, company.Org{Org: open, Login: login}, selected(open))
	assert.Equal(t, company.Org{Org: run.Org, Login: login}, selected(models.Org{}))
}
