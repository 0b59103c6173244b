package keymap_test

import (
	"testing"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/keymap"
)

func TestNoDefaultKeyDoesTwoThings(t *testing.T) {
	var keys keymap.Map
	for _, b := range keys.Bindings() {
		require.NoError(t, keys.Rebind(string(b.Action), b.Keys))
		assert.NoError(t, keys.Conflict(string(b.Action)))
	}
}

func TestRebinding(t *testing.T) {
	var keys keymap.Map
	d := tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune("d")}
	assert.Equal(t, keymap.Remove, keys.Action(d))
	assert.Empty(t, keys.Action(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune("d"), Paste: true}))

	require.NoError(t, keys.Rebind("remove", []string{"delete", "s"}))
	assert.Empty(t, keys.Action(d))
	assert.Equal(t, keymap.Remove, keys.Action(tea.KeyMsg{Type: tea.KeyDelete}))
	require.ErrorContains(t, keys.Conflict("remove"), "both remove and sort")
	require.NoError(t, keys.Rebind("sort", []string{"d"}))
	require.NoError(t, keys.Conflict("remove"))

	assert.ErrorContains(t, keys.Rebind("remov", []string{"x"}), "did you mean remove")
	assert.ErrorContains(t, keys.Rebind("quit", []string{"control-q"}), "unknown key")
	assert.ErrorContains(t, keys.Rebind("quit", []string{"3"}), "is reserved")
	assert.ErrorContains(t, keys.Rebind("quit", nil), "at least one key")
}

func TestAUsersKeyWinsOverANewDefault(t *testing.T) {
	var keys keymap.Map
	require.NoError(t, keys.Rebind("search", []string{":", "0", "Y"}))
	require.NoError(t, keys.Conflict("search"))
	assert.Equal(t, keymap.Search, keys.Action(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune("0")}))
	assert.Empty(t, keys.Key(keymap.Palette)+keys.Key(keymap.Copy)+keys.Key(keymap.Overview))

	require.NoError(t, keys.Rebind("palette", []string{"x"}))
	require.NoError(t, keys.Rebind("sort", []string{"x"}))
	assert.ErrorContains(t, keys.Conflict("sort"), "both sort and palette")
}
