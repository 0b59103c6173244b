// Package ui is the console: its screens, and the asynchronous layer that is their only way out.
//
// A screen decides in key, asks for data in wants, takes it in sync, and draws in view.
// Whatever waits on Atlas or the disk runs in a task and comes back as an event.
package ui

import (
	"context"
	"errors"
	"fmt"
	"os"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/audit"
	"github.com/atlas-access/atlas-access/internal/journal"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/keymap"
	_ "github.com/atlas-access/atlas-access/ui/internal/noquery" // Spares a five-second wait.
)

// Options is what the console works with.
type Options struct {
	// Engine is nil where there are no credentials. The console then says how to connect.
	Engine  *plan.Engine
	Journal journal.Journal
	Keys    keymap.Map
	Audit   audit.Options
	// Org and Project are where to open, by name or ID, and may be empty.
	Org, Project string
	ConfigPath   string
	// Notices are shown on the first screen.
	Notices []string
	// Demo is set when Engine points at the demo.
	Demo *Demo
}

// Demo is the demo's made-up leaks, which a form fills in on request.
type Demo struct{ PrivateKey, Token, ClientID, Secret string }

// Record is a run that the console made.
type Record struct {
	*plan.Run
	// Unseen means that the console closed before the run ended.
	Unseen bool
}

// ErrWantsDemo is returned when the user, having no credentials, chose the demo.
var ErrWantsDemo = errors.New("the demo was chosen")

// Run shows the console until the user quits or ctx ends. It then restores the terminal,
// starts no new step, and waits for those in flight.
func Run(ctx context.Context, options Options) ([]Record, error) {
	m := newModel(options)
	// At the default 60 frames a second, the wait for the next frame alone can be 16 ms.
	program := tea.NewProgram(m, tea.WithAltScreen(), tea.WithFPS(120), tea.WithoutSignalHandler())
	defer context.AfterFunc(ctx, program.Quit)()
	_, err := program.Run()
	if m.job != nil {
		fmt.Fprintln(os.Stderr, "Stopping: waiting for the steps in flight.")
	}
	records := m.close()
	if err == nil && m.wantsDemo {
		err = ErrWantsDemo
	}
	return records, err
}
