package e2e_test

import (
	"encoding/json"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

// These tests are about the ways in that are not people or keys.

const sweep = "contain ciupload --include-related --yes"

func TestContainRemovesOrListsAllThatTheIntruderDid(t *testing.T) {
	s := newShell(t)
	out := s.does(0, sweep)
	assert.Equal(t, atlastest.Contained, s.Changes())
	assert.NotContains(t, out, "no access left")
	for _, task := range []string{
		"roles of API key grafanak.*Data Access Admin in payments-prod", "database user payments-api .* a new password",
		"new certificate in payments-prod", "multi-factor sign-in optional", "restore or download a backup",
	} {
		assert.Regexp(t, `\[ \] .*`+task, out)
	}

	for _, once := range []string{
		"created API key xbackupx",
		"changed the roles of API key grafanak",
		"\n│  ├─ IP entry 0.0.0.0/0 in payments-prod\n",
	} {
		assert.Equal(t, 1, strings.Count(out, once), once)
	}

	commands := regexp.MustCompile(`(?m)^ +atlas-access (.*)$`).FindAllStringSubmatch(out, -1)
	require.Len(t, commands, 3)
	for _, command := range commands {
		s.does(0, strings.ReplaceAll(command[1], "'", "")+" --yes")
	}
	assert.Subset(t, s.Changes(), []string{
		"- api-key grafanak payments-prod GROUP_DATA_ACCESS_ADMIN",
		"- db-user $external/reporting payments-prod",
	})
}

func TestASecondTraceDoesNotListWhatTheFirstRemoved(t *testing.T) {
	s := newShell(t)
	s.does(0, sweep)
	_, tasks, found := strings.Cut(flat(s.does(0, sweep)), "To do:")
	require.True(t, found)
	assert.Contains(t, tasks, "has 5 items")
	assert.NotContains(t, tasks, "The clean-up plan does not cover this change")
}

func TestAnAccessListThatTheIntruderEmptiedIsCalledOpen(t *testing.T) {
	s := newShell(t)
	s.EditOrg(func(o *sandbox.Org) {
		o.Key("grafanak").AccessList = nil
		i := slices.IndexFunc(o.Events, func(e sandbox.Event) bool { return e.Type == "API_KEY_ACCESS_LIST_ENTRY_ADDED" })
		o.Events[i].Type = "API_KEY_ACCESS_LIST_ENTRY_DELETED"
	})
	const warning = "from the access list of API key grafanak. The access list is now empty, which allows every address"
	assert.Contains(t, flat(s.does(0, sweep)), warning)
}

func TestASweepLeavesWhatItCannotTieToTheIntruder(t *testing.T) {
	for name, c := range map[string]struct {
		edit        func(*sandbox.Org)
		stays, says string
	}{
		"an entry that was there before": {
			edit: func(o *sandbox.Org) {
				p := o.Project(prod)
				p.Events = append(p.Events, sandbox.Event{
					ID:       sandbox.ID("old"),
					Type:     "NETWORK_PERMISSION_ENTRY_ADDED",
					Entry:    "0.0.0.0/0",
					Username: "ada@example.com",
					Created:  time.Now().AddDate(0, -2, 0),
				})
			},
			stays: "0.0.0.0/0",
			says:  "the item existed before",
		},
		"a key's last entry": {
			edit: func(o *sandbox.Org) {
				key := o.Key("grafanak")
				key.AccessList = key.AccessList[1:]
			},
			stays: "203.0.113.66",
			says:  "the last entry of its access list",
		},
		"two secrets of one time": {
			edit: func(o *sandbox.Org) {
				secrets := o.Account("autoscaler").Secrets
				secrets[0].Created = secrets[1].Created
			},
			stays: "- secret",
			says:  "The event does not say which",
		},
		"an AI key that is older than the event": {
			edit:  func(o *sandbox.Org) { o.AIKeys[len(o.AIKeys)-1].Created = time.Now().AddDate(0, -1, 0) },
			stays: "embeddings",
			says:  "The clean-up plan does not cover this change",
		},
		"an AI key that is dated after the event, though another was deleted": {
			edit: func(o *sandbox.Org) {
				key := o.AIKeys[len(o.AIKeys)-1]
				key.Created = key.Created.Add(time.Hour)
				p := o.Project("analytics")
				p.Events = append(p.Events, sandbox.Event{
					ID:       sandbox.ID("other"),
					Type:     "AI_MODELS_APIS_API_KEY_DELETED",
					Username: "ada@example.com",
					Created:  time.Now(),
				})
			},
			stays: "embeddings",
			says:  "The clean-up plan does not cover this change",
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := newShell(t)
			s.EditOrg(c.edit)
			edited := s.Changes()
			assert.Contains(t, flat(s.does(0, sweep)), c.says)
			stays := func(change string) bool { return strings.Contains(change, c.stays) }
			swept := slices.DeleteFunc(slices.Clone(atlastest.Contained), stays)
			assert.ElementsMatch(t, append(swept, edited...), s.Changes())
		})
	}
}

