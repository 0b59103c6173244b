package shell

import (
	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/dialog"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// Pager is a screen of text, which can grow while it is shown.
type Pager struct {
	lines []report.Line
	text  dialog.Text
	// offer, if it has a label, is what the key of its action does here.
	offer  Option
	action keymap.Action
	// kept is how many of the lines stay once the offer is taken, if not all do.
	kept int
}

// NewPager returns a page of text.
func NewPager(lines []report.Line) *Pager {
	p := &Pager{}
	p.add(lines...)
	return p
}

// Offering gives an action something to do on the page.
func (p *Pager) Offering(action keymap.Action, offer Option) *Pager {
	p.action, p.offer = action, offer
	return p
}

func (p *Pager) add(lines ...report.Line) {
	p.lines = append(p.lines, lines...)
	p.text.Set(p.lines)
}

// withdrawOffer takes away the offer, and what was said only for as long as it stood.
func (p *Pager) withdrawOffer() {
	if p.kept > 0 {
		p.lines = p.lines[:p.kept]
		p.add()
	}
	p.offer, p.kept = Option{}, 0
}

// addSection adds lines after a blank one, and brings their start into view.
func (m *Model) addSection(p *Pager, lines []report.Line) {
	if len(lines) > 0 {
		p.text.Move(-far)
		p.text.Move(len(theme.Draw(p.lines, m.width-2)) + 1)
		p.add(append([]report.Line{{}}, lines...)...)
	}
}

// Update implements Screen.
func (p *Pager) Update(msg tea.Msg) tea.Cmd {
	k, isKey := msg.(KeyMsg)
	switch {
	case !isKey:
		return nil
	case k.Distance != 0:
		p.text.Move(k.Distance)
		return nil
	case p.offer.Label != "" && k.Action == p.action:
		return p.offer.Pick()
	default:
		return k.Pass()
	}
}

// View implements Screen.
func (p *Pager) View(width, height int) []string {
	return append([]string{theme.Rule(width)}, p.text.View(width, height-1)...)
}

// Hints implements Screen.
func (p *Pager) Hints() []Hint {
	var hints []Hint
	if p.offer.Label != "" {
		hints = append(hints, On(p.action, p.offer.Label))
	}
	return append(hints, Hint{Key: "↑↓", Does: "scroll"}, On(keymap.Back, "back"))
}
