package ui

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

func TestUTakesTheLastRunAndThenTheOneBeforeIt(t *testing.T) {
	u := open(t, atlastest.Key, prod)
	u.goesTo("eli@").presses("d").confirms()
	withoutEli := u.Changes()
	u.goesTo("dana@").presses("d").confirms()

	u.presses("u").confirms().changed(withoutEli...)
	u.presses("u").confirms().changed()
}

func TestOneUTooManyDoesNotLetALeaverBackIn(t *testing.T) {
	u := open(t, atlastest.Key, prod)
	u.goesTo("eli@").presses("o").waits().presses("enter").confirmsByWord().changed("- user eli@example.com")
	u.presses("esc").waits().goesTo("dana@").presses("d").confirms()
	u.presses("u").confirms()

	u.presses("u").sees("in the history").doesNotSee("to confirm")
	u.changed("- user eli@example.com")
}

func TestFPlansTheStepThatClosesARouteThroughATeam(t *testing.T) {
	u := open(t, atlastest.Key, prod)
	u.goesTo("dana@").presses("d").confirms()

	u.presses("f").sees("team Platform", "to confirm")
	assert.Contains(t, u.Org().User("dana@example.com").Teams, sandbox.ID("Platform"), "f only plans")
	u.confirms().changed("- user dana@example.com Platform", "- user dana@example.com payments-prod GROUP_OWNER")
}
