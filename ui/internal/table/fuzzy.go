package table

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/charmbracelet/lipgloss"
	"github.com/sahilm/fuzzy"

	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/ui/internal/theme"
)

// names is the rows' first cells, as the fuzzy search takes them.
type names[T any] []*Row[T]

func (n names[T]) String(i int) string { return n[i].cells[0] }
func (n names[T]) Len() int            { return len(n) }

// rank returns the rows that hold the words as they are typed, then those whose name holds their letters in order, each best first.
func rank[T any](rows []*Row[T], wanted []string) []*Row[T] {
	const exact, elsewhere = 1 << 20, 1 << 19
	scores := make([]int, len(rows))
	found := make([]bool, len(rows))
	for _, match := range fuzzy.FindFromNoSort(strings.Join(wanted, ""), names[T](rows)) {
		scores[match.Index] = match.Score
		found[match.Index] = true
	}
	var order []int
	for i, r := range rows {
		holdsWords := r.matches(wanted)
		switch {
		case holdsWords && found[i]:
			scores[i] += exact
		case holdsWords:
			scores[i] = elsewhere
		case !found[i]:
			continue
		}
		order = append(order, i)
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(scores[b]-scores[a], a-b) })
	return xslices.Map(order, func(i int) *Row[T] { return rows[i] })
}

// markMatch draws a name with the letters that a fuzzy filter matched set apart.
func markMatch(name, filter string, base lipgloss.Style) string {
	matches := fuzzy.Find(strings.Join(strings.Fields(filter), ""), []string{name})
	if len(matches) == 0 {
		return base.Render(name)
	}
	marked := theme.Match
	if base.GetReverse() {
		marked = base.Bold(true).Underline(true)
	}
	// The search counts bytes, and the styling runes.
	runes := xslices.Map(matches[0].MatchedIndexes, func(offset int) int { return utf8.RuneCountInString(name[:offset]) })
	return lipgloss.StyleRunes(name, runes, marked, base)
}
