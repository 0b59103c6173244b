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
	p.types("d").confirms().sees("Users (9)").sees("Press f to remove that access.").sees("• payments-staging: Owner, Cluster Manager")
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

const (
	cellWidth   = 9
	cellHeight  = 20
	svgMargin   = 14
	paperColour = "#14181f"
	inkColour   = "#d7dde6"
	svgFonts    = "ui-monospace,Menlo,Consolas,'DejaVu Sans Mono',monospace"
)

var svgPalette = map[ansi.BasicColor]string{
	ansi.Red:     "#ff7b72",
	ansi.Green:   "#5fd38d",
	ansi.Yellow:  "#e8c468",
	ansi.Cyan:    "#5cc8e0",
	ansi.Magenta: "#d2a8ff",
}

// styledRun is a run of neighbouring cells that have the same style.
type styledRun struct {
	column, row, cells int
	style              uv.Style
	text               string
}

// svg draws a screen cell for cell.
func svg(screen *vt.Emulator) string {
	width := screen.Width()*cellWidth + 2*svgMargin
	height := screen.Height()*cellHeight + 2*svgMargin
	var b strings.Builder
	fmt.Fprintf(&b, `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %d %d" font-family="%s" font-size="15">`+"\n",
		width, height, svgFonts)
	fmt.Fprintf(&b, `<rect width="100%%" height="100%%" rx="10" fill="%s"/>`+"\n", paperColour)

	for y := range screen.Height() {
		for x := 0; x < screen.Width(); {
			run := styledRun{column: x, row: y, style: screen.CellAt(x, y).Style}
			for ; x < screen.Width() && screen.CellAt(x, y).Style.Equal(&run.style); x++ {
				run.text += screen.CellAt(x, y).Content
				run.cells++
			}
			run.draw(&b)
		}
	}
	return b.String() + "</svg>\n"
}

func (r styledRun) draw(b *strings.Builder) {
	left := svgMargin + r.column*cellWidth
	top := svgMargin + r.row*cellHeight
	colour := inkColour
	if basic, ok := r.style.Fg.(ansi.BasicColor); ok {
		colour = svgPalette[basic]
	}
	if r.style.Attrs&uv.AttrReverse != 0 {
		fmt.Fprintf(b, `<rect x="%d" y="%d" width="%d" height="%d" fill="%s"/>`+"\n", left, top, r.cells*cellWidth, cellHeight, colour)
		colour = paperColour
	}

	text := strings.TrimRight(r.text, " ")
	if text == "" {
		return
	}
	var attributes string
	if r.style.Attrs&uv.AttrBold != 0 {
		attributes += ` font-weight="bold"`
	}
	if r.style.Attrs&uv.AttrFaint != 0 {
		attributes += ` opacity=".55"`
	}
	escaped := strings.ReplaceAll(html.EscapeString(text), " ", "\u00a0")
	fmt.Fprintf(b, `<text x="%d" y="%d" textLength="%d" fill="%s"%s>%s</text>`+"\n",
		left, top+15, ansi.StringWidth(text)*cellWidth, colour, attributes, escaped)
}
