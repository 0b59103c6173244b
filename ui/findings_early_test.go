package ui

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/atlastest"
)

func TestFindingsAreInSightWhileTheKeysAccessListsAreHeldBack(t *testing.T) {
	u := open(t, atlastest.Key, prod)
	release := u.holds("GET", "/apiKeys/")
	defer release()
	u.presses("8").sees("0.0.0.0/0")
	assert.False(t, u.m.Idle())
}
