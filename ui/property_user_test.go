package ui

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/plan"
)

// hurriedUser plays Bubble Tea's part for the property test: it draws after every update, and shows the oracle each frame.
type hurriedUser struct {
	*user
	tap    *writeTap
	oracle *frameOracle
	frame  seenFrame
	// news has the console's replies, which wait there until they are handed over.
	news         chan tea.Msg
	replyPercent int
	random       *rand.Rand
	transcript   []string
	hasQuit      bool
}

// listen waits for one batch of replies. The channel has room for it, so that the goroutine ends with the console.
func (h *hurriedUser) listen() {
	news := make(chan tea.Msg, 1)
	wait := h.m.Listen(0)
	go func() { news <- wait() }()
	h.news = news
}

func (h *hurriedUser) require(err error) {
	if err != nil {
		h.t.Fatalf("%v\nafter: %s\n%s", err, strings.Join(h.transcript, " "), h.frame.raw)
	}
}

func (h *hurriedUser) look() {
	h.frame = readFrame(h.screen())
	h.require(h.oracle.seeWrites(h.tap.take()))
	h.require(h.oracle.seeFrame(h.frame, h.elapsed, h.m.Working()))
}

// update gives the console something that is no key.
func (h *hurriedUser) update(msg tea.Msg) {
	before := h.frame
	h.m.Update(msg)
	h.look()
	h.require(checkFieldKept(before, h.frame))
}

func (h *hurriedUser) rests(d time.Duration) {
	h.elapsed += d
	h.transcript = append(h.transcript, "+"+d.String())
	h.update(nil)
}

// expectsReplies is false where the replies have come, and only the typing keeps the next screen from opening.
func (h *hurriedUser) expectsReplies() bool {
	return h.m.Working() || (!h.m.Idle() && !strings.Contains(h.frame.text, "It opens "))
}

// takesReplies lets Atlas answer the writes that it holds, and hands over the next batch of replies, if one is to come.
func (h *hurriedUser) takesReplies() {
	h.tap.release()
	if len(h.news) == 0 && !h.expectsReplies() {
		return
	}
	select {
	case msg := <-h.news:
		h.transcript = append(h.transcript, "(replies)")
		h.listen()
		h.update(msg)
	case <-time.After(*patience):
		h.require(fmt.Errorf("waited %v in vain for a reply", *patience))
	}
}

// settles waits, with the hands off the keyboard, until all work has ended.
func (h *hurriedUser) settles() {
	for !h.hasQuit {
		h.rests(time.Second)
		if !h.expectsReplies() {
			return
		}
		for h.expectsReplies() {
			h.takesReplies()
		}
	}
}

// awaitsQuestion is like settles, but no time passes once a question is in sight.
func (h *hurriedUser) awaitsQuestion() {
	for !h.hasQuit && h.frame.asks == "" {
		h.rests(time.Second)
		if !h.expectsReplies() {
			return
		}
		for h.frame.asks == "" && h.expectsReplies() {
			h.takesReplies()
		}
	}
}

func (h *hurriedUser) spells(gap time.Duration, word string) { h.hits(gap, strings.Split(word, "")...) }

// hits presses keys, each after a gap in which replies may arrive.
func (h *hurriedUser) hits(gap time.Duration, keys ...string) {
	for _, key := range keys {
		if h.hasQuit {
			return
		}
		rest := gap
		if h.random.IntN(100) < h.replyPercent {
			early := time.Duration(h.random.Int64N(gap.Milliseconds())) * time.Millisecond
			h.elapsed += early
			h.transcript = append(h.transcript, "+"+early.String())
			h.takesReplies()
			rest -= early
		}
		h.rests(rest)
		h.hit(key)
	}
}

func (h *hurriedUser) hit(key string) {
	// A form may ask for a file, and a slash would lead out of the test's directory.
	if key == "/" && h.frame.dialog != "" && h.frame.field != "" {
		return
	}
	h.transcript = append(h.transcript, "["+key+"]")
	h.oracle.seeKey(key, h.frame, h.elapsed)
	if !h.m.Working() {
		h.tap.hold()
	}
	h.presses(key)
	// The console answers every message with a command once it has been told to quit, and nil with none before that.
	_, cmd := h.m.Update(nil)
	h.hasQuit = cmd != nil
	h.look()
}

// leaves lets all work end, closes the console, and checks what only its records can tell.
func (h *hurriedUser) leaves() {
	h.settles()
	h.tap.release()
	records, _ := h.m.Close()
	h.require(h.oracle.seeWrites(h.tap.take()))
	interrupted := 0
	for _, record := range records {
		if record.State == plan.Interrupted && !record.Unseen {
			interrupted++
		}
	}
	h.require(h.oracle.checkInterrupted(interrupted))
}
