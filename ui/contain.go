package ui

import (
	"context"
	"errors"
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/keymap"
)

// askWhatToContain asks for a clue. An empty one means the principal under the cursor, which may be nil.
func (m *model) askWhatToContain(current *kind.Principal) {
	if !m.mayChange() {
		return
	}
	help := "Paste any text that holds private keys, client secrets, access tokens or connection strings. " +
		"Or type a public key, client ID, e-mail address or database user."
	if current != nil && current.Kind != kind.Team && current.Kind != kind.DatabaseRole {
		help += " Leave it empty for " + current.Label() + "."
	} else {
		current = nil
	}
	f := m.newForm("Contain a leaked credential", help)
	field := f.field("What leaked", true)
	if m.Demo != nil {
		f.example = []string{m.Demo.PrivateKey}
	}
	f.submit = func() (event, error) {
		clue := respond.Clue{Text: field.Value(), Hidden: true}
		switch {
		case trimmed(field) != "":
		case current == nil:
			return nil, errors.New("nothing was given")
		case current.DatabaseUser() != nil:
			clue = respond.Clue{Text: current.Name, Kind: current.Kind, ProjectID: current.Parent, AuthDB: current.AuthDB()}
		default:
			clue = respond.Clue{Text: current.ID, Kind: current.Kind}
		}
		return func() { m.identify(clue) }, nil
	}
}

func (m *model) identify(clue respond.Clue) {
	inv := access.New(m.org())
	m.await("Identifying", func(ctx context.Context, _ progress) (event, error) {
		in, err := respond.Identify(ctx, m.Engine, m.Journal.Runs, inv, clue)
		several, mustChoose := errors.AsType[*respond.SeveralError](err)
		if !mustChoose {
			return func() { m.chooseCut(in) }, err
		}
		var options []option
		for _, in := range several.Choices {
			options = append(options, option{in.Inventory.Identify(in.Suspects[0].Principal), func() { m.chooseCut(in) }})
		}
		return func() { m.choose(report.Say(report.Heading, "", "That fits several. Which one?"), options...) }, nil
	})
}

func (m *model) chooseCut(in *respond.Incident) {
	profile := report.View{Inventory: in.Inventory, Now: m.Engine.Now()}.IncidentLines(in)
	var options []option
	for _, quarantine := range []bool{false, true} {
		draft, err := in.Cut(quarantine, m.Engine.Reader.Client.Credentials())
		if err != nil {
			continue
		}
		label := "Quarantine: out of every project and team, which can be undone"
		if !quarantine {
			label = "Cut it off"
			if len(draft.Steps) == 1 {
				label += ": " + draft.Steps[0].Sentence()
			} else if len(in.Suspects) > 1 {
				label = "Cut off " + in.Label()
			}
		}
		options = append(options, option{label, func() {
			m.propose(proposal{draft: draft, inv: in.Inventory, context: report.UnmatchedLines(in.Unmatched), then: func(page *pager, _ *plan.Run) { m.trace(in, page) }})
		}})
	}
	m.choose(profile, options...)
}

func (m *model) trace(in *respond.Incident, page *pager) {
	since := m.Engine.Now().Add(-respond.DefaultSince)
	m.startJob("Tracing", func(ctx context.Context, advance progress) event {
		trail := in.Trace(ctx, m.Engine.Reader, since, advance.ofReads)
		remains := in.Remains(ctx, m.Engine.Reader, trail.Related)
		return func() {
			page.section(report.Sections(report.TrailLines(trail), report.RemainsLines(remains)))
			m.loader.refresh()
			if len(respond.StrongSteps(remains.Related)) > 0 {
				page.offer = &offer{keymap.Open, option{"remove what it left behind", func() { m.sweep(in, remains.Related, page) }}}
			}
		}
	})
}

// sweep offers the second plan, with every strong item selected.
func (m *model) sweep(in *respond.Incident, items []respond.Related, trail *pager) {
	intro := slices.Concat(report.Say(report.Heading, "", in.Sweep(nil).Title), report.Say(report.Plain, "", "The selected items form the second plan."))
	picker := m.pickRelated(intro, items, func(steps []plan.Step) {
		m.propose(proposal{draft: in.Sweep(steps), then: func(page *pager, run *plan.Run) {
			if run.Complete() && len(steps) == len(respond.StrongSteps(items)) {
				trail.offer = nil
			}
			m.startJob("Reading what is left", func(ctx context.Context, _ progress) event {
				remains := in.Remains(ctx, m.Engine.Reader, items)
				return func() { m.showRemains(page, remains) }
			})
		}})
	})
	picker.ToggleAll(func(item respond.Related) bool { return item.Strength == respond.Strong })
}