func TestIPEntriesGoAndComeBack(t *testing.T) {
	s := newShell(t)
	for _, line := range []string{
		"0.0.0.0/0 192.0.2.10/32 sg-0123456789 --project payments-prod",
		"2001:DB8:42:0::/48 --project analytics",
		"192.0.2.77 --project payments-staging",
		"203.0.113.66 --api-key grafanak",
		"198.51.100.30 --service-account reports",
	} {
		before := s.does(0, "list ip-entries")
		out := s.does(0, "remove ip-entry "+line+" --yes")
		assert.Equal(t, strings.HasSuffix(line, "prod"), strings.Contains(out, "will have no IP entry"), out)
		assert.Len(t, s.Changes(), len(strings.Fields(line))-2)
		s.does(0, "undo --yes")
		assert.Empty(t, s.Changes())
		if strings.Contains(line, "--project") {
			assert.Equal(t, before, s.does(0, "list ip-entries"), "comments and expiry come back too")
		}
	}
	s.does(1, "remove ip-entry 198.51.100.7 --project web-store --yes")
	assert.Empty(t, s.Changes(), "an address does not stand for its block")
}

func TestACredentialsLastIPEntryStays(t *testing.T) {
	s := newShell(t)
	const last = "remove ip-entry 198.51.100.0/24 --api-key tfdeploy --yes"
	assert.Contains(t, s.does(3, last), "admits every address")
	s.does(3, "remove ip-entry 198.51.100.0/24 203.0.113.66 --api-key grafanak --yes")

	s.does(0, "remove ip-entry 203.0.113.66 --api-key grafanak --save-plan plan.json")
	s.EditOrg(func(o *sandbox.Org) { o.Key("grafanak").AccessList = o.Key("grafanak").AccessList[1:] })
	s.does(3, "apply plan.json --yes")

	s.EditOrg(func(o *sandbox.Org) { o.Settings.AccessListRequired = true })
	assert.Contains(t, s.does(3, "remove ip-entry 127.0.0.0/8 --api-key "+sandbox.DemoPublicKey+" --yes"), "--allow-self")
	s.Fail(http.MethodGet, "/settings", sandbox.Fault{Status: http.StatusForbidden})
	s.does(3, last)
	assert.Empty(t, s.Writes())
	s.Intercept(nil)
	assert.Contains(t, s.does(0, last), "refuse it from every address")
}

// newSecret returns what a rotation wrote, and checks that nothing else holds it.
func (s *shell) newSecret(out string) string {
	s.t.Helper()
	path := filepath.Join(s.home, "new.txt")
	text, err := os.ReadFile(path)
	require.NoError(s.t, err)
	secret := strings.TrimSpace(string(text))
	require.Greater(s.t, len(secret), 20)
	assert.NotContains(s.t, out, secret)
	require.NoError(s.t, filepath.WalkDir(s.home, func(other string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		info, _ := entry.Info()
		content, err := os.ReadFile(other)
		assert.Equal(s.t, other == path, strings.Contains(string(content), secret), other)
		assert.Zero(s.t, info.Mode().Perm()&0o077, other)
		return err
	}))
	return secret
}

const rotate = " --rotate --secret-file new.txt --debug log.txt --yes"

