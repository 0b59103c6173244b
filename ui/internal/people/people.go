// Package people reads a list of people for a screen, and asks wherever a command would want another flag.
package people

import (
	"context"
	"errors"
	"os"
	"path/filepath"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/leavers"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/textfile"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
)

// File reads the file at a path that was typed.
func File(path string) (leavers.File, error) {
	path = textfile.TypedPath(path)
	// Opening a pipe or a device could wait for ever.
	info, err := os.Stat(path)
	if err == nil && !info.Mode().IsRegular() {
		return leavers.File{}, errors.New("the path is not a regular file")
	}
	raw, err := textfile.ReadRaw(path, leavers.Limit)
	return leavers.File{Name: filepath.Base(path), Raw: raw}, err
}

// Reader reads a list with some options, and returns what to do with it.
type Reader func(context.Context, leavers.Options) (tea.Cmd, error)

// Read runs read behind a dialog. If the list can be read in several ways, it puts the question,
// and runs read again with the answer.
func Read(question string, options leavers.Options, read Reader) tea.Cmd {
	return shell.Await("Reading the list", func(ctx context.Context) (tea.Cmd, error) {
		then, err := read(ctx, options)
		unclear, isUnclear := errors.AsType[*leavers.ChoiceError](err)
		if !isUnclear {
			return then, err
		}

		// The error's own text ends in advice about flags, which the console does not have.
		problem := unclear.Problem
		if unclear.Source != "" {
			problem = unclear.Source + ": " + problem
		}
		problem = words.Clean(problem)
		if len(unclear.Choices) == 0 {
			return nil, errors.New(problem)
		}

		intro := []report.Line{{Tone: report.Heading, Text: question}, {Text: words.Sentence(problem)}}
		readAgain := func(answer leavers.Options) tea.Cmd { return Read(question, answer, read) }
		return ask(intro, unclear.Choices, readAgain), nil
	})
}

// ask offers choices until one of them is an answer.
func ask(intro []report.Line, choices []leavers.Choice, answered func(leavers.Options) tea.Cmd) tea.Cmd {
	options := []shell.Option{{Label: "Go back without using the list", Pick: func() tea.Cmd { return nil }}}
	for _, c := range choices {
		options = append(options, shell.Option{Label: c.Label, Pick: func() tea.Cmd {
			if len(c.Then) > 0 {
				return ask(intro[:1], c.Then, answered)
			}
			return answered(c.Options)
		}})
	}
	return shell.Push(shell.NewChoice(intro, options...))
}
