package guarantees

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

const (
	root    = "../.."
	docPath = "docs/guarantees.md"
	mapPath = "internal/guarantees/testdata/tests.tsv"
	// sectionWithoutGuarantees describes the tests, not the product.
	sectionWithoutGuarantees = "How this is checked"
)

// passage is a bullet, a table row or a paragraph of the doc, on one line.
type passage struct {
	section string
	text    string
	// needsLine is true for a bullet and a row. Not every paragraph promises something.
	needsLine bool
}

// mapLine is a line of tests.tsv.
type mapLine struct {
	number     int
	section    string
	firstWords string
	tests      []string
}

func (l mapLine) matches(p passage) bool {
	return p.section == l.section && strings.HasPrefix(p.text, l.firstWords)
}

func TestEachGuaranteeNamesTestsThatExist(t *testing.T) {
	passages := readDoc(t)
	lines := readMap(t)

	for _, p := range passages {
		count := 0
		for _, line := range lines {
			if line.matches(p) {
				count++
			}
		}
		if count == 0 && p.needsLine {
			t.Errorf("%s has a guarantee without a test. Write a test that fails when the guarantee is broken, "+
				"and add this line to %s:\n%s\t%s\tDIRECTORY.TestName", docPath, mapPath, p.section, p.text)
		}
		if count > 1 {
			t.Errorf("%s has %d lines for %q. Merge them.", mapPath, count, p.text)
		}
	}

	for _, line := range lines {
		checkLine(t, line, passages)
	}
}

func checkLine(t *testing.T, line mapLine, passages []passage) {
	count := 0
	for _, p := range passages {
		if line.matches(p) {
			count++
		}
	}
	if count == 0 {
		t.Errorf("%s:%d: nothing under %q in %s starts with %q. If the guarantee was reworded, update the line and "+
			"check that its tests still fit. If the guarantee was removed, delete the line.",
			mapPath, line.number, line.section, docPath, line.firstWords)
	}
	if count > 1 {
		t.Errorf("%s:%d: %d guarantees start with %q. Add more words.", mapPath, line.number, count, line.firstWords)
	}

	for _, test := range line.tests {
		if !testExists(t, test) {
			t.Errorf("%s:%d: there is no test %q. Name the test that checks this guarantee now, as DIRECTORY.TestName.",
				mapPath, line.number, test)
		}
	}
}

func readDoc(t *testing.T) []passage {
	var passages []passage
	var section string

	for block := range strings.SplitSeq(readFile(t, filepath.Join(root, docPath)), "\n\n") {
		var texts []string
		needsLine := true
		switch {
		case strings.HasPrefix(block, "#"):
			heading, rest, _ := strings.Cut(block, "\n")
			require.Empty(t, rest, "Add an empty line after %q in %s.", heading, docPath)
			section = strings.TrimLeft(heading, "# ")
		case section == sectionWithoutGuarantees:
		case strings.HasPrefix(block, "- "):
			texts = strings.Split(strings.TrimPrefix(block, "- "), "\n- ")
		case strings.HasPrefix(block, "|"):
			texts = strings.Split(block, "\n")[2:] // The first two lines are the table's head.
		default:
			require.NotRegexp(t, `\n(- |\|)`, block, "Add an empty line before the list or the table in %s.", docPath)
			texts = []string{block}
			needsLine = false
		}

		for _, text := range texts {
			words := strings.Fields(strings.Trim(text, "|"))
			passages = append(passages, passage{section: section, text: strings.Join(words, " "), needsLine: needsLine})
		}
	}
	return passages
}

func readMap(t *testing.T) []mapLine {
	var lines []mapLine
	for i, text := range strings.Split(readFile(t, filepath.Join(root, mapPath)), "\n") {
		fields := strings.Split(text, "\t")
		require.Len(t, fields, 3, "%s:%d: write the section, the first words and the tests, with tabs between them.", mapPath, i+1)
		lines = append(lines, mapLine{
			number:     i + 1,
			section:    fields[0],
			firstWords: fields[1],
			tests:      strings.Split(fields[2], ","),
		})
	}
	return lines
}

// testExists looks for a test that is named as DIRECTORY.TestName.
func testExists(t *testing.T, test string) bool {
	directory, name, _ := strings.Cut(test, ".")
	paths, err := filepath.Glob(filepath.Join(root, directory, "*_test.go"))
	require.NoError(t, err)

	declaration := "\nfunc " + name + "(t *testing.T)"
	return slices.ContainsFunc(paths, func(path string) bool {
		return strings.Contains(readFile(t, path), declaration)
	})
}

// readFile returns a text with Unix line ends, and without the last line end.
func readFile(t *testing.T, path string) string {
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	return strings.TrimSpace(strings.ReplaceAll(string(content), "\r\n", "\n"))
}
