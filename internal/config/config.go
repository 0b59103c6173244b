// Package config finds the settings and credentials: in flags, the environment, the product's
// own file and the Atlas CLI's profile, in that order. It writes nothing, and no error of its
// repeats a secret.
package config

import (
	"cmp"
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
	// NoProfile leaves out all that says whom to sign in as, and where.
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
	byFlag       bool
	// own and theirs are every profile of the product's file and the Atlas CLI's. theirsErr is why those are missing.
	own, theirs map[string]*profile
	theirsErr   error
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
	s := &Settings{Path: options.Path, BaseURL: strings.TrimSuffix(api.CloudURL, "/"), byFlag: options.Profile != ""}
	if s.Path == "" && options.UserDir != "" {
		s.Path = filepath.Join(options.UserDir, "atlas-access", "config.toml")
	}
	own, err := s.readOwn()
	if err != nil && (options.Path != "" || !errors.Is(err, fs.ErrNotExist)) {
		return nil, err
	}
	if options.NoProfile {
		return s, nil
	}
	s.warnIfExposed(own)
	env, warning := fromEnvironment(options.Getenv)
	if warning != "" {
		s.Warnings = append(s.Warnings, warning)
	}
	wanted := cmp.Or(options.Profile, env.text(profileName))
	s.Profile = strings.ToLower(cmp.Or(wanted, defaultProfile))
	theirs, err := readAtlasCLI(options.UserDir)
	if err != nil {
		s.Warnings = append(s.Warnings, "The Atlas CLI's profiles are not used: "+err.Error())
	}
	s.own = own
	s.theirs = theirs
	s.theirsErr = err
	s.profileNames = slices.Compact(slices.Sorted(slices.Values(slices.AppendSeq(slices.Collect(maps.Keys(own)), maps.Keys(theirs)))))
	// Credentials from the environment never go to the host of a profile that nobody named.
	if wanted == "" && len(s.profileNames) == 1 && !env.namesCredential() {
		s.Profile = s.profileNames[0]
	}
	if wanted != "" && s.Profile != defaultProfile && !slices.Contains(s.profileNames, s.Profile) {
		return nil, errors.Join(fmt.Errorf("there is no profile %q in %s or the Atlas CLI's config%s", wanted, s.Path, s.profileHint(wanted)), err)
	}
	for _, source := range []*profile{env, own[s.Profile], theirs[s.Profile]} {
		if source != nil {
			s.sources = append(s.sources, source)
		}
	}
	return s, s.locate()
}

func (s *Settings) profileHint(wanted string) string {
	near := words.Near(wanted, s.profileNames)
	if len(near) > 0 || len(s.profileNames) == 0 {
		return words.Suggest(near)
	}
	return "; there are " + words.Some(s.profileNames, 8)
}

// locate takes the host, organization and project, each from the first source that has it.
func (s *Settings) locate() (err error) {
	for _, source := range s.sources {
		s.Org, s.Project = cmp.Or(s.Org, source.text(orgID)), cmp.Or(s.Project, source.text(projectID))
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
	return strings.TrimSuffix(api.CloudURL, "/"), nil
}
