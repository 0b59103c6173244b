package ui

import (
	"net/http"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

func (u *user) rotatesInto(path string) *user {
	return u.goesTo("Rotate").presses("enter").sees("New file").pastes(path).presses("enter").confirmsByWord()
}

func TestContainOffersToReplaceTheSecretsOfALeakedToken(t *testing.T) {
	u := open(t, atlastest.Key, prod)
	u.presses("c").pastes(sandbox.LeakedToken).presses("enter").waits()
	u.sees("replace the secrets, then test the token")
	u.rotatesInto(filepath.Join(t.TempDir(), "new.txt")).sees("Verdict: open", "Atlas still accepts the leaked token")
	assert.Len(t, u.Org().Account("reports").Secrets, 1)
}

func TestContainEndsALeakAlthoughNoSecretCanBeMade(t *testing.T) {
	u := open(t, atlastest.Key, prod)
	u.Fail(http.MethodPost, "/secrets", sandbox.Fault{Status: http.StatusBadRequest})
	u.presses("c").pastes(sandbox.LeakedClientSecret).presses("enter").waits()
	u.rotatesInto(filepath.Join(t.TempDir(), "new.txt")).sees("Not rotated", "left without a secret that works")
	u.doesNotSee("still works")
	assert.Len(t, u.Org().Account("reports").Secrets, 1)
}

func TestATokenThatAtlasRefusesIsNotCalledGone(t *testing.T) {
	u := open(t, atlastest.Key, prod)
	var token string
	u.Edit(func(w *sandbox.World) {
		token = w.Issue(sandbox.LeakedClientID, time.Now().Add(time.Hour))
		w.Tokens = nil
	})
	u.presses("t").pastes(token).presses("tab", "tab").pastes(sandbox.LeakedClientSecret).presses("enter")
	u.confirmsByWord().sees("Atlas refuses this text", "1 not revoked").doesNotSee("lready gone").doesNotSee("✓")
}
