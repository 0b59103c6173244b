//go:build unix

package e2e_test

import (
	"os/exec"
	"os/signal"
	"sync"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/sandbox"
)

// signalAtEachWrite runs a removal of several dependent steps from a shell that first runs setUp.
func signalAtEachWrite(s *shell, code int, setUp string, sig syscall.Signal) string {
	cmd := exec.CommandContext(s.t.Context(), "sh", "-c", setUp+"; exec atlas-access remove team Data Interns --org-wide --yes")
	cmd.Env = s.env
	cmd.Dir = s.home
	var started sync.WaitGroup
	started.Add(1)
	s.Intercept(func(r sandbox.Request) sandbox.Fault {
		if r.Write() {
			started.Wait()
			_ = cmd.Process.Signal(sig) // The exit code is checked below.
		}
		return sandbox.Fault{}
	})
	assert.NoError(s.t, cmd.Start())
	started.Done()
	_ = cmd.Wait() // The exit code is checked below.
	assert.Equal(s.t, code, cmd.ProcessState.ExitCode())
	return s.run(0, "history")
}

func TestASignalThatWasIgnoredAtTheStartStaysIgnored(t *testing.T) {
	for name, sig := range map[string]syscall.Signal{"HUP": syscall.SIGHUP, "INT": syscall.SIGINT} {
		t.Run(name, func(t *testing.T) {
			assert.NotContains(t, signalAtEachWrite(newShell(t), 0, "trap '' "+name, sig), "skipped")
			if !signal.Ignored(sig) {
				assert.Contains(t, signalAtEachWrite(newShell(t), 1, ":", sig), "skipped")
			}
		})
	}
	assert.Contains(t, signalAtEachWrite(newShell(t), 1, "trap '' HUP INT", syscall.SIGTERM), "skipped")
}
