package kind

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/models"
)

var someday = time.Date(2026, 3, 4, 12, 0, 0, 0, time.UTC)

func TestPrincipalsWithDifferentAccessHaveDifferentTraits(t *testing.T) {
	roleOn := func(resource models.Resource) *Principal {
		find := models.Privilege{Action: "FIND", Resources: []models.Resource{resource}}
		return ofDatabaseRole(&models.DatabaseRole{Actions: []models.Privilege{find}})
	}
	principals := []*Principal{
		roleOn(models.Resource{}),
		roleOn(models.Resource{Cluster: true}),
		roleOn(models.Resource{Database: "payments"}),
		roleOn(models.Resource{Database: "payments", Collection: "refunds"}),
		ofDatabaseRole(&models.DatabaseRole{Inherits: []models.DatabaseGrant{{Role: "read"}}}),
		ofDatabaseUser(&models.DatabaseUser{Auth: models.Auth{AWSIAM: "USER"}}),
		ofDatabaseUser(&models.DatabaseUser{Auth: models.Auth{AWSIAM: "ROLE"}}),
		ofDatabaseUser(&models.DatabaseUser{Scopes: []models.Scope{{Name: "payments"}}}),
		ofDatabaseUser(&models.DatabaseUser{Scopes: []models.Scope{{Name: "billing"}}}),
		ofIPEntry(IPEntry, "a", &models.IPEntry{Expires: someday}),
		ofIPEntry(IPEntry, "a", &models.IPEntry{}),
	}
	var seen [][]string
	for _, p := range principals {
		traits := p.Kind.Spec().Traits(p)
		assert.NotContains(t, seen, traits)
		seen = append(seen, traits)
	}

	assert.Subset(t, databaseUserTraits(ofDatabaseUser(&models.DatabaseUser{})), []string{"all clusters", "no expiry"})
	assert.Equal(t, []string{FromAnywhere}, mcpTraits(ofMCPConfig(&models.MCPConfig{})))
}

func TestAnUnknownOrganizationRoleMayReachEveryProject(t *testing.T) {
	const unknown models.Role = "ORG_ROBOT"
	with := func(roles ...models.Role) *Principal { return &Principal{Access: models.Access{OrgRoles: roles}} }

	assert.True(t, ReachesProjects(unknown))
	assert.False(t, ReachesProjects("ORG_MEMBER"))
	assert.True(t, with(unknown, "ORG_MEMBER").ReachIsUnknown())
	assert.False(t, with(unknown, models.OrgOwner).ReachIsUnknown(), "an owner reaches every project")
}

func TestEveryIPEntryGivesAccessAndCanBeTraced(t *testing.T) {
	for _, k := range []Kind{IPEntry, KeyIPEntry, AccountIPEntry} {
		spec := k.Spec()
		assert.NotEmpty(t, spec.Gives(nil), k)
		assert.Equal(t, "192.0.2.1/32", spec.Origin.Named(models.Event{IPEntry: "192.0.2.1"}), k)
	}
	assert.Equal(t, []Kind{IPEntry, KeyIPEntry, AccountIPEntry}, IPEntry.Spec().Shown())
	assert.Equal(t, []Kind{KeyIPEntry, AccountIPEntry}, Where(func(s *Spec) bool { return s.Restricts }))
	assert.Equal(t, []Kind{DatabaseRole, IPEntry}, Where(func(s *Spec) bool { return s.SerialWrites }))
}

func TestAnIPEntryRecordsItsCommentAndGainsAnother(t *testing.T) {
	spec := IPEntry.Spec()
	var state State
	spec.Record(nil, ofIPEntry(IPEntry, "a", &models.IPEntry{Comment: "Office"}), &state, true)

	assert.Equal(t, "Office", state.Description)
	assert.Len(t, spec.Gains(state, State{IPEntry: &models.IPEntry{}}), 1)
	assert.Empty(t, spec.Gains(state, State{}))
}

func TestALegacyInvitationKeepsItsTeamsAndItsProject(t *testing.T) {
	invitation := ofInvitation(&models.Invitation{ProjectID: "a", TeamIDs: []string{"data"}})
	assert.Equal(t, []string{"data"}, invitation.TeamIDs)
	assert.False(t, invitation.ShowsAs(ofUser(&models.User{Status: models.Pending})), "it is not to the organization")
}

func TestWhatAStateTells(t *testing.T) {
	assert.True(t, State{Status: models.Pending}.Invited())
	assert.False(t, State{Status: models.Active}.Invited())
	assert.False(t, State{}.Invited())

	assert.Equal(t, someday, State{DatabaseUser: &models.DatabaseUser{DeleteAfter: someday}}.Expires())

	inherited := []models.DatabaseGrant{{Role: "refunds"}}
	role := State{DatabaseRole: &models.DatabaseRole{Inherits: inherited}}
	assert.Equal(t, inherited, role.DatabaseGrants())

	// An edited plan may lack the details.
	assert.NotEmpty(t, databaseRoleGains(role, State{}))
	assert.NotEmpty(t, databaseRoleGains(State{}, role))
	assert.NotEmpty(t, databaseUserIrreversible(State{}))
}

func TestASecretExpiresOnlyAfterItsDate(t *testing.T) {
	assert.True(t, SecretInfo{Expires: someday}.Expired(someday.Add(time.Hour)))
	assert.False(t, SecretInfo{Expires: someday}.Expired(someday.Add(-time.Hour)))
	assert.False(t, SecretInfo{}.Expired(someday))
}

func TestASignOnRuleIsNamedAfterItsGroup(t *testing.T) {
	assert.Equal(t, "group admins", ofSignOnRule(&models.SignOnRule{Group: "admins"}).Name)
	assert.Equal(t, DefaultRoles, ofSignOnRule(&models.SignOnRule{}).ID)
}

func TestAPrincipalFromTheJournalHasNoDetails(t *testing.T) {
	account := &Principal{Ref: Ref{Kind: ServiceAccount, ID: "mdb_sa_id_3"}}
	assert.Empty(t, account.Description())
	assert.Empty(t, secretsOf(account))
}
