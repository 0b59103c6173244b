package ui

import (
	"context"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/dialog"
	"github.com/atlas-access/atlas-access/ui/internal/table"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// progress reports how far a task has got. It may be called from the task.
type progress func(done, total int)

func (p progress) ofReads(read access.Progress) { p(read.Done, read.Total) }

// waiting holds the place of a dialog that is being prepared. It takes the keys meanwhile,
// so that none meant for another screen can land on a confirmation.
type waiting struct {
	m           *model
	label       string
	done, total int
	cancel      func()
	failure     dialog.Text
	failed      bool
}

// await runs work behind a dialog, then its event, unless the user has cancelled or it failed.
func (m *model) await(label string, work func(context.Context, progress) (event, error)) {
	w := &waiting{m: m, label: label}
	m.push(w)
	w.cancel = m.start(func(ctx context.Context) event {
		then, err := work(ctx, func(done, total int) { m.post(func() { w.done, w.total = done, total }) })
		return func() {
			switch {
			case m.top() != w:
			case err != nil:
				w.failed = true
				w.failure.Set(errorLines(err))
			default:
				m.pop()
				then()
			}
		}
	})
}

func (*waiting) modal() {}

func (w *waiting) key(k press) bool {
	if w.failure.Move(w.m.distance(k.action)); k.Type == tea.KeyEsc || w.failed && k.Type == tea.KeyEnter {
		w.cancel()
		w.m.pop()
	}
	return true
}

func (w *waiting) view(width, height int) []string {
	if w.failed {
		return w.failure.View(width, height)
	}
	return []string{bar(w.label, w.done, w.total)}
}

func (w *waiting) hints() []hint {
	if w.failed {
		return []hint{{"esc", "close"}}
	}
	return []hint{{"esc", "cancel"}}
}

type option struct {
	label string
	pick  func()
}

// choice offers options. Picking one changes nothing by itself: a confirmation follows.
type choice struct {
	m       *model
	intro   []report.Line
	options table.Table[option]
}

func (m *model) choose(intro []report.Line, options ...option) {
	c := &choice{m: m, intro: intro}
	var rows []*table.Row[option]
	for _, o := range options {
		rows = append(rows, table.NewRow(o.label, o, "", o.label))
	}
	c.options.Set(columns(""), rows)
	m.push(c)
}

func (*choice) modal() {}

func (c *choice) key(k press) bool {
	switch k.action {
	case keymap.Back:
		c.m.pop()
	case keymap.Open:
		c.m.pop()
		c.options.Current().Value.pick()
	default:
		c.options.Move(c.m.distance(k.action))
	}
	return true
}

func (c *choice) view(width, height int) []string {
	_, count, _ := c.options.Counts()
	intro := theme.Clip(theme.Draw(c.intro, width), height-1-min(count, height/2))
	return slices.Concat(intro, c.options.View(width, height-len(intro)))
}

func (c *choice) hints() []hint {
	return []hint{{"↑↓", "move"}, c.m.hint(keymap.Open, "choose"), c.m.hint(keymap.Back, "cancel")}
}
