//go:build unix

package e2e_test

import (
	"flag"
	"io"
	"net/http"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/charmbracelet/x/ansi"
	"github.com/charmbracelet/x/vt"
	"github.com/creack/pty"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/term"

	"github.com/atlas-access/atlas-access/internal/sandbox"
)

var patience = flag.Duration("patience", time.Minute, "how long to wait for a screen")

// terminal is a real pseudo-terminal that answers no query, with the binary in it.
type terminal struct {
	t      *testing.T
	cmd    *exec.Cmd
	master *os.File
	cooked *term.State
	// drawn gets a signal after each read, and is closed at the end.
	drawn chan struct{}

	mu     sync.Mutex
	screen *vt.Emulator
	raw    strings.Builder
}

func (s *shell) terminal(args ...string) *terminal { return s.terminalOf(s.command(args...), 80, 24) }

func (s *shell) terminalOf(cmd *exec.Cmd, width, height uint16) *terminal {
	master, tty, err := pty.Open()
	require.NoError(s.t, err)
	defer tty.Close()
	p := &terminal{
		t:      s.t,
		cmd:    cmd,
		master: master,
		screen: vt.NewEmulator(int(width), int(height)),
		drawn:  make(chan struct{}, 1),
	}
	s.t.Cleanup(func() { _ = master.Close() })
	require.NoError(s.t, pty.Setsize(master, &pty.Winsize{Cols: width, Rows: height}))
	p.cooked, err = term.GetState(int(master.Fd()))
	require.NoError(s.t, err)

	cmd.Stdout = tty
	cmd.Stderr = tty
	if cmd.Stdin == nil {
		cmd.Stdin = tty
	}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true, Ctty: 1}
	require.NoError(s.t, cmd.Start())
	go func() { _, _ = io.Copy(io.Discard, p.screen) }() // The emulator's answers to queries go nowhere.
	go func() {
		defer close(p.drawn)
		_, _ = io.Copy(p, master) // It ends with an error when the process does.
	}()
	return p
}

func (p *terminal) Write(data []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.raw.Write(data)
	select {
	case p.drawn <- struct{}{}:
	default:
	}
	return p.screen.Write(data)
}

func (p *terminal) text() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.screen.String()
}

func (p *terminal) sees(text string) *terminal {
	p.t.Helper()
	timeout := time.After(*patience)
	open := true
	for !strings.Contains(flat(p.text()), text) {
		require.True(p.t, open, "ended without %q:\n%s", text, p.text())
		select {
		case _, open = <-p.drawn:
		case <-timeout:
			p.t.Fatalf("waited in vain for %q:\n%s", text, p.text())
		}
	}
	return p
}

// settles waits for a frame that has the text and in which nothing is still being read, and returns that frame as a picture.
// One lock covers the check and the drawing, so that no later frame comes between them.
func (p *terminal) settles(text string) string {
	p.t.Helper()
	timeout := time.After(*patience)
	for open := true; ; {
		p.mu.Lock()
		frame := p.screen.String()
		picture := svg(p.screen)
		p.mu.Unlock()
		if strings.Contains(frame, text) && !strings.Contains(frame, "Reading") {
			return picture
		}
		require.True(p.t, open, "ended before it settled on %q:\n%s", text, frame)
		select {
		case _, open = <-p.drawn:
		case <-timeout:
			p.t.Fatalf("did not settle on %q:\n%s", text, frame)
		}
	}
}

func (p *terminal) types(keys string) *terminal {
	_, err := p.master.WriteString(keys)
	require.NoError(p.t, err)
	return p
}

// confirms presses y until that counts, which it does once the question has been in sight for a moment.
func (p *terminal) confirms() *terminal {
	const pause = 400 * time.Millisecond
	p.sees("Press y to confirm")
	for {
		time.Sleep(pause) // The binary has the real clock.
		if !strings.Contains(p.text(), "Press y to confirm") {
			return p
		}
		p.types("y")
	}
}

