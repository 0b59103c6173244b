package config

import (
	"fmt"
	"io/fs"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/atlas-access/atlas-access/internal/words"
)

const maxConcurrency = 256

// formatVersion is the newest format of the file. Version 2 adds mouse, version, and three actions in [keys].
const formatVersion = 2

var (
	topSettings = []string{"read_only", "protect", "concurrency", "domains", "mouse", "version"}
	tables      = []string{"profiles", "keys", "silence"}
)

// readOwn takes the settings from the product's file, and returns its profiles. It is strict,
// since a misspelled or misplaced read_only or protect would silently guard nothing.
func (s *Settings) readOwn() (map[string]*profile, error) {
	if s.Path == "" {
		return nil, fs.ErrNotExist
	}
	entries, err := readTOML(s.Path)
	if err != nil {
		return nil, err
	}

	s.Found = true
	s.Silenced = map[string]string{}
	profiles := map[string]*profile{}
	for _, e := range entries {
		if err := s.set(e, profiles); err != nil {
			return nil, err
		}
	}
	return profiles, nil
}

// set takes one entry of the product's file.
func (s *Settings) set(e entry, profiles map[string]*profile) error {
	isHeading := e.kind == tableKind
	isTop := len(e.key) == 1
	table := e.key[0]
	switch {
	case isTop && !isHeading:
		return s.setTop(e)
	case !slices.Contains(tables, table):
		advice := nearestOr(table, tables, "; a profile is written [profiles."+table+"]")
		return e.errorf("unknown table [%s]%s", table, advice)
	case isTop:
		return nil
	case !isHeading && slices.Contains(topSettings, e.name()):
		return e.errorf("%s belongs at the top of the file, above every [table]", e.name())
	case table == "profiles":
		return addToProfile(profiles, e, s.Path)
	case table == "keys":
		return s.addRebinding(e)
	default:
		return s.addSilence(e)
	}
}

func (s *Settings) addRebinding(e entry) error {
	if len(e.key) != 2 {
		return e.errorf(`bind keys as action = ["key"]`)
	}
	keys, err := e.strings()
	if err != nil {
		return err
	}
	s.Keys = append(s.Keys, Rebinding{Action: e.name(), Keys: keys, Place: e.place})
	return nil
}

func (s *Settings) addSilence(e entry) error {
	if len(e.key) != 2 || e.kind != stringKind || e.text == "" {
		return e.errorf(`silence a finding as "its ID" = "the reason", both in quotes`)
	}
	s.Silenced[e.name()] = e.text
	return nil
}

// nearestOr suggests the nearest of the known names, or else gives other advice.
func nearestOr(name string, known []string, otherwise string) string {
	near := words.Near(name, known)
	if len(near) > 0 {
		return words.Suggest(near[:1])
	}
	return otherwise
}

func (s *Settings) setTop(e entry) (err error) {
	switch e.name() {
	case "read_only":
		s.ReadOnly = e.text == "true"
		if e.kind != boolKind {
			return e.errorf("read_only must be true or false, without quotes")
		}
	case "mouse":
		s.NoMouse = e.text == "false"
		if e.kind != boolKind {
			return e.errorf("mouse must be true or false, without quotes")
		}
	case "version":
		version, _ := strconv.Atoi(e.text)
		if e.kind != integerKind || version < 1 || version > formatVersion {
			return e.errorf("version must be a number from 1 to %d; a higher version needs a newer atlas-access", formatVersion)
		}
	case "concurrency":
		s.Concurrency, _ = strconv.Atoi(e.text)
		if e.kind != integerKind || s.Concurrency < 1 || s.Concurrency > maxConcurrency {
			return e.errorf("concurrency must be a whole number from 1 to %d, without quotes", maxConcurrency)
		}
	case "protect":
		s.Protect, err = e.strings()
		if slices.Contains(s.Protect, "") {
			return e.errorf("protect contains an empty name")
		}
	case "domains":
		s.Domains, err = e.strings()
		for i, domain := range s.Domains {
			s.Domains[i] = strings.ToLower(strings.TrimPrefix(domain, "@"))
			if domain == "" || strings.ContainsAny(s.Domains[i], "@/ ,*") {
				return e.errorf("domains contains %q, which is not a domain such as example.com", domain)
			}
		}
	default:
		if slices.Contains(properties, property(e.name())) {
			return e.errorf("%s belongs in a profile: put [profiles.default] above it", e.name())
		}
		return e.errorf("unknown setting %q%s", e.name(), nearestOr(e.name(), slices.Concat(topSettings, propertyNames()), ""))
	}
	return err
}

func addToProfile(profiles map[string]*profile, e entry, path string) error {
	name := strings.ToLower(e.key[1])
	if profiles[name] == nil {
		profiles[name] = &profile{
			name:   name,
			origin: fmt.Sprintf("profile %s in %s", name, path),
			values: map[property]value{},
		}
	}

	switch {
	case len(e.key) == 2 && e.kind == tableKind:
	case len(e.key) != 3 || e.kind == tableKind:
		return e.errorf("a profile's settings go under a heading such as [profiles.default]")
	case !slices.Contains(properties, property(e.name())):
		return e.errorf("unknown setting %q%s", e.name(), nearestOr(e.name(), slices.Concat(propertyNames(), topSettings), ""))
	case e.kind != stringKind:
		return e.errorf("%s must be text in quotes", e.name())
	default:
		profiles[name].values[property(e.name())] = value{text: e.text, place: e.place}
	}
	return nil
}

func (s *Settings) warnIfExposed(profiles map[string]*profile) {
	const readableByOthers = 0o044
	info, err := os.Stat(s.Path)
	if err != nil || runtime.GOOS == "windows" || info.Mode().Perm()&readableByOthers == 0 {
		return
	}
	for _, p := range profiles {
		if p.hasAny(privateKey, clientSecret, accessToken, refreshToken) {
			s.Warnings = append(s.Warnings, fmt.Sprintf("%s contains secrets and is readable by others. Run: chmod 600 %q", s.Path, s.Path))
			return
		}
	}
}
