package ui

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/leavers"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/textfile"
	"github.com/atlas-access/atlas-access/internal/words"
)

// offboardPeople offboards principals if they are people, and reports whether they are.
func (m *model) offboardPeople(people []*kind.Principal) bool {
	if len(people) == 0 || people[0].Status() == "" {
		return false
	}
	m.offboard(leavers.Of(words.Map(people, func(p *kind.Principal) string { return p.Name })...))
	return true
}

func (m *model) askWhomToOffboard() {
	if !m.mayChange() {
		return
	}
	f := m.newForm("Offboard", "Type or paste e-mail addresses, or give the path of a list, CSV, JSON or .xlsx file. "+
		"You will see what is related to them, and the plan, before anything changes.")
	addresses, file := f.field("Addresses", false), f.field("File", false)
	f.submit = func() (event, error) {
		files, err := leaverFiles(trimmed(addresses), trimmed(file))
		return func() { m.readLeavers(files, leavers.Options{Now: m.Engine.Now()}) }, err
	}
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
func (m *model) readLeavers(files []leavers.File, options leavers.Options) {
	m.await("Reading the list", func(context.Context, progress) (event, error) {
		list, err := leavers.Read(files, options)
		unclear, mustChoose := errors.AsType[*leavers.ChoiceError](err)
		if !mustChoose {
			return func() { m.offboard(list) }, err
		}
		choices := []option{{"Go back, and remove nobody", func() {}}}
		for _, c := range unclear.Choices {
			choices = append(choices, option{c.Label, func() { m.readLeavers(files, c.Options) }})
		}
		problem := words.Sentence(strings.TrimSuffix(err.Error(), ". "+unclear.Advice))
		return func() {
			m.choose(slices.Concat(report.Say(report.Heading, "", "Who is leaving?"), report.Say(report.Plain, "", problem)), choices...)
		}, nil
	})
}

func (m *model) offboard(list *leavers.List) {
	if !m.mayChange() {
		return
	}
	inv := access.New(m.org())
	m.await("Reading the organization", func(ctx context.Context, advance progress) (event, error) {
		o := respond.Offboard(ctx, m.Engine.Reader, inv, list.Leavers, advance.ofReads)
		notes := slices.Concat(report.ListLines(list), report.Say(report.Plain, "", o.Absent()...), report.GapLines(o.Gaps))
		propose := func(related []plan.Step) {
			m.propose(proposal{draft: o.Draft(related), inv: o.Inventory, context: notes, then: func(page *pager, run *plan.Run) {
				page.section(report.ListLines(&leavers.List{Unread: list.Unread, NotDue: list.NotDue}))
				m.finishOffboarding(o, page, run)
			}})
		}
		return func() {
			if len(o.Related) == 0 {
				propose(nil)
				return
			}
			m.pickRelated(slices.Concat(report.Say(report.Heading, "", o.Draft(nil).Title),
				report.Say(report.Plain, "", "These outlive them, and may be running production. Select any that should go too."), notes), o.Related, propose)
		}, nil
	})
}

func (m *model) finishOffboarding(o *respond.Offboarding, page *pager, run *plan.Run) {
	m.startJob("Reading what is left", func(ctx context.Context, _ progress) event {
		second, remains, err := o.Finish(ctx, m.Engine, run)
		if second != nil {
			m.record(Record{Run: second})
		}
		return func() {
			if second != nil {
				page.section(report.RunLines(second))
			}
			if err != nil {
				page.section(errorLines(err))
			}
			m.showRemains(page, remains)
		}
	})
}

func (m *model) showRemains(page *pager, remains respond.Remains) {
	page.section(report.RemainsLines(remains))
	m.loader.refresh()
}