func (p *terminal) pastes(text string) *terminal {
	return p.types(ansi.BracketedPasteStart + text + ansi.BracketedPasteEnd)
}

// ends waits for an exit code, checks that the terminal is as it was, and returns all that was written.
func (p *terminal) ends(code int) string {
	p.t.Helper()
	for open := true; open; {
		_, open = <-p.drawn
	}
	_ = p.cmd.Wait() // The exit code is checked below.
	require.Equal(p.t, code, p.cmd.ProcessState.ExitCode(), p.text())
	state, err := term.GetState(int(p.master.Fd()))
	require.NoError(p.t, err)
	assert.Equal(p.t, p.cooked, state)
	assert.False(p.t, p.screen.IsAltScreen())
	assert.False(p.t, wrapIsOff(p.raw.String()), "long lines wrap again")
	return p.raw.String()
}

func wrapIsOff(written string) bool {
	return strings.LastIndex(written, ansi.ResetModeAutoWrap) > strings.LastIndex(written, ansi.SetModeAutoWrap)
}

func (p *terminal) wraps() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return !wrapIsOff(p.raw.String())
}

// holdWrites keeps every write's reply until release is called. sent tells of each.
func (s *shell) holdWrites() (sent <-chan struct{}, release func()) {
	hold, arrived := make(chan struct{}), make(chan struct{}, 100)
	s.Intercept(func(r sandbox.Request) sandbox.Fault {
		if !r.Write() {
			return sandbox.Fault{}
		}
		arrived <- struct{}{}
		return sandbox.Fault{Hold: hold}
	})
	return arrived, func() { close(hold) }
}

func TestTheConsoleInARealTerminal(t *testing.T) {
	s := newShell(t)
	s.useAccount()
	p := s.terminal().sees("Whole organization").types("jj").sees("› payments-prod").types("\r").sees("Users (10)")
	p.types("/eli").sees("1 of 10").types("\r").sees("d remove")
	p.pastes("D").types("d").sees("from project payments-prod")
	p.confirms().sees("✓ Removed").sees("1 removed")
	raw := p.types("q").sees("Remove users from a project: 1 removed").ends(0)
	assert.Equal(t, []string{
		"- user eli@example.com payments-prod GROUP_BACKUP_MANAGER",
		"- user eli@example.com payments-prod GROUP_READ_ONLY",
	}, s.Changes())
	assert.Regexp(t, `\x1b\[[\d;]*3\dm`, raw, "it has colour")
	isOwn := func(token *sandbox.Token) bool { return token.Subject == sandbox.DemoClientID }
	assert.False(t, slices.ContainsFunc(s.Snapshot().Tokens, isOwn), "its own token is revoked on exit")
}

func TestTheFirstFrameWaitsForNeitherTerminalNorAtlas(t *testing.T) {
	s := newShell(t)
	s.env = append(s.env, "NO_COLOR=1")
	s.Fail(http.MethodGet, "/", sandbox.Fault{Hold: t.Context().Done()})
	raw := s.terminal().sees("Signing in").types("\x03").ends(0) + s.terminal("--version").ends(0)
	assert.NotContains(t, raw, "\x1b]11;?", "asking for the background colour is what stalls")
	assert.NotContains(t, raw, "\x1b[6n")
	assert.NotRegexp(t, `\x1b\[[\d;]*[34]\dm`, raw)
}

func TestWithoutCredentialsTheDemoIsOneKeyAway(t *testing.T) {
	s := newShell(t)
	s.env = append(s.env, "MONGODB_ATLAS_PUBLIC_API_KEY=", "MONGODB_ATLAS_PRIVATE_API_KEY=")
	s.terminal().sees("Not connected to Atlas").types("\r").sees("Wingtip Labs").sees("DEMO").types("q").ends(0)
	assert.Empty(t, s.Requests())
}

