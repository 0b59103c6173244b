package ui

import (
	"testing"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/atlastest"
)

// The demo's key is Organization Read Only in Wingtip Labs.
func TestTheFindingsSayNotCheckedAsTheAuditCommandDoes(t *testing.T) {
	u := start(t, atlastest.Key, Options{Org: atlastest.Wingtip.Name})
	u.resizes(tea.WindowSizeMsg{Width: 300, Height: 40}) // Wide enough for every tab.
	u.sees("Whole organization").waits().presses("enter").sees("Needs attention").waits()
	u.sees("Not checked").doesNotSee("Could not read")

	u.clicks("Findings").waits()
	u.doesNotSee("Needs attention").sees("Not checked").doesNotSee("Could not read")
}