func TestRotatingAPasswordKeepsTheUser(t *testing.T) {
	s := newShell(t)
	password := func() string { return s.Org().Project(prod).DBUser("admin", "payments-api").Password }
	const command = "contain payments-api --project payments-prod"
	s.does(2, command+" --rotate --secret-file no/such/folder.txt --yes")
	s.does(2, command+" --rotate --yes")
	s.does(2, "contain reporting --project payments-prod --auth-db $external"+rotate)
	assert.Contains(t, s.does(2, "contain tfdeploy"+rotate), "cannot be rotated")
	assert.Empty(t, s.Writes())
	assert.NoFileExists(t, filepath.Join(s.home, "new.txt"))

	s.onFirstWrite(sandbox.Fault{Drop: true, After: true}, func(*sandbox.Org) {})
	out := s.does(0, command+rotate)
	assert.Equal(t, s.newSecret(out), password())
	assert.Contains(t, out, "203.0.113.99", "the trace lists its sign-ins")
	roles := s.Org().Project(prod).DBUser("admin", "payments-api").Roles
	assert.Equal(t, []sandbox.DBGrant{{Role: "readWrite", DB: "payments"}}, roles)

	s.does(2, command+rotate)
	assert.Equal(t, s.newSecret(""), password(), "a file that exists is never replaced")
}

func TestRotatingASecretKeepsTheAccount(t *testing.T) {
	s := newShell(t)
	roles := s.Org().Account("reports").Roles
	secret := s.newSecret(s.gives("{CLIENT_SECRET}", 0, strings.Fields("contain - -o json"+rotate)...))
	values := s.secretsOf("reports")
	assert.Contains(t, values, secret)
	assert.NotContains(t, values, sandbox.LeakedClientSecret)
	assert.Equal(t, roles, s.Org().Account("reports").Roles)
}

// secretMadeNow is a secret that someone else has just added.
func secretMadeNow() sandbox.Secret {
	now := time.Now()
	return sandbox.Secret{ID: sandbox.ID("new"), Value: "mdb_sa_sk_made-up-new1", Created: now, Expires: now.Add(time.Hour)}
}

func TestARotationFailsIfSomeoneElseAddsASecret(t *testing.T) {
	plant := func(o *sandbox.Org) {
		account := o.Account("autoscaler")
		account.Secrets = []sandbox.Secret{account.Secrets[0], secretMadeNow()}
	}
	s := newShell(t)
	s.does(0, "contain autoscaler --rotate --secret-file new.txt --save-plan plan.json")
	s.EditOrg(plant)
	assert.Contains(t, s.does(1, "apply plan.json --yes"), "mdb_sa_sk_...new1")

	s = newShell(t)
	s.onFirstWrite(sandbox.Fault{}, plant)
	assert.Contains(t, s.does(1, "contain autoscaler"+rotate), "Someone else has given service account autoscaler a secret too")
}

func TestUndoingAContainmentSaysWhoseItWas(t *testing.T) {
	s := newShell(t)
	s.does(0, sweep)
	assert.Contains(t, s.does(1, "undo --dry-run"), "access back to an intruder")
}

func TestASecretWhoseReplyWasLostIsNotMadeTwice(t *testing.T) {
	s := newShell(t)
	s.Fail(http.MethodPost, "/secrets", sandbox.Fault{Drop: true, After: true})
	out := s.gives("{CLIENT_SECRET}", 1, strings.Fields("contain -"+rotate)...)
	assert.Contains(t, flat(out), "that nobody received")
	assert.Len(t, slices.DeleteFunc(s.Writes(), func(r sandbox.Request) bool { return r.Method != http.MethodPost }), 1)
}

func TestASecretIsNamedByItsMask(t *testing.T) {
	s := newShell(t)
	s.does(0, "remove secret mdb_sa_sk_...bad8 --service-account autoscaler --yes")
	assert.Len(t, s.Org().Account("autoscaler").Secrets, 1)
	out := s.does(0, "remove secret mdb_sa_sk_...9007 --service-account autoscaler --dry-run")
	assert.Contains(t, out, "will have no secret that works")
}

