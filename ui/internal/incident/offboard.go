package incident

import (
	"context"
	"errors"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/leavers"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/ui/internal/people"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
)

// OffboardPeople offboards members or invitations.
func (s Screens) OffboardPeople(members []*kind.Principal) tea.Cmd {
	addresses := xslices.Map(members, func(p *kind.Principal) string { return p.Name })
	return s.offboard(s.Host.Org(), leavers.Of(addresses...), false)
}

// AskWhomToOffboard opens the form for addresses or a file.
func (s Screens) AskWhomToOffboard() tea.Cmd { return s.askWhomToOffboard(false) }

// AskWhomToOffboardEverywhere opens that form for all organizations.
func (s Screens) AskWhomToOffboardEverywhere() tea.Cmd { return s.askWhomToOffboard(true) }

func (s Screens) askWhomToOffboard(all bool) tea.Cmd {
	f, everywhere := s.newForm("Offboard", "Type or paste e-mail addresses, or give the path of a list, CSV, JSON or .xlsx file. "+
		"You will see the related items and the plan before anything changes.", all)
	org := s.Host.Org()
	addresses := f.Field("Addresses", false)
	file := f.Field("File", false)
	f.Submit = func() (tea.Cmd, error) {
		files, err := leaverFiles(addresses.Trimmed(), file.Trimmed())
		if err != nil {
			return nil, err
		}
		read := func(_ context.Context, options leavers.Options) (tea.Cmd, error) {
			list, err := leavers.Read(files, options)
			if err != nil {
				return nil, err
			}
			return s.offboard(org, list, everywhere.On), nil
		}
		return people.Read("Who is leaving?", leavers.Options{Now: s.Host.Now()}, read), nil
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
		do := offboarding(ctx, op, list)
		if all {
			return s.inAllOrgs(ctx, op, do)
		}
		if _, err := do([]company.Org{org}, respond.Job{}); err != nil {
			return err
		}
		return s.offerOtherOrgs(ctx, op, org, do)
	})
}

// offboarding returns the work that offboards the people of a list.
func offboarding(ctx context.Context, op *operator, list *leavers.List) work {
	return func(orgs []company.Org, job respond.Job) (func(int) bool, error) {
		done, err := respond.Offboard(ctx, op, orgs, job, list)
		for _, in := range done.Orgs {
			for _, change := range in.Changes {
				if change.Plan == nil {
					op.Record(change.Run) // It had no confirmation of its own.
				}
			}
		}
		op.Show(report.ListLines(&leavers.List{Unread: list.Unread, NotDue: list.NotDue}))
		hasGaps := func(i int) bool { return len(done.Orgs[i].Remains.Gaps) > 0 }
		return hasGaps, err
	}
}

// offerOtherOrgs follows an offboarding from one organization. If there may be others, it offers to go on in all.
func (s Screens) offerOtherOrgs(ctx context.Context, op *operator, org company.Org, do work) error {
	notChecked := report.BeyondLines(s.Logins.Beyond(ctx, org), "They may have access there.")
	if len(notChecked) == 0 {
		return nil
	}
	accept := func(answer func(bool) tea.Cmd) tea.Cmd { return answer(true) }
	if _, err := offer(op, "offboard in all organizations", notChecked, accept); err != nil {
		return err
	}

	err := s.inAllOrgs(ctx, op, do)
	if errors.Is(err, respond.ErrDeclined) {
		op.Show(notChecked)
		return nil
	}
	return err
}
