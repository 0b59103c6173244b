package ui

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/words"
)

// offboardPeople offboards principals if they are people, and reports whether they are.
func (m *model) offboardPeople(people []*access.Principal) bool {
	if len(people) == 0 || people[0].Status() == "" {
		return false
	}
	m.offboard(words.Map(people, func(p *access.Principal) string { return p.Name }))
	return true
}

func (m *model) askWhomToOffboard() {
	if !m.mayChange() {
		return
	}
	f := m.newForm("Offboard", "Type or paste e-mail addresses. You will see what is related to them, and the plan, before anything changes.")
	field := f.field("Addresses", false)
	f.submit = func() (event, error) {
		emails := strings.FieldsFunc(field.Value(), func(r rune) bool { return r == ' ' || r == ',' || r == ';' })
		if len(emails) == 0 || slices.ContainsFunc(emails, func(email string) bool { return !words.IsAddress(email) }) {
			return nil, errors.New("give whole e-mail addresses, with spaces or commas between them")
		}
		return func() { m.offboard(emails) }, nil
	}
}

func (m *model) offboard(emails []string) {
	if !m.mayChange() {
		return
	}
	inv := access.New(m.org())
	m.await("Reading the organization", func(ctx context.Context, advance progress) (event, error) {
		o := respond.Offboard(ctx, m.Engine.Reader, inv, emails, advance.ofReads)
		notes := slices.Concat(report.Say(report.Plain, "", o.Absent()...), report.GapLines(o.Gaps))
		propose := func(related []plan.Step) {
			m.propose(proposal{draft: o.Draft(related), inv: o.Inventory, context: notes, then: func(page *pager, run *plan.Run) { m.finishOffboarding(o, page, run) }})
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
