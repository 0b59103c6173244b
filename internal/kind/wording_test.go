package kind_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/models"
)

var noon = time.Date(2026, 3, 4, 12, 0, 0, 0, time.UTC)

func TestWhichDeletionsCannotBeUndone(t *testing.T) {
	cases := []struct {
		kind         kind.Kind
		irreversible kind.State
		reversible   kind.State
	}{
		{
			kind:       kind.Team,
			reversible: kind.State{Members: []string{"dana@example.com"}},
		},
		{
			kind:         kind.DatabaseUser,
			irreversible: kind.State{DatabaseUser: &models.DatabaseUser{}},
			reversible:   databaseUser(func(*models.DatabaseUser) {}),
		},
		{
			kind:         kind.DatabaseRole,
			irreversible: kind.State{UsedBy: []kind.Ref{{Kind: kind.DatabaseUser, ID: "admin/app", Name: "app"}}},
		},
	}
	for _, c := range cases {
		why := c.kind.Spec().Restore.Irreversible
		assert.NotEmpty(t, why(c.irreversible), c.kind)
		assert.Empty(t, why(c.reversible), c.kind)
	}
}

func TestOnlyAnInvitationThatHasNotLapsedPromisesAnUndo(t *testing.T) {
	takes := kind.User.Spec().Wording.Takes
	assert.Contains(t, takes(kind.Change{Prior: kind.State{Status: models.Pending}}), "Undo")
	assert.NotContains(t, takes(kind.Change{Prior: kind.State{Status: "INVITATION_EXPIRED"}}), "Undo")
}

func TestASecretsDeletionNamesItsAccountAndItsAge(t *testing.T) {
	sentence := kind.Secret.Spec().Wording.Deletion
	change := kind.Change{Target: kind.Ref{Kind: kind.Secret, ID: "1", Name: "...d004", Parent: "mdb_sa_id_3"}}
	assert.Contains(t, sentence(change), "mdb_sa_id_3")

	change.Prior = kind.State{Description: "reports", Made: noon}
	assert.Contains(t, sentence(change), "reports")
	assert.Contains(t, sentence(change), "2026-03-04", "the journal gives a date")

	change.Now = noon.AddDate(0, 0, 3)
	assert.Contains(t, sentence(change), "3 days ago", "a plan gives an age")
}

func TestRestoringAUserWithManagedCertificatesWarns(t *testing.T) {
	warning := kind.DatabaseUser.Spec().Restore.Warning
	managed := databaseUser(func(u *models.DatabaseUser) { u.Auth.X509 = "MANAGED" })
	assert.NotEmpty(t, warning(kind.Change{Wanted: managed}))
	assert.Empty(t, warning(kind.Change{Wanted: databaseUser(func(*models.DatabaseUser) {})}))
}

// databaseUser returns the state of a temporary X.509 user on one cluster, after an edit.
func databaseUser(edit func(*models.DatabaseUser)) kind.State {
	user := &models.DatabaseUser{
		Roles:       []models.DatabaseGrant{{Role: "read"}},
		Scopes:      []models.Scope{{Name: "payments"}},
		DeleteAfter: noon,
	}
	user.Auth.X509 = "CUSTOMER"
	edit(user)
	return kind.State{DatabaseUser: user}
}

func TestWhatADatabaseUserCanGain(t *testing.T) {
	gains := kind.DatabaseUser.Spec().Gains
	earlier := databaseUser(func(*models.DatabaseUser) {})
	assert.Empty(t, gains(earlier, earlier))
	assert.Empty(t, gains(databaseUser(func(u *models.DatabaseUser) { u.Roles = nil }), earlier), "a loss is no gain")
	assert.NotEmpty(t, gains(earlier, kind.State{}))

	for name, edit := range map[string]func(*models.DatabaseUser){
		"a role":          func(u *models.DatabaseUser) { u.Roles[0].Role = "atlasAdmin" },
		"another sign-in": func(u *models.DatabaseUser) { u.Auth.X509 = "MANAGED" },
		"another cluster": func(u *models.DatabaseUser) { u.Scopes[0].Name = "billing" },
		"all clusters":    func(u *models.DatabaseUser) { u.Scopes = nil },
		"no expiry":       func(u *models.DatabaseUser) { u.DeleteAfter = time.Time{} },
		"a later expiry":  func(u *models.DatabaseUser) { u.DeleteAfter = u.DeleteAfter.Add(time.Hour) },
		"a description":   func(u *models.DatabaseUser) { u.Description = "In use" },
	} {
		assert.Len(t, gains(databaseUser(edit), earlier), 1, name)
	}
}

func TestWhatOtherKindsCanGain(t *testing.T) {
	role := &models.DatabaseRole{Actions: []models.Privilege{{Action: "FIND"}}}
	cases := []struct {
		kind         kind.Kind
		earlier, now kind.State
		phrase       string
	}{
		{
			kind:    kind.ServiceAccount,
			earlier: kind.State{Secrets: []string{"first"}},
			now:     kind.State{Secrets: []string{"second"}},
			phrase:  "second",
		},
		{
			kind:    kind.IPEntry,
			earlier: kind.State{IPEntry: &models.IPEntry{Expires: noon}},
			now:     kind.State{IPEntry: &models.IPEntry{}},
			phrase:  "temporary",
		},
		{
			kind:    kind.IPEntry,
			earlier: kind.State{IPEntry: &models.IPEntry{Expires: noon}},
			now:     kind.State{IPEntry: &models.IPEntry{Expires: noon.Add(time.Hour)}},
			phrase:  "later expiry",
		},
		{
			kind:    kind.DatabaseRole,
			earlier: kind.State{DatabaseRole: role},
			now:     kind.State{DatabaseRole: role, UsedBy: []kind.Ref{{Kind: kind.DatabaseRole, Name: "auditor"}}},
			phrase:  "auditor",
		},
		{
			kind:    kind.DatabaseRole,
			earlier: kind.State{DatabaseRole: role},
			now:     kind.State{DatabaseRole: &models.DatabaseRole{Actions: []models.Privilege{{Action: "REMOVE"}}}},
			phrase:  "privileges",
		},
	}
	for _, c := range cases {
		gains := c.kind.Spec().Gains
		if assert.NotNil(t, gains, c.kind) {
			assert.Contains(t, strings.Join(gains(c.now, c.earlier), ", "), c.phrase)
			assert.Empty(t, gains(c.earlier, c.earlier), c.kind)
		}
	}
}
