package ui

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/charmbracelet/x/ansi"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// tab is a screen within the browser.
type tab interface {
	screen
	fed
	// label is the tab's title, and what follows it: a count, if there is one to give.
	label() (title, count string)
}

// browser is the tabs of one scope. It is made anew for each, so no selection outlives its scope.
type browser struct {
	m      *model
	tabs   []tab
	active int
	// labels were worked out from the inventory labelled.
	labels   []string
	labelled seen
}

func (m *model) browse(projectID string) {
	m.projectID, m.left = projectID, nil
	b := &browser{m: m}
	for _, listing := range kind.Tabs() {
		b.tabs = append(b.tabs, newPrincipals(m, listing))
	}
	if b.tabs = append(b.tabs, newFindings(m)); projectID == "" {
		b.tabs = append(b.tabs, newMatrix(m))
	}
	m.push(b)
}

// wants puts what is on screen first.
func (b *browser) wants() []access.Part {
	return append(b.tabs[b.active].wants(), access.Everything(b.m.projectID)...)
}

func (b *browser) sync() {
	for _, t := range b.tabs {
		// A tab in the background would otherwise keep the rows of an old inventory in memory.
		if opened, ok := t.(*principals); ok && opened.from != (seen{}) && b.m.loader.load == nil {
			opened.sync()
		}
	}
	if b.tabs[b.active].sync(); !b.labelled.update(b.m.loader.shown) {
		return
	}
	b.labels = nil
	for i, t := range b.tabs {
		title, count := t.label()
		if count != "" {
			title += " " + count
		}
		b.labels = append(b.labels, fmt.Sprint(i+1, " ", title))
	}
}

func (b *browser) key(k press) bool {
	switch number, _ := strconv.Atoi(k.String()); {
	case b.tabs[b.active].key(k):
		return true
	case k.action == keymap.NextTab:
		b.active = (b.active + 1) % len(b.tabs)
	case k.action == keymap.PrevTab:
		b.active = (b.active + len(b.tabs) - 1) % len(b.tabs)
	case len(k.Runes) == 1 && number >= 1 && number <= len(b.tabs):
		b.active = number - 1
	case len(k.Runes) == 1 && number == len(b.tabs)+1 && b.m.projectID != "":
		b.m.tell("The matrix is in the scope Whole organization.")
	default:
		return false
	}
	b.labelled = seen{}
	return true
}

func (b *browser) view(width, height int) []string {
	lines := []string{""}
	for i, label := range b.labels {
		text := " " + label + " "
		if i == b.active {
			text = theme.Accent.Bold(true).Render("[" + label + "]")
		}
		if ansi.StringWidth(lines[len(lines)-1]+text) > width {
			lines = append(lines, "")
		}
		lines[len(lines)-1] += text
	}
	return slices.Concat(lines, []string{theme.Rule(width)}, b.tabs[b.active].view(width, height-len(lines)-1))
}

func (b *browser) hints() []hint { return b.tabs[b.active].hints() }

// standing says how complete some parts are: a mark for a count, the text for no rows, and the gaps.
func standing(inv *access.Inventory, parts []access.Part, none string) (mark, empty string, gaps []report.Line) {
	switch gaps = report.GapLines(inv.Gaps(parts)); {
	case len(gaps) > 0:
		return "?", "Nothing in what could be read.", gaps
	case len(inv.Missing(parts)) > 0:
		return "…", "Reading…", nil
	default:
		return "", none, nil
	}
}
