package textfile

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/internal/limits"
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
		return fmt.Errorf("it has the newer format version %d, and this release reads up to %d; upgrade atlas-access",
			found.Version, f.Version)
	case found.Version < 1:
		return errors.New("it has no format version")
	default:
		return nil
	}
}

// ReadLimited returns a file of JSON as UTF-8, not yet tidied: see Tidy. A regular file that
// is past the limit is refused before any of it is kept.
func ReadLimited(path string, limit limits.Limit) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", cannotRead(path, err)
	}
	defer file.Close()

	var text strings.Builder
	size, regular := sizeOf(file)
	switch {
	case size > limit.Bytes:
		err = limits.TooLarge(limit.Bytes)
	case regular:
		err = limit.Check(asUTF8(io.NewSectionReader(file, 0, size)))
	}
	if err == nil {
		text.Grow(int(size))
		_, err = io.Copy(&text, limit.Reader(asUTF8(file)))
	}

	if errors.Is(err, limits.ErrExceeded) {
		return "", fmt.Errorf("%s %w", path, err)
	}
	return text.String(), err
}

// asUTF8 turns UTF-16 and UTF-32 into UTF-8, and passes anything else through.
func asUTF8(r io.Reader) io.Reader {
	buffered := bufio.NewReaderSize(r, 64<<10)
	start, _ := buffered.Peek(4) // A failure comes again with the next read.
	wide := wideEncoding(start)
	if wide != nil {
		return wide.NewDecoder().Reader(buffered)
	}
	return buffered
}

// Malformed words an error from decoding text as JSON. offset is where it is, and 0 if that is not known.
func Malformed(text string, cause error) (offset int, err error) {
	const timeExample = "a time such as 2026-12-21T09:30:00Z"
	if syntax, ok := errors.AsType[*json.SyntaxError](cause); ok {
		return int(syntax.Offset), fmt.Errorf("malformed JSON: %w", cause)
	}
	if mistyped, ok := errors.AsType[*json.UnmarshalTypeError](cause); ok {
		what := "an item"
		if mistyped.Field != "" {
			what = fmt.Sprintf("%q", mistyped.Field)
		}
		return int(mistyped.Offset), fmt.Errorf("malformed: %s cannot be a JSON %s", what, mistyped.Value)
	}
	if bad, ok := errors.AsType[*time.ParseError](cause); ok {
		return max(strings.Index(text, `"`+bad.Value+`"`), 0), fmt.Errorf("malformed: %.40q is not %s", bad.Value, timeExample)
	}
	// The standard library has no type for this error.
	if strings.HasPrefix(cause.Error(), "Time.UnmarshalJSON") {
		return 0, errors.New("malformed: a time is not in quotes; write " + timeExample)
	}
	return 0, errors.New("malformed: " + strings.TrimPrefix(cause.Error(), "json: "))
}
