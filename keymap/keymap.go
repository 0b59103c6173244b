// Package keymap holds every key binding of the console with its help text, and applies the
// user's overrides.
package keymap

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// Action is something that a key does, under its name in the config's [keys] table.
type Action string

// The actions.
const (
	Up        Action = "up"
	Down      Action = "down"
	Left      Action = "left"
	Right     Action = "right"
	Top       Action = "top"
	Bottom    Action = "bottom"
	PageUp    Action = "page_up"
	PageDown  Action = "page_down"
	NextTab   Action = "next_tab"
	PrevTab   Action = "previous_tab"
	Open      Action = "open"
	Back      Action = "back"
	Select    Action = "select"
	SelectAll Action = "select_all"
	Filter    Action = "filter"
	Sort      Action = "sort"
	Refresh   Action = "refresh"
	Search    Action = "search"
	Remove    Action = "remove"
	RemoveOrg Action = "remove_from_org"
	Roles     Action = "roles"
	CloseLeft Action = "close_leftover"
	Token     Action = "revoke_token"
	Offboard  Action = "offboard"
	Contain   Action = "contain"
	History   Action = "history"
	Undo      Action = "undo"
	Help      Action = "help"
	Quit      Action = "quit"
	Overview  Action = "overview"
	Palette   Action = "palette"
	Copy      Action = "copy"
	Roster    Action = "roster"
)

// Binding is an action's keys, as Bubble Tea names them except for "space".
type Binding struct {
	Action Action
	Keys   []string
	Help   string
}

// Map is all the bindings. The zero value has the default ones. The digits, which pick a tab,
// ctrl+c and the keys of a confirmation are fixed.
type Map struct {
	rebound []Binding
	// chosen are the actions whose keys the user gave.
	chosen []Action
}

func bind(action Action, keys, help string) Binding {
	return Binding{Action: action, Keys: strings.Fields(keys), Help: help}
}

// defaults is never changed: Rebind works on a copy.
var defaults = []Binding{
	bind(Up, "up k", "move up"),
	bind(Down, "down j", "move down"),
	bind(Top, "g home", "first row"),
	bind(Bottom, "G end", "last row"),
	bind(PageUp, "pgup", "page up"),
	bind(PageDown, "pgdown", "page down"),
	bind(Left, "left", "left, or fold a group"),
	bind(Right, "right", "right, or unfold a group"),
	bind(NextTab, "tab", "next tab"),
	bind(PrevTab, "shift+tab", "previous tab"),
	bind(Overview, "0", "overview"),
	bind(Open, "enter", "open, show details"),
	bind(Back, "esc", "clear, or go back"),
	bind(Filter, "/", "filter the rows"),
	bind(Sort, "s", "sort by the next column"),
	bind(Refresh, "ctrl+r", "refresh"),
	bind(Select, "space", "select, and move down"),
	bind(SelectAll, "a", "select all shown"),
	bind(Remove, "d", "remove from this scope"),
	bind(RemoveOrg, "D", "remove from the organization"),
	bind(Roles, "r", "pick roles to remove"),
	bind(CloseLeft, "f", "remove the remaining access"),
	bind(Token, "t", "revoke an access token"),
	bind(Offboard, "o", "offboard a person"),
	bind(Contain, "c", "contain a leaked credential"),
	bind(Search, "ctrl+f", "search the organization"),
	bind(Roster, "R", "compare with a staff roster"),
	bind(History, "h", "history of runs"),
	bind(Undo, "u", "undo"),
	bind(Copy, "Y", "copy the name, then the ID"),
	bind(Palette, ":", "find an action by name"),
	bind(Help, "?", "help"),
	bind(Quit, "q", "quit"),
}

// yielding are the actions that were added after the first release. An older config may already use
// their default key for another action. In that case the config wins, and the new action loses the key.
var yielding = []Action{Overview, Palette, Copy, Roster}

// current returns the bindings without copying them, because Action and Key run on every key and every frame.
func (m Map) current() []Binding {
	if m.rebound == nil {
		return defaults
	}
	return m.rebound
}

// Bindings lists the bindings in the order of the help screen.
func (m Map) Bindings() []Binding {
	all := slices.Clone(m.current())
	for i := range all {
		all[i].Keys = slices.Clone(all[i].Keys)
	}
	return all
}

// Action returns what a key does, or nothing. Pasted text never acts as a key.
func (m Map) Action(key tea.KeyMsg) Action {
	if key.Paste {
		return ""
	}
	name := key.String()
	if name == " " {
		name = "space"
	}
	for _, b := range m.current() {
		if slices.Contains(b.Keys, name) {
			return b.Action
		}
	}
	return ""
}

// Key is the first key of an action, for a hint. It is empty if the user has taken that key for something else.
func (m Map) Key(action Action) string {
	for _, b := range m.current() {
		if b.Action == action && len(b.Keys) > 0 {
			return b.Keys[0]
		}
	}
	return ""
}

// Rebind gives an action other keys. Call Conflict once all are given, since two may swap.
func (m *Map) Rebind(action string, keys []string) error {
	known := xslices.Map(m.current(), func(b Binding) string { return string(b.Action) })
	switch {
	case !slices.Contains(known, action):
		return fmt.Errorf("unknown action %q%s", action, words.Suggest(words.Near(action, known)))
	case len(keys) == 0:
		return fmt.Errorf("%s needs at least one key", action)
	}
	keys = slices.Clone(keys)
	for i, key := range keys {
		if key == "pgdn" {
			keys[i] = "pgdown"
		}
		if err := checkKey(keys[i]); err != nil {
			return err
		}
	}

	// Both slices are copied, so that an earlier copy of the Map does not change.
	m.rebound = m.Bindings()
	m.chosen = append(slices.Clone(m.chosen), Action(action))
	for i, b := range m.rebound {
		if slices.Contains(yielding, b.Action) && !slices.Contains(m.chosen, b.Action) {
			m.rebound[i].Keys = slices.DeleteFunc(b.Keys, func(key string) bool { return slices.Contains(keys, key) })
		}
	}
	m.rebound[slices.Index(known, action)].Keys = keys
	return nil
}

// Conflict reports whether one of an action's keys does something else too.
func (m Map) Conflict(action string) error {
	all := m.current()
	for _, own := range all {
		if own.Action != Action(action) {
			continue
		}
		for _, other := range all {
			for _, key := range own.Keys {
				if other.Action != own.Action && slices.Contains(other.Keys, key) {
					return fmt.Errorf("%q is the key of both %s and %s; give one of the actions another key", key, action, other.Action)
				}
			}
		}
	}
	return nil
}

func checkKey(key string) error {
	picksTab := len(key) == 1 && key >= "1" && key <= "9"
	if key == "ctrl+c" || picksTab {
		return fmt.Errorf("the key %q is reserved", key)
	}
	bare := strings.TrimPrefix(key, "alt+")
	r, size := utf8.DecodeRuneInString(bare)
	if size > 0 && size == len(bare) && unicode.IsGraphic(r) {
		return nil
	}

	names := []string{"space"}
	for kind := tea.KeyF20; kind <= tea.KeyBackspace; kind++ {
		name := kind.String()
		if len(name) > 1 && kind != tea.KeyRunes {
			names = append(names, name)
		}
	}
	if !slices.Contains(names, bare) {
		return fmt.Errorf(`unknown key %q: write one character, or a name such as "space", "f2" or "ctrl+x"`, key)
	}
	return nil
}
