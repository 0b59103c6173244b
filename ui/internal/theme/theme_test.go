package theme

import (
	"strings"
	"testing"

	"github.com/charmbracelet/x/ansi"
	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

func TestFitGivesExactlyTheWidth(t *testing.T) {
	for _, text := range []string{"", "abc", "much too long", "検索サービス"} {
		for width := 1; width < 15; width++ {
			assert.Equal(t, width, ansi.StringWidth(Fit(text, width)), "%q", text)
		}
	}
}

func TestClipShowsThatItCutAndLeavesItsInputAlone(t *testing.T) {
	lines := []string{"a", "b", "c"}
	assert.Equal(t, lines, Clip(lines, 3))
	assert.Equal(t, []string{"a", "…"}, xslices.Map(Clip(lines, 2), ansi.Strip))
	assert.Equal(t, []string{"a", "b", "c"}, lines)
}

func TestDrawWrapsEveryLineAndPassesNoControlCharacter(t *testing.T) {
	lines := Draw([]report.Line{{Text: "a name \x1b[2J with \a codes in it", Rigid: true}}, 12)
	assert.Greater(t, len(lines), 1)
	for _, line := range lines {
		assert.LessOrEqual(t, ansi.StringWidth(line), 12)
		assert.NotRegexp(t, "[\x00-\x1f]", line)
	}
}

func TestACaptionKeepsItsRightEnd(t *testing.T) {
	assert.Equal(t, "a long … 3 of 9", strings.ReplaceAll(ansi.Strip(Captioned("a long caption", "3 of 9", 17)), " ─", ""))
}
