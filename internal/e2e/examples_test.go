//go:build unix

package e2e_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// An example in the manual is a console block with one command that uses --demo, and the command's output:
//
//	$ atlas-access --demo audit --fail-on high    # exits 4
//	Open to the internet (1): Anyone can try a password.
//	…
//
// Without an "exits" comment, the exit code must be 0. To refresh the output of all examples, run:
//
//	go test ./internal/e2e -run ManualShowsRealOutput -update

// omittedLines is the line that stands for any number of lines of output.
const omittedLines = "…"

var (
	consoleBlock    = regexp.MustCompile("(?ms)^```console\n\\$ ([^\n]*)\n(.*?)^```$")
	exitCodeComment = regexp.MustCompile(`# exits (\d)`)

	// variableText matches what differs from one run of a command to the next.
	variableText = regexp.MustCompile(strings.Join([]string{
		`\d{8}-\d{6}-\w{4}`,              // a run ID
		`\d{4}-\d\d-\d\dT[\d:.]+Z`,       // an RFC 3339 time
		`\d{1,2} [A-Z][a-z]+ \d{4}`,      // 17 December 2026
		`[A-Z][a-z]+day \d+ [A-Z][a-z]+`, // Tuesday 22 December
		`\b\d\d:\d\d\b`,                  // a time of day
	}, "|"))
)

func TestTheManualShowsRealOutput(t *testing.T) {
	pages, err := filepath.Glob("../../docs/*.md")
	require.NoError(t, err)
	pages = append(pages, "../../README.md")

	found := 0
	for _, path := range pages {
		raw, err := os.ReadFile(path)
		require.NoError(t, err)
		page := string(raw)

		examples := demoExamplesIn(page)
		found += len(examples)
		if len(examples) == 0 {
			continue
		}
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			checkDemoExamples(t, path, page, examples)
		})
	}
	assert.Positive(t, found, "no page has an example")
}

// demoExample is one console block of a page.
type demoExample struct {
	// block is the whole text, with its fences.
	block   string
	command string
	shown   []string
}

func demoExamplesIn(page string) []demoExample {
	var examples []demoExample
	for _, match := range consoleBlock.FindAllStringSubmatch(page, -1) {
		if strings.Contains(match[1], "--demo") {
			examples = append(examples, demoExample{block: match[0], command: match[1], shown: outputLines(match[2])})
		}
	}
	return examples
}

func outputLines(text string) []string {
	return strings.Split(strings.TrimRight(text, "\n"), "\n")
}

// run returns the lines of both output streams.
func (e demoExample) run(t *testing.T) []string {
	t.Helper()
	code := 0
	comment := exitCodeComment.FindStringSubmatch(e.command)
	if comment != nil {
		code, _ = strconv.Atoi(comment[1]) // The pattern matches only a digit.
	}

	s := newShell(t)
	cmd := exec.CommandContext(t.Context(), "sh", "-c", e.command)
	cmd.Env = s.env
	cmd.Dir = s.home
	return outputLines(s.finish(code, cmd))
}

// checkDemoExamples fails for each example that is out of date. With -update, it rewrites the example instead.
func checkDemoExamples(t *testing.T, path, page string, examples []demoExample) {
	t.Helper()
	for _, e := range examples {
		output := e.run(t)
		if excerptMatches(e.shown, output) {
			continue
		}

		fresh := refreshExcerpt(e.shown, output)
		if !excerptMatches(fresh, output) {
			t.Errorf("%s: edit this example by hand. The output is now:\n%s", e.command, strings.Join(output, "\n"))
			continue
		}
		if !*update {
			assert.Equal(t, strings.Join(e.shown, "\n"), strings.Join(fresh, "\n"), "%s: run this test with -update", e.command)
			continue
		}

		block := "```console\n$ " + e.command + "\n" + strings.Join(fresh, "\n") + "\n```"
		page = strings.Replace(page, e.block, block, 1)
		require.NoError(t, os.WriteFile(path, []byte(page), 0o600))
	}
}

func maskVariableText(text string) string {
	return variableText.ReplaceAllString(text, "VARIABLE")
}

