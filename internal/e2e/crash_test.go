package e2e_test

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/sandbox"
)

// The process is killed as each of its requests arrives, from the first write to the last read.
func TestAfterAKillRepeatingTheCommandFinishesTheJob(t *testing.T) {
	args := strings.Fields("remove team Data Interns On-call --org-wide --yes")
	whole := newShell(t)
	whole.run(0, args...)
	during := 0
	for _, r := range whole.Requests() {
		if r.Write() || during > 0 {
			during++
		}
	}
	// Steps share reads as chance has it, so only the writes and one read for each are sure to come.
	require.GreaterOrEqual(t, during, 10)
	for moment := int32(1); moment <= 10; moment++ {
		t.Run(fmt.Sprint("request ", moment), func(t *testing.T) {
			s := newShell(t)
			cmd := s.command(args...)
			started := make(chan struct{})
			dead := make(chan struct{})
			var seen atomic.Int32
			s.Intercept(func(r sandbox.Request) sandbox.Fault {
				if (r.Write() || seen.Load() > 0) && seen.Add(1) == moment {
					<-started
					_ = cmd.Process.Kill()
					<-dead
				}
				return sandbox.Fault{}
			})
			require.NoError(t, cmd.Start())
			close(started)
			require.Error(t, cmd.Wait())
			close(dead)

			assert.Contains(t, s.run(0, "history"), "interrupted")
			s.run(0, args...)
			assert.Equal(t, whole.Changes(), s.Changes())
			s.run(1, "remove", "team", "Finance", "--org-wide", "--yes")
		})
	}
}

func TestTwoProcessesRunAtOnce(t *testing.T) {
	s := newShell(t)
	hold, sent := make(chan struct{}), make(chan struct{})
	s.Intercept(func(r sandbox.Request) sandbox.Fault {
		if !r.Write() || !strings.Contains(r.Path, "/apiKeys/") {
			return sandbox.Fault{}
		}
		close(sent)
		return sandbox.Fault{Hold: hold}
	})
	slow := s.command("remove", "api-key", "loadtest", "--org-wide", "--yes")
	require.NoError(t, slow.Start())
	<-sent
	s.run(0, "remove", "user", "eli@example.com", "--org-wide", "--yes")
	assert.Regexp(t, `(?s)finished.*running`, s.run(0, "history"))
	close(hold)
	require.NoError(t, slow.Wait())
	assert.Equal(t, 2, strings.Count(s.run(0, "history"), "finished"))
}

func TestPlantedSecretsReachNoOutputOrFile(t *testing.T) {
	const password = "planted-database-password"
	for _, account := range []bool{false, true} {
		s := newShell(t)
		if account {
			s.useAccount()
		}
		secrets := []string{
			sandbox.DemoPrivateKey, sandbox.DemoClientSecret,
			sandbox.LeakedPrivateKey, sandbox.LeakedClientSecret, sandbox.LeakedToken, password,
		}
		tokens := make(chan string, 10_000)
		s.Intercept(func(sandbox.Request) sandbox.Fault {
			s.Edit(func(w *sandbox.World) { tokens <- w.Tokens[max(len(w.Tokens), 1)-1].Value })
			return sandbox.Fault{}
		})
		s.Edit(func(w *sandbox.World) { w.Tokens = append([]*sandbox.Token{{Value: password}}, w.Tokens...) })
		var all strings.Builder
		revoke := "revoke-token --client-id " + sandbox.LeakedClientID
		both := sandbox.LeakedToken + "\n" + sandbox.LeakedClientSecret
		for _, c := range []struct {
			code        int
			args, stdin string
		}{
			{0, "doctor -o json", ""},
			{0, "export -o html", ""},
			{0, revoke + " --save-plan plan.json", both},
			{1, revoke + " --yes", sandbox.LeakedToken + "\nmdb_sa_sk_" + password},
			{2, revoke + " --yes", sandbox.LeakedToken + "\n" + password},
			{2, "contain x --since " + sandbox.LeakedPrivateKey, ""},
			{1, "list users --project " + sandbox.LeakedClientSecret, ""},
			{2, "list users --nosuch=" + sandbox.LeakedToken, ""},
			{2, "audit --stale-after " + sandbox.LeakedClientSecret, ""},
			{2, "offboard --from -", "KEY=" + sandbox.LeakedPrivateKey + "\nURI=mongodb://a:" + password + "@db.example.com"},
			{1, "offboard --from - --dry-run", "Email,Name\neli@example.com,Eli\nn/a," + sandbox.LeakedClientSecret},
			{0, "apply plan.json --yes -o json", both},
			{0, "contain - --yes --include-related -o json", sandbox.LeakedPrivateKey},
			{1, "contain - --yes", password},
			{0, "contain - --yes", sandbox.LeakedClientSecret},
			{0, "contain - --yes -o csv --project payments-prod", "mongodb://support:" + password + "@db.example.com"},
			{2, "contain mongodb://support:" + password + "@db.example.com", ""},
			{0, "history -o json", ""},
		} {
			cmd := s.command(append(strings.Fields(c.args), "--debug", "debug.log")...)
			cmd.Stdin = strings.NewReader(c.stdin)
			all.WriteString(s.finish(c.code, cmd))
			_ = s.Clock.Sleep(t.Context(), 10*time.Second) // Atlas mints ten tokens a minute.
		}
		require.NoError(t, filepath.WalkDir(s.home, func(path string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return err
			}
			raw, err := os.ReadFile(path)
			all.Write(raw)
			if info, _ := entry.Info(); filepath.Separator == '/' {
				assert.Zero(t, info.Mode().Perm()&0o077, "%s is not private", path)
			}
			return err
		}))
		for len(tokens) > 0 {
			secrets = append(secrets, <-tokens)
		}
		require.Contains(t, all.String(), "atlas-access-journal")
		require.Contains(t, all.String(), "POST /api/oauth/revoke 200")
		for _, secret := range secrets {
			require.False(t, strings.Contains(all.String(), secret), "found %s", secret)
		}
	}
}
