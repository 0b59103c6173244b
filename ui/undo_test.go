package ui

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/atlastest"
)

func TestUndoStopsAtARunThatCannotComeBack(t *testing.T) {
	u := open(t, atlastest.Key, prod)
	u.goesTo("eli@").presses("d").confirms().presses("2").waits().goesTo("tfdeploy").presses("D").confirmsByWord()
	writes := len(u.Writes())
	u.presses("u").sees("what it removed cannot come back", "To undo the older run", "pick that run in the history")
	assert.Len(t, u.Writes(), writes)
}
