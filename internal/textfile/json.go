package textfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
)

// Format opens every file that the product saves, so that a later release knows what it holds.
type Format struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

// Accepts says why a file of the found format cannot be read as this one.
func (f Format) Accepts(found Format) error {
	switch {
	case found.Format != f.Format:
		return fmt.Errorf("it is not an %s file: its format is %q", f.Format, found.Format)
	case found.Version > f.Version:
		return fmt.Errorf("it has the newer format version %d, and this release reads up to %d; upgrade atlas-access", found.Version, f.Version)
	case found.Version < 1:
		return errors.New("it has no format version")
	default:
		return nil
	}
}

// ReadJSON reads a saved file strictly: an unknown field is an error, since it may be a
// misspelling of one that limits what the file does.
func ReadJSON[T any](path string, format Format) (*T, error) {
	text, err := Read(path, 512*MB)
	if err != nil {
		return nil, err
	}
	var found Format
	if err := json.Unmarshal([]byte(text), &found); err != nil {
		return nil, malformed(path, text, err)
	}
	if err := format.Accepts(found); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.DisallowUnknownFields()
	var value T
	if err := decoder.Decode(&value); err != nil {
		return nil, malformed(path, text, err)
	}
	return &value, nil
}

func malformed(path, text string, err error) error {
	line := func(offset int64) int { return 1 + strings.Count(text[:min(int(offset), len(text))], "\n") }
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("%s:%d: malformed JSON: %w", path, line(syntax.Offset), err)
	}
	if mistyped, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("%s:%d: malformed: %q cannot be a JSON %s", path, line(mistyped.Offset), mistyped.Field, mistyped.Value)
	}
	return fmt.Errorf("%s: malformed: %s", path, strings.TrimPrefix(err.Error(), "json: "))
}