func TestSIGTERMInTheConsoleWaitsForTheStepInFlight(t *testing.T) {
	s := newShell(t)
	sent, release := s.holdWrites()
	p := s.terminal("--project", "payments-prod").sees("Users (10)").types("5").sees("› Data").types("D").confirms()
	<-sent
	require.NoError(t, p.cmd.Process.Signal(syscall.SIGTERM))
	p.sees("Stopping: waiting")
	release()
	p.sees("interrupted: 1 removed, 2 skipped").ends(1)
	assert.Equal(t, []string{"- team Data analytics GROUP_DATA_ACCESS_ADMIN"}, s.Changes())
}

func TestCtrlCInACommandStartsNoNewStep(t *testing.T) {
	s := newShell(t)
	sent, release := s.holdWrites()
	p := s.terminal("remove", "team", "Data", "--org-wide").sees("Apply? [y/N]").types("y\r")
	<-sent
	p.types("\x03").sees("Stopping: waiting")
	release()
	p.sees("1 removed, 2 skipped").ends(1)
	assert.Len(t, s.Writes(), 1)
}

func TestCommandsAsk(t *testing.T) {
	s := newShell(t)
	s.terminal("remove", "user", "eli@example.com", "--project", "payments-prod").
		sees("[y/N]").types("\r").sees("nothing was changed").ends(1)
	s.terminal("remove", "user", "eli@example.com", "--org-wide").sees("Type remove to confirm").types("y\r").ends(1)
	s.terminal("remove", "api-key", "loadtest", "--org-wide").sees("Type remove to confirm").types("y\r").ends(1)
	s.terminal("remove", "api-key", sandbox.DemoPublicKey, "--org-wide").
		sees("Type remove").types("remove\r").sees("Type lock me out").types("\x03").ends(1)
	s.terminal("revoke-token").sees("(hidden)").types("made-up\x03").ends(1)
	require.Empty(t, s.Writes())

	p := s.terminal("revoke-token", "--client-id", sandbox.LeakedClientID)
	p.sees("Access token (hidden)").types(sandbox.LeakedToken + "\r")
	p.sees("A secret of").types(sandbox.LeakedClientSecret + "\r")
	raw := p.sees("Type remove").types("remove\r").sees("Revoked").ends(0)
	assert.NotContains(t, raw, "made-up")

	// Where standard input held the leak, the answers come from the terminal.
	piped := s.command("contain", "-")
	piped.Stdin = strings.NewReader(sandbox.LeakedPrivateKey)
	p = s.terminalOf(piped, 80, 80).sees("Type remove").types("remove\r")
	p.sees("Remove what API key ciupload left behind").sees("cannot be undone Type remove").types("no\r").ends(0)
	assert.Equal(t, []string{"- api-key ciupload"}, s.Changes())
}

func TestOnlyWhatIsTypedAfterTheQuestionConfirms(t *testing.T) {
	s := newShell(t)
	remove := func() *terminal { return s.terminal("remove", "user", "eli@example.com", "--project", "payments-prod") }
	for _, ahead := range []string{"y\r", "y"} {
		remove().types(ahead).sees("[y/N]").types("\r").sees("nothing was changed").ends(1)
	}
	remove().sees("[y/N]").pastes("y\r").sees("Pasted text is not accepted here").types("\r").ends(1)
	remove().sees("[y/N]").types("y\rand more\r").sees("Pasted text is not accepted here").types("\r").ends(1)
	require.Empty(t, s.Writes())
	remove().sees("[y/N]").pastes("no").sees("Type the answer").types("n\x7fy\r").sees("1 removed").ends(0)
}

// inShell runs a script in a shell with job control.
func (s *shell) inShell(script string) *terminal {
	cmd := exec.CommandContext(s.t.Context(), "sh", "-mc", script)
	cmd.Env = s.env
	cmd.Dir = s.home
	return s.terminalOf(cmd, 120, 100)
}

