package shell

import (
	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/dialog"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// Pager is a screen of text.
type Pager struct {
	text   dialog.Text
	offers []pagerOffer
}

// pagerOffer is what the key of an action does on a page.
type pagerOffer struct {
	action keymap.Action
	Option
}

// NewPager returns a page of text.
func NewPager(lines []report.Line) *Pager {
	p := &Pager{}
	p.text.Set(lines)
	return p
}

// NewDigestPager returns a page that keeps a digest's summary in sight.
func NewDigestPager(digest report.Digest) *Pager {
	p := NewPager(digest.Body())
	p.text.Pinned = digest.Pinned
	return p
}

// Offering gives an action something to do on the page.
func (p *Pager) Offering(action keymap.Action, offer Option) *Pager {
	p.offers = append(p.offers, pagerOffer{action, offer})
	return p
}

// Update implements Screen.
func (p *Pager) Update(msg tea.Msg) tea.Cmd {
	k, isKey := msg.(KeyMsg)
	if !isKey {
		return nil
	}
	if k.Distance != 0 {
		p.text.Move(k.Distance)
		return nil
	}
	for _, offer := range p.offers {
		if k.Action == offer.action {
			return offer.Pick()
		}
	}
	return k.Pass()
}

// View implements Screen.
func (p *Pager) View(width, height int) []string {
	return append([]string{theme.Rule(width)}, p.text.View(width, height-1)...)
}

// Hints implements Screen.
func (p *Pager) Hints() []Hint {
	var hints []Hint
	for _, offer := range p.offers {
		hints = append(hints, On(offer.action, offer.Label))
	}
	return append(hints, Hint{Key: "↑↓", Does: "scroll"}, Back())
}
