package shell

import (
	"io"

	"github.com/charmbracelet/x/ansi"
)

// SetAutoWrap turns the terminal's wrapping of long lines on or off. It is off while the console runs: terminals
// disagree on the width of Thai, Hindi and emoji, and a line that wraps would push the whole frame up.
func SetAutoWrap(terminal io.Writer, on bool) {
	mode := ansi.ResetModeAutoWrap
	if on {
		mode = ansi.SetModeAutoWrap
	}
	_, _ = io.WriteString(terminal, mode) // A terminal that cannot be written to shows nothing anyway.
}
