package config

// This is the only file that imports go-toml's unstable package, and no type of that package leaves it.
// The stable decoder (v2.4.3) does not serve, for two reasons:
//   - It compares each key with all earlier keys. Ten times the keys take a hundred times as long,
//     and a config of 30,000 silences takes over a second.
//   - It gives no line for a value that it has decoded, so an error about a wrong value could not name the line.

import (
	"errors"
	"slices"

	"github.com/pelletier/go-toml/v2/unstable"
)

// parseTOML returns the entries of a text in their order. path is for errors and places.
func parseTOML(path, text string) ([]entry, error) {
	doc := newDocument(path, text)
	var parser unstable.Parser
	parser.Reset([]byte(text))

	var table []string
	for parser.NextExpression() {
		node := parser.Expression()
		var err error
		if node.Kind == unstable.KeyValue {
			err = addSetting(doc, table, node)
		} else {
			heading := newEntry(doc, nil, node)
			table = heading.key
			err = doc.add(heading)
		}
		if err != nil {
			return nil, err
		}
	}

	if syntax, ok := errors.AsType[*unstable.ParserError](parser.Error()); ok {
		offset := len(text)
		if len(syntax.Highlight) > 0 {
			offset = int(parser.Range(syntax.Highlight).Offset)
		}
		return nil, doc.syntaxError(offset, syntax.Message)
	}
	if err := parser.Error(); err != nil {
		return nil, err
	}
	return doc.entries, nil
}

// newEntry reads the key and the place of a heading, or of a setting within a table.
func newEntry(doc *document, table []string, node *unstable.Node) entry {
	key := slices.Clone(table)
	offset := 0
	for parts := node.Key(); parts.Next(); {
		key = append(key, string(parts.Node().Data))
		offset = int(parts.Node().Raw.Offset)
	}
	return entry{key: key, place: doc.placeAt(offset), kind: kindOf(node)}
}

// addSetting adds a key with its value, or every setting of an inline table.
func addSetting(doc *document, table []string, node *unstable.Node) error {
	value := node.Value()
	e := newEntry(doc, table, node)
	e.kind = kindOf(value)
	e.text = trim(string(value.Data))
	if e.kind == arrayKind {
		e.list = stringsIn(value)
	}
	if err := doc.add(e); err != nil || e.kind != inlineTableKind {
		return err
	}

	for children := value.Children(); children.Next(); {
		if err := addSetting(doc, e.key, children.Node()); err != nil {
			return err
		}
	}
	return nil
}

// stringsIn returns nil for an array that holds anything but strings.
func stringsIn(array *unstable.Node) []string {
	list := []string{}
	for children := array.Children(); children.Next(); {
		if children.Node().Kind != unstable.String {
			return nil
		}
		list = append(list, trim(string(children.Node().Data)))
	}
	return list
}

func kindOf(node *unstable.Node) entryKind {
	switch node.Kind {
	case unstable.Table:
		return tableKind
	case unstable.InlineTable:
		return inlineTableKind
	case unstable.ArrayTable:
		return arrayTableKind
	case unstable.String:
		return stringKind
	case unstable.Bool:
		return boolKind
	case unstable.Integer:
		return integerKind
	case unstable.Array:
		return arrayKind
	default:
		return otherKind
	}
}
