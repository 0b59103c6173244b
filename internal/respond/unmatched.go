package respond

import (
	"errors"
	"fmt"
	"strings"

	"github.com/atlas-access/atlas-access/internal/leaks"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// Unmatched is a candidate that leads to no suspect, and why.
type Unmatched struct {
	leaks.Candidate
	Reason string `json:"reason"`
	// Open means that it is or may be this organization's, so the incident is not contained.
	Open bool `json:"open"`
	// Harmless means that the text names a user and holds no password for it, so nothing leaked there.
	Harmless bool `json:"-"`
}

// Sentence names the candidate by kind and place, never by value.
func (u Unmatched) Sentence() string {
	sentence := "The " + u.String() + " " + u.Reason + "."
	if u.Resolution != "" {
		sentence += " State of the alert: " + u.Resolution + "."
	}
	return sentence
}

// incomplete returns an error for the candidates that may still work, or nil if there is none.
func incomplete(unmatched []Unmatched) error {
	open := xslices.Filter(unmatched, func(u Unmatched) bool { return u.Open })
	if len(open) == 0 {
		return nil
	}
	return errorListing("not everything that leaked is contained", open)
}

func errorListing(problem string, unmatched []Unmatched) error {
	return errors.New(strings.Join(append([]string{problem}, DescribeUnmatched(unmatched)...), "\n"))
}

// DescribeUnmatched describes the candidates. A log can hold thousands of UUIDs, so only a few are listed for each reason.
func DescribeUnmatched(unmatched []Unmatched) []string {
	const most = 10
	var lines []string
	counts := map[string]int{}
	for _, u := range unmatched {
		counts[u.Reason]++
		if counts[u.Reason] <= most {
			lines = append(lines, words.Clean(u.Sentence()))
		}
	}
	rest := len(unmatched) - len(lines)
	if rest > 0 {
		lines = append(lines, fmt.Sprintf("The same applies to %d more, which -o json lists.", rest))
	}
	return lines
}
