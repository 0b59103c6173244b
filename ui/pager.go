package ui

import (
	"fmt"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/dialog"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// pager is a screen of text, which can grow while it is shown.
type pager struct {
	m     *model
	lines []report.Line
	text  dialog.Text
	// offer, if set, is what its action does here.
	offer *offer
}

type offer struct {
	action keymap.Action
	option
}

func (m *model) showPage(lines []report.Line) *pager {
	p := &pager{m: m}
	p.add(lines...)
	m.push(p)
	return p
}

func (p *pager) add(lines ...report.Line) {
	p.lines = append(p.lines, lines...)
	p.text.Set(p.lines)
}

// section adds lines after a blank one, and brings their start into view.
func (p *pager) section(lines []report.Line) {
	if len(lines) > 0 {
		p.text.Move(p.m.distance(keymap.Top))
		p.text.Move(len(report.Wrap(p.lines, p.m.width-2)) + 1)
		p.add(append([]report.Line{{}}, lines...)...)
	}
}

func (p *pager) key(k press) bool {
	switch distance := p.m.distance(k.action); {
	case distance != 0:
		p.text.Move(distance)
	case p.offer != nil && k.action == p.offer.action:
		p.offer.pick()
	default:
		return false
	}
	return true
}

func (p *pager) view(width, height int) []string {
	return append([]string{theme.Rule(width)}, p.text.View(width, height-1)...)
}

func (p *pager) hints() []hint {
	var hints []hint
	if p.offer != nil {
		hints = append(hints, p.m.hint(p.offer.action, p.offer.label))
	}
	return append(hints, hint{"↑↓", "scroll"}, p.m.hint(keymap.Back, "back"))
}

func newHelp(m *model) *pager {
	entries := words.Map(m.Keys.Bindings(), func(b keymap.Binding) string { return fmt.Sprintf("%-9s %s", strings.Join(b.Keys, " "), b.Help) })
	entries = slices.Insert(entries, 8, "1…9       go to a tab")
	lines, half := report.Say(report.Heading, "", "Keys"), len(entries)/2
	for i, entry := range entries[:half] {
		if m.width < 80 {
			lines = append(lines, report.Say(report.Plain, "", entry, entries[half+i])...)
		} else {
			lines = append(lines, report.Line{Text: theme.Fit(entry, 38) + entries[half+i], Rigid: true})
		}
	}
	p := &pager{m: m, offer: &offer{keymap.Help, option{"close", m.pop}}}
	p.add(report.Sections(lines, report.Say(report.Faint, "",
		"Nothing changes before you confirm a plan. ● is selected; ? after a count means that not all could be read. [keys] in the config rebinds keys."))...)
	return p
}
