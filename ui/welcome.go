package ui

import (
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/keymap"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
)

// welcome is the first screen where there are no credentials.
type welcome struct{ *shell.Pager }

func newWelcome(options Options) welcome {
	demo := shell.Option{Label: "try the demo", Pick: func() tea.Cmd { return shell.Quit(ErrWantsDemo) }}
	notices := report.Say(report.Plain, "", xslices.Map(options.Notices, words.Sentence)...)
	openKey := options.Keys.Key(keymap.Open)
	text := report.Sections(
		slices.Concat(report.Say(report.Heading, "", "Not connected to Atlas"), notices),
		report.Say(report.Good, "", "Press "+openKey+" to try the demo: an example organization, on this machine only."),
		report.Say(report.Heading, "", "To connect, do one of these and start again"),
		[]report.Line{
			{Lead: "API key          ", Text: "export MONGODB_ATLAS_PUBLIC_API_KEY=…"},
			{Lead: "                 ", Text: "export MONGODB_ATLAS_PRIVATE_API_KEY=…"},
			{Lead: "Service account  ", Text: "export MONGODB_ATLAS_CLIENT_ID=…"},
			{Lead: "                 ", Text: "export MONGODB_ATLAS_CLIENT_SECRET=…"},
			{Lead: "Atlas CLI        ", Text: "atlas auth login, or name its profile with -P"},
			{Lead: "Config file      ", Text: options.ConfigPath},
		},
		report.Say(report.Faint, "", "atlas-access doctor checks the credential and says what its roles allow."),
	)
	return welcome{shell.NewPager(text).Offering(keymap.Open, demo)}
}

func (welcome) Hints() []shell.Hint {
	return []shell.Hint{shell.On(keymap.Open, "try the demo"), shell.On(keymap.Quit, "quit")}
}
