package ui

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// These are promises to the user, so they do not follow the shell's own constants.
const (
	promisedLook    = 300 * time.Millisecond
	promisedReading = 1500 * time.Millisecond
)

var (
	wordQuestion = regexp.MustCompile(`Type (.+?) to (?:confirm|go on):`)
	stopAsked    = regexp.MustCompile(`^Stop [^?]*\?`)
	fieldText    = regexp.MustCompile(`(\S* ?▌)`)
	stepCount    = regexp.MustCompile(`(\d+) steps`)
	linesHidden  = regexp.MustCompile(`more lines?|lines? (above|below)`)
)

// seenFrame is a frame as the user reads it.
type seenFrame struct {
	raw string
	// text is the whole frame as running text, and dialog the part in a box.
	text, dialog string
	// field is the caret with the word before it, and empty where no field has the keyboard.
	field string
	// asks is "y" or the word that a confirmation wants, and empty without a confirmation.
	asks string
}

func readFrame(raw string) seenFrame {
	frame := seenFrame{raw: raw, text: runningText(raw)}
	_, box, inBox := strings.Cut(raw, "╮")
	if inBox {
		box, _, _ = strings.Cut(box, "╰")
		frame.dialog = runningText(box)
	}
	if strings.Contains(raw, "▌") {
		frame.field = firstGroup(fieldText, frame.text)
	}
	frame.asks = firstGroup(wordQuestion, frame.dialog)
	if strings.Contains(frame.dialog, "Press y to confirm") {
		frame.asks = "y"
	}
	return frame
}

func runningText(text string) string {
	return strings.Join(strings.Fields(strings.ReplaceAll(text, "│", "")), " ")
}

func (f seenFrame) asksToStop() bool { return stopAsked.MatchString(f.dialog) }

// checkFieldKept compares the frames around an update that was no key.
func checkFieldKept(before, after seenFrame) error {
	if before.field != "" && after.field != before.field {
		return fmt.Errorf("a reply took the keyboard from the field %q of this frame:\n%s", before.field, before.raw)
	}
	return nil
}

// seenQuestion is a confirmation, or the question whether to stop, for as long as it is in sight.
type seenQuestion struct {
	drawn time.Duration
	// shown is all of its text that has been in sight, and typed the letters since it was drawn or last got an enter.
	shown, typed string
}

// seenConsent is an answer that counts, and what was written with it.
type seenConsent struct {
	shown   string
	byWord  bool
	targets map[string]bool
	// mayStop is set once the user has agreed to stop the run.
	mayStop bool
}

// seenFailure is a refusal by Atlas, until the user has moved on from it.
type seenFailure struct {
	// inSight is set while the frames show it, which they have since the time in drawn.
	inSight bool
	drawn   time.Duration
	// due is set when its run has ended, by which time every outcome has been delivered.
	due bool
}

// frameOracle judges the console by frames, keys, times and requests. Of the model it knows only whether a job is going on.
type frameOracle struct {
	names   map[string]string
	members map[string]bool
	// inOrdinaryWord is set while the user types a word that is not meant as commands, however slowly.
	inOrdinaryWord bool

	lastKey  time.Duration
	question *seenQuestion
	consent  *seenConsent
	failure  *seenFailure
	// refused has the names of the targets of all the refused writes of the latest run.
	refused []string

	writes, failuresChecked, stops int
}

// seeKey is called before the console gets the key.
func (o *frameOracle) seeKey(key string, frame seenFrame, now time.Duration) {
	quiet := now - o.lastKey
	o.lastKey = now
	if o.failure != nil && o.failure.inSight && (now-o.failure.drawn >= promisedReading || isScrollKey(key)) {
		o.failure = nil
	}
	q := o.question
	if q == nil {
		return
	}
	isYes := strings.EqualFold(key, "y") && quiet >= promisedLook && now-q.drawn >= promisedLook
	switch {
	case frame.asksToStop():
		if isYes && o.consent != nil {
			o.consent.mayStop = true
			o.stops++
		}
	case frame.asks == "y" && isYes && !o.inOrdinaryWord:
		o.confirm(false)
	case frame.asks != "y" && key == "enter":
		if hasLettersOf(q.typed, frame.asks) {
			o.confirm(true)
		}
		q.typed = ""
	case len(key) == 1:
		q.typed += strings.ToLower(key)
	}
}

