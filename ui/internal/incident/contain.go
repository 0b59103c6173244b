package incident

import (
	"context"
	"errors"
	"path/filepath"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/textfile"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
)

// AskWhatToContain asks for a clue. An empty one means the chosen principals, of which there may be none.
func (s Screens) AskWhatToContain(chosen []*kind.Principal) tea.Cmd {
	return s.askWhatToContain(chosen, false)
}

// AskWhatToContainAnywhere asks for a clue to look for in all organizations.
func (s Screens) AskWhatToContainAnywhere() tea.Cmd { return s.askWhatToContain(nil, true) }

func (s Screens) askWhatToContain(chosen []*kind.Principal, all bool) tea.Cmd {
	var refs []kind.Ref
	for _, p := range chosen {
		if p.Kind.Spec().Containable || p.Kind.CanAct() || p.Kind == kind.AIKey {
			refs = append(refs, p.Ref)
		}
	}

	help := "Paste any text that holds private keys, client secrets, access tokens or connection strings. " +
		"Or type a public key, client ID, e-mail address or database user."
	if len(refs) > 0 {
		help += " Leave the field empty to use " + words.Some(xslices.Map(refs, kind.Ref.Label), 5) + "."
	}
	f, everywhere := s.newForm("Contain a leaked credential", help, all)
	field := f.Field("What leaked", true)
	f.Example = s.LeakExample

	f.Submit = func() (tea.Cmd, error) {
		switch {
		case field.Trimmed() != "":
			return s.contain(s.Host.Org(), respond.Clue{Text: field.Value(), Hidden: true}, everywhere.On), nil
		case len(refs) == 0:
			return nil, errors.New("type a name, or paste the leaked text")
		case everywhere.On && len(refs) == 1 && refs[0].Kind.IsPerson():
			return s.contain(s.Host.Org(), respond.Clue{Text: refs[0].Name, Kind: kind.User}, true), nil
		case everywhere.On:
			return nil, errors.New("the chosen rows belong to this organization. " +
				"To look in all organizations, type a name or paste the leaked text")
		default:
			return s.contain(s.Host.Org(), respond.Clue{Chosen: refs}, false), nil
		}
	}
	return shell.IfMayChange(shell.Push(f))
}

func (s Screens) contain(org company.Org, clue respond.Clue, all bool) tea.Cmd {
	request := respond.Request{
		Clue:            clue,
		Cuts:            []respond.Way{respond.Deletion, respond.Quarantine, respond.Rotation},
		Since:           s.Host.Now().Add(-respond.DefaultSince),
		OverrideProtect: true, // The confirmation asks for its own phrase.
	}
	cutAgain := func() tea.Cmd { return s.contain(org, clue, all) }
	return shell.Workflow(s.newIncidentPage(cutAgain), func(ctx context.Context, d *shell.Dialogue) error {
		request.SecretFile = func() (string, error) { return shell.Ask(d, askForSecretFile) }
		op := &operator{Dialogue: d, host: s.Host}
		contain := func(orgs []company.Org, job respond.Job) (func(int) bool, error) {
			request.Job = job
			done, err := respond.Contain(ctx, op, orgs, request)
			return func(i int) bool { return done.Orgs[i].Verdict.HasUnread() }, err
		}
		if all {
			return s.inAllOrgs(ctx, op, contain)
		}
		_, err := contain([]company.Org{org}, respond.Job{})
		return err
	})
}

func (s Screens) newIncidentPage(cutAgain func() tea.Cmd) *page {
	return &page{again: func(failed respond.Stage, last *shell.Course) tea.Cmd {
		if failed == respond.CutStage || last.Runs == nil {
			return cutAgain()
		}
		return s.Reopen(last.Runs[0])
	}}
}

// Reopen opens the incident of a containment's run again.
func (s Screens) Reopen(run *plan.Run) tea.Cmd {
	open := s.Host.Org()
	// The workflow sets org before it opens the page, from which alone cutAgain is called.
	var org company.Org
	cutAgain := func() tea.Cmd { return s.contain(org, respond.Clue{Chosen: respond.SuspectsOf(run)}, false) }
	return shell.Workflow(s.newIncidentPage(cutAgain), func(ctx context.Context, d *shell.Dialogue) error {
		op := &operator{Dialogue: d, host: s.Host, hasPage: true}
		var err error
		org, err = s.orgOf(ctx, open, run)
		if err != nil {
			return err
		}
		if err := d.Open(); err != nil {
			return err
		}
		return respond.Reopen(ctx, op, org, respond.Job{}, run)
	})
}

// orgOf returns the organization of a run: the open one if that is it, or else the one that any profile reaches.
func (s Screens) orgOf(ctx context.Context, open company.Org, run *plan.Run) (company.Org, error) {
	if open.Is(run.Host, run.Org.ID) && !run.AllOrgs {
		return open, nil
	}
	return s.Logins.Find(ctx, run)
}

func askForSecretFile(answer func(string) tea.Cmd) shell.Screen {
	f := shell.NewForm("Where should the new password or secret go?",
		"The value is written to a new file that only you can read, and is never shown.")
	field := f.Field("New file", false)
	f.Submit = func() (tea.Cmd, error) {
		if field.Trimmed() == "" {
			return nil, errors.New("give the path of a file")
		}
		path, err := filepath.Abs(textfile.TypedPath(field.Trimmed()))
		if err != nil {
			return nil, err
		}
		if err := textfile.CheckSecretFile(path); err != nil {
			return nil, err
		}
		return answer(path), nil
	}
	return f
}
