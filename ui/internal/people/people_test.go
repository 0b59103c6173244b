package people

import (
	"context"
	"os"
	"path/filepath"
	"testing"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/leavers"
	"github.com/atlas-access/atlas-access/ui/internal/shelltest"
)

// startReading reads a text as a list of leavers. The result holds the list once the reading has succeeded.
func startReading(c *shelltest.Console, text string, options leavers.Options) *leavers.List {
	result := &leavers.List{}
	files := []leavers.File{{Name: "staff.csv", Raw: []byte(text)}}
	c.Run(Read("Who is leaving?", options, func(_ context.Context, options leavers.Options) (tea.Cmd, error) {
		list, err := leavers.Read(files, options)
		if err != nil {
			return nil, err
		}
		*result = *list
		return nil, nil
	}))
	return result
}

const mixedList = "Email,Status\nben@example.com,Active\nhana@example.com,Left\n"

func TestAnUnclearListIsAskedAboutWithoutFlags(t *testing.T) {
	c := shelltest.Start(t)
	list := startReading(c, mixedList, leavers.Options{})
	assert.Contains(t, c.Text(), "staff.csv")
	assert.NotContains(t, c.Text(), "--")

	c.Press("down", "down", "enter")
	c.Settle()
	require.Len(t, list.Leavers, 1)
	assert.Equal(t, "hana@example.com", list.Leavers[0].Email)
}

func TestTheFirstAnswerUsesNoneOfTheList(t *testing.T) {
	c := shelltest.Start(t)
	list := startReading(c, mixedList, leavers.Options{})
	c.Press("enter")
	c.Settle()
	assert.Empty(t, list.Leavers)
	assert.NotContains(t, c.Text(), "Who is leaving?")
}

func TestAProblemWithoutChoicesGivesNoAdviceAboutFlags(t *testing.T) {
	c := shelltest.Start(t)
	unclear := &leavers.ChoiceError{Source: "staff.csv", Problem: "a column is missing", Advice: "Correct --where"}
	c.Run(Read("", leavers.Options{}, func(context.Context, leavers.Options) (tea.Cmd, error) { return nil, unclear }))
	assert.Contains(t, c.Text(), "staff.csv: a column is missing")
	assert.NotContains(t, c.Text(), "--")
}

func TestFileTakesAQuotedPathAndRefusesAFolder(t *testing.T) {
	path := filepath.Join(t.TempDir(), "hr list.csv")
	require.NoError(t, os.WriteFile(path, []byte(mixedList), 0o600))
	file, err := File("'" + path + "'")
	require.NoError(t, err)
	assert.Equal(t, leavers.File{Name: "hr list.csv", Raw: []byte(mixedList)}, file)

	_, err = File(filepath.Dir(path))
	assert.ErrorContains(t, err, "regular file")
}
