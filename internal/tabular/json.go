package tabular

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/textnorm"
	"github.com/atlas-access/atlas-access/internal/words"
)

const (
	// maxDepth bounds the nesting of JSON.
	maxDepth = 32
	// maxPath bounds the part of a heading that comes from the enclosing fields.
	maxPath = 200
	// arraySeparator stands between the values of an array that becomes one cell.
	arraySeparator = " | "
)

var jsonStart = regexp.MustCompile(`^\s*(?:(?:\x60{3}|//|/\*).*\s+)*(?:\[\s*["{\[\]]|\[\s*null|\{\s*["}])`)

// IsJSON reports whether a text is meant as JSON. That includes JSON below a comment or a code fence,
// so that ParseJSON can name that line in its error.
func IsJSON(text string) bool { return jsonStart.MatchString(text) }

// Node is a JSON value that remembers its line and the order of its fields.
type Node struct {
	Line int
	// Key is set on the field of an object.
	Key string
	// Text is set on a string, a number or a boolean.
	Text              string
	IsObject, IsArray bool
	Children          []*Node
}

// IsScalar reports whether the value is neither an object nor an array.
func (n *Node) IsScalar() bool { return !n.IsObject && !n.IsArray }

// Contains reports whether the value, or any value inside it, fits.
func (n *Node) Contains(fits func(*Node) bool) bool {
	return fits(n) || slices.ContainsFunc(n.Children, func(child *Node) bool { return child.Contains(fits) })
}

// ParseJSON returns each top-level value of a text. JSON Lines has several, and so do pages saved one after another.
func ParseJSON(text string) ([]*Node, error) {
	reader := &jsonReader{Decoder: json.NewDecoder(strings.NewReader(text)), text: text, line: 1}
	reader.UseNumber()

	var values []*Node
	for strings.TrimLeft(text[reader.InputOffset():], " \t\n") != "" {
		value, err := reader.value(0)
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			err = errors.New("the text ends too early")
		}
		if err != nil {
			return nil, fmt.Errorf("the JSON is malformed near line %d: %w", reader.currentLine(), err)
		}
		values = append(values, value)
	}
	return values, nil
}

// jsonReader counts lines as it goes.
type jsonReader struct {
	*json.Decoder
	text         string
	offset, line int
}

func (r *jsonReader) currentLine() int {
	end := min(int(r.InputOffset()), len(r.text))
	r.line += strings.Count(r.text[r.offset:end], "\n")
	r.offset = end
	return r.line
}

func (r *jsonReader) value(depth int) (*Node, error) {
	token, err := r.Token()
	if err != nil {
		return nil, err
	}
	n := &Node{Line: r.currentLine(), IsObject: token == json.Delim('{'), IsArray: token == json.Delim('[')}
	if n.IsScalar() {
		if token != nil {
			n.Text = textnorm.Tidy(fmt.Sprint(token))
		}
		return n, nil
	}
	if depth == maxDepth {
		return nil, fmt.Errorf("values are nested deeper than %d levels", maxDepth)
	}

	seen := map[string]bool{}
	for r.More() {
		key := ""
		if n.IsObject {
			key, err = r.newKey(seen)
			if err != nil {
				return nil, err
			}
		}
		child, err := r.value(depth + 1)
		if err != nil {
			return nil, err
		}
		child.Key = key
		n.Children = append(n.Children, child)
	}
	_, err = r.Token() // The closing bracket.
	return n, err
}

// newKey reads the name of a field, and adds it to the names that were seen in its object.
func (r *jsonReader) newKey(seen map[string]bool) (string, error) {
	token, err := r.Token()
	if err != nil {
		return "", err
	}
	key := fmt.Sprint(token)
	if seen[key] {
		return "", fmt.Errorf("the field %q appears twice in one object", words.Excerpt(key))
	}
	seen[key] = true
	return key, nil
}

// Records makes a table of JSON values: a row of headings on line 0, and then a row for each value.
// A nested field gets a heading such as "profile.email". The values of an array share a cell: see SplitArray.
func Records(items []*Node) ([]Row, error) {
	var headings []string
	columnOf := map[string]int{}
	var rows []Row
	cells := 0
	for _, item := range items {
		values := map[int][]string{}
		item.visitScalars("", func(path, text string) {
			column, known := columnOf[path]
			if !known {
				column = len(headings)
				columnOf[path] = column
				headings = append(headings, path)
			}
			if text != "" {
				values[column] = append(values[column], text)
			}
		})
		cells += len(headings)
		if len(headings) > maxColumns || cells > maxCells {
			return nil, ErrTooLarge
		}

		r := Row{Line: item.Line, Cells: make([]string, len(headings))}
		for column, texts := range values {
			r.Cells[column] = strings.Join(texts, arraySeparator)
		}
		rows = append(rows, r)
	}
	return append([]Row{{Cells: headings}}, rows...), nil
}

// SplitArray returns the values in a cell that Records made. It returns at least one, which may be empty.
func SplitArray(cell string) []string { return strings.Split(cell, arraySeparator) }

func (n *Node) visitScalars(path string, visit func(path, text string)) {
	if n.IsScalar() {
		visit(path, n.Text)
	}
	path = path[:min(len(path), maxPath)]
	for _, child := range n.Children {
		child.visitScalars(strings.Trim(path+"."+child.Key, "."), visit)
	}
}
