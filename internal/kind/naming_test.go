package kind_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/kind"
)

func TestEverySpecAgreesWithItself(t *testing.T) {
	tabs := map[int]bool{}
	for _, spec := range kind.All() {
		t.Run(string(spec.Kind), func(t *testing.T) {
			assert.Same(t, spec, spec.Kind.Spec(), "two specs have this kind")
			assert.NotEmpty(t, spec.Noun)
			assert.Equal(t, spec.Home == kind.InHolder, spec.Holder != "")
			if spec.Delete != nil && spec.Home != kind.InHolder {
				assert.NotEmpty(t, spec.Needs)
			}
			if spec.Restore != nil {
				assert.False(t, spec.Restore.Valid(kind.Change{}), "an empty state is nothing to restore")
			}
			if spec.Roles != nil {
				assert.Equal(t, spec.Kind != kind.User, spec.Roles.WholeList, "only a user's roles change one at a time")
			}
			if spec.Gains != nil {
				assert.NotNil(t, spec.Record)
			}
			if spec.Table != nil {
				assert.False(t, tabs[spec.Table.Tab], "two kinds have this tab")
				tabs[spec.Table.Tab] = true
			}
		})
	}
}

func TestAnUnknownKindAllowsNothing(t *testing.T) {
	assert.Equal(t, &kind.Spec{Noun: "robot"}, kind.Kind("robot").Spec())
}

func TestSpelling(t *testing.T) {
	for typed, want := range map[string]string{
		"192.0.2.1":     "192.0.2.1",
		"192.0.2.1/32":  "192.0.2.1",
		"192.0.2.0/24":  "192.0.2.0/24",
		"2001:DB8::/48": "2001:db8::/48",
	} {
		spelled, possible := kind.IPEntry.Spell(typed)
		assert.True(t, possible, typed)
		assert.Equal(t, want, spelled)
	}

	for _, k := range []kind.Kind{kind.IPEntry, kind.KeyIPEntry, kind.AccountIPEntry, kind.MCPConfig} {
		_, possible := k.Spell("dana@example.com")
		assert.False(t, possible, k)
	}
}

func TestAnIDThatIsMadeFromTheNameMustFitIt(t *testing.T) {
	for _, ref := range []kind.Ref{
		{Kind: kind.DatabaseUser, ID: "$external/arn:aws:iam::1:role/billing", Name: "arn:aws:iam::1:role/billing"},
		{Kind: kind.DatabaseRole, ID: "refunds", Name: "refunds"},
		{Kind: kind.IPEntry, ID: "192.0.2.1/32", Name: "192.0.2.1"},
	} {
		fits := ref.Kind.Spec().Naming.IDFits
		assert.True(t, fits(ref), ref.ID)
		ref.Name += "0"
		assert.False(t, fits(ref), ref.ID)
	}
}

func TestTheNameThatAPrincipalSignsInUnder(t *testing.T) {
	user := kind.Ref{Kind: kind.User, ID: "1", Name: "dana@example.com"}
	assert.True(t, user.Is("Dana@Example.com"))
	assert.False(t, user.Is("ana@example.com"))

	apiKey := kind.Ref{Kind: kind.APIKey, ID: "2", Name: "qzkxwmra"}
	assert.True(t, apiKey.Is("qzkxwmra"))
	assert.False(t, apiKey.Is("2"))

	account := kind.Ref{Kind: kind.ServiceAccount, ID: "mdb_sa_id_3", Name: "reports"}
	assert.True(t, account.Is("mdb_sa_id_3"))
	assert.False(t, account.Is("reports"), "two accounts can have one name")

	databaseUser := kind.Ref{Kind: kind.DatabaseUser, ID: "admin/qzkxwmra", Name: "qzkxwmra"}
	assert.False(t, databaseUser.Is("qzkxwmra"))
}

func TestNamesTellPrincipalsApart(t *testing.T) {
	databaseUser := kind.Ref{Kind: kind.DatabaseUser, ID: "$external/a/b", Name: "a/b"}
	assert.Equal(t, "database user a/b ($external)", databaseUser.Label())
	assert.Equal(t, "$external/a/b", databaseUser.UniqueName())

	entry := kind.Ref{Kind: kind.KeyIPEntry, ID: "192.0.2.1/32", Name: "192.0.2.1", Parent: "2", Of: "tfdeploy"}
	assert.Equal(t, "IP entry 192.0.2.1 of API key tfdeploy", entry.Label())
	assert.Equal(t, "192.0.2.1 of tfdeploy", entry.FullName())
	assert.Equal(t, kind.Ref{Kind: kind.APIKey, ID: "2", Name: "tfdeploy"}, entry.Holder())

	user := kind.Ref{Kind: kind.User, ID: "1", Name: "dana@example.com"}
	assert.Equal(t, user.Name, user.Label())
	assert.Equal(t, user.Name, user.UniqueName())
	assert.Equal(t, user, user.Holder())
}

func TestAMaskFitsOnlyASecretWithItsVisibleParts(t *testing.T) {
	const secret = "mdb_sa_sk_made-up-d004"
	for mask, fits := range map[string]bool{
		"mdb_sa_sk_...d004":  true,
		"mdb_sa_sk_…d004":    true,
		"mdb_sa_sk_made****": true,
		"mdb_sa_sk_...d005":  false,
		"mdb_sa_sk_x...d004": false,
		"mdb_sa_sk_...":      false,
		"":                   false,
	} {
		assert.Equal(t, fits, kind.MaskFits(mask, secret), mask)
	}
}