// excerptMatches reports whether shown is the output, apart from omitted lines, times and run IDs.
func excerptMatches(shown, output []string) bool {
	var pattern strings.Builder
	for _, line := range shown {
		if line == omittedLines {
			pattern.WriteString(`(?:.*\n)*`)
		} else {
			pattern.WriteString(regexp.QuoteMeta(maskVariableText(line)) + `\n`)
		}
	}
	whole := regexp.MustCompile("^" + pattern.String() + "$")
	return whole.MatchString(maskVariableText(strings.Join(output, "\n")) + "\n")
}

// refreshExcerpt keeps the omissions of shown, and replaces each passage between them with the most similar passage of
// the output. A passage stays as it is if it still matches, or if it shares no word with the output.
func refreshExcerpt(shown, output []string) []string {
	var fresh []string
	for first := 0; first < len(shown); {
		if shown[first] == omittedLines {
			fresh = append(fresh, omittedLines)
			first++
			continue
		}

		length := slices.Index(shown[first:], omittedLines)
		if length < 0 {
			length = len(shown) - first
		}
		old := shownPassage{
			lines:        shown[first : first+length],
			startsOutput: first == 0,
			endsOutput:   first+length == len(shown),
		}
		first += length

		start, end := old.findIn(output)
		similar := output[start:end]
		if len(similar) == 0 || excerptMatches(old.lines, similar) {
			fresh = append(fresh, old.lines...)
		} else {
			fresh = append(fresh, similar...)
		}
		output = output[end:]
	}
	return fresh
}

// shownPassage is consecutive lines of an example.
type shownPassage struct {
	lines        []string
	startsOutput bool
	endsOutput   bool
}

// findIn returns the range of the output that is most similar to the passage. The range is empty if none is similar.
func (p shownPassage) findIn(output []string) (bestStart, bestEnd int) {
	if p.startsOutput && p.endsOutput {
		return 0, len(output)
	}

	best := 0.0
	for start := range output {
		if output[start] == "" || (p.startsOutput && start > 0) {
			continue
		}
		for end := start + 1; end <= len(output); end++ {
			if p.endsOutput && end < len(output) {
				continue
			}
			score := wordSimilarity(p.lines, output[start:end])
			if score > best {
				best = score
				bestStart = start
				bestEnd = end
			}
		}
	}
	return bestStart, bestEnd
}

// wordSimilarity is 1 for two texts with the same words in the same order, and 0 for texts that share no word.
func wordSimilarity(a, b []string) float64 {
	termsOfA := wordsAndPairs(a)
	termsOfB := wordsAndPairs(b)

	unmatched := map[string]int{}
	for _, term := range termsOfA {
		unmatched[term]++
	}
	shared := 0
	for _, term := range termsOfB {
		if unmatched[term] > 0 {
			unmatched[term]--
			shared++
		}
	}
	return float64(2*shared) / float64(len(termsOfA)+len(termsOfB))
}

// wordsAndPairs returns each word and each two neighbouring words. The pairs make the order of the words count.
func wordsAndPairs(lines []string) []string {
	words := strings.Fields(maskVariableText(strings.Join(lines, "\n")))
	terms := slices.Clone(words)
	for i := 1; i < len(words); i++ {
		terms = append(terms, words[i-1]+" "+words[i])
	}
	return terms
}

func TestAnExcerptIsComparedAndRefreshed(t *testing.T) {
	output := []string{"Plan for Dana", "", "1. Remove Dana", "from the project", "", "Run 20270101-000000-abcd at 09:15."}
	for name, c := range map[string]struct {
		shown   []string
		matches bool
		// fresh is what a refresh makes of an excerpt that does not match.
		fresh []string
	}{
		"whole output":            {shown: output, matches: true},
		"another time and run ID": {shown: []string{"…", "Run 20261224-194010-y5dh at 19:40."}, matches: true},
		"unmarked omission":       {shown: []string{"Plan for Dana"}, fresh: output},
		"reworded first line":     {shown: []string{"Steps for Dana", "…"}, fresh: []string{"Plan for Dana", "…"}},
		"passage that grew": {
			shown: []string{"…", "1. Take Dana from the project", "…"},
			fresh: []string{"…", "1. Remove Dana", "from the project", "…"},
		},
		"nothing similar": {shown: []string{"…", "Refused", "…"}, fresh: []string{"…", "Refused", "…"}},
	} {
		t.Run(name, func(t *testing.T) {
			require.Equal(t, c.matches, excerptMatches(c.shown, output))
			if !c.matches {
				assert.Equal(t, c.fresh, refreshExcerpt(c.shown, output))
			}
		})
	}
}
