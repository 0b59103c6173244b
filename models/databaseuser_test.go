package models_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/models"
)

func TestOnlyAUserWithNoOtherSignInHasAPassword(t *testing.T) {
	assert.True(t, models.Auth{}.Password())
	assert.Equal(t, "Password", models.Auth{}.String())
	for name, auth := range map[string]models.Auth{
		"AWS IAM": {AWSIAM: "ROLE"},
		"X.509":   {X509: "MANAGED"},
		"LDAP":    {LDAP: "GROUP"},
		"OIDC":    {OIDC: "USER"},
	} {
		assert.False(t, auth.Password(), name)
		assert.Equal(t, name, auth.String())
	}
}

func TestAGrantNamesItsCollection(t *testing.T) {
	grant := models.DatabaseGrant{Role: "read", Database: "shop"}
	assert.Equal(t, "read@shop", grant.String())
	grant.Collection = "orders"
	assert.Equal(t, "read@shop.orders", grant.String())
}