func TestThePlanShowsSignInsAndNeverSaysUnused(t *testing.T) {
	s := newShell(t)
	assert.Contains(t, s.does(0, "remove db-user backup-agent --project payments-prod --dry-run"), "2 times from 203.0.113.99")
	const quiet = "remove db-user Cluster04211 --project payments-prod --dry-run"
	assert.Regexp(t, "No sign-in is on record.*may still be in use", s.does(0, quiet))
	s.Fail(http.MethodGet, "/dbAccessHistory", sandbox.Fault{Status: http.StatusForbidden})
	assert.Contains(t, s.does(0, quiet), "Sign-ins were not checked")
}

func TestWhatAtlasDoesNotOfferIsNoGap(t *testing.T) {
	s := newShell(t)
	for _, path := range []string{"/aiModelApiKeys", "/mcpConfigs"} {
		s.Fail(http.MethodGet, path, sandbox.Fault{Status: http.StatusNotFound, Code: "RESOURCE_NOT_FOUND"})
		s.does(0, "export")
		s.Fail(http.MethodGet, path, sandbox.Fault{Status: http.StatusConflict})
		s.does(1, "export")
	}
}

func TestDiffSeesEveryChangeOfWhatSomethingCanDo(t *testing.T) {
	for want, edit := range map[string]func(*sandbox.Org){
		"all clusters": func(o *sandbox.Org) { o.Project(prod).DBUser("admin", "support").Scopes = nil },
		"DROP_DATABASE": func(o *sandbox.Org) {
			role := o.Project(prod).DBRole("refunds")
			role.Actions = append(role.Actions, sandbox.DBAction{
				Action:    "DROP_DATABASE",
				Resources: []sandbox.DBResource{{DB: "payments"}},
			})
		},
		"mdb_sa_sk_...new1": func(o *sandbox.Org) {
			account := o.Account("sync-helper")
			account.Secrets = append(account.Secrets, secretMadeNow())
		},
		"10.0.0.0/8": func(o *sandbox.Org) {
			o.Key("tfdeploy").AccessList = append(o.Key("tfdeploy").AccessList, sandbox.AccessEntry{CIDR: "10.0.0.0/8"})
		},
	} {
		s := newShell(t)
		s.EditOrg(func(o *sandbox.Org) {
			o.Project(prod).DBUser("admin", "support").Scopes = []sandbox.DBScope{{Name: "Cluster0", Type: "CLUSTER"}}
		})
		s.write("before.json", s.does(0, "export"))
		s.EditOrg(edit)
		assert.Regexp(t, `(?m)^gained .*`+regexp.QuoteMeta(want), s.does(4, "diff before.json"))
	}
}

func TestAuditReportsOpenDoorsAndOffersOnlySafeFixes(t *testing.T) {
	s := newShell(t)
	s.EditOrg(func(o *sandbox.Org) {
		o.Provider = sandbox.ID("provider")[:20]
		o.DefaultRoles = []string{"ORG_OWNER"}
		o.Mappings = map[string]sandbox.Roles{"admins": {sandbox.InOrg: {"ORG_OWNER"}}}
		o.Settings.SecurityContact = ""
		o.Project(staging).AccessList = append(o.Project(staging).AccessList, sandbox.AccessEntry{CIDR: "10.0.0.0/7"})
	})
	out, err := s.command("audit", "-o", "json").Output()
	require.NoError(t, err)
	var document struct {
		Items []struct {
			ID, Rule string
			Fix      []json.RawMessage
		}
	}
	require.NoError(t, json.Unmarshal(out, &document))
	rules := map[string]int{}
	for _, f := range document.Items {
		rules[f.Rule]++
		if f.Rule == "broad-db-user" || f.ID == "owner-credential:"+sandbox.DemoPublicKey {
			assert.Empty(t, f.Fix, f.ID)
		}
	}
	assert.Subset(t, rules, map[string]int{
		"open-project": 1, "wide-ip-entry": 1, "second-factor-optional": 1, "access-list-optional": 1, "long-secret-lifetime": 1,
		"no-security-contact": 1, "stale-ai-key": 1, "owner-mcp-config": 1, "sso-owner": 2,
	})
}
