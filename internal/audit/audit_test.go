package audit_test

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/audit"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

func run(t *testing.T, reader *access.Reader, org models.Org, now time.Time) []audit.Finding {
	inv := atlastest.Inventory(reader, org)
	return audit.Run(reader.Read(t.Context(), inv, audit.KeyParts(""), nil), "", audit.Options{Domains: []string{"example.com"}}, now)
}

func ids(t *testing.T, atlas *atlastest.Atlas) []string {
	findings := run(t, &access.Reader{Client: atlas.Client(atlastest.Key)}, atlastest.Northwind, time.Now())
	return xslices.Map(findings, func(f audit.Finding) string { return string(f.Level) + " " + f.ID })
}

func ago(days int) time.Time {
	return time.Now().Add(-time.Duration(days) * words.Day).UTC().Truncate(time.Second)
}

// pick is what an edit uses to differ between the case that fires and the near one that does not.
func pick[T any](fires bool, firing, near T) T {
	if fires {
		return firing
	}
	return near
}

func TestEachRuleFiresAndItsNearCaseDoesNot(t *testing.T) {
	const gus = "gus@example.com"
	secret := sandbox.ID(sandbox.LeakedClientSecret)
	owners := func(o *sandbox.Org, n int) {
		for i, u := range slices.DeleteFunc(slices.Clone(o.Users), func(u *sandbox.User) bool { return u.Status != "ACTIVE" }) {
			u.Roles[sandbox.InOrg] = []string{pick(i < n, "ORG_OWNER", "ORG_MEMBER")}
		}
	}
	support := func(o *sandbox.Org) *sandbox.DBUser { return o.Projects[0].DBUser("admin", "support") }
	for i, c := range []struct {
		finding string
		edit    func(o *sandbox.Org, fires bool)
	}{
		{"medium stale-user:" + gus, func(o *sandbox.Org, f bool) {
			o.User(gus).LastAuth = ago(pick(f, 91, 89))
		}},
		{"high stale-user:ada@example.com", func(o *sandbox.Org, f bool) {
			o.User("ada@example.com").LastAuth = pick(f, ago(91), time.Time{})
		}},
		{"low unknown-sign-in:" + gus, func(o *sandbox.Org, f bool) {
			o.User(gus).LastAuth = pick(f, time.Time{}, ago(1))
		}},
		{"medium outside-domain:gus@", func(o *sandbox.Org, f bool) {
			o.User(gus).Email = pick(f, "gus@not.example.com", "gus@EXAMPLE.com")
		}},
		{"low old-invitation:fay", func(o *sandbox.Org, f bool) {
			o.User("fay@example.com").Created = ago(pick(f, 8, 6))
		}},
		{"low lapsed-invitation:fay", func(o *sandbox.Org, f bool) {
			o.User("fay@example.com").Status = pick(f, "INVITATION_EXPIRED", "PENDING")
		}},
		{"medium single-owner", func(o *sandbox.Org, f bool) {
			owners(o, pick(f, 1, 2))
		}},
		{"medium many-owners", func(o *sandbox.Org, f bool) {
			owners(o, pick(f, 6, 5))
		}},
		{"high owner-credential:grafanak", func(o *sandbox.Org, f bool) {
			o.Key("grafanak").Roles[""] = []string{pick(f, "ORG_OWNER", "ORG_READ_ONLY")}
		}},
		{"high owner-credential:" + sandbox.LeakedClientID, func(o *sandbox.Org, f bool) {
			o.Account("reports").Roles[""] = []string{pick(f, "ORG_OWNER", "ORG_GROUP_CREATOR")}
		}},
		{"medium open-key:grafanak", func(o *sandbox.Org, f bool) {
			o.Key("grafanak").AccessList = pick(f, nil, o.Key("grafanak").AccessList)
		}},
		{"medium unused-key:grafanak", func(o *sandbox.Org, f bool) {
			o.Key("grafanak").AccessList[0].LastUsed = ago(pick(f, 91, 89))
		}},
		{"medium unused-key:loadtest", func(o *sandbox.Org, f bool) {
			o.Key("loadtest").AccessList = pick(f, []sandbox.AccessEntry{{CIDR: "192.0.2.0/24", Created: ago(91)}}, nil)
		}},
		{"medium unused-key:tfdeploy", func(o *sandbox.Org, f bool) {
			o.Key("tfdeploy").AccessList = []sandbox.AccessEntry{{CIDR: "192.0.2.0/24", Created: ago(pick(f, 91, 5))}}
		}},
		{"low expired-secret:" + secret, func(o *sandbox.Org, f bool) {
			o.Account("reports").Secrets[0].Expires = ago(pick(f, 1, -1))
		}},
		{"medium unused-secret:" + secret, func(o *sandbox.Org, f bool) {
			o.Account("reports").Secrets[0].LastUsed = pick(f, ago(91), time.Time{})
		}},
		{"low unknown-secret-use:" + secret, func(o *sandbox.Org, f bool) {
			s := &o.Account("reports").Secrets[0]
			s.LastUsed = time.Time{}
			s.Created = ago(pick(f, 91, 89))
		}},
		{"high broad-db-user:payments-prod/admin/support", func(o *sandbox.Org, f bool) {
			support(o).Roles[0].Role = "atlasAdmin"
			support(o).Scopes = pick(f, nil, []sandbox.DBScope{{Name: "payments", Type: "CLUSTER"}})
		}},
		{"medium broad-db-user:payments-prod/admin/support", func(o *sandbox.Org, f bool) {
			support(o).Roles[0].Role = pick(f, "readWriteAnyDatabase", "readWrite")
		}},
		{"medium orphan-db-user:payments-prod/admin/CN=", func(o *sandbox.Org, f bool) {
			support(o).Name = pick(f, "CN=angus@example.com", "CN=Gus@example.com")
		}},
		{"low redundant-role:payments-prod/" + gus, func(o *sandbox.Org, f bool) {
			o.User(gus).Roles[atlastest.Prod] = []string{pick(f, "GROUP_OWNER", "GROUP_READ_ONLY")}
		}},
		{"low empty-team:On-call", func(o *sandbox.Org, f bool) {
			o.User(gus).Teams = o.User(gus).Teams[:pick(f, 1, 2)]
		}},
		{"low unused-db-role:payments-prod/refunds", func(o *sandbox.Org, f bool) {
			support(o).Roles[0].Role = "read"
			o.Projects[0].DBRoles[1].Inherits[0].Role = pick(f, "read", "refunds")
		}},
		{"high open-project:web-store/", func(o *sandbox.Org, f bool) {
			o.Projects[3].AccessList[0].CIDR = pick(f, "128.0.0.0/1", "sg-1")
		}},
		{"high open-project:analytics/::/0", func(o *sandbox.Org, f bool) {
			o.Projects[2].AccessList[0].CIDR = pick(f, "::/0", "2001:db8::/32")
		}},
		{"medium wide-ip-entry:web-store/", func(o *sandbox.Org, f bool) {
			o.Projects[3].AccessList[0].CIDR = pick(f, "198.18.0.0/15", "10.0.0.0/8")
		}},
		{"medium second-factor-optional", func(o *sandbox.Org, f bool) {
			o.Settings.SecondFactorRequired = !f
		}},
		{"medium access-list-optional", func(o *sandbox.Org, f bool) {
			o.Settings.AccessListRequired = !f
		}},
		{"low long-secret-lifetime", func(o *sandbox.Org, f bool) {
			o.Settings.MaxSecretHours = 24 * pick(f, 181, 180)
		}},
		{"low long-secret:" + secret, func(o *sandbox.Org, f bool) {
			o.Account("reports").Secrets[0].Expires = ago(pick(f, -400, -300))
		}},
		{"low no-security-contact", func(o *sandbox.Org, f bool) {
			o.Settings.SecurityContact = pick(f, "", gus)
		}},
		{"medium stale-ai-key:web-store/", func(o *sandbox.Org, f bool) {
			o.AIKeys[0].LastUsed = pick(f, ago(91), time.Time{})
		}},
		{"high owner-mcp-config", func(o *sandbox.Org, f bool) {
			o.AddMCPConfig("agent", sandbox.InOrg, ago(1), pick(f, "ORG_OWNER", "ORG_READ_ONLY"))
		}},
		{"medium owner-mcp-config:web-store/", func(o *sandbox.Org, f bool) {
			o.MCPConfigs[0].Roles = []string{pick(f, "GROUP_OWNER", "GROUP_READ_ONLY")}
		}},
		{"high sso-owner", func(o *sandbox.Org, f bool) {
			o.DefaultRoles = []string{"ORG_OWNER"}
			o.Provider = pick(f, "0a1b2c3d4e5f60718293", "")
		}},
		{"medium sso-owner:group admins", func(o *sandbox.Org, f bool) {
			o.Mappings = map[string]sandbox.Roles{"admins": {sandbox.InOrg: {pick(f, "ORG_OWNER", "ORG_MEMBER")}}}
		}},
	} {
		for _, fires := range []bool{true, false} {
			t.Run(fmt.Sprint(i, c.finding, fires), func(t *testing.T) {
				atlas := atlastest.Demo(t)
				atlas.EditOrg(func(o *sandbox.Org) { c.edit(o, fires) })
				found := ids(t, atlas)
				assert.Equal(t, fires, slices.ContainsFunc(found, func(id string) bool { return strings.HasPrefix(id, c.finding) }), found)
			})
		}
	}
}

