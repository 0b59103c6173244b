package report

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/atlas-access/atlas-access/internal/parallel"
	"github.com/atlas-access/atlas-access/internal/snapshot"
)

// WriteJSON writes a document whose strings are exact, and escaped wherever a terminal would act on them.
func WriteJSON[T any](w io.Writer, document T) error {
	return writeJSON(escaper{w, func(r rune) bool { return r > '~' && unicode.In(r, unicode.Cc, unicode.Cf) }}, document)
}

func writeJSON[T any](w escaper, document T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(document)
}

// escaper escapes characters that encoding/json lets through. Each write must hold whole
// characters, as an encoder's one does.
type escaper struct {
	io.Writer
	escapes func(rune) bool
}

func (e escaper) Write(data []byte) (int, error) {
	for rest := data; ; {
		plain := 0
		for plain < len(rest) && rest[plain] <= '~' {
			plain++
		}
		at := plain + bytes.IndexFunc(rest[plain:], e.escapes)
		if at < plain {
			_, err := e.Writer.Write(rest)
			return len(data), err
		}
		r, size := utf8.DecodeRune(rest[at:])
		escaped := slices.Clone(rest[:at])
		for _, unit := range utf16.AppendRune(nil, r) {
			escaped = fmt.Appendf(escaped, `\u%04x`, unit)
		}
		if _, err := e.Writer.Write(escaped); err != nil {
			return 0, err
		}
		rest = rest[at+size:]
	}
}

// WriteSnapshot writes a snapshot with one grant a line, which suits grep and a text diff, and
// never holds the whole text in memory. It is all ASCII: PowerShell's > garbles anything else,
// and a garbled name would be a loss and a gain.
func WriteSnapshot(w io.Writer, s *snapshot.Snapshot) error {
	head := *s
	head.Traits = nil
	head.Grants = nil
	var text bytes.Buffer
	if err := writeJSON(escaper{&text, isNotASCII}, head); err != nil {
		return err
	}
	out := bufio.NewWriterSize(w, 1<<16)
	_, _ = out.Write(text.Bytes()[:bytes.LastIndex(text.Bytes(), []byte(`"traits"`))]) // The writer keeps its error for Flush.
	if err := errors.Join(writeLines(out, `"traits": [`, s.Traits), writeLines(out, "\n  ],\n  \"grants\": [", s.Grants)); err != nil {
		return err
	}
	_, _ = out.WriteString("\n  ]\n}\n")
	return out.Flush()
}

// writeLines encodes a batch on each processor at a time, since the user waits for this with nothing else going on.
func writeLines[T any](out *bufio.Writer, opening string, items []T) error {
	const batchSize = 1000
	texts := make([]bytes.Buffer, runtime.GOMAXPROCS(0))
	_, _ = out.WriteString(opening)
	separator := ""
	for round := range slices.Chunk(items, batchSize*len(texts)) {
		batches := slices.Collect(slices.Chunk(round, batchSize))
		errs := parallel.Map(batches, func(i int, batch []T) error { return encodeLines(&texts[i], batch) })
		if err := errors.Join(errs...); err != nil {
			return err
		}
		for i := range batches {
			_, _ = out.WriteString(separator)
			_, _ = texts[i].WriteTo(out)
			separator = ","
		}
	}
	return nil
}

func encodeLines[T any](text *bytes.Buffer, items []T) error {
	encoder := json.NewEncoder(escaper{text, isNotASCII})
	separator := "\n    "
	encoder.SetEscapeHTML(false)
	for i := range items {
		text.WriteString(separator)
		if err := encoder.Encode(&items[i]); err != nil {
			return err
		}
		text.Truncate(text.Len() - len("\n"))
		separator = ",\n    "
	}
	return nil
}

func isNotASCII(r rune) bool { return r > '~' }
