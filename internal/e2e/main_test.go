// Package e2e_test uses the built binary as people do: from a script, a terminal and the docs.
package e2e_test

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	_ "github.com/atlas-access/atlas-access/internal/cli" // So that a change to the product reruns these tests.
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

// binDir holds the binary.
var binDir string

func TestMain(m *testing.M) {
	var err error
	if binDir, err = os.MkdirTemp("", "e2e"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(binDir)
	if out, err := exec.Command("go", "build", "-buildvcs=false", "-o", binDir, "../..").CombinedOutput(); err != nil {
		panic(fmt.Sprintf("building: %v\n%s", err, out))
	}
	m.Run()
}

// environment is all that the binary gets: a home of its own, and a sandbox in place of Atlas.
func environment(home, url string) []string {
	return []string{
		"PATH=" + binDir + string(os.PathListSeparator) + os.Getenv("PATH"), "TERM=xterm-256color", "TMPDIR=" + home,
		"HOME=" + home, "XDG_CONFIG_HOME=" + filepath.Join(home, "config"), "XDG_STATE_HOME=" + filepath.Join(home, "state"),
		"DBUS_SESSION_BUS_ADDRESS=unix:path=" + filepath.Join(home, "no-keyring"),
		"MONGODB_ATLAS_BASE_URL=" + url, "MONGODB_ATLAS_ORG_ID=" + sandbox.DemoOrg,
		"MONGODB_ATLAS_PUBLIC_API_KEY=" + sandbox.DemoPublicKey, "MONGODB_ATLAS_PRIVATE_API_KEY=" + sandbox.DemoPrivateKey,
	}
}

// shell runs the binary against a sandbox.
type shell struct {
	*atlastest.Atlas
	t    *testing.T
	home string
	env  []string
}

func newShell(t *testing.T) *shell {
	s := &shell{Atlas: atlastest.Demo(t), t: t, home: t.TempDir()}
	s.env = environment(s.home, s.URL)
	return s
}

func (s *shell) useAccount() {
	s.env = append(s.env, "MONGODB_ATLAS_PUBLIC_API_KEY=", "MONGODB_ATLAS_PRIVATE_API_KEY=",
		"MONGODB_ATLAS_CLIENT_ID="+sandbox.DemoClientID, "MONGODB_ATLAS_CLIENT_SECRET="+sandbox.DemoClientSecret)
}

func (s *shell) command(args ...string) *exec.Cmd {
	cmd := exec.CommandContext(s.t.Context(), filepath.Join(binDir, "atlas-access"), args...)
	cmd.Env, cmd.Dir = s.env, s.home
	return cmd
}

// run returns both streams of a command that must end with a code.
func (s *shell) run(code int, args ...string) string {
	s.t.Helper()
	return s.finish(code, s.command(args...))
}

func (s *shell) finish(code int, cmd *exec.Cmd) string {
	s.t.Helper()
	var out bytes.Buffer
	cmd.Stdout, cmd.Stderr = &out, &out
	_ = cmd.Run() // The exit code is the verdict.
	require.Equal(s.t, code, cmd.ProcessState.ExitCode(), "%v\n%s", cmd.Args, &out)
	return out.String()
}
