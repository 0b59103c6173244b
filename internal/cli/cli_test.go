package cli

import (
	"context"
	"errors"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/plan"
)

func TestEachCommandsHelpNamesTheFormatsThatItTakes(t *testing.T) {
	root := newRootCommand(newProgram(""))
	for line, want := range map[string]string{
		"list":        "table, json or csv",
		"remove user": "table, json or csv",
		"audit":       "table, json, csv or html",
		"export":      "json, csv, html or table",
		"sandbox":     "table",
	} {
		cmd, _, err := root.Find(strings.Fields(line))
		require.NoError(t, err)
		assert.Equal(t, "`FORMAT`: "+want, cmd.Flag(outputFlag).Usage, line)
		assert.Equal(t, 1, strings.Count(cmd.UsageString(), "--output"), line)
	}
}

func TestTheOutputFlagMayStandBeforeTheCommand(t *testing.T) {
	for _, line := range []string{"-o csv probe", "probe -o csv", "--output=csv probe", "-o json probe -ocsv"} {
		p := newProgram("")
		root := newRootCommand(p)
		probe := &cobra.Command{Use: "probe"}
		var got format
		p.bind(probe, func(_ context.Context, s session, _ []string) error {
			got = s.out.format
			return nil
		}, usualFormats)
		root.AddCommand(probe)

		root.SetArgs(strings.Fields(line))
		require.NoError(t, root.ExecuteContext(t.Context()))
		assert.Equal(t, asCSV, got, line)
	}
}

func TestABadCommandLineIsRefusedBeforeAnyWorkBegins(t *testing.T) {
	for _, line := range []string{
		"remove role GROUP_OWNER --project p",
		"remove role GROUP_OWNER --project p --user a --team b",
		"remove role GROUP_OWNER --project p --user=",
		"remove user a --org-wide=false",
		"remove user a --org-wide --project p",
		"who a --all-orgs --orgId o",
		"who a --kind nothing",
		"list users -o html",
	} {
		root := newRootCommand(newProgram(""))
		root.SetArgs(append(strings.Fields(line), "--demo"))
		err := root.ExecuteContext(t.Context())
		require.Error(t, err, line)
		assert.NotErrorAs(t, err, new(runError), line)
	}
}

func TestAnErrorsOwnExitCodeWins(t *testing.T) {
	refusal := &plan.RefusedError{}
	assert.Equal(t, exitIncomplete, exitCode(errors.New("failed")))
	assert.Equal(t, exitRefused, exitCode(runError{refusal}))
	assert.Equal(t, exitUsage, exitCode(runError{plan.ErrElsewhere}))
	assert.Equal(t, exitUsage, exitCode(errNoCredentials))
	assert.Equal(t, exitFound, exitCode(runError{errFound}))
	assert.Equal(t, exitIncomplete, exitCode(exitError{code: exitIncomplete, error: refusal}))
}

func TestTheUsersGarbageSettingsWin(t *testing.T) {
	const untouched = 77
	original := debug.SetGCPercent(untouched)
	t.Cleanup(func() { debug.SetGCPercent(original) })
	for _, c := range []struct {
		gogc, limit string
		want        int
	}{
		{want: commandGCPercent},
		{gogc: "200", want: untouched},
		{limit: "1GiB", want: untouched},
	} {
		t.Setenv("GOGC", c.gogc)
		t.Setenv("GOMEMLIMIT", c.limit)
		limitGarbage(commandGCPercent)
		assert.Equal(t, c.want, debug.SetGCPercent(untouched))
	}
}
