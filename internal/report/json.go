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
	return writeJSON(escaper{Writer: w, escapes: isInvisible}, document)
}

// isInvisible reports the control and format characters beyond ASCII. encoding/json escapes the others.
func isInvisible(r rune) bool { return isNotASCII(r) && unicode.In(r, unicode.Cc, unicode.Cf) }

func writeJSON[T any](w escaper, document T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(document)
}

// escaper escapes characters that encoding/json lets through. Each write must hold whole
// characters, which is true of a json.Encoder's writes.
type escaper struct {
	io.Writer
	escapes func(rune) bool
}

func (e escaper) Write(data []byte) (int, error) {
	rest := data
	for {
		at := e.indexOfEscape(rest)
		if at < 0 {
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

// indexOfEscape returns where the first character to escape starts, or -1.
func (e escaper) indexOfEscape(data []byte) int {
	// Nearly all text is ASCII, which is skipped without decoding it.
	ascii := 0
	for ascii < len(data) && data[ascii] <= '~' {
		ascii++
	}
	at := bytes.IndexFunc(data[ascii:], e.escapes)
	if at < 0 {
		return -1
	}
	return ascii + at
}

// WriteSnapshot writes a snapshot with one grant a line, which suits grep and a text diff, and
// never holds the whole text in memory. It is all ASCII: PowerShell's > garbles anything else,
// and a garbled name would be a loss and a gain.
func WriteSnapshot(w io.Writer, s *snapshot.Snapshot) error {
	head := *s
	head.Traits = nil
	head.Grants = nil
	var text bytes.Buffer
	if err := writeJSON(escaper{Writer: &text, escapes: isNotASCII}, head); err != nil {
		return err
	}
	// The two lists are the last fields, so the head is all that comes before them.
	listsStart := bytes.LastIndex(text.Bytes(), []byte(`"traits"`))

	out := bufio.NewWriterSize(w, 1<<16)
	_, _ = out.Write(text.Bytes()[:listsStart]) // The writer keeps its error for Flush.
	if err := writeLines(out, `"traits": [`, s.Traits); err != nil {
		return err
	}
	if err := writeLines(out, "\n  ],\n  \"grants\": [", s.Grants); err != nil {
		return err
	}
	_, _ = out.WriteString("\n  ]\n}\n")
	return out.Flush()
}

// writeLines writes one item a line. It encodes on all processors, because the user waits for nothing else by now.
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
	encoder := json.NewEncoder(escaper{Writer: text, escapes: isNotASCII})
	encoder.SetEscapeHTML(false)
	separator := "\n    "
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
