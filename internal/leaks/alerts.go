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

// stateFields name the state of an alert, and reasonField names the reason why it was closed.
var stateFields = []string{"state", "status", "alert state", "triage_state"}

const reasonField = "resolution"

var plainState = strings.NewReplacer("_", " ", "-", " ", "'", "")

// alertState gathers the fields in which a scanner says whether an alert is still open.
type alertState struct {
	open          bool
	state, reason string
}

func isStateOrReason(field string) bool {
	return field == reasonField || slices.Contains(stateFields, field)
}

// note takes one field of an alert, and ignores a field that is not about its state.
func (a *alertState) note(field, value string) {
	field = strings.ToLower(strings.TrimSpace(field))
	if !isStateOrReason(field) {
		return
	}

	value = plainState.Replace(strings.ToLower(strings.TrimSpace(value)))
	isClosed := slices.Contains(resolutions, value)
	switch {
	case value == "open", value == "reopened":
		a.open = true
	case isClosed && field == reasonField:
		a.reason = value
	case isClosed:
		a.state = value
	}
}

// merge adds what another object says about the same alert. If either says that it is open, it is open.
func (a *alertState) merge(other alertState) {
	a.open = a.open || other.open
	if a.state == "" {
		a.state = other.state
	}
	if a.reason == "" {
		a.reason = other.reason
	}
}

// resolution is empty for an alert that is open. A reopened alert may keep its old reason.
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

// record is where a finding of a scanner stands in the text, and the state of its alert.
type record struct {
	start, end int
	alertState
}

// stateHeading is the heading of a state's column, between two separators or at an end of its line.
var stateHeading = regexp.MustCompile(`(?im)(?:^|([,;|\t])) *"?` +
	`(?:state|status|resolution|alert state|triage_state)"? *(?:([,;|\t])|\r?$)`)

// tableRecords finds the resolved rows of a table of alerts. A title may stand above the headings.
func tableRecords(text string) []record {
	heading := stateHeading.FindStringSubmatchIndex(head(text, maxValue))
	if heading == nil {
		return nil
	}
	separatorAt := heading[4] // The separator after the heading, or else the one before it.
	if separatorAt < 0 {
		separatorAt = heading[2]
	}
	if separatorAt < 0 {
		return nil
	}

	start := strings.LastIndex(text[:heading[0]], "\n") + 1
	reader := csv.NewReader(strings.NewReader(text[start:]))
	reader.Comma = rune(text[separatorAt])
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
