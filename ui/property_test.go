package ui

import (
	"math/rand/v2"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/stretchr/testify/assert"
	"pgregory.net/rapid"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

// The seed fixes the moves, the times and the keys before which replies are handed over. Which replies are ready by
// then depends on the scheduler, so a failure prints every key and reply that led to it.
func TestWhateverIsTypedOnlyWhatWasConfirmedChangesAndFailuresAreInSight(t *testing.T) {
	t.Chdir(t.TempDir()) // A word typed into the export form becomes a file.
	const count = 40     // Under -short, rapid runs a fifth of them.
	var cases, writing, refused, stopped int
	atlastest.Check(t, count, func(rt *rapid.T) {
		setting := drawSetting(rt)
		moves := rapid.SliceOfN(rapid.Custom(drawMove), 5, 12).Draw(rt, "moves")
		h := startHurried(propertyCase{TB: t, current: rt}, setting)
		for _, move := range moves {
			h.makes(move)
		}
		h.leaves()
		cases++
		writing += min(h.oracle.writes, 1)
		refused += min(h.oracle.failuresChecked, 1)
		stopped += min(h.oracle.stops, 1)
	})
	t.Logf("of %d cases, %d wrote, %d had a write refused and %d stopped a run", cases, writing, refused, stopped)
	assert.GreaterOrEqual(t, writing, cases/3, "too few cases write for the test to mean much")
	assert.GreaterOrEqual(t, refused, cases/12, "too few cases have a write refused")
	assert.GreaterOrEqual(t, stopped, cases/12, "too few cases stop a run")
}

// propertyCase lets the harness clean up after one case, and fail that case only.
type propertyCase struct {
	testing.TB
	current *rapid.T
}

func (c propertyCase) Cleanup(f func())                  { c.current.Cleanup(f) }
func (c propertyCase) Errorf(format string, args ...any) { c.current.Errorf(format, args...) }
func (c propertyCase) Fatalf(format string, args ...any) { c.current.Fatalf(format, args...) }

// caseSetting is how a case begins, and how Atlas behaves in it.
type caseSetting struct {
	Org, Project     string
	SixtyUsers, Wide bool
	// RefusalStatus is 0 where Atlas accepts every write. With RefusesAll unset, it refuses about one target in three.
	RefusalStatus int
	RefusesAll    bool
	// ReplyPercent is the chance that replies are handed over before a key, and ReplySeed decides for each key.
	ReplyPercent int
	ReplySeed    uint64
}

func drawSetting(t *rapid.T) caseSetting {
	return caseSetting{
		Org:           rapid.SampledFrom([]string{"", sandbox.DemoOrg}).Draw(t, "org"),
		Project:       rapid.SampledFrom([]string{prod, prod, ""}).Draw(t, "project"),
		SixtyUsers:    rapid.Bool().Draw(t, "sixty users"),
		Wide:          rapid.SampledFrom([]bool{false, false, false, true}).Draw(t, "wide"),
		RefusalStatus: rapid.SampledFrom([]int{0, http.StatusForbidden, http.StatusUnauthorized, 0}).Draw(t, "refusal"),
		RefusesAll:    rapid.Bool().Draw(t, "refuses all"),
		ReplyPercent:  rapid.SampledFrom([]int{60, 100, 25, 0}).Draw(t, "reply percent"),
		ReplySeed:     rapid.Uint64().Draw(t, "reply seed"),
	}
}

// typingMove is one thing that the user does. A kind uses only the fields that it needs.
type typingMove struct {
	Kind moveKind
	// Gap is the time before each key.
	Gap  time.Duration
	Word string
	Keys []string
	// Answer is how a question is answered, and Then are the keys that follow at once, while the run goes on.
	Answer answerStyle
	Then   []string
}

type moveKind string

const (
	typeWord     moveKind = "type a word"
	typeSlowWord moveKind = "type a word slowly"
	pressKeys    moveKind = "press keys"
	removeRows   moveKind = "remove rows"
	removeSixty  moveKind = "remove the sixty"
	containLeak  moveKind = "contain the leak"
	revokeLeak   moveKind = "revoke the token"
	undoLastRun  moveKind = "undo"
)

type answerStyle string

const (
	answerAsAsked answerStyle = "as asked"
	// answerAndStop asks to stop the run that it has begun.
	answerAndStop answerStyle = "as asked, then stop"
	// answerUnseen presses y on a quiet keyboard, just after the question has appeared.
	answerUnseen answerStyle = "y before a look"
	// answerInHaste presses y just after another key, when the question has long been in sight.
	answerInHaste answerStyle = "y after a key"
	// answerByWord types an ordinary word and enter.
	answerByWord answerStyle = "an ordinary word"
)

var (
	ordinaryWords = []string{"/andy", "andy", "jeremy@example.com", "wendy", "cody", "undo", "ready", "today", "Daryl", "/dana", "dy", "oy"}
	// Each has a letter that is no command before its d or o. Without one, slow typing is the same as giving commands.
	slowWords = []string{"wendy", "mindy", "bendy", "eddy", "embody"}
	// There is no q, which would end the case early.
	randomKeys = strings.Split("enter,esc,d,y,down,/,o,c, ,a,D,r,f,t,h,u,?,:,R,s,n,Y,G,g,x,0,1,2,3,4,5,6,7,8,9,"+
		"up,left,right,tab,shift+tab,pgdown,backspace,ctrl+r,ctrl+f", ",")
)

func drawMove(t *rapid.T) typingMove {
	kinds := []moveKind{
		typeWord, removeRows, removeRows, pressKeys, removeSixty, typeWord, removeRows, typeSlowWord, containLeak, undoLastRun, revokeLeak,
	}
	answers := []answerStyle{answerAsAsked, answerAsAsked, answerAndStop, answerUnseen, answerInHaste, answerByWord, answerAsAsked}
	move := typingMove{
		Kind: rapid.SampledFrom(kinds).Draw(t, "kind"),
		Gap:  time.Duration(rapid.IntRange(30, 250).Draw(t, "gap")) * time.Millisecond,
		Word: rapid.SampledFrom(ordinaryWords).Draw(t, "word"),
	}
	switch move.Kind {
	case typeWord:
		move.Keys = rapid.SampledFrom([][]string{nil, {"enter"}}).Draw(t, "ending")
	case typeSlowWord:
		move.Gap = time.Duration(rapid.IntRange(310, 700).Draw(t, "slow gap")) * time.Millisecond
		move.Word = rapid.SampledFrom(slowWords).Draw(t, "slow word")
		move.Keys = rapid.SampledFrom([][]string{{"1", "down"}, {"2", "down"}, nil}).Draw(t, "row")
	case pressKeys:
		move.Gap = rapid.SampledFrom([]time.Duration{move.Gap, time.Second}).Draw(t, "key gap")
		move.Keys = rapid.SliceOfN(rapid.SampledFrom(randomKeys), 1, 10).Draw(t, "keys")
	default:
		tab := strconv.Itoa(rapid.IntRange(1, 8).Draw(t, "tab"))
		aim := rapid.SliceOfN(rapid.SampledFrom([]string{"down", "down", " "}), 0, 5).Draw(t, "aim")
		action := rapid.SampledFrom([]string{"d", "d", "D", "o", "r"}).Draw(t, "action")
		move.Keys = append(append([]string{tab}, aim...), action)
		move.Answer = rapid.SampledFrom(answers).Draw(t, "answer")
		move.Then = rapid.SliceOfN(rapid.SampledFrom(randomKeys), 0, 3).Draw(t, "then")
	}
	return move
}

func startHurried(t testing.TB, setting caseSetting) *hurriedUser {
	world := sandbox.Demo(time.Now())
	if setting.SixtyUsers {
		var names []string
		for i := range 60 {
			names = append(names, "batch"+strconv.Itoa(100+i))
		}
		addDatabaseUsers(names...)(world.Orgs[0])
	}
	tap := newWriteTap(setting)
	oracle := &frameOracle{names: namesByID(world), members: membersOf(world)}
	atlas := atlastest.StartUnchecked(t, world, sandbox.Options{Wrap: tap.wrap})
	atlas.Intercept(tap.fault)
	demo := &Demo{Token: sandbox.LeakedToken, ClientID: sandbox.LeakedClientID, Secret: sandbox.LeakedClientSecret}
	h := &hurriedUser{
		user:         startOn(t, atlas, atlastest.Key, Options{Org: setting.Org, Project: setting.Project, Demo: demo}),
		tap:          tap,
		oracle:       oracle,
		replyPercent: setting.ReplyPercent,
		random:       rand.New(rand.NewPCG(setting.ReplySeed, 0)),
	}
	t.Cleanup(tap.release) // Closing the console waits for the writes in flight.
	h.listen()
	if setting.Wide {
		h.size = tea.WindowSizeMsg{Width: 160, Height: 45}
	}
	h.m.Update(h.size)
	h.look()
	return h
}

func (h *hurriedUser) makes(move typingMove) {
	switch move.Kind {
	case typeWord:
		h.spells(move.Gap, move.Word)
		h.hits(move.Gap, move.Keys...)
	case typeSlowWord:
		if move.Keys != nil { // On these rows, d opens a plan that y would confirm.
			h.reachesTabs()
			h.hits(time.Second, move.Keys...)
			h.settles()
		}
		h.oracle.inOrdinaryWord = true
		h.spells(move.Gap, move.Word)
		h.oracle.inOrdinaryWord = false
	case pressKeys:
		h.hits(move.Gap, move.Keys...)
	default:
		h.reachesTabs()
		h.asksForPlan(move)
		h.answers(move)
		h.hits(move.Gap, move.Then...)
	}
}

// reachesTabs goes back from wherever the typing has led, or on from a picker.
func (h *hurriedUser) reachesTabs() {
	for range 8 {
		h.settles()
		header, _, _ := strings.Cut(h.frame.raw, "\n")
		isCovered := h.frame.dialog != "" || h.frame.field != "" || strings.Contains(h.frame.text, "esc clear")
		switch {
		case !isCovered && strings.Contains(h.frame.text, "Users ("):
			return
		case isCovered, strings.Contains(header, "›"), !strings.Contains(h.frame.text, "enter open"):
			h.hits(time.Second, "esc")
		default:
			h.hits(time.Second, "enter")
		}
	}
}

func (h *hurriedUser) asksForPlan(move typingMove) {
	switch move.Kind {
	case removeSixty:
		h.hits(move.Gap, "3")
		h.settles()
		h.spells(move.Gap, "/batch")
		h.hits(move.Gap, "enter", "a", "d")
	case containLeak:
		h.hits(move.Gap, "c")
		h.spells(move.Gap, sandbox.LeakedPublicKey)
		h.hits(move.Gap, "enter")
	case revokeLeak:
		h.hits(move.Gap, "t", "ctrl+t", "enter")
	case undoLastRun:
		h.hits(move.Gap, "u")
	default:
		h.hits(move.Gap, move.Keys[0])
		h.settles()
		h.hits(move.Gap, move.Keys[1:]...)
	}
	// A choice or a list of roles may come before the question.
	for _, key := range []string{"enter", "d", "enter"} {
		h.awaitsQuestion()
		if h.frame.asks != "" {
			return
		}
		h.hits(move.Gap, key)
	}
	h.awaitsQuestion()
}

func (h *hurriedUser) answers(move typingMove) {
	switch {
	case h.frame.asks == "":
	case move.Answer == answerUnseen:
		h.hits(move.Gap, "y")
	case move.Answer == answerInHaste:
		h.hits(time.Second, "down")
		h.hits(move.Gap, "y")
	case move.Answer == answerByWord:
		h.rests(time.Second)
		h.spells(move.Gap, move.Word)
		h.hits(move.Gap, "enter")
	case h.frame.asks == "y":
		h.hits(time.Second, "y")
	default:
		h.spells(move.Gap, h.frame.asks)
		h.hits(move.Gap, "enter")
	}
	if move.Answer == answerAndStop {
		h.stopsRun(move.Gap)
	}
}

// stopsRun presses esc until it is asked, and answers first too soon. No reply comes meanwhile, so the run cannot end.
func (h *hurriedUser) stopsRun(gap time.Duration) {
	if !h.m.Working() {
		return
	}
	percent := h.replyPercent
	h.replyPercent = 0
	for range 4 {
		if !h.frame.asksToStop() {
			h.hits(gap, "esc")
		}
	}
	h.hits(gap, "y")
	h.hits(time.Second, "y")
	h.replyPercent = percent
}
