package incident

import (
	"context"
	"errors"
	"strings"

	"github.com/atlas-access/atlas-access/ui/internal/people"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/leavers"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
)

// OffboardPeople offboards members or invitations.
func (s Screens) OffboardPeople(members []*kind.Principal) tea.Cmd {
	return s.offboard(s.Host.Org(), leavers.Of(xslices.Map(members, func(p *kind.Principal) string { return p.Name })...), false)
}

// AskWhomToOffboard opens the form for addresses or a file.
func (s Screens) AskWhomToOffboard() tea.Cmd { return s.askWhomToOffboard(false) }

// AskWhomToOffboardEverywhere opens that form for all organizations.
func (s Screens) AskWhomToOffboardEverywhere() tea.Cmd { return s.askWhomToOffboard(true) }

func (s Screens) askWhomToOffboard(all bool) tea.Cmd {
	f, everywhere := s.newForm("Offboard", "Type or paste e-mail addresses, or give the path of a list, CSV, JSON or .xlsx file. "+
		"You will see what is related to them, and the plan, before anything changes.", all)
	org := s.Host.Org()
	addresses := f.Field("Addresses", false)
	file := f.Field("File", false)
	f.Submit = func() (tea.Cmd, error) {
		files, err := leaverFiles(addresses.Trimmed(), file.Trimmed())
		return people.Read("Who is leaving?", leavers.Options{Now: s.Host.Now()}, func(_ context.Context, options leavers.Options) (tea.Cmd, error) {
			list, err := leavers.Read(files, options)
			return s.offboard(org, list, everywhere.On), err
		}), err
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
	file, err := people.File(path)
	return append(files, file), err
}

func (s Screens) offboard(org company.Org, list *leavers.List, all bool) tea.Cmd {
	return shell.Workflow(&page{}, func(ctx context.Context, d *shell.Dialogue) error {
		op := &operator{Dialogue: d, host: s.Host, context: report.ListLines(list)}
		job := func(orgs []company.Org, job respond.Job) (func(int) bool, error) {
			done, err := respond.Offboard(ctx, op, orgs, job, list)
			for _, in := range done.Orgs {
				for _, change := range in.Changes {
					if change.Plan == nil {
						d.Record(change.Run) // It had no confirmation of its own.
					}
				}
			}
			op.Show(report.ListLines(&leavers.List{Unread: list.Unread, NotDue: list.NotDue}))
			return func(i int) bool { return len(done.Orgs[i].Remains.Gaps) > 0 }, err
		}
		if all {
			return s.inAllOrgs(ctx, op, job)
		}
		if _, err := job([]company.Org{org}, respond.Job{}); err != nil {
			return err
		}
		beyond := s.Logins.Beyond(ctx, org, "They may have access there.")
		if len(beyond) == 0 {
			return nil
		}
		if _, err := offer(op, "offboard in all organizations", beyond, func(answer func(bool) tea.Cmd) tea.Cmd { return answer(true) }); err != nil {
			return err
		}
		err := s.inAllOrgs(ctx, op, job)
		if errors.Is(err, respond.ErrDeclined) {
			op.Show(beyond)
			return nil
		}
		return err
	})
}
