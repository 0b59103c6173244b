//go:build unix

package e2e_test

import (
	"flag"
	"fmt"
	"html"
	"os"
	"strings"
	"testing"

	uv "github.com/charmbracelet/ultraviolet"
	"github.com/charmbracelet/x/ansi"
	"github.com/charmbracelet/x/vt"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var update = flag.Bool("update", false, "rewrite docs/console.svg")

func TestThePictureIsOfTodaysConsole(t *testing.T) {
	const path = "../../docs/console.svg"
	s := newShell(t)
	p := s.terminalOf(s.command("--demo", "--project", "payments-prod"), 150, 27).sees("⁷Custom roles (2) ⁸Findings (16+)")
	p.types("jjj").sees("4 of 10").types(" ").sees("1 selected").types(" ").sees("2 selected").types("kk").sees("4 of 10")
	p.types("d").confirms().sees("Users (9)").sees("Press f to close it.").sees("• payments-staging: Owner, Cluster Manager")
	// The events are read after the listings, and the earlier events stay in sight meanwhile.
	p.sees("qzkxwmra removed dana@example.com")
	// Listings are read again after a run, and each reply turns the mark into "…" until the findings are up to date.
	picture := p.settles("⁸Findings (14+)")
	p.types("q").ends(0)
	if *update {
		require.NoError(t, os.WriteFile(path, []byte(picture), 0o644))
	}
	saved, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, runID.ReplaceAllString(picture, ""), runID.ReplaceAllString(string(saved), ""), "run: make picture")
}

// svg draws a screen cell for cell.
func svg(screen *vt.Emulator) string {
	const cellWidth, cellHeight, margin, paper, ink = 9, 20, 14, "#14181f", "#d7dde6"
	palette := map[ansi.BasicColor]string{ansi.Red: "#ff7b72", ansi.Green: "#5fd38d", ansi.Yellow: "#e8c468", ansi.Cyan: "#5cc8e0", ansi.Magenta: "#d2a8ff"}
	var b strings.Builder
	fmt.Fprintf(&b, `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %d %d" font-family="ui-monospace,Menlo,Consolas,'DejaVu Sans Mono',monospace" font-size="15">`+
		"\n"+`<rect width="100%%" height="100%%" rx="10" fill="%s"/>`+"\n", screen.Width()*cellWidth+2*margin, screen.Height()*cellHeight+2*margin, paper)
	for y := range screen.Height() {
		for x := 0; x < screen.Width(); {
			style, start, text := screen.CellAt(x, y).Style, x, ""
			for ; x < screen.Width() && screen.CellAt(x, y).Style.Equal(&style); x++ {
				text += screen.CellAt(x, y).Content
			}
			colour, attributes := ink, ""
			if basic, ok := style.Fg.(ansi.BasicColor); ok {
				colour = palette[basic]
			}
			if style.Attrs&uv.AttrReverse != 0 {
				fmt.Fprintf(&b, `<rect x="%d" y="%d" width="%d" height="%d" fill="%s"/>`+"\n", margin+start*cellWidth, margin+y*cellHeight, (x-start)*cellWidth, cellHeight, colour)
				colour = paper
			}
			if style.Attrs&uv.AttrBold != 0 {
				attributes += ` font-weight="bold"`
			}
			if style.Attrs&uv.AttrFaint != 0 {
				attributes += ` opacity=".55"`
			}
			if text = strings.TrimRight(text, " "); text != "" {
				fmt.Fprintf(&b, `<text x="%d" y="%d" textLength="%d" fill="%s"%s>%s</text>`+"\n", margin+start*cellWidth, margin+y*cellHeight+15,
					ansi.StringWidth(text)*cellWidth, colour, attributes, strings.ReplaceAll(html.EscapeString(text), " ", "\u00a0"))
			}
		}
	}
	return b.String() + "</svg>\n"
}
