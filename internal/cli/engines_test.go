package cli

import (
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/config"
)

// The engine has a read-only check of its own. This test calls the client directly, so that check cannot hide a fault.
func TestReadOnlyModeAndDryRunsMakeTheClientItselfReadOnly(t *testing.T) {
	for name, c := range map[string]struct {
		global   globalOptions
		settings config.Settings
		change   changeOptions
		wantErr  error
	}{
		"an ordinary change": {},
		"--read-only":        {global: globalOptions{readOnly: true}, wantErr: api.ErrReadOnly},
		"read_only":          {settings: config.Settings{ReadOnly: true}, wantErr: api.ErrReadOnly},
		"--dry-run":          {change: changeOptions{dryRun: true}, wantErr: api.ErrReadOnly},
		"--save-plan":        {change: changeOptions{savePlan: "plan.json"}, wantErr: api.ErrReadOnly},
		"--read-only with --dry-run": {
			global:  globalOptions{readOnly: true},
			change:  changeOptions{dryRun: true},
			wantErr: api.ErrReadOnly,
		},
	} {
		t.Run(name, func(t *testing.T) {
			var wasSent atomic.Bool
			server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
				wasSent.Store(true)
				w.WriteHeader(http.StatusNoContent)
			}))
			defer server.Close()

			all, err := newEngines(session{global: c.global}, setup{settings: &c.settings}, c.change.connectMode())
			require.NoError(t, err)
			defer all.close()
			engine, err := all.get(server.URL, api.Credentials{AccessToken: "token"})
			require.NoError(t, err)

			const id = "0123456789abcdef01234567"
			err = engine.Reader.Client.DeleteTeam(t.Context(), id, id)
			require.ErrorIs(t, err, c.wantErr)
			assert.Equal(t, c.wantErr == nil, wasSent.Load(), "whether the request was sent")
		})
	}
}
