// Package shell is the console's frame: the stack of screens, the inventory that they draw, the tasks
// that wait on Atlas, and the one confirmation.
//
// A screen takes messages and returns commands, as any Bubble Tea model does, with one difference:
// the shell runs a screen's commands at once and in order, so that no key can land between a
// decision and its dialog. A command must therefore not wait. Start and Await wrap whatever does.
package shell

import (
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/keymap"
)

// Screen is what fills the frame. Only the top one of the stack gets keys.
type Screen interface {
	Update(msg tea.Msg) tea.Cmd
	View(width, height int) []string
	Hints() []Hint
}

// InventoryScreen draws the inventory. The uppermost one gets an InventoryMsg after every update,
// and the shell reads the parts that it wants.
type InventoryScreen interface {
	Screen
	Wants() []access.Part
}

// ScopedScreen puts its project, or the whole organization for an empty ID, in the header.
type ScopedScreen interface{ ScopeID() (projectID string) }

// CaptionedScreen has text for the two ends of the rule under it. It is asked after View.
type CaptionedScreen interface{ Caption() (left, right string) }

// TabbedScreen shows one of several screens.
type TabbedScreen interface{ Tab() Screen }

// Typist has a text field. While that takes the keys, no reply opens a screen over it.
type Typist interface{ TakesText() bool }

// FilteredScreen can have a filter. While it has one, a reply does not open the screen that follows from it.
type FilteredScreen interface{ IsFiltered() bool }

// Commander adds to the palette for as long as it is on the stack.
type Commander interface{ Commands() []Option }

// modal is a screen that is drawn in a box over the one below, and takes every key.
type modal interface{ isModal() }

// Host is what a screen may ask of the shell.
type Host interface {
	// Inventory is that of the open organization, and nil while none is.
	Inventory() *access.Inventory
	// Org is the open organization. While none is, it has only the login that the console began with.
	Org() company.Org
	Loading() bool
	// Working reports whether a run, or the reading that follows one, is under way.
	Working() bool
	// Refreshes grows whenever what was read is outdated.
	Refreshes() int
	Now() time.Time
	Width() int
	OnTop(s Screen) bool
	// Key is the name of an action's key.
	Key(action keymap.Action) string
}

// ViewOf is the host's inventory as seen from a project or, for an empty ID, the organization.
func ViewOf(h Host, projectID string) report.View {
	return report.View{Inventory: h.Inventory(), ProjectID: projectID, Now: h.Now()}
}

// Hint is a key and what it does here. It names the key or its action; with neither it is a fact, such as a count.
type Hint struct {
	Action    keymap.Action
	Key, Does string
	// spare is its rank. A narrow footer drops the hints of the highest rank first.
	spare int
	// back marks the hint that the shell words.
	back bool
}

// Back is the hint of a screen that passes the back key on. The shell says what that key will do.
func Back() Hint { return Hint{Action: keymap.Back, back: true} }

// Spare returns the hint with a rank. A narrow footer drops it before any hint of a lower rank.
func (h Hint) Spare(rank int) Hint {
	h.spare = rank
	return h
}

// On is the hint for an action.
func On(action keymap.Action, does string) Hint { return Hint{Action: action, Does: does} }

// KeyMsg is a key, with the action that it is bound to.
type KeyMsg struct {
	tea.KeyMsg
	Action keymap.Action
	// Distance is how many rows the action moves, and 0 for one that does not.
	Distance int
	// Deliberate means that the screen had been in sight, and the keyboard quiet, for a moment before.
	Deliberate bool
}

// ClickMsg is a click, counted from the corner of the screen's view. A dialog never gets one.
type ClickMsg struct{ X, Y int }

// OpenedMsg is the first message that a screen gets.
type OpenedMsg struct{}

// InventoryMsg means that the inventory may have changed.
type InventoryMsg struct{}

// RanMsg tells every screen on the stack that a run has ended.
type RanMsg struct{}
