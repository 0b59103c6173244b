package leaks

import (
	"regexp"
	"strings"
)

// pattern is a regular expression that runs only on a text that could match. Package regexp
// is about a hundred times slower than strings.Contains, and most texts match few patterns.
type pattern struct {
	expression *regexp.Regexp
	literals   []string
}

// compile returns a pattern that is complete only after a call of needs.
func compile(expression string) pattern { return pattern{expression: regexp.MustCompile(expression)} }

// needs states that every match contains at least one of the literals, in exactly that case.
func (p pattern) needs(literals ...string) pattern {
	p.literals = literals
	return p
}

func (p pattern) mayMatch(text string) bool {
	for _, literal := range p.literals {
		if strings.Contains(text, literal) {
			return true
		}
	}
	return false
}

// The methods below give the same results as those of regexp.Regexp.

func (p pattern) MatchString(text string) bool {
	return p.mayMatch(text) && p.expression.MatchString(text)
}

func (p pattern) FindString(text string) string {
	if !p.mayMatch(text) {
		return ""
	}
	return p.expression.FindString(text)
}

func (p pattern) FindStringSubmatch(text string) []string {
	if !p.mayMatch(text) {
		return nil
	}
	return p.expression.FindStringSubmatch(text)
}

func (p pattern) FindAllStringIndex(text string, most int) [][]int {
	if !p.mayMatch(text) {
		return nil
	}
	return p.expression.FindAllStringIndex(text, most)
}

func (p pattern) ReplaceAllString(text, replacement string) string {
	if !p.mayMatch(text) {
		return text
	}
	return p.expression.ReplaceAllString(text, replacement)
}

func (p pattern) ReplaceAllStringFunc(text string, replace func(string) string) string {
	if !p.mayMatch(text) {
		return text
	}
	return p.expression.ReplaceAllStringFunc(text, replace)
}

// head returns the first bytes of a text. It keeps a pattern from reading the whole rest of a long line.
func head(text string, length int) string { return text[:min(len(text), length)] }
