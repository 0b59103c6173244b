package respond_test

import (
	"slices"
	"time"

	"pgregory.net/rapid"
)

// scenario is all that a case leaves to chance. It is drawn before the job starts, since requests come from many goroutines.
type scenario struct {
	// Leaver means that the intruder is a member to offboard, and not the holder of a leaked key.
	Leaver bool
	// Past happens before the job, and During while it runs.
	Past, During []move
}

// move is one action. Credential, Place and Name each choose among what there is; credential 0 is the party's newest.
type move struct {
	Party                   party
	Action                  action
	Credential, Place, Name int
	// Pause is how far the clock moves first.
	Pause time.Duration
	// A move during the job waits for its trigger, and lets Skip of them pass.
	Trigger trigger
	Skip    int
}

type trigger string

const (
	atOnce       trigger = ""
	atRequest    trigger = "request"
	atEvents     trigger = "reading of events"
	atShopEvents trigger = "reading of the shop's events"
	atAIKeys     trigger = "listing of AI keys"
	atWrite      trigger = "write"
	atQuestion   trigger = "question"
)

// An action that is listed twice is drawn more often.
var (
	intruderActions = []action{
		makeKey, makeKey, makeDBUser, addEntry, inviteToOrg, acceptAsGuest, handOver, makeAccount, addSecret, makeAIKey,
		inviteToGroup, inviteLegacy, acceptAsGuest, makeDBUser, dropCredential, promoteKey, promoteGuest, remakeDBUser, remakeEntry,
	}
	adminActions = []action{
		remakeDBUser, remakeEntry, inviteAgain, makeDBUser, addEntry, addSecret, inviteToOrg, acceptAsGuest, inviteToGroup, inviteLegacy,
		dropDBUser, dropEntry, dropGuest, dropSecret, makeAIKey, dropAIKey, makeKey, makeAccount,
	}
	// themes keep a case to one sort of thing, so that its moves meet. The empty one allows all.
	themes = [][]action{
		nil,
		{makeKey, handOver, makeDBUser, dropDBUser, remakeDBUser},
		{makeKey, inviteToOrg, inviteToGroup, inviteLegacy, acceptAsGuest, dropGuest, inviteAgain, promoteGuest, dropCredential},
		{makeKey, addEntry, dropEntry, remakeEntry},
		{makeKey, addSecret, dropSecret, makeAIKey, dropAIKey, dropCredential},
	}
	pauses = []time.Duration{0, 0, time.Second, 0, 3 * time.Second, time.Minute, 5 * time.Minute}
)

func drawScenario(t *rapid.T) scenario {
	theme := rapid.SampledFrom(themes).Draw(t, "theme")
	past := rapid.Custom(func(t *rapid.T) move {
		m := drawMove(t, theme)
		m.Pause = rapid.SampledFrom(append([]time.Duration{0, 3 * time.Hour}, pauses...)).Draw(t, "pause")
		return m
	})
	during := rapid.Custom(func(t *rapid.T) move {
		m := drawMove(t, theme)
		m.Pause = rapid.SampledFrom(pauses).Draw(t, "pause")
		m.Trigger = rapid.SampledFrom([]trigger{atQuestion, atRequest, atWrite, atEvents, atOnce}).Draw(t, "cue")
		if m.Trigger == atRequest || m.Trigger == atEvents {
			m.Skip = rapid.IntRange(0, 12).Draw(t, "skip")
		}
		return m
	})
	return scenario{
		Leaver: rapid.SampledFrom([]bool{false, false, true, false}).Draw(t, "leaver"),
		Past:   rapid.SliceOfN(past, 2, 14).Draw(t, "past"),
		During: rapid.SliceOfN(during, 3, 14).Draw(t, "during"),
	}
}

func drawMove(t *rapid.T, theme []action) move {
	m := move{Party: rapid.SampledFrom([]party{intruderParty, adminParty, intruderParty}).Draw(t, "party")}
	actions := intruderActions
	if m.Party == adminParty {
		actions = adminActions
	}
	if theme != nil {
		actions = slices.DeleteFunc(slices.Clone(actions), func(d action) bool { return !slices.Contains(theme, d) })
	}
	m.Action = rapid.SampledFrom(actions).Draw(t, "deed")
	m.Credential = rapid.IntRange(0, 3).Draw(t, "credential")
	m.Place = rapid.SampledFrom([]int{0, 0, 2, 0, 3, 1}).Draw(t, "place")
	m.Name = rapid.SampledFrom([]int{0, 0, 2, 1}).Draw(t, "name")
	return m
}
