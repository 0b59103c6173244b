package leaks

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/words"
)

// section is a stretch of the text. If it is a scanner's finding, origin is where that says the secret is.
type section struct {
	text      string
	firstLine int
	origin    Place
	// resolution is how the scanner says that the finding was closed, and aboutMongoDB that its rule is for MongoDB.
	resolution   string
	aboutMongoDB bool
}

// finding has the fields in which gitleaks, TruffleHog and GitHub secret scanning give a file and a line.
type finding struct {
	File      string `json:"File"`
	StartLine int    `json:"StartLine"`
	Rule      string `json:"RuleID"`
	Detector  string `json:"DetectorName"`
	Type      string `json:"secret_type"`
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

func (f finding) origin() Place {
	origin := Place{File: f.File, FileLine: f.StartLine}
	if origin.File == "" {
		origin = Place{File: f.Location.Path, FileLine: f.Location.Line}
	}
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
	line := 1
	done := 0
	cut := func(end int, part section) {
		if end == done {
			return
		}
		part.text = text[done:end]
		part.firstLine = line
		parts = append(parts, part)
		line += strings.Count(part.text, "\n")
		done = end
	}

	records := jsonRecords(text)
	if len(records) == 0 {
		records = tableRecords(text)
	}
	for _, r := range records {
		var f finding
		_ = json.Unmarshal([]byte(text[r.start:r.end]), &f) // Whatever is no finding has no origin.
		part := section{origin: f.origin(), resolution: r.resolution()}
		part.aboutMongoDB = strings.Contains(strings.ToLower(f.Rule+f.Detector+f.Type), "mongo")
		if part.origin.File != "" || part.resolution != "" || part.aboutMongoDB {
			cut(r.start, section{})
			cut(r.end, part)
		}
	}
	cut(len(text), section{})
	return parts
}

// candidates scans a section. A finding is about one secret, which it may repeat with a mask or in pieces.
func (s section) candidates(shared *scanState) []Candidate {
	found := scan(s.text, 0, shared)
	if s.origin.File == "" && !s.aboutMongoDB {
		return found
	}
	if slices.ContainsFunc(found, Candidate.hasRealPassword) {
		return slices.DeleteFunc(found, func(c Candidate) bool { return c.Kind == ConnectionString && c.isMaskedOrBare() })
	}
	if len(found) == 0 && s.aboutMongoDB {
		return []Candidate{{Kind: HiddenSecret, Places: onLine(1)}}
	}
	for i := range found {
		found[i].Reported = true
	}
	return found
}

func (c Candidate) hasRealPassword() bool {
	return slices.ContainsFunc(c.Connections, func(reading Connection) bool { return reading.Password == RealPassword })
}

func (c Candidate) isMaskedOrBare() bool {
	first := c.Connections[0]
	return !c.hasRealPassword() && (first.Password == MaskedPassword || first.User == "")
}
