package kind_test

import (
	"context"
	"errors"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

const billingUser = "arn:aws:iam::123456789012:role/billing"

// change returns a change of a principal in payments-prod that is ready to be sent.
func (r *rig) change(k kind.Kind, name string) kind.Change {
	live := r.find(k, name)
	return kind.Change{
		Target:  live.Ref,
		Project: kind.Named{ID: atlastest.Prod},
		Client:  r.engine.Reader.Client,
		OrgID:   atlastest.Northwind.ID,
		Live:    live,
	}
}

func TestAPasswordIsKeptBeforeItIsSent(t *testing.T) {
	r := newRig(t, newWorld())
	rotate := kind.DatabaseUser.Spec().Rotate
	password := func() string { return r.Org().Project("payments-prod").DBUser("admin", "support").Password }
	change := r.change(kind.DatabaseUser, "support")
	assert.Empty(t, rotate.Refusal(change.Live))
	assert.NotEmpty(t, rotate.Refusal(r.find(kind.DatabaseUser, billingUser)))

	change.Keep = func(string) error { return errors.New("the disk is full") }
	require.ErrorIs(t, rotate.Op(t.Context(), change), api.ErrNotSent)
	assert.Empty(t, r.Writes())

	var kept string
	change.Keep = func(value string) error {
		kept = value
		return nil
	}
	require.NoError(t, rotate.Op(t.Context(), change))
	assert.GreaterOrEqual(t, len(kept), 32)
	assert.Equal(t, kept, password())

	change.Kept = "made-up-password-of-the-first-try"
	require.NoError(t, rotate.Op(t.Context(), change))
	assert.Equal(t, change.Kept, password())
}

func TestANewSecretLastsAsLongAsTheLongestWithinTheLimit(t *testing.T) {
	now := time.Now().UTC().Truncate(time.Second)
	inAQuarter := now.Add(90 * words.Day)
	for name, c := range map[string]struct {
		old      sandbox.Secret
		maxHours int
		want     time.Duration
	}{
		"a short secret": {old: sandbox.Secret{Created: now, Expires: now.Add(words.Day)}, want: 30 * words.Day},
		"a long secret":  {old: sandbox.Secret{Created: now, Expires: inAQuarter}, want: 90 * words.Day},
		"a limit":        {old: sandbox.Secret{Created: now, Expires: inAQuarter}, maxHours: 48, want: 2 * words.Day},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, newWorld())
			r.EditOrg(func(org *sandbox.Org) {
				org.Settings.MaxSecretHours = c.maxHours
				account := org.Account("autoscaler")
				account.Secrets = account.Secrets[:1]
				account.Secrets[0].Created = c.old.Created
				account.Secrets[0].Expires = c.old.Expires
			})
			change := r.change(kind.ServiceAccount, "autoscaler")
			var kept string
			change.Keep = func(value string) error {
				kept = value
				return nil
			}

			require.NoError(t, kind.ServiceAccount.Spec().Rotate.Op(t.Context(), change))
			added := r.Org().Account("autoscaler").Secrets[1]
			assert.Equal(t, added.Value, kept)
			assert.Equal(t, c.want, added.Expires.Sub(added.Created))
		})
	}
}

func TestASecretThatAtlasDidNotGiveIsNotKept(t *testing.T) {
	r := newRigWithReply(t, "/secrets", `{"id": "1"}`)
	rotate := kind.ServiceAccount.Spec().Rotate
	change := r.change(kind.ServiceAccount, "autoscaler")
	change.Keep = func(string) error {
		t.Error("there is no secret to keep")
		return nil
	}

	require.ErrorContains(t, rotate.Op(t.Context(), change), "does not contain the secret")
	assert.False(t, rotate.Shows(change.Live, r.find(kind.ServiceAccount, "autoscaler")))

	// The account has two secrets already, so an ordinary sandbox refuses a third.
	change.Client = newRig(t, newWorld()).engine.Reader.Client
	var refusal *api.Error
	require.ErrorAs(t, rotate.Op(t.Context(), change), &refusal)
}

func TestALimitOfZeroHoursIsNoLimit(t *testing.T) {
	r := newRigWithReply(t, "/settings", `{"maxServiceAccountSecretValidityInHours": 0}`)
	r.EditOrg(func(org *sandbox.Org) { org.Account("autoscaler").Secrets = nil })
	change := r.change(kind.ServiceAccount, "autoscaler")
	change.Keep = func(string) error { return nil }

	require.NoError(t, kind.ServiceAccount.Spec().Rotate.Op(t.Context(), change))
	added := r.Org().Account("autoscaler").Secrets[0]
	assert.Equal(t, 30*words.Day, added.Expires.Sub(added.Created))
}

// newRigWithReply answers every path that ends in suffix with a body that the sandbox would not give.
func newRigWithReply(t *testing.T, suffix, body string) *rig {
	wrap := func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
			if !strings.HasSuffix(request.URL.Path, suffix) {
				next.ServeHTTP(w, request)
				return
			}
			_, _ = io.WriteString(w, body)
		})
	}
	r := &rig{Atlas: atlastest.StartUnchecked(t, newWorld(), sandbox.Options{Wrap: wrap}), t: t}
	r.engine, r.journal = r.Engine(atlastest.Key)
	return r
}

