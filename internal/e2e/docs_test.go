//go:build unix

package e2e_test

import (
	"bufio"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/sandbox"
)

var (
	example  = regexp.MustCompile(`(?m)^ *atlas-access .*$`)
	block    = regexp.MustCompile("(?s)```sh\n(.*?)```")
	changing = regexp.MustCompile(`atlas-access (--demo )?(remove|offboard|contain|apply|undo|revoke-token)`)
	exits    = regexp.MustCompile(`# .*exits (\d)`)
	runID    = regexp.MustCompile(`\d{8}-\d{6}-\w{4}`)
)

// Each page's commands run in order against one sandbox, with --yes in place of a person.
func TestTheExamplesInTheDocsRun(t *testing.T) {
	for _, page := range []string{"README.md", "docs/offboard.md", "docs/contain.md", "docs/review.md", "docs/company.md", "docs/demo.md"} {
		t.Run(page, func(t *testing.T) {
			t.Parallel()
			raw, err := os.ReadFile("../../" + page)
			require.NoError(t, err)
			s := newShell(t)
			s.write("leavers.csv", "Manager,Work Email\nada@example.com,eli@example.com\n")
			s.write("leaked.txt", sandbox.LeakedClientSecret)
			s.write("staff.csv", "Email,Status\nada@example.com,Active\neli@example.com,Terminated\n")

			ran := 0
			shellBlocks := strings.Join(block.FindAllString(string(raw), -1), "\n")
			for _, line := range example.FindAllString(shellBlocks, -1) {
				code := 0
				if found := exits.FindStringSubmatch(line); found != nil {
					code, _ = strconv.Atoi(found[1])
				}
				command, _, _ := strings.Cut(line, " #")
				command = strings.TrimSpace(command)
				switch {
				case strings.HasPrefix(command, "atlas-access sandbox"):
					continue // The test has its own, and the next test covers this one.
				case command == "atlas-access" || strings.HasPrefix(command, "atlas-access --demo --"):
					s.terminal(strings.Fields(command)[1:]...).sees("? help").types("\x03").ends(0)
					continue
				case changing.MatchString(command):
					command += " --yes"
				case strings.Contains(command, " RUN"):
					command = strings.Replace(command, "RUN", runID.FindString(s.run(0, "history")), 1)
				}
				cmd := exec.CommandContext(t.Context(), "sh", "-c", command)
				cmd.Env = s.env
				cmd.Dir = s.home
				s.finish(code, cmd)
				ran++
			}
			assert.Greater(t, ran, 2)
		})
	}
}

func TestTheSandboxCommandServesTheProductAndCurl(t *testing.T) {
	s := newShell(t)
	server := s.command("sandbox", "--latency", "0")
	out, err := server.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, server.Start())
	url := ""
	for lines := bufio.NewScanner(out); lines.Scan() && !strings.HasPrefix(lines.Text(), "#"); {
		variable := strings.TrimPrefix(lines.Text(), "export ")
		s.env = append(s.env, variable)
		if url == "" {
			_, url, _ = strings.Cut(variable, "=")
		}
	}
	s.run(0, "remove", "api-key", "loadtest", "--org-wide", "--yes")
	assert.NotContains(t, s.run(0, "list", "api-keys"), "loadtest")
	assert.Empty(t, s.Requests())

	t.Run("curl", func(t *testing.T) {
		if _, err := exec.LookPath("curl"); err != nil {
			t.Skip("curl is not installed")
		}
		curl := exec.CommandContext(t.Context(), "curl", "--silent", "--fail", "--noproxy", "*",
			"--digest", "--user", sandbox.DemoPublicKey+":"+sandbox.DemoPrivateKey,
			"--header", "Accept: application/vnd.atlas.2025-03-12+json",
			url+"api/atlas/v2/orgs")
		body, err := curl.Output()
		require.NoError(t, err)
		assert.Contains(t, string(body), sandbox.DemoOrg)
	})
	require.NoError(t, server.Process.Signal(os.Interrupt))
	require.NoError(t, server.Wait())
}
