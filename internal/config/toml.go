package config

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/atlas-access/atlas-access/internal/limits"
	"github.com/atlas-access/atlas-access/internal/textfile"
)

// entryKind is the type of a setting's value, or the sort of a heading.
type entryKind int

const (
	// impliedKind is a table that has no heading of its own: only longer keys name it.
	impliedKind entryKind = iota
	tableKind
	inlineTableKind
	arrayTableKind
	stringKind
	boolKind
	integerKind
	arrayKind
	// otherKind is a number with a fraction, a date or a time. No setting takes one.
	otherKind
)

// entry is one setting or table heading of a TOML file. Decoding into a struct would lose its line.
type entry struct {
	key []string
	// place is the file and the line.
	place string
	kind  entryKind
	text  string
	// list holds an array's strings. It is nil if the array holds anything else.
	list []string
}

func (e entry) errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %s", e.place, fmt.Sprintf(format, args...))
}

func (e entry) name() string { return e.key[len(e.key)-1] }

// strings returns a list of strings. A single string counts as a list of one.
func (e entry) strings() ([]string, error) {
	switch {
	case e.kind == stringKind:
		return []string{e.text}, nil
	case e.list == nil:
		return nil, e.errorf(`%s must be a list of text in quotes, such as ["a", "b"]`, e.name())
	default:
		return e.list, nil
	}
}

// trim drops the spaces and invisible characters that get pasted along with a value.
func trim(text string) string {
	return strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) })
}

// The limits of a config. Its real keys have up to three parts.
const (
	maxSize      = textfile.MB
	maxEntries   = 100_000
	maxKeyParts  = 8
	maxKeyLength = 2000
)

// readTOML returns the entries of a file in their order.
func readTOML(path string) ([]entry, error) {
	raw, err := textfile.ReadRaw(path, maxSize)
	if err != nil {
		return nil, err
	}
	text, err := textfile.DecodeWestern(raw)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return parseTOML(path, text)
}

// document gathers the entries of a file, and refuses a key that is given twice or is past a limit.
type document struct {
	path, text string
	entries    []entry
	defined    map[keyPart]definition
	// newlines counts the line breaks before offset.
	offset, newlines int
}

// keyPart is a name within a table. Tables are numbered, and the file itself is table 0.
type keyPart struct {
	table int
	name  string
}

type definition struct {
	number int
	kind   entryKind
}

func newDocument(path, text string) *document {
	return &document{path: path, text: text, defined: map[keyPart]definition{}}
}

// lineAt returns the number of the line with an offset. It is quick for offsets that grow.
func (d *document) lineAt(offset int) int {
	if offset < d.offset {
		d.offset = 0
		d.newlines = 0
	}
	d.newlines += strings.Count(d.text[d.offset:offset], "\n")
	d.offset = offset
	return d.newlines + 1
}

func (d *document) placeAt(offset int) string { return fmt.Sprintf("%s:%d", d.path, d.lineAt(offset)) }

// add takes the next entry. An inline table is only defined, because its settings follow as entries of their own.
func (d *document) add(e entry) error {
	if err := d.checkLimits(e); err != nil {
		return err
	}
	if err := d.define(e); err != nil {
		return err
	}
	if e.kind != inlineTableKind {
		d.entries = append(d.entries, e)
	}
	return nil
}

func (d *document) checkLimits(e entry) error {
	switch {
	case len(e.key) > maxKeyParts:
		return e.errorf("the key %v", limits.TooMany(maxKeyParts, "parts"))
	case slices.ContainsFunc(e.key, func(part string) bool { return len(part) > maxKeyLength }):
		return e.errorf("the key %v", limits.TooMany(maxKeyLength, "bytes"))
	case len(d.defined) >= maxEntries, len(d.entries) >= maxEntries:
		return fmt.Errorf("%s %w", d.path, limits.TooMany(maxEntries, "settings"))
	default:
		return nil
	}
}

// define notes a key and the tables that it implies. It fails for a key that is defined already.
func (d *document) define(e entry) error {
	table := 0
	for i, name := range e.key {
		part := keyPart{table: table, name: name}
		known, found := d.defined[part]
		if known.kind == arrayTableKind {
			return nil // Each of its tables may have the same keys.
		}

		isLast := i == len(e.key)-1
		isValue := known.kind != impliedKind && known.kind != tableKind && known.kind != inlineTableKind
		// [a] may follow [a.b], which only implied it.
		isLateHeading := known.kind == impliedKind && e.kind == tableKind
		if isValue || (isLast && found && !isLateHeading) {
			return e.errorf("not valid TOML: %s is already defined", name)
		}

		if !found {
			known.number = len(d.defined) + 1
		}
		if isLast {
			known.kind = e.kind
		}
		d.defined[part] = known
		table = known.number
	}
	return nil
}

var mayHoldSecret = regexp.MustCompile(`(?i)secret|private|token|mdb_sa_sk|[0-9a-f]{8}-`)

// syntaxError leaves out the parser's cause, which can quote the value, if the line may hold a secret.
func (d *document) syntaxError(offset int, cause string) error {
	number := d.lineAt(offset)
	line := strings.Split(d.text, "\n")[number-1]
	switch {
	case strings.ContainsAny(line, "“”„‘’"):
		cause = `the line has curly quotes; use straight quotes (")`
	case strings.Contains(line, "\u00a0"):
		cause = "the line has a non-breaking space; type the line again"
	case mayHoldSecret.MatchString(line):
		cause = `write the line as name = "value", with the quotes`
	}
	return fmt.Errorf("%s:%d: not valid TOML: %s", d.path, number, cause)
}
