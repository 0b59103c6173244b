package leaks

import (
	"cmp"
	"encoding/json"
	"strings"

	"github.com/atlas-access/atlas-access/internal/words"
)

// section is a stretch of the text. If it is a scanner's finding, origin is where that says the secret is.
type section struct {
	text      string
	firstLine int
	origin    Place
}

// finding has the fields in which gitleaks, TruffleHog and GitHub secret scanning give a file and a line.
type finding struct {
	File      string `json:"File"`
	StartLine int    `json:"StartLine"`
	Source    struct {
		Data map[string]struct {
			File string `json:"file"`
			Line int    `json:"line"`
		} `json:"Data"`
	} `json:"SourceMetadata"`
	Location struct {
		Path string `json:"path"`
		Line int    `json:"start_line"`
	} `json:"first_location_detected"`
}

func originOf(record string) Place {
	var f finding
	_ = json.Unmarshal([]byte(record), &f) // Whatever is no finding has no origin.
	origin := Place{File: cmp.Or(f.File, f.Location.Path), FileLine: cmp.Or(f.StartLine, f.Location.Line)}
	for _, source := range f.Source.Data {
		origin = Place{File: source.File, FileLine: source.Line}
	}
	origin.File = words.Excerpt(origin.File)
	return origin
}

// sections cuts a text around the findings in it. Together they hold all of it, so
// a report that is damaged or unknown loses its origins and none of its secrets.
func sections(text string) []section {
	var parts []section
	line, done := 1, 0
	cut := func(end int, origin Place) {
		parts = append(parts, section{text[done:end], line, origin})
		line += strings.Count(text[done:end], "\n")
		done = end
	}
	for _, r := range records(text) {
		if origin := originOf(text[r.start:r.end]); origin.File != "" {
			cut(r.start, Place{})
			cut(r.end, origin)
		}
	}
	cut(len(text), Place{})
	return parts
}

type span struct{ start, end int }

// records finds the items of a JSON array, a lone object, or the objects that stand one on a line.
func records(text string) []span {
	var found []span
	decoder := json.NewDecoder(strings.NewReader(text))
	if first, _ := decoder.Token(); first == json.Delim('[') {
		var item json.RawMessage
		for decoder.More() && decoder.Decode(&item) == nil {
			end := int(decoder.InputOffset())
			found = append(found, span{end - len(item), end})
		}
	}
	if len(found) > 0 {
		return found
	}
	if json.Valid([]byte(text)) {
		return []span{{0, len(text)}}
	}
	offset := 0
	for line := range strings.Lines(text) {
		if strings.HasPrefix(line, "{") {
			found = append(found, span{offset, offset + len(line)})
		}
		offset += len(line)
	}
	return found
}
