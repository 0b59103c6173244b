package company_test

import (
	"context"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
)

// removed is a sandbox in which one run has taken a key out of a project.
type removed struct {
	atlas  *atlastest.Atlas
	run    *plan.Run
	undoer company.Undoer
}

// removeKey makes that run. The undoer's selected login is "selected", and its only profile is "profile".
func removeKey(t *testing.T, inAllOrgs bool) removed {
	t.Helper()
	atlas := atlastest.Demo(t)
	engine, runs := atlas.Engine(atlastest.Key)
	engine.AllOrgs = inAllOrgs
	inv := atlastest.Inventory(engine.Reader, atlastest.Northwind)
	step := plan.Remove(atlastest.Named(t, inv, kind.APIKey, "tfdeploy").Ref, atlastest.Prod)
	draft := plan.Draft{Request: plan.Request{Title: "Remove", Steps: []plan.Step{step}}, Engine: engine, Inventory: inv}
	batch, err := plan.PrepareAll(t.Context(), []plan.Draft{draft})
	require.NoError(t, err)
	done, err := batch.Apply(t.Context(), plan.Consent{}, func(plan.Result) {})
	require.NoError(t, err)
	require.NotEmpty(t, atlas.Changes())

	return removed{atlas: atlas, run: done[0], undoer: company.Undoer{
		Journal:  runs,
		Logins:   loginsOf(company.Login{Source: "profile", Engine: engine}),
		Selected: selects(company.Login{Source: "selected", Engine: engine}.In(atlastest.Northwind, "")),
	}}
}

func selects(org company.Org) func(context.Context, *plan.Run) (company.Org, error) {
	return func(context.Context, *plan.Run) (company.Org, error) { return org, nil }
}

func TestAnUndoTakesItsCredentialAsTheRunDid(t *testing.T) {
	for _, source := range []string{"selected", "profile"} {
		r := removeKey(t, source == "profile")
		named, err := r.undoer.Named(t.Context(), r.run.ID)
		require.NoError(t, err)
		latest, err := r.undoer.Latest(t.Context())
		require.NoError(t, err)
		for _, undo := range []company.Undo{named, latest} {
			assert.Equal(t, source, undo.Login.Source)
			assert.Equal(t, r.run.ID, undo.Plan.UndoOf)
			assert.Nil(t, undo.Older)
		}

		_, err = plan.Batch{latest.Plan}.Apply(t.Context(), plan.Consent{}, func(plan.Result) {})
		require.NoError(t, err)
		assert.Empty(t, r.atlas.Changes())
	}
}

func TestARunOfAnotherOrganizationThanTheSelectedOneIsRefused(t *testing.T) {
	r := removeKey(t, false)
	r.undoer.Selected = selects(loginTo(r.atlas, "selected", atlastest.Key).In(atlastest.Wingtip, ""))
	_, err := r.undoer.Named(t.Context(), r.run.ID)
	require.ErrorIs(t, err, plan.ErrElsewhere)

	r = removeKey(t, true)
	r.undoer.OnlyOrg = atlastest.Wingtip.Name
	_, err = r.undoer.Latest(t.Context())
	require.ErrorIs(t, err, plan.ErrElsewhere)
	r.undoer.OnlyOrg = atlastest.Northwind.Name
	_, err = r.undoer.Latest(t.Context())
	require.NoError(t, err)
}

func TestAnUndoContactsNoOtherHost(t *testing.T) {
	r := removeKey(t, true)
	other := atlastest.Demo(t)
	login := loginTo(other, "other", atlastest.Key)
	login.Engine.Host = "another host"
	r.undoer.Logins = loginsOf(login)
	_, err := r.undoer.Named(t.Context(), r.run.ID)
	require.ErrorIs(t, err, plan.ErrElsewhere)
	assert.Empty(t, other.Requests())

	// The broken profile may be the right one, so the run is not known to be elsewhere.
	r.undoer.Logins = loginsOf(login, broken)
	_, err = r.undoer.Named(t.Context(), r.run.ID)
	require.ErrorContains(t, err, "broken")
	assert.NotErrorIs(t, err, plan.ErrElsewhere)
}

func TestAnUnreadableJournalFileStopsOnlyAnUndoThatNamesNoRun(t *testing.T) {
	r := removeKey(t, false)
	damaged := filepath.Join(r.undoer.Journal.Dir, "20991231-000000-aaaa.jsonl")
	require.NoError(t, os.WriteFile(damaged, []byte("not JSON\nnot JSON\n"), 0o600))

	latest, err := r.undoer.Latest(t.Context())
	require.Error(t, err)
	assert.Equal(t, r.run.ID, latest.Older.ID)

	named, err := r.undoer.Named(t.Context(), r.run.ID)
	require.NoError(t, err)
	assert.Error(t, named.Unread)
}
