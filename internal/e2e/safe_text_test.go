package e2e_test

import (
	"crypto/sha256"
	"encoding/hex"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/cli"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

// allCommands returns a command and all the commands below it.
func allCommands(cmd *cobra.Command) []*cobra.Command {
	all := []*cobra.Command{cmd}
	for _, child := range cmd.Commands() {
		all = append(all, allCommands(child)...)
	}
	return all
}

func TestEveryCommandRefusesASecretAsItsArgument(t *testing.T) {
	s := newShell(t)
	for _, cmd := range allCommands(cli.Root()) {
		args := strings.Fields(cmd.CommandPath())[1:]
		args = append(args, sandbox.LeakedClientSecret)

		// A database user or a custom role may have any name, so there the secret is a name that matches nothing.
		if cmd.Name() == "db-user" || cmd.Name() == "db-role" {
			out := s.run(1, append(args, "--project", prod, "--yes")...)
			assert.NotContains(t, out, sandbox.LeakedClientSecret, args)
			continue
		}
		out := s.run(2, args...)
		assert.Contains(t, flat(out), "standard input", args)
		assert.NotContains(t, out, sandbox.LeakedClientSecret, args)
	}
	assert.Empty(t, s.Writes())
}

func TestNoFlagTakesASecret(t *testing.T) {
	for _, cmd := range allCommands(cli.Root()) {
		cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
			if flag.Value.Type() != "bool" {
				assert.NotRegexp(t, `(?i)(secret|password|token|private.*key)$`, flag.Name, cmd.CommandPath())
			}
		})
	}
}

func TestATokenIsNamedByTheStartOfItsHashAndByNothingElse(t *testing.T) {
	s := newShell(t)
	const input = "{TOKEN}\n{CLIENT_SECRET}"
	texts := []string{
		s.gives(input, 0, "revoke-token", "--save-plan", "plan.json"),
		s.gives(input, 0, "revoke-token", "--yes"),
		s.does(0, "history "+s.runIDs()[0]),
	}
	for _, path := range append(journalFiles(s), filepath.Join(s.home, "plan.json")) {
		content, err := os.ReadFile(path)
		require.NoError(t, err)
		texts = append(texts, string(content))
	}

	sum := sha256.Sum256([]byte(sandbox.LeakedToken))
	hash := hex.EncodeToString(sum[:])
	for _, text := range texts {
		assert.Contains(t, text, hash[:8])
		assert.NotContains(t, text, hash[:9])
		for piece := range slices.Chunk([]byte(sandbox.LeakedToken), 8) {
			if len(piece) == 8 {
				assert.NotContains(t, text, string(piece))
			}
		}
	}
}

// controls would clear the screen, set the window's title, move the cursor and turn the text around.
const controls = "\x1b[2J\x1b]0;title\a\r\u009b\u202e"

// worldWithControls is the demo with control characters in the texts that people can choose.
func worldWithControls() *sandbox.World {
	world := sandbox.Demo(time.Now())
	org := world.Orgs[0]
	org.Name += controls
	for _, project := range org.Projects {
		project.Name += controls
		for _, user := range project.DBUsers {
			user.Name += controls
			user.Description += controls
		}
		for i := range project.AccessList {
			project.AccessList[i].Comment += controls
		}
	}
	for _, team := range org.Teams {
		team.Name += controls
	}
	for _, key := range org.Keys {
		key.Desc += controls
	}
	for _, account := range org.Accounts {
		account.Name += controls
		account.Desc += controls
	}
	return world
}

func TestNoCommandPrintsAControlCharacterFromAtlas(t *testing.T) {
	for _, format := range []string{"table", "csv", "json"} {
		t.Run(format, func(t *testing.T) {
			s := newShellOn(t, atlastest.StartUnchecked(t, worldWithControls(), sandbox.Options{}))
			s.env = append(s.env, "MONGODB_ATLAS_ORG_ID="+atlastest.Northwind.ID)

			for _, c := range []struct {
				line string
				code int
			}{
				{line: "doctor"},
				{line: "list projects"},
				{line: "list db-users"},
				{line: "list ip-entries"},
				{line: "who dana@example.com"},
				{line: "audit"},
				{line: "list users --project payments-prod", code: 1},
				{line: "remove user ada@example.com ben@example.com --org-wide --yes", code: 3},
				{line: "remove team " + sandbox.ID("Data") + " --org-wide --yes"},
				{line: "undo --yes"},
				{line: "offboard dana@example.com --yes"},
				{line: sweep},
				{line: "history"},
			} {
				out := s.does(c.code, c.line+" -o "+format)
				assert.Contains(t, out, "title", c.line)
				assert.False(t, strings.ContainsAny(out, "\x1b\a\r\u009b\u202e"), "%s\n%q", c.line, out)
			}
		})
	}
}
