package respond

import (
	"errors"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/words"
)

// State is a verdict in one word. Its spelling is that of the JSON field verdict.
type State string

// The states.
const (
	// Closed means that nothing is left, and everything was read.
	Closed State = "closed"
	// Open means that something stands.
	Open State = "open"
	// Unknown means that nothing known stands, but something could not be read.
	Unknown State = "unknown"
)

// Reason is why a verdict is not closed. Its spelling is part of the JSON.
type Reason string

// The reasons, in the order in which a verdict lists them.
const (
	// StillThere is a suspect or a leaver that the job was to remove.
	StillThere Reason = "still-there"
	StepFailed Reason = "step-failed"
	// StillAtWork means that new things kept appearing.
	StillAtWork Reason = "still-at-work"
	RelatedLeft Reason = "related"
	OlderWork   Reason = "older-work"
	// Lingers is access that a cut does not end at once, or not at all: a token, a connection, a quarantined credential.
	Lingers   Reason = "lingers"
	NoMatch   Reason = "no-match"
	NotDue    Reason = "not-due"
	Checklist Reason = "checklist"
	// Unread is the only reason for which nothing is known to stand.
	Unread Reason = "unread"
)

var reasonOrder = []Reason{StillThere, StepFailed, StillAtWork, RelatedLeft, OlderWork, Lingers, NoMatch, NotDue, Checklist, Unread}

// Item is one thing that keeps a verdict from being closed.
type Item struct {
	Reason Reason `json:"reason"`
	Text   string `json:"text"`
	// Commands take it up, and are ready to run.
	Commands []string `json:"commands,omitempty"`
	// Fails means that the job did not reach the goal that it was given.
	Fails bool `json:"fails"`
	// lead, if set, says when to run the commands.
	lead string
}

// Verdict is how an offboarding or a containment ends. The last lines, the console, the JSON and the exit code all follow from it.
type Verdict struct {
	// Where names the organizations.
	Where []string
	Items []Item
	// Notes say what was done or kept on purpose. They keep no verdict open.
	Notes []string
	// keepsHolder means that only a secret or a token was ended, and its account still has its roles.
	keepsHolder bool
}

// State is the verdict in one word.
func (v Verdict) State() State {
	switch {
	case slices.ContainsFunc(v.Items, func(item Item) bool { return item.Reason != Unread }):
		return Open
	case len(v.Items) > 0:
		return Unknown
	default:
		return Closed
	}
}

// Add inserts items in the order of their reasons. Items with the same text become one, which fails the job if either does.
func (v *Verdict) Add(items ...Item) {
	// A copy of the verdict shares the slice, and must not change.
	v.Items = slices.Clone(v.Items)
	for _, item := range items {
		i := slices.IndexFunc(v.Items, func(old Item) bool { return old.Text == item.Text })
		if i < 0 {
			v.Items = append(v.Items, item)
		} else if item.Fails {
			v.Items[i].Fails = true
		}
	}
	slices.SortStableFunc(v.Items, func(a, b Item) int {
		return slices.Index(reasonOrder, a.Reason) - slices.Index(reasonOrder, b.Reason)
	})
}

// noteKept says that the holder of what leaked stays on purpose.
func (v *Verdict) noteKept(holder string) {
	v.Notes = append(v.Notes, words.Sentence(holder+" is kept, with its roles"))
	v.keepsHolder = true
}

func (v *Verdict) addGaps(gaps []access.Gap, fails bool) {
	for _, text := range access.DescribeGaps(gaps) {
		v.Add(Item{Reason: Unread, Text: text, Fails: fails})
	}
}

// join makes one verdict of those of several organizations.
func join(verdicts []Verdict) Verdict {
	if len(verdicts) == 1 {
		return verdicts[0]
	}
	var all Verdict
	var closed []string
	for _, v := range verdicts {
		if v.State() == Closed {
			closed = append(closed, v.Where...)
		}
		all.Where = append(all.Where, v.Where...)
		all.keepsHolder = all.keepsHolder || v.keepsHolder
		for _, item := range v.Items {
			item.Text = v.Where[0] + ": " + item.Text
			all.Add(item)
		}
		for _, note := range v.Notes {
			all.Notes = append(all.Notes, v.Where[0]+": "+note)
		}
	}
	if len(closed) > 0 && len(closed) < len(verdicts) {
		all.Notes = append(all.Notes, "Nothing is left in "+words.Some(closed, 5)+".")
	}
	return all
}

// Err is the error of a job that did not reach the goal that it was given, and nil for any other.
func (v Verdict) Err() error {
	const most = 20
	var texts []string
	for _, item := range v.Items {
		if item.Fails && len(texts) < most {
			texts = append(texts, words.Clean(item.Text))
		}
	}
	if len(texts) == 0 {
		return nil
	}
	return errors.New("the job is incomplete.\n" + strings.Join(texts, "\n"))
}

// HasUnread reports whether anything could not be read.
func (v Verdict) HasUnread() bool { return v.has(Unread) }

func (v Verdict) has(reason Reason) bool {
	return slices.ContainsFunc(v.Items, func(item Item) bool { return item.Reason == reason })
}

// WithTasks returns the verdict with a new count of open checklist items.
func (v Verdict) WithTasks(open int) Verdict {
	v.Items = slices.DeleteFunc(slices.Clone(v.Items), func(item Item) bool { return item.Reason == Checklist })
	if open == 0 {
		v.Add(Item{Reason: Checklist, Text: "The checklist is done. Open the incident again to check the result."})
	} else {
		v.Add(checklistItem(open))
	}
	return v
}

func checklistItem(tasks int) Item {
	return Item{Reason: Checklist, Text: "The checklist has " + words.Count(tasks, "item") + " for you."}
}