func TestRestoringADatabaseUserThatExistsOnlyAddsRoles(t *testing.T) {
	r := newRig(t, newWorld())
	restore := kind.DatabaseUser.Spec().Restore
	change := r.change(kind.DatabaseUser, billingUser)
	deleted := *change.Live.DatabaseUser()
	deleted.Description = "An older description"
	deleted.Roles = []models.DatabaseGrant{{Role: "read", Database: "payments"}}
	change.Wanted.DatabaseUser = &deleted
	assert.True(t, restore.WholeList)
	assert.False(t, restore.Complete(change.Live, change.Wanted))

	require.NoError(t, restore.Op(t.Context(), change))
	user := r.Org().Project("payments-prod").DBUser("$external", billingUser)
	assert.ElementsMatch(t, []sandbox.DBGrant{{Role: "readWrite", DB: "billing"}, {Role: "read", DB: "payments"}}, user.Roles)
	assert.Equal(t, "Billing job", user.Description)
}

func TestAStateRestoresOnlyItsOwnTarget(t *testing.T) {
	r := newRig(t, newWorld())
	isValid := func(k kind.Kind, target, recorded string) bool {
		return k.Spec().Restore.Valid(kind.Change{Target: r.find(k, target).Ref, Wanted: r.recorded(k, recorded)})
	}
	assert.True(t, isValid(kind.DatabaseUser, billingUser, billingUser))
	assert.False(t, isValid(kind.DatabaseUser, "support", billingUser))
	assert.False(t, isValid(kind.DatabaseUser, "support", "support"), "its password is not known")
	assert.False(t, isValid(kind.DatabaseRole, "refunds", "migration2023"))
	assert.False(t, isValid(kind.IPEntry, "192.0.2.10", "sg-0123456789"))
}

func TestAPersonIsRestoredOnlyWithAllTheirAccess(t *testing.T) {
	r := newRig(t, newWorld())
	eli := r.find(kind.User, "eli@example.com")
	owner := map[string][]models.Role{atlastest.Prod: {models.ProjectOwner}}
	for _, k := range []kind.Kind{kind.User, kind.Invitation} {
		isComplete := k.Spec().Restore.Complete
		assert.True(t, isComplete(eli, kind.State{Access: eli.Access}))
		assert.False(t, isComplete(eli, kind.State{Access: models.Access{ProjectRoles: owner}}))
		assert.False(t, isComplete(eli, kind.State{Access: models.Access{OrgRoles: []models.Role{models.OrgOwner}}}))
		assert.False(t, isComplete(eli, kind.State{Teams: []kind.Named{{ID: sandbox.ID("Data")}}}))
		assert.False(t, isComplete(r.find(kind.User, "kai@example.com"), kind.State{}), "the invitation has expired")
	}
}

func TestAnIPEntryIsRestoredOnlyIfItLastsLongEnough(t *testing.T) {
	r := newRig(t, newWorld())
	isComplete := kind.IPEntry.Spec().Restore.Complete
	until := func(end time.Time) kind.State { return kind.State{IPEntry: &models.IPEntry{Expires: end}} }
	temporary := r.find(kind.IPEntry, "192.0.2.77")
	end := temporary.IPEntry().Expires

	assert.True(t, isComplete(temporary, until(end)))
	assert.False(t, isComplete(temporary, until(end.Add(time.Hour))))
	assert.False(t, isComplete(temporary, until(time.Time{})))
	assert.True(t, isComplete(r.find(kind.IPEntry, "192.0.2.10"), until(end)))
}

func TestAddingSeveralRolesToAUser(t *testing.T) {
	r := newRig(t, newWorld())
	add := kind.User.Spec().Roles.Add
	change := r.change(kind.User, "eli@example.com")
	change.Roles = []models.Role{"GROUP_READ_ONLY", "GROUP_CLUSTER_MANAGER", models.ProjectOwner}

	r.Fail(http.MethodPost, ":addRole", sandbox.Fault{Status: http.StatusBadRequest})
	require.Error(t, add(t.Context(), change))
	assert.Len(t, r.Writes(), 1, "a refusal stops the step")

	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	r.Intercept(func(sandbox.Request) sandbox.Fault {
		interrupt()
		return sandbox.Fault{}
	})
	require.NoError(t, add(ctx, change), "an interrupt does not leave the step half done")
	assert.Len(t, r.Writes(), 3, "a role that the user holds is not sent")
	assert.Subset(t, r.Org().User("eli@example.com").Roles[atlastest.Prod], roleNames(change.Roles))
}

func TestAnIPEntryIsDeletedUnderTheSpellingThatAtlasLists(t *testing.T) {
	r := newRig(t, newWorld())
	change := r.change(kind.IPEntry, "192.0.2.10")
	change.Live.IPEntry().Address = "192.0.2.10" // Its ID ends in /32.

	require.NoError(t, kind.IPEntry.Spec().Delete(t.Context(), change))
	assert.Regexp(t, `/accessList/192\.0\.2\.10$`, r.Writes()[0].Path)
}
