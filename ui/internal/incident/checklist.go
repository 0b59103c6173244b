package incident

import (
	"slices"
	"strconv"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// checklist is the last stage of a containment: what a person must see to, one item at a time.
type checklist struct {
	items  []respond.Task
	cursor int
	// done has the commands of the items whose plan has run in full.
	done map[string]bool
}

// taskID tells the items apart. Two items may share their text or their command, but never both.
type taskID struct{ text, command string }

func idOf(task respond.Task) taskID { return taskID{text: task.Text, command: task.Command} }

// set keeps the cursor on its item.
func (c *checklist) set(items []respond.Task) {
	at := -1
	if len(c.items) > 0 {
		current := idOf(c.current())
		at = slices.IndexFunc(items, func(task respond.Task) bool { return idOf(task) == current })
	}
	c.items = items
	c.cursor = max(at, 0)
}

func (c *checklist) current() respond.Task { return c.items[c.cursor] }

func (c *checklist) move(by int) { c.cursor = max(min(c.cursor+by, len(c.items)-1), 0) }

func (c *checklist) open() int {
	open := 0
	for _, task := range c.items {
		if !c.done[task.Command] {
			open++
		}
	}
	return open
}

// next is what enter does on the item under the cursor.
func (c *checklist) next() shell.Option {
	task := c.current()
	switch {
	case c.done[task.Command]:
		return shell.Option{Pick: func() tea.Cmd { return shell.Tell("This item is done.") }}
	case len(task.Steps) == 0:
		return shell.Option{Pick: func() tea.Cmd {
			return shell.Tell("No plan can do this item. Run its command in a shell, or do it in Atlas.")
		}}
	case task.Steps[0].Action == plan.Rotate:
		return shell.Option{Label: "plan this item", Pick: func() tea.Cmd {
			return shell.IfMayChange(shell.Push(askForSecretFile(func(path string) tea.Cmd { return c.propose(task, path) })))
		}}
	default:
		return shell.Option{Label: "plan this item", Pick: func() tea.Cmd { return c.propose(task, "") }}
	}
}

func (c *checklist) propose(task respond.Task, secretFile string) tea.Cmd {
	markDone := func(_ plan.Batch, runs []*plan.Run) tea.Cmd {
		if len(runs) > 0 && runs[0].Complete() {
			if c.done == nil {
				c.done = map[string]bool{}
			}
			c.done[task.Command] = true
		}
		return nil
	}
	return shell.Propose(shell.Proposal{
		Drafts:  []plan.Draft{task.Draft(secretFile)},
		Context: report.Say(report.Plain, "From the checklist: ", task.Text),
		Then:    markDone,
	})
}

// view shows the item under the cursor with its command, and as many of its neighbours as fit.
func (c *checklist) view(width, height int) []string {
	var lines []string
	first := 0
	end := 0
	for i, task := range c.items {
		item := report.Line{LeadTone: report.Warning, Lead: "  [ ] ", Text: task.Text}
		if c.done[task.Command] {
			item.Lead = "  [✓] "
			item.LeadTone = report.Good
		}
		if i != c.cursor {
			lines = append(lines, theme.Draw([]report.Line{item}, width)...)
			continue
		}
		item.Lead = "›" + item.Lead[1:]
		item.Tone = report.Heading
		first = len(lines)
		lines = append(lines, theme.Draw([]report.Line{item, report.Command("      ", task.Command)}, width)...)
		end = len(lines)
	}
	if len(lines) <= height {
		return lines
	}
	room := max(height-1, 1)
	top := min(max(end-room, 0), first)
	position := "Item " + strconv.Itoa(c.cursor+1) + " of " + strconv.Itoa(len(c.items))
	return append(lines[top:min(top+room, len(lines))], theme.Accent.Render(position))
}
