package config

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"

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

func readTOML(path string) ([]entry, error) {
	text, err := textfile.Read(path, textfile.MB)
	if err != nil {
		return nil, err
	}
	var whole map[string]any // Only a full decode finds a key that is given twice.
	if err := toml.Unmarshal([]byte(text), &whole); err != nil {
		return nil, syntaxError(path, text, err)
	}
	f := flattener{path: path}
	f.parser.Reset([]byte(text))
	var table []string
	for f.parser.NextExpression() {
		if node := f.parser.Expression(); node.Kind == unstable.KeyValue {
			f.value(table, node)
		} else {
			heading := f.begin(nil, node)
			table = heading.key
			f.entries = append(f.entries, heading)
		}
	}
	return f.entries, nil
}

type flattener struct {
	path    string
	parser  unstable.Parser
	entries []entry
}

func (f *flattener) begin(table []string, node *unstable.Node) entry {
	e := entry{key: slices.Clone(table), kind: node.Kind}
	for keys := node.Key(); keys.Next(); {
		e.key = append(e.key, string(keys.Node().Data))
		e.place = fmt.Sprintf("%s:%d", f.path, f.parser.Shape(keys.Node().Raw).Start.Line)
	}
	return e
}

func (f *flattener) value(table []string, node *unstable.Node) {
	e, value := f.begin(table, node), node.Value()
	e.kind, e.text = value.Kind, trim(string(value.Data))
	switch children := value.Children(); value.Kind {
	case unstable.InlineTable:
		for children.Next() {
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
	f.entries = append(f.entries, e)
}

var mayHoldSecret = regexp.MustCompile(`(?i)secret|private|token|mdb_sa_sk|[0-9a-f]{8}-`)

// syntaxError leaves out the parser's words, which can quote the value, where that may be a secret.
func syntaxError(path, text string, err error) error {
	decoding, ok := errors.AsType[*toml.DecodeError](err)
	if !ok {
		return fmt.Errorf("%s: %w", path, err)
	}
	number, _ := decoding.Position()
	lines := strings.Split(text, "\n")
	line, cause := lines[min(max(number, 1), len(lines))-1], strings.TrimPrefix(decoding.Error(), "toml: ")
	switch {
	case strings.ContainsAny(line, "“”„‘’"):
		cause = `it has curly quotes; use straight ones (")`
	case strings.Contains(line, "\u00a0"):
		cause = "it has a non-breaking space; type the line again"
	case strings.Contains(cause, "already"):
	case mayHoldSecret.MatchString(line):
		cause = `write it as name = "value", with the quotes`
	}
	return fmt.Errorf("%s:%d: not valid TOML: %s", path, number, cause)
}
