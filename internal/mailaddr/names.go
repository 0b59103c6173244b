package mailaddr

import (
	"slices"
	"strings"
	"unicode"

	"github.com/atlas-access/atlas-access/internal/textnorm"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// particles are the parts of a family name that have no capital.
var particles = strings.Fields("van von der den de del di da dos du la le bin al ter ten zu")

func withoutParticles(name string) []string {
	return xslices.Filter(strings.Fields(name), func(word string) bool { return !slices.Contains(particles, word) })
}

// IsName recognises a person's name: up to five capitalised words that are no remark and no prose.
func (p Parser) IsName(text string) bool {
	parts := withoutParticles(strings.ReplaceAll(text, ",", " "))
	if len(parts) == 0 || len(parts) > 5 || len(text) > maxGap {
		return false
	}
	return xslices.All(parts, isCapitalised) && !p.IsRemark(text) && !p.IsProse(text)
}

func isCapitalised(word string) bool {
	first := []rune(word)[0]
	return unicode.IsLetter(first) && !unicode.IsLower(first) && xslices.All([]rune(word), belongsInNames)
}

func belongsInNames(r rune) bool {
	return unicode.IsLetter(r) || unicode.IsMark(r) || strings.ContainsRune(".'-・", r)
}

func (p Parser) isNameOf(text, address string) bool {
	return p.IsName(text) && Resembles(text, address)
}

// isDisplayName judges the text before an address in brackets.
func (p Parser) isDisplayName(name, address string) bool {
	unquoted := strings.Trim(name, `"'`)
	if len(unquoted) == len(name)-2 {
		return !p.IsRemark(unquoted) || Resembles(unquoted, address)
	}

	// "Lee, Ann" is one person, but "Bo Lee, Ann" may be two.
	family, given, hasComma := strings.Cut(name, ",")
	if hasComma {
		return len(withoutParticles(family)) == 1 && p.IsName(family+given) && strings.HasPrefix(given, " ")
	}
	if p.IsName(name) {
		return true
	}

	local, _, _ := strings.Cut(address, "@")
	parts := textnorm.Words(name)
	return len(parts) > 0 && xslices.All(parts, func(part string) bool { return strings.Contains(local, part) })
}

// Resembles reports whether an address holds a word of a name, or starts with the name's initials.
func Resembles(name, address string) bool {
	local, _, _ := strings.Cut(textnorm.Fold(address), "@")
	parts := textnorm.Words(name)
	for _, part := range parts {
		if strings.HasPrefix(local, part) || (len(part) > 2 && strings.Contains(local, part)) {
			return true
		}
	}
	if len(parts) < 2 {
		return false
	}
	first := parts[0][:1]
	last := parts[len(parts)-1][:1]
	return strings.HasPrefix(local, first+last) || strings.HasPrefix(local, last+first)
}