func TestNothingIsConcludedFromAGap(t *testing.T) {
	for path, rules := range map[string]string{
		"/users": "empty-team|orphan-db-user|single-owner", "/databaseUsers": "unused-db-role", "/accessList": "open-key|unused-key",
	} {
		atlas := atlastest.Demo(t)
		assert.Regexp(t, rules, ids(t, atlas))
		atlas.Fail(http.MethodGet, path, sandbox.Fault{Status: http.StatusForbidden})
		assert.NotRegexp(t, rules, ids(t, atlas))
	}
}

func TestTheRecordedOrganization(t *testing.T) {
	client := atlastest.Replay(t, "org-users", "org-api-keys", "api-key-access-list", "org-teams", "org-invites",
		"database-users", "custom-roles", "orgs", "projects")
	orgs, err := client.Orgs(t.Context())
	assert.NoError(t, err)
	reader := &access.Reader{Client: client}
	// The server gives every project the one that was recorded, so only one is read.
	inv := reader.Read(t.Context(), access.New(orgs[0]), access.PartsFor("", kind.User, kind.APIKey), nil)
	inv = reader.Read(t.Context(), inv, append(access.Everything(inv.Projects()[0].ID), audit.KeyParts(inv.Projects()[0].ID)...), nil)
	counts := map[string]int{}
	for _, f := range audit.Run(inv, "", audit.Options{}, time.Date(2026, 9, 25, 0, 0, 0, 0, time.UTC)) {
		counts[string(f.Level)+" "+f.Rule]++
	}
	assert.Equal(t, map[string]int{
		"high broad-db-user": 31, "high owner-credential": 5, "high stale-user": 2, "medium many-owners": 1,
		"low old-invitation": 3, "low empty-team": 1, "low unused-db-role": 13,
	}, counts)
}
