package models_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/models"
)

func TestAccessListsAreRequiredOnlyIfAtlasSaysSo(t *testing.T) {
	assert.True(t, models.Settings{AccessListRequired: new(true)}.RequiresAccessLists())
	assert.False(t, models.Settings{AccessListRequired: new(false)}.RequiresAccessLists())
	assert.False(t, models.Settings{SecondFactorRequired: new(true)}.RequiresAccessLists())
}
