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

// rank returns the rows that hold the words as they are typed, then those whose name holds their letters in order.
// Within each part, the best match comes first.
func rank[T any](rows []*Row[T], wanted []string) []*Row[T] {
	const wordsInName, wordsElsewhere = 1 << 20, 1 << 19
	type candidate struct {
		index    int
		score    int
		nameFits bool
	}
	all := make([]candidate, len(rows))
	for _, match := range fuzzy.FindFromNoSort(strings.Join(wanted, ""), names[T](rows)) {
		all[match.Index] = candidate{score: match.Score, nameFits: true}
	}

	found := all[:0]
	for i, c := range all {
		holdsWords := rows[i].matches(wanted)
		switch {
		case holdsWords && c.nameFits:
			c.score += wordsInName
		case holdsWords:
			c.score = wordsElsewhere
		case !c.nameFits:
			continue
		}
		c.index = i
		found = append(found, c)
	}
	slices.SortFunc(found, func(a, b candidate) int { return cmp.Or(b.score-a.score, a.index-b.index) })
	return xslices.Map(found, func(c candidate) *Row[T] { return rows[c.index] })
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