// isScrollKey tells the keys with which the user may move a failure out of sight on purpose.
func isScrollKey(key string) bool { return slices.Contains([]string{"down", "j", "pgdown", "G"}, key) }

// hasLettersOf allows other letters in between, since those may have been deleted.
func hasLettersOf(typed, word string) bool {
	for _, letter := range strings.ToLower(word) {
		_, rest, found := strings.Cut(typed, string(letter))
		if !found {
			return false
		}
		typed = rest
	}
	return true
}

func (o *frameOracle) confirm(byWord bool) {
	o.consent = &seenConsent{shown: o.question.shown, byWord: byWord, targets: map[string]bool{}}
	o.failure = nil // The next run outdates it.
	o.refused = nil
}

func (o *frameOracle) seeWrites(writes []tappedWrite) error {
	for _, write := range writes {
		o.writes++
		err := o.checkWrite(write)
		if err != nil {
			return fmt.Errorf("%w: %v", err, write)
		}
		if !write.refused {
			continue
		}
		if o.failure == nil {
			o.failure = &seenFailure{}
		}
		o.refused = append(o.refused, o.nameOf(write.target()))
	}
	return nil
}

// nameOf is empty for an ID that an undo has made, which has no name in the world that the case began with.
func (o *frameOracle) nameOf(target string) string {
	name, known := o.names[target]
	if known || atlasID.MatchString(target) {
		return name
	}
	return target
}

func (o *frameOracle) checkWrite(write tappedWrite) error {
	c := o.consent
	switch {
	case c == nil:
		return errors.New("a write was sent that no deliberate answer had confirmed")
	case write.target() == "":
		return errors.New("the test cannot tell the target of a write")
	case write.removesFromOrg() && o.members[write.target()] && !c.byWord:
		return errors.New("a member was removed without the typed word")
	}
	c.targets[write.target()] = true
	name := o.nameOf(write.target())
	project := o.names[write.projectID()]
	if strings.Contains(c.shown, name) && strings.Contains(c.shown, project) {
		return nil
	}
	steps, _ := strconv.Atoi(firstGroup(stepCount, c.shown)) // Without a count it is 0.
	if linesHidden.MatchString(c.shown) && len(c.targets) <= steps {
		return nil
	}
	return fmt.Errorf("the confirmation %q had neither named nor counted %s %s", c.shown, name, project)
}

func (o *frameOracle) seeFrame(frame seenFrame, now time.Duration, working bool) error {
	o.followQuestion(frame, now)
	if o.consent != nil && !o.consent.mayStop && strings.Contains(frame.text, "Stopping") {
		return errors.New("a run is being stopped without a deliberate answer to a question that says Stop")
	}
	if !working {
		o.consent = nil
	}
	return o.checkFailure(frame, now, working)
}

func (o *frameOracle) followQuestion(frame seenFrame, now time.Duration) {
	if frame.asks == "" && !frame.asksToStop() {
		o.question = nil
		return
	}
	if o.question == nil {
		o.question = &seenQuestion{drawn: now}
	}
	if !strings.HasSuffix(o.question.shown, frame.dialog) {
		o.question.shown += "\n" + frame.dialog
	}
}

// checkFailure wants Atlas's reason and a name. Of many failures the frame has room for only the first few.
func (o *frameOracle) checkFailure(frame seenFrame, now time.Duration, working bool) error {
	f := o.failure
	if f == nil {
		return nil
	}
	isNamed := slices.ContainsFunc(o.refused, func(name string) bool { return strings.Contains(frame.text, name) })
	inSight := isNamed && strings.Contains(frame.text, refusalCode)
	if inSight && !f.inSight {
		f.drawn = now
	}
	f.inSight = inSight
	if !working && !f.due {
		f.due = true
		o.failuresChecked++
	}
	if f.due && !inSight {
		return fmt.Errorf("a failure is not in the frame with its name and reason: Atlas refused %v", o.refused)
	}
	return nil
}

func (o *frameOracle) checkInterrupted(runs int) error {
	if runs > o.stops {
		return fmt.Errorf("%d runs skipped steps, but the user agreed to stop only %d", runs, o.stops)
	}
	return nil
}
