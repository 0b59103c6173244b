// Package ui is the console. It puts the families of screens together in the shell.
package ui

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/audit"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/journal"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/browse"
	"github.com/atlas-access/atlas-access/ui/internal/history"
	"github.com/atlas-access/atlas-access/ui/internal/incident"
	_ "github.com/atlas-access/atlas-access/ui/internal/noquery" // Spares a five-second wait.
	"github.com/atlas-access/atlas-access/ui/internal/review"
	"github.com/atlas-access/atlas-access/ui/internal/scope"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
)

// Options is what the console works with.
type Options struct {
	// Engine is nil where there are no credentials. The console then says how to connect.
	Engine *plan.Engine
	// Logins, if set, has the other profiles, and says how a command signs in as Engine does.
	Logins  company.Logins
	Journal journal.Journal
	Keys    keymap.Map
	Audit   audit.Options
	// Org and Project are where to open, by name or ID, and may be empty.
	Org, Project string
	ConfigPath   string
	// NoMouse leaves the mouse to the terminal.
	NoMouse bool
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
	m := newModel(options, os.Stdout, time.Now)
	// At the default 60 frames a second, the wait for the next frame alone can be 16 ms.
	program := tea.NewProgram(m, tea.WithAltScreen(), tea.WithFPS(120), tea.WithoutSignalHandler())
	defer context.AfterFunc(ctx, program.Quit)()
	shell.SetAutoWrap(os.Stdout, false)
	_, err := program.Run()
	shell.SetAutoWrap(os.Stdout, true)
	if m.Working() {
		fmt.Fprintln(os.Stderr, "Stopping: waiting for the steps that have started.")
	}
	records, reason := m.Close()
	return xslices.Map(records, func(r shell.Record) Record { return Record(r) }), cmp.Or(err, reason)
}

func newModel(options Options, terminal io.Writer, now func() time.Time) *shell.Model {
	m := shell.New()
	logins := loginsOf(options)
	config := shell.Config{
		Login:    logins.InUse,
		Keys:     options.Keys,
		Demo:     options.Demo != nil,
		Mouse:    !options.NoMouse,
		Terminal: terminal,
		Now:      now,
	}
	if options.Engine == nil {
		m.Begin(config, newWelcome(options), nil)
		return m
	}

	incidents := incident.Screens{Host: m, Logins: logins}
	demo := options.Demo
	if demo != nil {
		incidents.LeakExample = []string{demo.PrivateKey}
		incidents.TokenExample = []string{demo.Token, demo.ClientID, demo.Secret}
	}
	runs := history.Screens{Host: m, Logins: logins, Journal: options.Journal, Reopen: incidents.Reopen}
	browser := newBrowser(options, incidents)

	config.Actions = map[keymap.Action]shell.Action{
		keymap.History:  {Open: runs.Open},
		keymap.Undo:     {Open: runs.UndoLatest},
		keymap.Token:    {Open: incidents.RevokeToken},
		keymap.Search:   {NeedsOrg: true, Open: browser.Search},
		keymap.Offboard: {Open: incidents.AskWhomToOffboard},
		keymap.Contain:  {Open: func() tea.Cmd { return incidents.AskWhatToContain(nil) }},
	}
	config.Commands = []shell.Option{
		{Label: "Offboard in all organizations", Pick: incidents.AskWhomToOffboardEverywhere},
		{Label: "Contain a leak in all organizations", Pick: incidents.AskWhatToContainAnywhere},
	}
	m.Begin(config, browser.OrgPicker(), options.Notices)
	return m
}

// loginsOf returns the options' logins, with the engine as the one in use.
func loginsOf(options Options) company.Logins {
	logins := options.Logins
	logins.InUse.Engine = options.Engine
	if logins.All == nil {
		logins.All = func(context.Context) []company.Login { return []company.Login{logins.InUse} }
	}
	return logins
}

// newBrowser connects the screens for browsing with those for reviews and incidents.
func newBrowser(options Options, incidents incident.Screens) *browse.Screens {
	browser := &browse.Screens{
		Host:     incidents.Host,
		Logins:   incidents.Logins,
		Org:      options.Org,
		Project:  options.Project,
		Audit:    options.Audit,
		Offboard: incidents.OffboardPeople,
		Contain:  incidents.AskWhatToContain,
		Export:   review.Export,
		Roster:   review.AskForRoster,
	}
	browser.Overview = func(in *scope.Scope) browse.Tab { return review.Overview(browser, in) }
	browser.MoreTabs = func(in *scope.Scope) []browse.Tab {
		tabs := []browse.Tab{review.Findings(in)}
		if in.ProjectID == "" {
			tabs = append(tabs, review.Matrix(browser, in))
		}
		return tabs
	}
	return browser
}
