package kind_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

func (r *rig) find(k kind.Kind, name string) *kind.Principal {
	return atlastest.Named(r.t, r.list(k, ""), k, name)
}

// recorded returns the state that a plan records when it deletes a principal.
func (r *rig) recorded(k kind.Kind, name string) kind.State {
	return r.prepare(plan.Remove(r.find(k, name).Ref, "")).Steps[0].Prior
}

func TestADeletionRecordsWhatGoesWithItsTarget(t *testing.T) {
	r := newRig(t, newWorld())
	org := r.Org()

	secrets := xslices.Map(org.Account("reports").Secrets, func(s sandbox.Secret) string { return s.ID })
	assert.ElementsMatch(t, secrets, r.recorded(kind.ServiceAccount, "reports").Secrets)

	config := org.MCPConfigs[0]
	accounts := xslices.Map(r.recorded(kind.MCPConfig, config.Name).UsedBy, func(ref kind.Ref) string { return ref.ID })
	assert.ElementsMatch(t, []string{config.ClientID, config.EgressID}, accounts)

	assert.Equal(t, "Terraform", r.recorded(kind.APIKey, "tfdeploy").Description)

	secret := r.recorded(kind.Secret, secrets[0])
	assert.Equal(t, "reports", secret.Description)
	assert.WithinDuration(t, org.Account("reports").Secrets[0].Created, secret.Made, 0)
}

func TestAnMCPConfigurationAndItsAccountsKnowEachOther(t *testing.T) {
	r := newRig(t, newWorld())
	inv := r.list(kind.MCPConfig, "")
	config := atlastest.Named(t, inv, kind.MCPConfig, "support-agent")
	account := atlastest.Named(t, inv, kind.ServiceAccount, "support-agent-ingress")

	assert.Contains(t, kind.AccountsOf(inv, config), account.Ref)
	assert.Equal(t, config, kind.ManagerOf(inv, account.ID))
	assert.Nil(t, kind.ManagerOf(inv, sandbox.LeakedClientID))

	readUnmanaged := kind.MCPConfig.Spec().Listing.Shortcut.ReadExtra
	unmanaged, err := readUnmanaged(t.Context(), r.engine.Reader.Client, atlastest.Northwind.ID, "")
	require.NoError(t, err)
	ids := xslices.Map(unmanaged, func(p *kind.Principal) string { return p.ID })
	assert.Contains(t, ids, sandbox.LeakedClientID)
	assert.NotContains(t, ids, account.ID)
}

func TestAnotherPrincipalWithTheNameIsNotTheOneThatWasDeleted(t *testing.T) {
	r := newRig(t, newWorld())

	user := r.find(kind.DatabaseUser, billingUser)
	isSameUser := func(edit func(*models.DatabaseUser)) bool {
		deleted := *user.DatabaseUser()
		edit(&deleted)
		return kind.DatabaseUser.Spec().Restore.Same(user, kind.State{DatabaseUser: &deleted})
	}
	assert.True(t, isSameUser(func(u *models.DatabaseUser) { u.Roles = nil }))
	assert.False(t, isSameUser(func(u *models.DatabaseUser) { u.Scopes = nil }))
	assert.False(t, isSameUser(func(u *models.DatabaseUser) { u.Auth.AWSIAM = "USER" }))

	isSameRole := kind.DatabaseRole.Spec().Restore.Same
	refunds := r.find(kind.DatabaseRole, "refunds")
	assert.True(t, isSameRole(refunds, r.recorded(kind.DatabaseRole, "refunds")))
	assert.False(t, isSameRole(refunds, r.recorded(kind.DatabaseRole, "migration2023")))
}

func TestALegacyInvitationIsHiddenOnlyByTheSameInvitation(t *testing.T) {
	r := newRig(t, newWorld())
	invite := func(name string, created time.Time) {
		r.EditOrg(func(org *sandbox.Org) {
			org.Invites = append(org.Invites, &sandbox.Invite{
				ID:      sandbox.ID("second " + name),
				Email:   name + "@example.com",
				Inviter: "ada@example.com",
				Roles:   []string{"ORG_OWNER"},
				Created: created,
			})
		})
	}
	// Gus is a member, the invitations of Kai and Lee have lapsed, and Fay's is pending in both forms.
	invite("gus", time.Now())
	invite("kai", time.Now())
	invite("lee", r.Org().User("lee@example.com").Created)

	var listed []string
	for _, p := range r.list(kind.Invitation, "").Of(kind.Invitation) {
		if p.Parent == "" {
			listed = append(listed, p.Name)
		}
	}
	assert.ElementsMatch(t, []string{"gus@example.com", "kai@example.com", "nina@example.com"}, listed)
}

func TestAMissingAccessListIsEmptyOnlyIfItsHolderIsGone(t *testing.T) {
	r := newRig(t, newWorld())
	r.Fail(http.MethodGet, "/accessList", sandbox.Fault{Status: http.StatusNotFound})
	read := func(keyID string) error {
		_, err := kind.KeyIPEntry.Spec().Listing.OfHolder(t.Context(), r.engine.Reader.Client, atlastest.Northwind.ID, keyID)
		return err
	}
	require.NoError(t, read(sandbox.ID("a deleted key")))
	assert.Error(t, read(sandbox.ID("tfdeploy")))

	r.Fail(http.MethodGet, "/accessList", sandbox.Fault{Status: http.StatusNotFound, Code: "API_KEY_NOT_FOUND"})
	require.NoError(t, read(sandbox.ID("a deleted key")))

	r.Fail(http.MethodGet, "/accessList", sandbox.Fault{Status: http.StatusBadRequest})
	require.Error(t, read(sandbox.ID("a deleted key")), "this refusal does not say that anything is missing")

	r.Fail(http.MethodGet, "/apiKeys", sandbox.Fault{Status: http.StatusNotFound})
	assert.Error(t, read(sandbox.ID("a deleted key")), "without the listing of keys, nothing shows that the key is gone")
}
