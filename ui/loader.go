package ui

import (
	"context"
	"slices"
	"weak"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/models"
)

// loader keeps the inventory of the open organization, and reads what the screen wants first.
type loader struct {
	// shown is what the screens draw. fresh lacks what has not come again since the last refresh.
	shown, fresh *access.Inventory
	arrived      []*access.Listing
	load         *load
}

// seen remembers the inventory that a screen was built from. It is weak, so that a tab in the
// background does not keep an old one in memory.
type seen struct {
	inv weak.Pointer[access.Inventory]
}

func (s seen) is(inv *access.Inventory) bool { return s.inv == weak.Make(inv) }

// update remembers an inventory, and reports whether it is a new one.
func (s *seen) update(inv *access.Inventory) bool {
	old := s.inv
	s.inv = weak.Make(inv)
	return s.inv != old
}

// load is one read in progress.
type load struct {
	parts       []access.Part
	cancel      func()
	done, total int
}

func (l *loader) stop() {
	if l.load != nil {
		l.load.cancel()
		l.load = nil
	}
}

func (l *loader) open(org models.Org) {
	l.stop()
	*l = loader{shown: access.New(org), fresh: access.New(org)}
}

func (l *loader) refresh() {
	if l.stop(); l.shown != nil {
		l.absorb()
		l.fresh = access.New(l.shown.Org)
	}
}

// absorb takes in the listings that have arrived.
func (l *loader) absorb() {
	if len(l.arrived) > 0 {
		l.shown, l.fresh, l.arrived = l.shown.With(l.arrived...), l.fresh.With(l.arrived...), nil
	}
}

// fetch reads those of the parts that are missing, in their order, in place of any other read.
func (m *model) fetch(parts []access.Part) {
	l := &m.loader
	if l.load != nil && slices.Equal(l.load.parts, parts) {
		return
	}
	if l.stop(); len(parts) == 0 || len(l.fresh.Missing(parts)) == 0 {
		return
	}
	current, base := &load{parts: parts, total: 1}, l.fresh
	l.load = current
	current.cancel = m.start(func(ctx context.Context) event {
		m.Engine.Reader.Read(ctx, base, parts, func(p access.Progress) {
			m.post(func() {
				if l.load == current { // A late reply for a scope that was left is dropped.
					l.arrived, current.done, current.total = append(l.arrived, p.Listing), p.Done, p.Total
				}
			})
		})
		return func() {
			if l.load == current {
				l.load = nil
			}
		}
	})
}
