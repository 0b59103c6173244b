package incident

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/leavers"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/textfile"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
)

// OffboardPeople offboards members or invitations.
func (s Screens) OffboardPeople(people []*kind.Principal) tea.Cmd {
	return s.offboard(shell.Org(s.Host), leavers.Of(words.Map(people, func(p *kind.Principal) string { return p.Name })...))
}

// AskWhomToOffboard opens the form for addresses or a file.
func (s Screens) AskWhomToOffboard() tea.Cmd {
	f := shell.NewForm("Offboard", "Type or paste e-mail addresses, or give the path of a list, CSV, JSON or .xlsx file. "+
		"You will see what is related to them, and the plan, before anything changes.")
	addresses, file := f.Field("Addresses", false), f.Field("File", false)
	f.Submit = func() (tea.Cmd, error) {
		files, err := leaverFiles(addresses.Trimmed(), file.Trimmed())
		return s.readLeavers(files, leavers.Options{Now: s.Host.Now()}), err
	}
	return shell.IfMayChange(shell.Push(f))
}

// leaverFiles returns the typed text and the file at path, either of which may be empty.
func leaverFiles(typed, path string) ([]leavers.File, error) {
	var files []leavers.File
	switch {
	case typed == "" && path == "":
		return nil, errors.New("give e-mail addresses, or a file")
	case typed != "" && !strings.ContainsAny(typed, "@＠"):
		return nil, errors.New("give whole e-mail addresses; the path of a file goes in the field below")
	case typed != "":
		files = append(files, leavers.File{Name: "what you entered", Raw: []byte(typed)})
	}
	if path == "" {
		return files, nil
	}
	path = textfile.TypedPath(path)
	// Opening a pipe or a device could wait for ever.
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, errors.New("that is not a regular file")
	}
	raw, err := textfile.ReadRaw(path, leavers.Limit)
	return append(files, leavers.File{Name: filepath.Base(path), Raw: raw}), err
}

// readLeavers reads the files, and asks wherever the command would want another flag.
func (s Screens) readLeavers(files []leavers.File, options leavers.Options) tea.Cmd {
	org := shell.Org(s.Host)
	return shell.Await("Reading the list", func(context.Context) (tea.Cmd, error) {
		people, err := leavers.Read(files, options)
		unclear, mustChoose := errors.AsType[*leavers.ChoiceError](err)
		if !mustChoose {
			return s.offboard(org, people), err
		}
		choices := []shell.Option{{Label: "Go back, and remove nobody", Pick: func() tea.Cmd { return nil }}}
		for _, c := range unclear.Choices {
			choices = append(choices, shell.Option{Label: c.Label, Pick: func() tea.Cmd { return s.readLeavers(files, c.Options) }})
		}
		problem := words.Sentence(strings.TrimSuffix(err.Error(), ". "+unclear.Advice))
		return shell.Push(shell.NewChoice([]report.Line{{Tone: report.Heading, Text: "Who is leaving?"}, {Text: problem}}, choices...)), nil
	})
}

func (s Screens) offboard(org models.Org, people *leavers.List) tea.Cmd {
	return shell.Workflow(func(ctx context.Context, d *shell.Dialogue) error {
		op := &operator{Dialogue: d, host: s.Host, context: report.ListLines(people)}
		done, err := respond.Offboard(ctx, op, s.Engine, access.New(org), people.Leavers)
		if len(done.Changes) > 1 {
			d.Record(done.Changes[1].Run)
		}
		op.Show(report.ListLines(&leavers.List{Unread: people.Unread, NotDue: people.NotDue}))
		return err
	})
}