func TestAPasteAtTheHiddenPromptIsTakenWholeAndNeverReachesTheShell(t *testing.T) {
	s := newShell(t)
	dotenv := strings.Repeat("OTHER=pasted\r", 29) + "KEY=" + sandbox.LeakedPrivateKey + "\rLAST=pasted"
	for paste, wanted := range map[string]string{
		dotenv: "Delete API key ciupload",
		ansi.BracketedPasteStart + dotenv + ansi.BracketedPasteEnd + "\r": "(line 30)",
		"FIRST=pasted\r\x03" + dotenv:                                     "Interrupted",
	} {
		p := s.inShell(`atlas-access contain - --dry-run; echo ended; read line; echo "the shell got [$line]"`)
		raw := p.sees("(hidden)").types(paste).sees(wanted).sees("ended").types("\r").sees("the shell got []").ends(0)
		assert.NotContains(t, raw, "pasted")
	}
}

func TestCtrlZSuspendsAndFgRestores(t *testing.T) {
	s := newShell(t)
	p := s.inShell(`atlas-access; echo "at the shell"; read line; fg`).sees("Whole organization").types("\x1a").sees("at the shell")
	assert.True(t, p.wraps(), "the shell gets its wrapping back")
	p.types("\r").sees("Whole organization").types("j").sees("› analytics")
	assert.False(t, p.wraps(), "text that is drawn wider than it is counted cannot push the frame up")
	p.types("q").ends(0)
	p = s.inShell(`atlas-access remove user eli@example.com --project payments-prod; echo "at the shell"; read line; fg`)
	p.sees("[y/N]").types("\x1a").sees("at the shell")
	p.types("\r").sees("payments-prod Apply?").types("y\r").sees("1 removed").ends(0)
	s.terminal().sees("Whole organization").types("\x1a").sees("no shell with job control").types("q").ends(0)
}

func TestRetryAfterIsCountedDown(t *testing.T) {
	s := newShell(t)
	s.Fail(http.MethodGet, "/users", sandbox.Fault{Status: http.StatusTooManyRequests, RetryAfter: 100})
	s.terminal("list", "users").sees("Atlas's rate limit: continuing in").types("\x03").ends(1)
	s.terminal("--project", "analytics").sees("Atlas's rate limit: continuing in").types("q").ends(0)
}

func TestAClosedPipeIsQuietAndTheRunGoesOn(t *testing.T) {
	s := newShell(t)
	reader, writer, err := os.Pipe()
	require.NoError(t, err)
	require.NoError(t, reader.Close())
	defer writer.Close()
	var stderr strings.Builder
	cmd := s.command("remove", "user", "eli@example.com", "--org-wide", "--yes")
	cmd.Stdout, cmd.Stderr = writer, &stderr
	require.NoError(t, cmd.Run())
	assert.Empty(t, stderr.String())
	assert.Equal(t, []string{"- user eli@example.com"}, s.Changes())
}

func TestWhatChangesWhileTheQuestionWaitsIsRefused(t *testing.T) {
	s := newShell(t)
	p := s.terminal("remove", "api-key", "loadtest", "--org-wide").sees("Type remove")
	s.EditOrg(func(o *sandbox.Org) { o.Key("loadtest").Roles[prod] = []string{owner} })
	p.types("remove\r").sees("Project Owner in payments-prod").ends(3)

	p = s.terminal("remove", "team", "Data", "--org-wide").sees("[y/N]")
	s.EditOrg(func(o *sandbox.Org) { o.Team("Data").Roles[staging] = []string{owner} })
	p.types("y\r").ends(3)

	p = s.terminal("remove", "role", owner, "--api-key", "tfdeploy", "--project", "payments-staging", "--replace-with", readOnly)
	p.sees("[y/N]")
	s.EditOrg(func(o *sandbox.Org) { delete(o.Key("tfdeploy").Roles, staging) })
	p.types("y\r").ends(3)
	assert.Empty(t, s.Writes())
}
