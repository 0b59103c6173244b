package cli

import (
	"os"

	"github.com/atlas-access/atlas-access/internal/audit"
	"github.com/atlas-access/atlas-access/internal/config"
	"github.com/atlas-access/atlas-access/internal/journal"
	"github.com/atlas-access/atlas-access/keymap"
)

// setup is what a command finds on this machine: the settings and the journal.
type setup struct {
	settings *config.Settings
	keys     keymap.Map
	journal  journal.Journal
	// isTemporary marks the demo's journal, which lasts only as long as the command.
	isTemporary bool
}

// loadSetup reads the settings and finds the journal. The caller must close the result.
func loadSetup(s session) (setup, error) {
	userDir, _ := os.UserConfigDir() // Without one, only --config and the environment are left.
	settings, err := config.Load(config.Options{
		Path:      s.global.config,
		Profile:   s.global.profile,
		UserDir:   userDir,
		Getenv:    os.Getenv,
		NoProfile: s.global.demo,
	})
	if err != nil {
		return setup{}, usage(err)
	}
	keys, err := loadKeys(settings)
	if err != nil {
		return setup{}, err
	}
	s.out.warning(settings.Warnings...)

	loaded := setup{settings: settings, keys: keys, isTemporary: s.global.demo}
	if !s.global.demo {
		loaded.journal.Dir, err = journal.DefaultDir(os.Getenv)
		return loaded, usage(err)
	}
	settings.Domains = append(settings.Domains, "example.com")
	loaded.journal.Dir, err = os.MkdirTemp("", "atlas-access-demo-")
	return loaded, err
}

func loadKeys(settings *config.Settings) (keymap.Map, error) {
	var keys keymap.Map
	for _, binding := range settings.Keys {
		if err := keys.Rebind(binding.Action, binding.Keys); err != nil {
			return keys, usagef("%s: %w", binding.Place, err)
		}
	}
	// Conflicts are checked afterwards, so that two actions can swap their keys.
	for _, binding := range settings.Keys {
		if err := keys.Conflict(binding.Action); err != nil {
			return keys, usagef("%s: %w", binding.Place, err)
		}
	}
	return keys, nil
}

func (s setup) close() {
	if s.isTemporary {
		_ = os.RemoveAll(s.journal.Dir)
	}
}

// auditOptions are what the settings say about an audit.
func (s setup) auditOptions() audit.Options {
	return audit.Options{Domains: s.settings.Domains, Silenced: s.settings.Silenced, Protect: s.settings.Protect}
}
