//go:build unix

package e2e_test

import (
	"os/signal"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEachStopSignalWaitsForTheStepInFlightAndPrintsTheResult(t *testing.T) {
	for _, sig := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP} {
		t.Run(sig.String(), func(t *testing.T) {
			if signal.Ignored(sig) {
				t.Skip("the binary would inherit that this signal is ignored")
			}
			s := newShell(t)
			sent, release := s.holdWrites()
			p := s.terminal("remove", "team", "Data", "--org-wide", "--yes")
			<-sent
			require.NoError(t, p.cmd.Process.Signal(sig))
			p.sees("Stopping")
			release()
			p.sees("1 removed, 2 skipped").ends(1)
			assert.Len(t, s.Writes(), 1)
		})
	}
}

func TestALaterSignalEndsACommandWithoutWaitingForItsStep(t *testing.T) {
	s := newShell(t)
	sent, release := s.holdWrites()
	defer release()
	cmd := s.command("remove", "team", "Data", "--org-wide", "--yes")
	require.NoError(t, cmd.Start())
	<-sent

	ended := make(chan struct{})
	go func() {
		defer close(ended)
		_ = cmd.Wait() // How it ended is checked below.
	}()

	// The binary has the real clock, so the signal is repeated until it counts.
	again := time.Tick(100 * time.Millisecond)
	timeout := time.After(*patience)
	for waiting := true; waiting; {
		select {
		case <-again:
			_ = cmd.Process.Signal(syscall.SIGTERM) // The process may have just ended.
		case <-ended:
			waiting = false
		case <-timeout:
			t.Fatal("the command is still waiting for its step")
		}
	}

	status := cmd.ProcessState.Sys().(syscall.WaitStatus)
	assert.True(t, status.Signaled(), "it ended by itself: %v", cmd.ProcessState)
	assert.Contains(t, s.does(0, "history"), "interrupted")
}
