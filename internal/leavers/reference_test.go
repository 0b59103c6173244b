package leavers_test

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/leavers"
)

// afterAllDates is later than any leaving date in the lists that name the same three people.
var afterAllDates = time.Date(2027, 1, 1, 0, 0, 0, 0, time.UTC)

func readReference(t *testing.T, name string, options leavers.Options) (*leavers.List, error) {
	raw, err := os.ReadFile(atlastest.Reference(t, "leavers/"+name))
	require.NoError(t, err)
	if options.Now.IsZero() {
		options.Now = afterAllDates
	}
	return leavers.Read([]leavers.File{{Name: name, Raw: raw}}, options)
}

func TestEveryReferenceListNamesTheSameThree(t *testing.T) {
	paths, err := filepath.Glob(atlastest.Reference(t, "leavers/*.[^m]*"))
	require.NoError(t, err)
	require.GreaterOrEqual(t, len(paths), 11)
	for _, path := range paths {
		name := filepath.Base(path)
		var options leavers.Options
		if name == "with-manager-column.csv" {
			_, err := readReference(t, name, options)
			assert.ErrorContains(t, err, `"Manager Email" and "Work Email"`)
			options.Column = "Work Email"
		}
		list, err := readReference(t, name, options)
		require.NoError(t, err, name)
		assert.Equal(t, []string{"dana@example.com", "eli@example.com", "zoe.o'neil+db@example.com"}, list.Emails(), name)
		assert.Empty(t, list.Unread, name)
	}
}

func TestAReferenceRowIsNotDueBeforeItsDate(t *testing.T) {
	now := time.Date(2026, 12, 20, 0, 0, 0, 0, time.UTC)
	list, err := readReference(t, "excel-semicolons-cp1252.csv", leavers.Options{Now: now})
	require.NoError(t, err)
	assert.Equal(t, []string{"eli@example.com", "zoe.o'neil+db@example.com"}, list.Emails())
	assert.Equal(t, []int{4}, numbers(list.NotDue))
}

func TestAmbiguousReferenceLists(t *testing.T) {
	for name, cause := range map[string]string{
		"status-column.csv":  `column "Status" is "Terminated" (2 rows) and "Active" (1 row)`,
		"reports-to.csv":     `under "Reports To"`,
		"forwarded-mail.txt": `the file is a message, not a list: line 1 is "From: Ada Example <ada@example.com>". Save only`,
		"two-sections.txt":   `line 5 starts a second section`,
		"two-on-a-line.txt":  `lines 1 and 2 each have two addresses`,
	} {
		_, err := readReference(t, "ambiguous/"+name, leavers.Options{})
		assert.ErrorContains(t, err, cause)
	}
	for name, want := range map[string]struct {
		options        leavers.Options
		unread, notDue []int
	}{
		"status-column.csv":         {options: where("Status=Terminated")},
		"future-date.csv":           {options: leavers.Options{AllRows: true}, notDue: []int{3}},
		"first-row-is-a-person.csv": {unread: []int{1}},
		"failed-lookup.csv":         {unread: []int{3}},
	} {
		list, err := readReference(t, "ambiguous/"+name, want.options)
		require.NoError(t, err, name)
		assert.Equal(t, []string{"dana@example.com", "eli@example.com"}, list.Emails(), name)
		assert.Equal(t, want.unread, numbers(list.Unread), name)
		assert.Equal(t, want.notDue, numbers(list.NotDue), name)
	}
}
