package list

import (
	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/ui/internal/shell"
)

// backEffect is the one thing that the back key undoes in a list.
type backEffect int

const (
	// backPassesOn leaves the key to the screen, and then to the shell.
	backPassesOn backEffect = iota
	backClearsFilter
	backKeepsFailures
	backDismissesResult
	backClearsSelection
)

var backHints = map[backEffect]string{
	backClearsFilter:    "clear the filter",
	backKeepsFailures:   "dismiss what succeeded",
	backDismissesResult: "dismiss the result",
	backClearsSelection: "clear the selection",
}

func (l *Model[T]) backEffect() backEffect {
	failures, others := l.Notes()
	_, _, selected := l.Counts()
	switch {
	case l.IsFiltered():
		return backClearsFilter
	case l.Host.Working():
		return backPassesOn // The shell asks whether to stop the run.
	case failures && others:
		return backKeepsFailures
	case failures || others:
		return backDismissesResult
	case selected > 0:
		return backClearsSelection
	default:
		return backPassesOn
	}
}

func (l *Model[T]) goBack(effect backEffect) tea.Cmd {
	switch effect {
	case backClearsFilter:
		l.SetFilter("")
	case backKeepsFailures:
		l.ClearNotes(false)
	case backDismissesResult:
		l.ClearNotes(true)
		return shell.DismissResult
	case backClearsSelection:
		for _, row := range l.Selected() {
			l.Select(row, false)
		}
	case backPassesOn:
	}
	return nil
}
