// Package e2e_test uses the built binary as people do: from a script, a terminal and the docs.
package e2e_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	_ "github.com/atlas-access/atlas-access/internal/cli" // So that a change to the product reruns these tests.
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

// binDir holds the binary.
var binDir string

// coverDir is the folder into which the binary writes its coverage data. make cover sets it.
// If it is empty, the binary is built without coverage.
var coverDir = os.Getenv("ATLAS_ACCESS_COVER_DIR")

func TestMain(m *testing.M) {
	var err error
	binDir, err = os.MkdirTemp("", "e2e")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(binDir)

	args := []string{"build", "-buildvcs=false", "-o", binDir}
	if coverDir != "" {
		args = append(args, "-cover")
	}
	args = append(args, "../..")
	if out, err := exec.Command("go", args...).CombinedOutput(); err != nil {
		panic(fmt.Sprintf("building: %v\n%s", err, out))
	}
	m.Run()
}

// environment is all that the binary gets: a home of its own, and a sandbox in place of Atlas.
func environment(home, url string) []string {
	variables := []string{
		"PATH=" + binDir + string(os.PathListSeparator) + os.Getenv("PATH"),
		"TERM=xterm-256color",
		"TMPDIR=" + home,
		"HOME=" + home,
		"XDG_CONFIG_HOME=" + filepath.Join(home, "config"),
		"XDG_STATE_HOME=" + filepath.Join(home, "state"),
		"DBUS_SESSION_BUS_ADDRESS=unix:path=" + filepath.Join(home, "no-keyring"),
		"MONGODB_ATLAS_BASE_URL=" + url,
		"MONGODB_ATLAS_ORG_ID=" + sandbox.DemoOrg,
		"MONGODB_ATLAS_PUBLIC_API_KEY=" + sandbox.DemoPublicKey,
		"MONGODB_ATLAS_PRIVATE_API_KEY=" + sandbox.DemoPrivateKey,
	}
	if coverDir != "" {
		variables = append(variables, "GOCOVERDIR="+coverDir)
	}
	return variables
}

// shell runs the binary against a sandbox.
type shell struct {
	*atlastest.Atlas
	t    *testing.T
	home string
	env  []string
}

// The roles and project IDs that many tests use.
const (
	owner    = "GROUP_OWNER"
	readOnly = "GROUP_READ_ONLY"
)

var (
	prod      = atlastest.Prod
	staging   = sandbox.ID("payments-staging")
	analytics = sandbox.ID("analytics")
)

// newShell returns a shell on the demo organizations.
func newShell(t *testing.T) *shell { return newShellOn(t, atlastest.Demo(t)) }

func newShellOn(t *testing.T, atlas *atlastest.Atlas) *shell {
	home := t.TempDir()
	return &shell{Atlas: atlas, t: t, home: home, env: environment(home, atlas.URL)}
}

func (s *shell) useAccount() {
	s.env = append(s.env, "MONGODB_ATLAS_PUBLIC_API_KEY=", "MONGODB_ATLAS_PRIVATE_API_KEY=",
		"MONGODB_ATLAS_CLIENT_ID="+sandbox.DemoClientID, "MONGODB_ATLAS_CLIENT_SECRET="+sandbox.DemoClientSecret)
}

func (s *shell) command(args ...string) *exec.Cmd {
	cmd := exec.CommandContext(s.t.Context(), filepath.Join(binDir, "atlas-access"), args...)
	cmd.Env = s.env
	cmd.Dir = s.home
	return cmd
}

// run runs a command, requires its exit code, and returns standard output and standard error together.
func (s *shell) run(code int, args ...string) string {
	s.t.Helper()
	return s.finish(code, s.command(args...))
}

// does is run for a command line that has no quotes.
func (s *shell) does(code int, line string) string {
	s.t.Helper()
	return s.run(code, strings.Fields(line)...)
}

// stdout is like does, but returns only standard output.
func (s *shell) stdout(code int, line string) []byte {
	s.t.Helper()
	cmd := s.command(strings.Fields(line)...)
	out, _ := cmd.Output()
	require.Equal(s.t, code, cmd.ProcessState.ExitCode(), "%s\n%s", line, out)
	return out
}

// write creates a file in the shell's home folder.
func (s *shell) write(name, text string) {
	require.NoError(s.t, os.WriteFile(filepath.Join(s.home, name), []byte(text), 0o600))
}

func decode[T any](t *testing.T, data []byte) (document T) {
	t.Helper()
	require.NoError(t, json.Unmarshal(data, &document))
	return document
}

// flat puts a text on one line, so that a match does not depend on where the text was wrapped.
func flat(text string) string { return strings.Join(strings.Fields(text), " ") }

// finish is run for a command that the test has prepared.
func (s *shell) finish(code int, cmd *exec.Cmd) string {
	s.t.Helper()
	var out bytes.Buffer
	cmd.Stdout, cmd.Stderr = &out, &out
	_ = cmd.Run() // The exit code is checked below.
	require.Equal(s.t, code, cmd.ProcessState.ExitCode(), "%v\n%s", cmd.Args, &out)
	return out.String()
}
