package incident

import (
	"context"
	"errors"
	"path/filepath"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/textfile"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
)

// AskWhatToContain asks for a clue. An empty one means the principal under the cursor, which may be nil.
func (s Screens) AskWhatToContain(current *kind.Principal) tea.Cmd {
	return s.askWhatToContain(current, false)
}

// AskWhatToContainAnywhere asks for a clue to look for in all organizations.
func (s Screens) AskWhatToContainAnywhere() tea.Cmd { return s.askWhatToContain(nil, true) }

func (s Screens) askWhatToContain(current *kind.Principal, all bool) tea.Cmd {
	help := "Paste any text that holds private keys, client secrets, access tokens or connection strings. " +
		"Or type a public key, client ID, e-mail address or database user."
	if current != nil && (current.Kind.Spec().Containable || current.Kind.IsPerson()) {
		help += " Leave it empty for " + current.Label() + "."
	} else {
		current = nil
	}
	f, everywhere := s.newForm("Contain a leaked credential", help, all)
	field := f.Field("What leaked", true)
	f.Example = s.LeakExample
	f.Submit = func() (tea.Cmd, error) {
		clue := respond.Clue{Text: field.Value(), Hidden: true}
		switch {
		case field.Trimmed() != "":
		case current == nil:
			return nil, errors.New("nothing was given")
		case current.DatabaseUser() != nil:
			clue = respond.Clue{Text: current.Name, Kind: current.Kind, ProjectID: current.Parent, AuthDB: current.AuthDB()}
		default:
			clue = respond.Clue{Text: current.ID, Kind: current.Kind}
		}
		// What is under the cursor is of this organization.
		return s.contain(clue, everywhere.On && clue.Hidden), nil
	}
	return shell.IfMayChange(shell.Push(f))
}

func (s Screens) contain(clue respond.Clue, all bool) tea.Cmd {
	org := s.Host.Org()
	request := respond.Request{
		Clue: clue, Cuts: []respond.Way{respond.Deletion, respond.Quarantine, respond.Rotation},
		Since: s.Host.Now().Add(-respond.DefaultSince), Journal: s.Journal.Runs,
	}
	return shell.Workflow(func(ctx context.Context, d *shell.Dialogue) error {
		request.SecretFile = func() (string, error) { return shell.Ask(d, askForSecretFile) }
		op := &operator{Dialogue: d, host: s.Host}
		job := func(orgs []company.Org) error {
			_, err := respond.Contain(ctx, op, orgs, request)
			return err
		}
		if all {
			return s.inAllOrgs(ctx, op, job)
		}
		return job([]company.Org{org})
	})
}

func askForSecretFile(answer func(string) tea.Cmd) shell.Screen {
	f := shell.NewForm("Where should the new value go?", "It is written to a new file that only you can read, and is never shown.")
	field := f.Field("New file", false)
	f.Submit = func() (tea.Cmd, error) {
		if field.Trimmed() == "" {
			return nil, errors.New("give the path of a file")
		}
		path, err := filepath.Abs(textfile.TypedPath(field.Trimmed()))
		return answer(path), errors.Join(err, textfile.CheckSecretFile(path))
	}
	return f
}
