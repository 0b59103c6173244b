package config

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/atlas-access/atlas-access/internal/limits"
	"github.com/atlas-access/atlas-access/internal/textfile"
)

// entry is one setting or table heading of a TOML file. Decoding into a struct would lose its line.
type entry struct {
	key   []string
	place string
	kind  unstable.Kind
	text  string
	// list holds an array's strings. It is nil if the array holds anything else.
	list []string
}

func (e entry) errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %s", e.place, fmt.Sprintf(format, args...))
}

func (e entry) name() string { return e.key[len(e.key)-1] }

// strings takes one string for a list of one.
func (e entry) strings() ([]string, error) {
	switch {
	case e.kind == unstable.String:
		return []string{e.text}, nil
	case e.list == nil:
		return nil, e.errorf(`%s must be a list of text in quotes, such as ["a", "b"]`, e.name())
	default:
		return e.list, nil
	}
}

// trim drops what gets pasted along with a value.
func trim(text string) string {
	return strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) })
}

// The limits of a config. Its real keys have up to three parts.
const maxSize, maxEntries, maxKeyParts, maxKeyLength = textfile.MB, 100_000, 8, 2000

func readTOML(path string) ([]entry, error) {
	raw, err := textfile.ReadRaw(path, maxSize)
	if err != nil {
		return nil, err
	}
	text, err := textfile.DecodeWestern(raw)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	// The library's decoder takes quadratic time over many keys, so only its parser is used.
	f := flattener{path: path, text: text, defined: map[keyPart]definition{}}
	f.parser.Reset([]byte(text))
	var table []string
	for f.err == nil && f.parser.NextExpression() {
		node := f.parser.Expression()
		if node.Kind == unstable.KeyValue {
			f.value(table, node)
		} else {
			heading := f.begin(nil, node)
			table = heading.key
			f.add(heading)
		}
	}
	if err := cmp.Or(f.err, f.syntaxError()); err != nil {
		return nil, err
	}
	return f.entries, nil
}

type flattener struct {
	path, text string
	parser     unstable.Parser
	entries    []entry
	err        error
	defined    map[keyPart]definition
	// newlines counts those before offset.
	offset, newlines int
}

// keyPart is a name within the table that has a number, which is 0 for the file itself.
type keyPart struct {
	table int
	name  string
}

type definition struct {
	number int
	kind   unstable.Kind
}

// implied is the kind of a table that only longer keys name.
const implied = unstable.Invalid

// lineAt returns the number of the line with an offset. It is quick for offsets that grow.
func (f *flattener) lineAt(offset int) int {
	if offset < f.offset {
		f.offset = 0
		f.newlines = 0
	}
	f.newlines += strings.Count(f.text[f.offset:offset], "\n")
	f.offset = offset
	return f.newlines + 1
}

func (f *flattener) begin(table []string, node *unstable.Node) entry {
	e := entry{key: slices.Clone(table), kind: node.Kind}
	offset := 0
	for keys := node.Key(); keys.Next(); {
		e.key = append(e.key, string(keys.Node().Data))
		offset = int(keys.Node().Raw.Offset)
	}
	e.place = fmt.Sprintf("%s:%d", f.path, f.lineAt(offset))
	return e
}

func (f *flattener) add(e entry) {
	f.define(e)
	f.entries = append(f.entries, e)
}

// define notes a key, and fails for one that is given twice or is past a limit.
func (f *flattener) define(e entry) {
	switch {
	case f.err != nil:
		return
	case len(e.key) > maxKeyParts:
		f.err = e.errorf("the key %v", limits.TooMany(maxKeyParts, "parts"))
		return
	case slices.ContainsFunc(e.key, func(part string) bool { return len(part) > maxKeyLength }):
		f.err = e.errorf("the key %v", limits.TooMany(maxKeyLength, "bytes"))
		return
	case len(f.defined) >= maxEntries || len(f.entries) >= maxEntries:
		f.err = fmt.Errorf("%s %w", f.path, limits.TooMany(maxEntries, "settings"))
		return
	}
	table := 0
	for i, name := range e.key {
		part := keyPart{table, name}
		last := i == len(e.key)-1
		d, found := f.defined[part]
		isTable := d.kind == implied || d.kind == unstable.Table || d.kind == unstable.InlineTable
		switch {
		case d.kind == unstable.ArrayTable:
			return // Each of its tables may have the same keys.
		case !isTable, last && found && (d.kind != implied || e.kind != unstable.Table):
			f.err = e.errorf("not valid TOML: %s is already defined", name)
			return
		case !found:
			d.number = len(f.defined) + 1
		}
		if last {
			d.kind = e.kind
		}
		f.defined[part] = d
		table = d.number
	}
}

func (f *flattener) value(table []string, node *unstable.Node) {
	e := f.begin(table, node)
	value := node.Value()
	e.kind = value.Kind
	e.text = trim(string(value.Data))
	children := value.Children()
	switch value.Kind {
	case unstable.InlineTable:
		f.define(e)
		for f.err == nil && children.Next() {
			f.value(e.key, children.Node())
		}
		return
	case unstable.Array:
		for e.list = []string{}; children.Next(); {
			if children.Node().Kind != unstable.String {
				e.list = nil
				break
			}
			e.list = append(e.list, trim(string(children.Node().Data)))
		}
	default:
	}
	f.add(e)
}

var mayHoldSecret = regexp.MustCompile(`(?i)secret|private|token|mdb_sa_sk|[0-9a-f]{8}-`)

// syntaxError leaves out the parser's words, which can quote the value, where that may be a secret.
func (f *flattener) syntaxError() error {
	syntax, ok := errors.AsType[*unstable.ParserError](f.parser.Error())
	if !ok {
		return f.parser.Error()
	}
	offset := len(f.text)
	if len(syntax.Highlight) > 0 {
		offset = int(f.parser.Range(syntax.Highlight).Offset)
	}
	number := f.lineAt(offset)
	line := strings.Split(f.text, "\n")[number-1]
	cause := syntax.Message
	switch {
	case strings.ContainsAny(line, "“”„‘’"):
		cause = `it has curly quotes; use straight ones (")`
	case strings.Contains(line, "\u00a0"):
		cause = "it has a non-breaking space; type the line again"
	case mayHoldSecret.MatchString(line):
		cause = `write it as name = "value", with the quotes`
	}
	return fmt.Errorf("%s:%d: not valid TOML: %s", f.path, number, cause)
}
