package ui

import (
	"slices"

	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/keymap"
)

// welcome is the first screen where there are no credentials.
type welcome struct{ *pager }

func newWelcome(m *model) welcome {
	w := welcome{&pager{m: m, offer: &offer{keymap.Open, option{"try the demo", func() { m.wantsDemo, m.quitting = true, true }}}}}
	w.add(report.Sections(
		slices.Concat(report.Say(report.Heading, "", "Not connected to Atlas"), report.Say(report.Plain, "", words.Map(m.Notices, words.Sentence)...)),
		report.Say(report.Good, "", "Press "+m.Keys.Key(keymap.Open)+" to try the demo: a made-up organization, on this machine only."),
		report.Say(report.Heading, "", "To connect, do one of these and start again"),
		[]report.Line{
			{Lead: "API key          ", Text: "export MONGODB_ATLAS_PUBLIC_API_KEY=…"},
			{Lead: "                 ", Text: "export MONGODB_ATLAS_PRIVATE_API_KEY=…"},
			{Lead: "Service account  ", Text: "export MONGODB_ATLAS_CLIENT_ID=…"},
			{Lead: "                 ", Text: "export MONGODB_ATLAS_CLIENT_SECRET=…"},
			{Lead: "Atlas CLI        ", Text: "atlas auth login, or name its profile with -P"},
			{Lead: "Config file      ", Text: m.ConfigPath},
		},
		report.Say(report.Faint, "", "atlas-access doctor checks the credential and says what its roles allow."),
	)...)
	return w
}

func (w welcome) hints() []hint {
	return []hint{w.m.hint(keymap.Open, "try the demo"), w.m.hint(keymap.Quit, "quit")}
}
