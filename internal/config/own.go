package config

import (
	"fmt"
	"io/fs"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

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
		heading := e.kind == unstable.Table
		table := e.key[0]
		depth := len(e.key)
		switch {
		case !slices.Contains(tables, table) && (depth > 1 || heading):
			err = e.errorf("unknown table [%s]%s", table, nearestOr(table, tables, "; a profile is written [profiles."+table+"]"))
		case depth > 1 && !heading && slices.Contains(topSettings, e.name()):
			err = e.errorf("%s belongs at the top of the file, above every [table]", e.name())
		case depth == 1 && heading:
		case depth == 1:
			err = s.setTop(e)
		case table == "profiles":
			err = addToProfile(profiles, e, s.Path)
		case table == "keys" && depth == 2:
			var keys []string
			keys, err = e.strings()
			s.Keys = append(s.Keys, Rebinding{Action: e.name(), Keys: keys, Place: e.place})
		case table == "silence" && depth == 2 && e.kind == unstable.String && e.text != "":
			s.Silenced[e.name()] = e.text
		case table == "silence":
			err = e.errorf(`silence a finding as "its ID" = "the reason", both in quotes`)
		default:
			err = e.errorf(`bind keys as action = ["key"]`)
		}
		if err != nil {
			return nil, err
		}
	}
	return profiles, nil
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
		if e.kind != unstable.Bool {
			return e.errorf("read_only must be true or false, without quotes")
		}
	case "mouse":
		s.NoMouse = e.text == "false"
		if e.kind != unstable.Bool {
			return e.errorf("mouse must be true or false, without quotes")
		}
	case "version":
		version, _ := strconv.Atoi(e.text)
		if e.kind != unstable.Integer || version < 1 || version > formatVersion {
			return e.errorf("version must be a number from 1 to %d; a higher one needs a newer atlas-access", formatVersion)
		}
	case "concurrency":
		s.Concurrency, _ = strconv.Atoi(e.text)
		if e.kind != unstable.Integer || s.Concurrency < 1 || s.Concurrency > maxConcurrency {
			return e.errorf("concurrency must be a whole number from 1 to %d, without quotes", maxConcurrency)
		}
	case "protect":
		s.Protect, err = e.strings()
		if slices.Contains(s.Protect, "") {
			return e.errorf("protect holds an empty name")
		}
	case "domains":
		s.Domains, err = e.strings()
		for i, domain := range s.Domains {
			s.Domains[i] = strings.ToLower(strings.TrimPrefix(domain, "@"))
			if domain == "" || strings.ContainsAny(s.Domains[i], "@/ ,*") {
				return e.errorf("domains holds %q, which is not a domain such as example.com", domain)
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
		profiles[name] = &profile{name: name, origin: fmt.Sprintf("profile %s in %s", name, path), values: map[property]value{}}
	}
	switch {
	case len(e.key) == 2 && e.kind == unstable.Table:
	case len(e.key) != 3 || e.kind == unstable.Table:
		return e.errorf("a profile's settings go under a heading such as [profiles.default]")
	case !slices.Contains(properties, property(e.name())):
		return e.errorf("unknown setting %q%s", e.name(), nearestOr(e.name(), slices.Concat(propertyNames(), topSettings), ""))
	case e.kind != unstable.String:
		return e.errorf("%s must be text in quotes", e.name())
	default:
		profiles[name].values[property(e.name())] = value{e.text, e.place}
	}
	return nil
}

func (s *Settings) warnIfExposed(profiles map[string]*profile) {
	info, err := os.Stat(s.Path)
	if err != nil || runtime.GOOS == "windows" || info.Mode().Perm()&0o044 == 0 {
		return
	}
	for _, p := range profiles {
		if p.text(privateKey)+p.text(clientSecret)+p.text(accessToken)+p.text(refreshToken) != "" {
			s.Warnings = append(s.Warnings, fmt.Sprintf("%s holds secrets and others can read it. Run: chmod 600 %q", s.Path, s.Path))
			return
		}
	}
}
