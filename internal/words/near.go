package words

import (
	"cmp"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Near returns up to three candidates of which name may be a misspelling, nearest first.
func Near(name string, candidates []string) []string {
	const longest = 300 // Comparing takes time with the square of the length.
	if len(name) > longest {
		return nil
	}

	name = strings.ToLower(name)
	// A shared domain says nothing about two addresses being alike.
	local, _, _ := strings.Cut(name, "@")
	// A third of the letters may differ, but always two and never more than five.
	limit := min(max(2, len(local)/3), 5)

	distance := map[string]int{}
	var near []string
	for _, candidate := range candidates {
		if _, seen := distance[candidate]; seen {
			continue
		}
		lower := strings.ToLower(candidate)
		d := levenshtein.ComputeDistance(name, lower)
		containsName := len(local) >= 3 && strings.Contains(lower, local)
		if d > limit && !containsName {
			continue
		}
		distance[candidate] = d
		near = append(near, candidate)
	}

	slices.SortFunc(near, func(a, b string) int {
		return cmp.Or(cmp.Compare(distance[a], distance[b]), cmp.Compare(a, b))
	})
	return near[:min(len(near), 3)]
}

// Suggest gives "; did you mean a or b?" to end an error with, or nothing.
func Suggest(near []string) string {
	if len(near) == 0 {
		return ""
	}
	return "; did you mean " + strings.Join(near, " or ") + "?"
}
