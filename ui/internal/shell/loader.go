package shell

import (
	"context"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/plan"
)

// loader keeps the inventory of the open organization, and reads what the screen wants first.
type loader struct {
	tasks *tasks
	org   company.Org
	// shown is what the screens draw. After a refresh it keeps each old listing until the new one has come.
	shown *access.Inventory
	// fresh has only what was read since the last refresh, and so says what must still be read.
	fresh *access.Inventory
	// arrived are the listings that are in neither inventory yet.
	arrived []*access.Listing
	// refreshes counts how often all was read anew.
	refreshes int
	// load reads what the screen wants, and aside what its detail pane wants. Each is nil while it reads nothing.
	load, aside *load
}

// load is one read in progress.
type load struct {
	parts  []access.Part
	cancel func()
	progress
}

func (l *loader) stop() {
	if l.load != nil {
		l.load.cancel()
		l.load = nil
	}
}

func (l *loader) stopAll() {
	l.stop()
	if l.aside != nil {
		l.aside.cancel()
		l.aside = nil
	}
}

func (l *loader) open(org company.Org) {
	l.stopAll()
	*l = loader{tasks: l.tasks, org: org, shown: access.New(org.Org), fresh: access.New(org.Org)}
}

func (l *loader) close() {
	l.stopAll()
	*l = loader{tasks: l.tasks}
}

func (l *loader) refresh() {
	l.stopAll()
	if l.shown != nil {
		l.absorb()
		l.fresh = access.New(l.shown.Org)
		l.refreshes++
	}
}

// takeIn shows what a run has read, and has all else that it may have changed read again.
func (l *loader) takeIn(run *plan.Run) {
	l.stopAll()
	l.arrived = append(l.arrived, run.Listings...)
	l.absorb()
	l.fresh = l.fresh.Without(run.Outdates())
	l.refreshes++
}

// absorb takes in the listings that have arrived.
func (l *loader) absorb() {
	if len(l.arrived) > 0 {
		l.shown = l.shown.With(l.arrived...)
		l.fresh = l.fresh.With(l.arrived...)
		l.arrived = nil
	}
}

// fetch reads those of the parts that are missing, in their order, in place of any other read.
func (l *loader) fetch(parts []access.Part) {
	if l.load != nil && slices.Equal(l.load.parts, parts) {
		return
	}
	l.stop()
	if len(parts) == 0 || len(l.fresh.Missing(parts)) == 0 {
		return
	}
	l.load = l.startLoad(parts)
}

// ReadAside reads parts that a screen can do without, unless another read is under way. Ask again on each InventoryMsg.
func ReadAside(parts []access.Part) tea.Cmd { return send(asideMsg(parts)) }

type asideMsg []access.Part

func (parts asideMsg) handle(m *Model) {
	l := &m.loader
	if l.load == nil && l.aside == nil && len(l.fresh.Missing(parts)) > 0 {
		l.aside = l.startLoad(parts)
	}
}

func (l *loader) startLoad(parts []access.Part) *load {
	current := &load{parts: parts, progress: progress{label: "Reading", total: 1}}
	base := l.fresh
	reader := l.org.Engine.Reader
	tasks := l.tasks // The task must not read l, which Update may replace.
	current.cancel = tasks.start(func(ctx context.Context) tea.Msg {
		reader.Read(ctx, base, parts, func(p access.Progress) { tasks.post(listingMsg{load: current, Progress: p}) })
		return listingMsg{load: current}
	})
	return current
}

// listingMsg brings a listing or, without one, the end of a load.
type listingMsg struct {
	load *load
	access.Progress
}

func (msg listingMsg) handle(m *Model) {
	l := &m.loader
	switch {
	case msg.load != l.load && msg.load != l.aside: // A late reply for a scope that was left is dropped.
	case msg.Listing != nil:
		l.arrived = append(l.arrived, msg.Listing)
		msg.load.done = msg.Done
		msg.load.total = msg.Total
	case msg.load == l.load:
		l.load = nil
	default:
		l.aside = nil
	}
}
