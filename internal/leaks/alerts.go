package leaks

import (
	"encoding/csv"
	"regexp"
	"slices"
	"strings"
)

// resolutions are the states and reasons with which scanners close an alert. Only these words are ever shown.
var resolutions = []string{
	"resolved", "closed", "dismissed", "fixed", "ignored", "suppressed", "revoked", "remediated",
	"false positive", "wont fix", "used in tests", "pattern deleted", "pattern edited", "hidden by config",
}

// alertState gathers the fields in which a scanner says whether an alert is still open.
type alertState struct {
	open          bool
	state, reason string
}

func (a *alertState) note(field, value string) {
	field = strings.ToLower(strings.TrimSpace(field))
	isState := slices.Contains([]string{"state", "status", "alert state", "triage_state"}, field)
	if !isState && field != "resolution" {
		return
	}
	value = strings.NewReplacer("_", " ", "-", " ", "'", "").Replace(strings.ToLower(strings.TrimSpace(value)))
	switch {
	case value == "open", value == "reopened":
		a.open = true
	case !slices.Contains(resolutions, value):
	case isState:
		a.state = value
	default:
		a.reason = value
	}
}

// resolution is empty for an alert that is open. One that was opened again may keep its old reason.
func (a alertState) resolution() string {
	switch {
	case a.open:
		return ""
	case a.reason != "":
		return a.reason
	default:
		return a.state
	}
}

// record is a finding of a scanner.
type record struct {
	start, end int
	alertState
	// hasOrigin means that it has a field that may name a file, or the kind of secret.
	hasOrigin bool
}

var originFields = []string{"File", "SourceMetadata", "first_location_detected", "secret_type"}

// jsonRecords finds the outermost findings, however they are wrapped: in pages, in a webhook's body or one on a line.
// It only counts braces, so that an alert in a report that was cut off keeps its state.
func jsonRecords(text string) []record {
	var found, open []record
	closeLast := func(end int) {
		r := open[len(open)-1]
		open = open[:len(open)-1]
		r.end = end
		if !r.hasOrigin && r.resolution() == "" {
			return
		}
		for len(found) > 0 && found[len(found)-1].start > r.start {
			found = found[:len(found)-1]
		}
		found = append(found, r)
	}
	for i := 0; i < len(text); i++ {
		switch {
		case text[i] == '{':
			open = append(open, record{start: i})
		case len(open) == 0:
		case text[i] == '}':
			closeLast(i + 1)
		case text[i] == '\\':
			i++
		case text[i] == '"':
			length := max(closingQuote(text[i:]), 0)
			open[len(open)-1].noteField(text[i+1:i+max(length, 1)], text[i+length+1:])
			i += length
		}
	}
	for len(open) > 0 {
		closeLast(len(text))
	}
	return found
}

func (r *record) noteField(name, after string) {
	const space = " \t\r\n"
	after, isField := strings.CutPrefix(strings.TrimLeft(after, space), ":")
	if !isField {
		return
	}
	after = strings.TrimLeft(after, space)
	r.hasOrigin = r.hasOrigin || slices.Contains(originFields, name)
	// SARIF lists the suppressions of a result.
	if name == "suppressions" && strings.HasPrefix(strings.TrimLeft(after, "["+space), "{") {
		r.state = "suppressed"
	}
	const longestState = 40
	value, _, _ := cutQuoted(after[:min(len(after), longestState)])
	r.note(name, value)
}

// stateHeading is the heading of a state's column, between two separators or at an end of its line.
var stateHeading = regexp.MustCompile(`(?im)(?:^|([,;|\t])) *"?(?:state|status|resolution|alert state|triage_state)"? *(?:([,;|\t])|\r?$)`)

// tableRecords finds the resolved rows of a table of alerts. A title may stand above the headings.
func tableRecords(text string) []record {
	heading := stateHeading.FindStringSubmatchIndex(text[:min(len(text), maxValue)])
	if heading == nil || max(heading[2], heading[4]) < 0 {
		return nil
	}
	start := strings.LastIndex(text[:heading[0]], "\n") + 1
	reader := csv.NewReader(strings.NewReader(text[start:]))
	reader.Comma = rune(text[max(heading[2], heading[4])])
	reader.FieldsPerRecord = -1
	reader.LazyQuotes = true
	reader.TrimLeadingSpace = reader.Comma != '\t'
	columns, err := reader.Read()
	if err != nil {
		return nil
	}
	var found []record
	for {
		r := record{start: start + int(reader.InputOffset())}
		cells, err := reader.Read()
		if err != nil {
			return found
		}
		r.end = start + int(reader.InputOffset())
		for i, cell := range cells[:min(len(cells), len(columns))] {
			r.note(columns[i], cell)
		}
		if r.resolution() != "" {
			found = append(found, r)
		}
	}
}
