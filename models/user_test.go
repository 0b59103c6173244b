package models_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/models"
)

func TestOnlyAnExpiredOrRejectedInvitationHasLapsed(t *testing.T) {
	for status, lapsed := range map[models.Status]bool{
		"ACTIVE":              false,
		"PENDING":             false,
		"INVITATION_EXPIRED":  true,
		"INVITATION_REJECTED": true,
		"NEW_IN_ATLAS":        false,
		"":                    false,
	} {
		assert.Equal(t, lapsed, status.Lapsed(), status)
	}
}
