package leavers_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/leavers"
)

var danaAndEli = []string{"dana@example.org", "eli@example.org"}

func exportFile(t *testing.T, name string) leavers.File {
	raw, err := os.ReadFile(atlastest.Reference(t, "exports/"+name))
	require.NoError(t, err)
	return leavers.File{Name: name, Raw: raw}
}

// beforeFayLeaves sets the clock between the leaving dates of those who have left and of the one who has given notice.
func beforeFayLeaves(options leavers.Options) leavers.Options {
	options.Now = time.Date(2026, 12, 20, 0, 0, 0, 0, time.UTC)
	return options
}

func exportedLeavers(t *testing.T, name string, options leavers.Options) (*leavers.List, error) {
	return leavers.Read([]leavers.File{exportFile(t, name)}, beforeFayLeaves(options))
}

func exportedRoster(t *testing.T, name string, options leavers.Options) *leavers.Roster {
	roster, err := leavers.ReadRoster(exportFile(t, name), beforeFayLeaves(options))
	require.NoError(t, err)
	return roster
}

func lacksOnlyDanaAndEli(t *testing.T, roster *leavers.Roster) {
	t.Helper()
	for name := range strings.FieldsSeq("root1 root2 ada lea fay ray con dana eli") {
		assert.Equal(t, name != "dana" && name != "eli", roster.Has(name+"@example.org"), name)
	}
	assert.NoError(t, roster.Incomplete())
}

func TestEveryReferenceExportGivesWhatItsReadmeStates(t *testing.T) {
	tested := 0
	for line := range strings.Lines(string(exportFile(t, "README.md").Raw)) {
		cells := strings.Split(strings.ReplaceAll(line, "`", ""), " | ")
		if !strings.HasPrefix(line, "| `") || len(cells) != 4 {
			continue
		}
		tested++
		name := strings.TrimPrefix(cells[0], "| ")
		t.Run(name, func(t *testing.T) {
			staff := where(strings.Split(cells[2], ", ")...)
			staff.Column = cells[1]
			left := where(strings.Trim(cells[3], " |\n"))
			left.Column = cells[1]

			lacksOnlyDanaAndEli(t, exportedRoster(t, name, staff))
			unasked := exportedRoster(t, name, leavers.Options{})
			lacksOnlyDanaAndEli(t, unasked)
			assert.Contains(t, unasked.Notes[0], "read as ")

			_, err := exportedLeavers(t, name, leavers.Options{})
			question, asks := errors.AsType[*leavers.ChoiceError](err)
			require.True(t, asks, err)
			assert.Contains(t, question.Advice, left.Where[0].Column+"="+left.Where[0].Value)
			for _, options := range []leavers.Options{left, question.Choices[0].Options} {
				list, err := exportedLeavers(t, name, options)
				require.NoError(t, err)
				assert.Equal(t, danaAndEli, list.Emails())
				assert.Empty(t, list.Unread)
				assert.Empty(t, list.NotDue)
			}
			_, err = exportedLeavers(t, name, staff)
			assert.ErrorContains(t, err, "every row says that the person stays")
		})
	}
	files, err := filepath.Glob(atlastest.Reference(t, "exports/*.[cj]s*"))
	require.NoError(t, err)
	assert.Len(t, files, tested)
}

func TestTheReferenceEdges(t *testing.T) {
	list, err := exportedLeavers(t, "edges/alias.json", leavers.Options{})
	require.NoError(t, err)
	assert.Equal(t, danaAndEli, list.Emails())
	assert.Equal(t, "dkessler@example.org", list.Leavers[0].Aliases[0].Email)
	assert.True(t, exportedRoster(t, "edges/alias.json", leavers.Options{AllRows: true}).Has("dkessler@example.org"))

	_, err = exportedLeavers(t, "edges/all-enabled.csv", leavers.Options{})
	assert.ErrorContains(t, err, "every row says that the person stays")
	list, err = exportedLeavers(t, "edges/all-enabled.csv", leavers.Options{AllRows: true})
	require.NoError(t, err)
	assert.Len(t, list.Leavers, 5)

	page := exportedRoster(t, "edges/first-page.json", leavers.Options{})
	assert.True(t, page.IsPartial())
	assert.Error(t, page.Incomplete())

	lacksOnlyDanaAndEli(t, exportedRoster(t, "edges/rehire.csv", where("Termination Date=")))
	for _, options := range []leavers.Options{where("Termination Date!="), where("Name=Ray Novak"), {AllRows: true}} {
		list, err = exportedLeavers(t, "edges/rehire.csv", options)
		require.NoError(t, err)
		assert.NotContains(t, list.Emails(), "ray@example.org")
		assert.True(t, exportedRoster(t, "edges/rehire.csv", options).Has("ray@example.org"))
	}

	list, err = exportedLeavers(t, "edges/side-column.csv", where("Worker Category=Contractor"))
	require.NoError(t, err)
	assert.Equal(t, []string{"eli@example.org"}, list.Emails())
	assert.Equal(t, []int{6}, numbers(list.Unread))
}
