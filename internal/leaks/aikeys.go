package leaks

import (
	"slices"
	"strings"
	"unicode"
)

const (
	aiKeyPrefix = "al-"
	// With fewer characters than minAIKey after its prefix, it is a mask or an ordinary word.
	minAIKey, maxAIKey = 16, 200
)

// findAIKeys requires a word boundary before a key, and a digit or a capital in it, because many words contain "al-".
func findAIKeys(j joined) []Candidate {
	var found []Candidate
	for from := 0; ; {
		i := strings.Index(j.text[from:], aiKeyPrefix)
		if i < 0 {
			return found
		}
		start := from + i
		from = start + len(aiKeyPrefix)
		if !j.beginsWord(start) {
			continue
		}
		values := aiKeyReadings(j, start)
		if len(values) > 0 {
			found = append(found, Candidate{Kind: AIKey, Places: j.place(start), Values: values})
		}
	}
}

func (j joined) beginsWord(offset int) bool {
	if offset == 0 || !isURLSafe(j.text[offset-1]) {
		return true
	}
	next := j.wordsAfter(offset - 1)
	return len(next) > 0 && next[0].offset == offset
}

// aiKeyReadings returns the key up to the end of its word, and then with the next line, in case it was wrapped.
func aiKeyReadings(j joined, start int) []string {
	last := j.runEnd(start, maxAIKey)
	var ends []int
	for _, word := range j.wordsAfter(start) {
		if word.offset >= last {
			break
		}
		ends = append(ends, word.offset)
		if !word.opensLine || len(ends) > 1 {
			last = word.offset
		}
	}
	ends = append(ends, last)

	first := j.text[start:ends[0]]
	isRandom := strings.ContainsFunc(first, func(r rune) bool { return unicode.IsDigit(r) || unicode.IsUpper(r) })
	if len(first) < len(aiKeyPrefix)+minAIKey || !isRandom {
		return nil
	}

	var values []string
	for _, end := range slices.Compact(ends) {
		values = append(values, j.text[start:end])
	}
	return values
}
