// Package config finds the settings and credentials: in flags, the environment, the product's
// own file and the Atlas CLI's profile, in that order. It writes nothing, and its errors
// never repeat a secret.
package config

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/words"
)

// Options says where to look.
type Options struct {
	// Path and Profile are the flags' values, and may be empty.
	Path, Profile string
	// UserDir is the user's configuration folder, and empty if there is none.
	UserDir string
	Getenv  func(string) string
	// NoProfile skips the credentials, the host and the default organization and project.
	NoProfile bool
}

// Settings is what was found.
type Settings struct {
	// Path is the product's own file, and Found whether it exists.
	Path    string
	Found   bool
	Profile string
	BaseURL string
	// Org and Project are defaults, by ID or name.
	Org, Project string

	ReadOnly    bool
	NoMouse     bool
	Protect     []string
	Concurrency int
	Domains     []string
	// Silenced has the reason for each accepted finding, by its ID.
	Silenced map[string]string
	Keys     []Rebinding
	Warnings []string

	// sources are in order of precedence.
	sources      []*profile
	profileNames []string
	// byFlag means that --profile named the profile.
	byFlag bool
	// own has the profiles of the product's file, and atlasCLI those of the Atlas CLI's file.
	own, atlasCLI map[string]*profile
	// atlasCLIErr is why the Atlas CLI's file could not be read.
	atlasCLIErr error
}

// Rebinding gives an action other keys.
type Rebinding struct {
	Action string
	Keys   []string
	// Place is the file and line.
	Place string
}

// Load reads the settings. It does not touch the keyring: see Settings.Credential.
func Load(options Options) (*Settings, error) {
	s := &Settings{Path: options.Path, BaseURL: defaultHost(), byFlag: options.Profile != ""}
	if s.Path == "" && options.UserDir != "" {
		s.Path = filepath.Join(options.UserDir, "atlas-access", "config.toml")
	}
	own, err := s.readOwn()
	// The usual file may be missing. A file that the flag names must exist.
	isUsualMissing := options.Path == "" && errors.Is(err, fs.ErrNotExist)
	if err != nil && !isUsualMissing {
		return nil, err
	}
	if options.NoProfile {
		return s, nil
	}

	s.own = own
	s.warnIfExposed(own)
	env, warning := fromEnvironment(options.Getenv)
	if warning != "" {
		s.Warnings = append(s.Warnings, warning)
	}
	s.atlasCLI, s.atlasCLIErr = readAtlasCLI(options.UserDir)
	if s.atlasCLIErr != nil {
		s.Warnings = append(s.Warnings, "The Atlas CLI's profiles are not used: "+s.atlasCLIErr.Error())
	}

	names := slices.Collect(maps.Keys(s.own))
	names = slices.AppendSeq(names, maps.Keys(s.atlasCLI))
	slices.Sort(names)
	s.profileNames = slices.Compact(names)
	if err := s.chooseProfile(options.Profile, env); err != nil {
		return nil, err
	}

	for _, source := range []*profile{env, s.own[s.Profile], s.atlasCLI[s.Profile]} {
		if source != nil {
			s.sources = append(s.sources, source)
		}
	}
	return s, s.locate()
}

// chooseProfile takes the profile that the flag or the environment names, or else the only one, or else the default.
func (s *Settings) chooseProfile(flag string, env *profile) error {
	wanted := flag
	if wanted == "" {
		wanted = env.text(profileName)
	}
	if wanted == "" {
		s.Profile = defaultProfile
		// Credentials from the environment never go to the host of a profile that nobody named.
		if len(s.profileNames) == 1 && !env.namesCredential() {
			s.Profile = s.profileNames[0]
		}
		return nil
	}

	s.Profile = strings.ToLower(wanted)
	if s.Profile == defaultProfile || slices.Contains(s.profileNames, s.Profile) {
		return nil
	}
	missing := fmt.Errorf("there is no profile %q in %s or the Atlas CLI's config%s", wanted, s.Path, s.profileHint(wanted))
	return errors.Join(missing, s.atlasCLIErr)
}

func (s *Settings) profileHint(wanted string) string {
	near := words.Near(wanted, s.profileNames)
	if len(near) > 0 || len(s.profileNames) == 0 {
		return words.Suggest(near)
	}
	return "; the profiles are " + words.Some(s.profileNames, 8)
}

// locate takes the host, organization and project, each from the first source that has it.
func (s *Settings) locate() (err error) {
	for _, source := range s.sources {
		if s.Org == "" {
			s.Org = source.text(orgID)
		}
		if s.Project == "" {
			s.Project = source.text(projectID)
		}
	}
	s.BaseURL, err = hostOf(s.sources...)
	return err
}

// hostOf returns the host of the first profile that names one, or else Atlas's own. A profile may be nil.
func hostOf(profiles ...*profile) (string, error) {
	for _, p := range profiles {
		if p == nil {
			continue
		}
		if address, err := p.baseURL(); address != "" || err != nil {
			return address, err
		}
	}
	return defaultHost(), nil
}

func defaultHost() string { return strings.TrimSuffix(api.CloudURL, "/") }
