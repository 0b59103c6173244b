package e2e_test

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"path"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

// newShellOf runs the binary against a generated organization.
func newShellOf(t *testing.T, world *sandbox.World) *shell {
	s := newShellOn(t, atlastest.StartUnchecked(t, world, sandbox.Options{}))
	s.env = append(s.env, "MONGODB_ATLAS_ORG_ID="+sandbox.LargeOrg)
	return s
}

// projectReads runs a command, and counts its requests to projects by the listing that they ask for.
func projectReads(s *shell, args ...string) (string, map[string]int) {
	earlier := len(s.Requests())
	out := s.run(0, args...)
	counts := map[string]int{}
	for _, r := range s.Requests()[earlier:] {
		if strings.HasPrefix(r.Path, "/api/atlas/v2/groups/") {
			counts[path.Base(r.Path)]++
		}
	}
	return out, counts
}

func TestWhoOnAPersonAsksProjectsOnlyForWhatCanChangeTheAnswer(t *testing.T) {
	const inTeam, alone = "person0007@example.com", "person0009@example.com"
	world := sandbox.Medium(time.Now(), 1)
	org := world.Orgs[0]
	projects := len(org.Projects)
	org.Users[8].Teams = nil
	// No listing of the organization has a trace of these two.
	last := org.Projects[projects-1]
	last.Invites = []*sandbox.Invite{{ID: sandbox.ID("invite"), Email: alone, Roles: []string{"GROUP_OWNER"}, Created: time.Now()}}
	last.DBUsers[0].Name = alone
	s := newShellOf(t, world)

	out, reads := projectReads(s, "who", alone, "-o", "csv")
	assert.Equal(t, map[string]int{"invites": projects, "databaseUsers": projects}, reads)
	assert.Contains(t, out, sandbox.ID("invite"))
	assert.Contains(t, out, "admin/"+alone)

	out, reads = projectReads(s, "who", inTeam)
	assert.Equal(t, map[string]int{"invites": projects, "databaseUsers": projects, "teams": projects}, reads)
	assert.Contains(t, out, "team team-0004")

	_, reads = projectReads(s, "who", inTeam, "--kind", "user")
	assert.Equal(t, map[string]int{"teams": projects}, reads)
	_, reads = projectReads(s, "who", alone, "--kind", "user")
	assert.Empty(t, reads)
	_, reads = projectReads(s, "who", alone, "--project", last.Name)
	assert.Equal(t, map[string]int{"invites": 1, "databaseUsers": 1, "aiModelApiKeys": 1, "users": 1}, reads)
	for projectID := range org.Teams[3].Roles {
		assert.Contains(t, s.run(0, "who", inTeam, "--project", projectID), "team team-0004")
	}

	// Without the organization's list of users, nobody is known to be in no team.
	s.EditOrg(func(o *sandbox.Org) { o.Users[8].Roles[last.ID] = []string{"GROUP_READ_ONLY"} })
	s.Intercept(func(r sandbox.Request) sandbox.Fault {
		if strings.HasSuffix(r.Path, org.ID+"/users") || strings.HasSuffix(r.Path, last.ID+"/teams") {
			return sandbox.Fault{Status: 401, Code: "USER_UNAUTHORIZED"}
		}
		return sandbox.Fault{}
	})
	assert.Contains(t, s.run(1, "who", alone, "--project", last.Name), "Could not read the teams of "+last.Name)
}

// findingIDs returns the ID of each finding in a text, in order of the IDs.
func findingIDs(text string) []string {
	var ids []string
	for line := range strings.Lines(text) {
		if id, found := strings.CutPrefix(strings.TrimSpace(line), "ID:  "); found {
			ids = append(ids, id)
		}
	}
	slices.Sort(ids)
	return ids
}

func TestAuditShowsEveryOtherFindingWhileTheKeysAccessListsAreHeldBack(t *testing.T) {
	for _, args := range [][]string{{"audit", "--fail-on", "low"}, {"audit", "--fail-on", "low", "--all-orgs"}} {
		world := sandbox.Medium(time.Now(), 2)
		world.Orgs[0].Accounts[1].AccessList = []sandbox.AccessEntry{{CIDR: "0.0.0.0/0"}}
		s := newShellOf(t, world)
		var want, wantEarly []string
		whole, _ := s.command(append(args, "-o", "csv")...).Output() // It exits 4.
		rows, err := csv.NewReader(bytes.NewReader(whole)).ReadAll()
		require.NoError(t, err)
		for _, row := range rows[1:] {
			id := row[0]
			want = append(want, id)
			if !strings.HasPrefix(id, "open-key:") && !strings.HasPrefix(id, "unused-key:") {
				wantEarly = append(wantEarly, id)
			}
		}
		require.Subset(t, wantEarly, []string{"no-security-contact", "open-account:" + world.Orgs[0].Accounts[1].ClientID})

		hold := make(chan struct{})
		release := sync.OnceFunc(func() { close(hold) })
		t.Cleanup(release)
		s.Intercept(func(r sandbox.Request) sandbox.Fault {
			if strings.Contains(r.Path, "/apiKeys/") {
				return sandbox.Fault{Hold: hold}
			}
			return sandbox.Fault{}
		})
		cmd := s.command(args...)
		out, err := cmd.StdoutPipe()
		require.NoError(t, err)
		cmd.Stderr = cmd.Stdout
		require.NoError(t, cmd.Start())
		var early string
		var text strings.Builder
		for lines := bufio.NewScanner(out); lines.Scan(); {
			text.WriteString(lines.Text() + "\n")
			if strings.HasPrefix(lines.Text(), "More findings may follow") {
				early = text.String()
				release()
			}
		}
		_ = cmd.Wait() // The exit code is checked below.
		assert.Equal(t, 4, cmd.ProcessState.ExitCode())
		assert.Equal(t, slices.Sorted(slices.Values(wantEarly)), findingIDs(early))
		assert.Equal(t, slices.Sorted(slices.Values(want)), findingIDs(text.String()))
	}
}
