package leavers_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/leavers"
)

const ann, bo = "ann@example.com", "bo@example.com"

var today = time.Date(2026, 6, 10, 9, 0, 0, 0, time.UTC)

// expand writes out $A and $B, who leave, and $X and $Y, who must never be touched.
// It spares the escape sequence of ISO-2022-JP.
func expand(text string) string {
	return strings.NewReplacer("\x1b$B", "\x1b$B", "$A", ann, "$B", bo, "$X", "xia@example.com", "$Y", "yan@example.com").Replace(text)
}

func read(text string, options leavers.Options) (*leavers.List, error) {
	if options.Now.IsZero() {
		options.Now = today
	}
	return leavers.Read([]leavers.File{{Name: "list", Raw: []byte(expand(text))}}, options)
}

func where(conditions ...string) leavers.Options {
	var options leavers.Options
	for _, text := range conditions {
		condition, _ := leavers.ParseCondition(text)
		options.Where = append(options.Where, condition)
	}
	return options
}

func numbers(lines []leavers.Line) []int {
	var found []int
	for _, line := range lines {
		found = append(found, line.Line)
	}
	return found
}

// givesAnnAndBo asserts that a text is read whole.
func givesAnnAndBo(t *testing.T, text string, options leavers.Options) {
	t.Helper()
	list, err := read(text, options)
	if assert.NoError(t, err, "%q", text) {
		assert.Equal(t, []string{ann, bo}, list.Emails(), "%q", text)
		assert.Empty(t, list.Unread, "%q", text)
		assert.Empty(t, list.NotDue, "%q", text)
	}
}

func mustRead(t *testing.T, text string, options leavers.Options) *leavers.List {
	t.Helper()
	list, err := read(text, options)
	require.NoError(t, err, "%q", text)
	return list
}
