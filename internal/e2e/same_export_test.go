//go:build unix

package e2e_test

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var timestamp = regexp.MustCompile(`\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ`)

// The demo's key is Organization Read Only in Wingtip Labs, so some listings are refused there.
func TestTheConsoleAndTheCommandsExportTheSame(t *testing.T) {
	const org = "Wingtip Labs"
	for _, format := range []string{"html", "json", "csv"} {
		t.Run(format, func(t *testing.T) {
			t.Parallel()
			s := newShell(t)
			console := s.terminal("--org", org).sees("Whole organization").types("\r").sees("Needs attention")
			console.types(":").sees("Offboard").types("export").sees("export").types("\r").sees("New file")
			console.pastes("saved." + format).sees("saved." + format).types("\r").sees("Wrote").types("\x03").ends(0)
			saved, err := os.ReadFile(filepath.Join(s.home, "saved."+format))
			require.NoError(t, err)

			commands := []string{"export"}
			if format == "html" {
				commands = append(commands, "audit")
				assert.Contains(t, string(saved), "Not checked")
				assert.NotContains(t, string(saved), "Could not read")
			}
			for _, command := range commands {
				printed, _ := s.command(command, "--org", org, "-o", format).Output() // With gaps, export exits 1.
				assert.Equal(t, timestamp.ReplaceAllString(string(printed), ""), timestamp.ReplaceAllString(string(saved), ""), command)
			}
		})
	}
}
