package leaks

import (
	"slices"
	"strings"
)

var (
	// originFields may name a file, or the kind of secret.
	originFields = []string{"File", "SourceMetadata", "first_location_detected", "secret_type"}
	// secretFields hold the secret that a scanner found.
	secretFields = []string{"secret", "raw", "rawv2", "match", "snippet", "token", "credential", "evidence"}
	// labelFields hold the word of a state that is written as an object: "status": {"name": "Resolved"}.
	labelFields = []string{"name", "value", "type", "label", "reason"}
	// unrelatedObjects have a state of their own. A closed pull request does not close the alert that mentions it.
	unrelatedObjects = []string{
		"pull_request", "pullrequest", "merge_request", "mergerequest", "issue", "ticket", "milestone", "commit", "branch",
		"repository", "repo", "project", "user", "author", "account", "scan", "job", "pipeline",
	}
)

// object is a JSON object that is being read.
type object struct {
	record
	// key is the field, in lower case, whose value the object is. It is empty for an item of a list.
	key string
	// nextKey is the key of the object that opens next inside this one.
	nextKey string
	// nested is the state that the objects inside this one give it, as in "triage": {"status": "resolved"}.
	nested alertState

	hasOrigin, hasSecret bool
	// wrapsFinding means that the value of a field is a finding, and listsFindings that a list inside has findings.
	wrapsFinding, listsFindings bool
}

func (o *object) isFinding() bool { return o.hasOrigin || o.hasSecret }

// noteField takes a quoted string and the text after it. It ignores a string that is not the name of a field.
func (o *object) noteField(name, after string) {
	const space, longestState = " \t\r\n", 40
	after, isField := strings.CutPrefix(strings.TrimLeft(after, space), ":")
	if !isField {
		return
	}
	after = strings.TrimLeft(after, space)

	o.hasOrigin = o.hasOrigin || slices.Contains(originFields, name)
	name = strings.ToLower(name)
	o.hasSecret = o.hasSecret || slices.Contains(secretFields, name)
	if strings.HasPrefix(after, "{") {
		o.nextKey = name
	}
	// SARIF lists the suppressions of a result.
	if name == "suppressions" && strings.HasPrefix(strings.TrimLeft(after, "["+space), "{") {
		o.state = "suppressed"
	}

	if isStateOrReason(o.key) && slices.Contains(labelFields, name) {
		name = o.key
	}
	value, _, _ := cutQuoted(head(after, longestState))
	o.note(name, value)
}

// noteChild takes an object that has closed directly inside this one.
func (o *object) noteChild(child *object) {
	isListItem := child.key == ""
	holdsFinding := child.isFinding() || child.wrapsFinding
	switch {
	case child.listsFindings, isListItem && holdsFinding:
		o.listsFindings = true
	case holdsFinding:
		o.wrapsFinding = true // The state of that finding is about that finding alone.
	case isListItem, slices.Contains(unrelatedObjects, child.key):
	case isStateOrReason(child.key):
		o.merge(child.fullState())
	default:
		o.nested.merge(child.fullState())
	}
}

// fullState adds the nested state, unless the object states its own.
func (o *object) fullState() alertState {
	full := o.alertState
	if !o.open && o.state == "" {
		full.merge(o.nested)
	}
	return full
}

// asRecord applies a nested state only to a single finding. The state of a whole report closes none of its alerts.
func (o *object) asRecord(end int) record {
	r := o.record
	r.end = end
	if o.isFinding() || (o.wrapsFinding && !o.listsFindings) {
		r.alertState = o.fullState()
	}
	return r
}

// recordFinder follows the objects of a JSON text.
type recordFinder struct {
	found []record
	// open has the objects that are not closed yet, the innermost last.
	open []object
}

// jsonRecords finds the outermost findings, however they are wrapped: in pages, in a webhook's body or one on a line.
// It only counts braces, so that an alert in a report that was cut off keeps its state.
func jsonRecords(text string) []record {
	var f recordFinder
	for i := 0; i < len(text); i++ {
		switch {
		case text[i] == '{':
			f.openObject(i)
		case len(f.open) == 0:
		case text[i] == '}':
			f.closeObject(i + 1)
		case text[i] == '\\':
			i++
		case text[i] == '"':
			length := closingQuote(text[i:])
			if length > 0 {
				f.innermost().noteField(text[i+1:i+length], text[i+length+1:])
				i += length
			}
		}
	}
	for len(f.open) > 0 {
		f.closeObject(len(text))
	}
	return f.found
}

func (f *recordFinder) innermost() *object { return &f.open[len(f.open)-1] }

func (f *recordFinder) openObject(start int) {
	// No report is this deep. Such braces never close, so the oldest are dropped to save memory.
	const maxOpen = 1000
	if len(f.open) == maxOpen {
		f.open = slices.Delete(f.open, 0, maxOpen/2)
	}

	opened := object{record: record{start: start}}
	if len(f.open) > 0 {
		opened.key = f.innermost().nextKey
		f.innermost().nextKey = ""
	}
	f.open = append(f.open, opened)
}

func (f *recordFinder) closeObject(end int) {
	closed := f.innermost()
	f.open = f.open[:len(f.open)-1]
	if len(f.open) > 0 {
		f.innermost().noteChild(closed)
	}

	r := closed.asRecord(end)
	if !closed.hasOrigin && r.resolution() == "" {
		return
	}
	// The record replaces the records inside it.
	for len(f.found) > 0 && f.found[len(f.found)-1].start > r.start {
		f.found = f.found[:len(f.found)-1]
	}
	f.found = append(f.found, r)
}
