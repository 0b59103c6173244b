package leavers

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

// jsonStart also fits JSON below a comment or a code fence, so that the error names that line.
var jsonStart = regexp.MustCompile(`^\s*(?:(?:\x60{3}|//|/\*).*\s+)*(?:\[\s*["{\[\]]|\[\s*null|\{\s*["}])`)

// maxDepth bounds the nesting of JSON.
const maxDepth = 32

// arrayJoint stands between the values of an array that becomes one cell.
const arrayJoint = " | "

// node is a JSON value that remembers its line and the order of its fields.
type node struct {
	line int
	// key is set on an object's field, and text on what is neither object nor array.
	key, text         string
	isObject, isArray bool
	children          []*node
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

func (r *jsonReader) value(depth int) (*node, error) {
	token, err := r.Token()
	if err != nil {
		return nil, err
	}
	n := &node{line: r.currentLine(), isObject: token == json.Delim('{'), isArray: token == json.Delim('[')}
	if !n.isObject && !n.isArray {
		if token != nil {
			n.text = tidy(fmt.Sprint(token))
		}
		return n, nil
	}
	if depth == maxDepth {
		return nil, fmt.Errorf("it is nested deeper than %d levels", maxDepth)
	}
	seen := map[string]bool{}
	for r.More() {
		key := ""
		if n.isObject {
			if token, err = r.Token(); err != nil {
				return nil, err
			}
			key = fmt.Sprint(token)
			if seen[key] {
				return nil, fmt.Errorf("the field %s stands twice in one object", quote(key))
			}
			seen[key] = true
		}
		child, err := r.value(depth + 1)
		if err != nil {
			return nil, err
		}
		child.key = key
		n.children = append(n.children, child)
	}
	_, err = r.Token()
	return n, err
}

// readJSON reads an array of addresses or of user objects, bare or as a field of an object.
// Several values in a row, as in JSON Lines or pages saved one after another, count as one array.
func readJSON(text string) ([]*sheet, error) {
	reader := &jsonReader{Decoder: json.NewDecoder(strings.NewReader(text)), text: text, line: 1}
	reader.UseNumber()
	var found arrays
	for strings.TrimLeft(text[reader.InputOffset():], " \t\n") != "" {
		top, err := reader.value(0)
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			err = errors.New("it ends too early")
		}
		if err != nil {
			return nil, fmt.Errorf("the JSON is malformed near line %d: %w", reader.currentLine(), err)
		}
		found.startPage()
		found.collect(top, "")
	}
	var sheets []*sheet
	for _, name := range found.names {
		s, err := recordSheet(name, found.items[name])
		if err != nil {
			return nil, err
		}
		s.missing = found.missing(len(found.items[name]))
		sheets = append(sheets, s)
	}
	return sheets, nil
}

// arrays are the arrays with addresses in a document, by the path of fields that leads to each.
type arrays struct {
	names []string
	items map[string][]*node
	paging
}

func (a *arrays) add(name string, items ...*node) {
	if a.items == nil {
		a.items = map[string][]*node{}
	}
	if a.items[name] == nil {
		a.names = append(a.names, name)
	}
	a.items[name] = append(a.items[name], items...)
}

func (a *arrays) collect(n *node, path string) {
	switch {
	case a.notePaging(n):
	case !n.isArray && !n.isObject:
	case n.isArray && n.holdsAddress():
		a.add(path, n.children...)
	case n.isObject && path == "" && n.isPerson():
		a.add(path, n)
	case n.isObject:
		for _, child := range n.children {
			a.collect(child, strings.TrimPrefix(path+"."+child.key, "."))
		}
	}
}

func (n *node) holdsAddress() bool {
	return len(addressesWithin(n.text)) > 0 || slices.ContainsFunc(n.children, (*node).holdsAddress)
}

// isPerson tells a lone user object from a wrapper, which may have its requester's address too.
func (n *node) isPerson() bool {
	own := false
	for _, child := range n.children {
		if child.isArray && child.holdsAddress() && !isDescriptive(child.key) && !isAliasHeading(child.key) {
			return false
		}
		own = own || (isOwnAddressHeading(child.key) && addressIn(child.text) != "") || (child.key == "profile" && child.isPerson())
	}
	return own
}

// recordSheet makes a table of an array. A nested field is the column "profile.email".
func recordSheet(name string, items []*node) (*sheet, error) {
	s := &sheet{name: name, shape: records}
	if !slices.ContainsFunc(items, func(item *node) bool { return item.isObject || item.isArray }) {
		s.rows = []row{{cells: []string{"email"}}}
		for _, item := range items {
			s.rows = append(s.rows, row{line: item.line, cells: []string{item.text}})
		}
		return s, nil
	}
	heading := row{}
	columns := map[string]int{}
	size := 0
	var rows []row
	for _, item := range items {
		values := map[int][]string{}
		item.flatten("", func(path, text string) {
			if _, known := columns[path]; !known {
				columns[path] = len(heading.cells)
				heading.cells = append(heading.cells, path)
			}
			if text != "" {
				values[columns[path]] = append(values[columns[path]], text)
			}
		})
		size += len(heading.cells)
		if len(heading.cells) > maxColumns || size > maxCells {
			return nil, errTooLarge
		}
		r := row{line: item.line, cells: make([]string, len(heading.cells))}
		for column, texts := range values {
			r.cells[column] = strings.Join(texts, arrayJoint)
		}
		rows = append(rows, r)
	}
	s.rows = append([]row{heading}, rows...)
	return s, nil
}

func (n *node) flatten(path string, visit func(path, text string)) {
	if !n.isObject && !n.isArray {
		visit(path, n.text)
	}
	for _, child := range n.children {
		child.flatten(strings.Trim(path[:min(len(path), maxGap)]+"."+child.key, "."), visit)
	}
}
