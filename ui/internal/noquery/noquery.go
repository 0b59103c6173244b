// Package noquery keeps Bubble Tea from asking the terminal for its background colour, which it
// does in an init, and which takes five seconds where nothing answers.
//
// Go initialises the packages that are ready in order of import path. This one sorts before
// Bubble Tea, and is ready no later so long as it imports nothing but Lip Gloss.
package noquery

import "github.com/charmbracelet/lipgloss"

// The value does not matter: the theme uses only the terminal's own 16 colours.
func init() { lipgloss.SetHasDarkBackground(true) }
