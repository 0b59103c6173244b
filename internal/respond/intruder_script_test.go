package respond_test

import (
	"slices"
	"time"

	"pgregory.net/rapid"
)

// raidScript is all that a case leaves to chance. It is drawn before the job starts, since requests come from many goroutines.
type raidScript struct {
	// Leaver means that the intruder is a member to offboard, and not the holder of a leaked key.
	Leaver bool
	// Past happens before the job, and During while it runs.
	Past, During []raidMove
}

// raidMove is one deed. Credential, Place and Name each choose among what there is; credential 0 is the party's newest.
type raidMove struct {
	Party                   party
	Deed                    deed
	Credential, Place, Name int
	// Pause is how far the clock moves first.
	Pause time.Duration
	// A move during the job waits for its cue, and lets Skip of them pass.
	Cue  raidCue
	Skip int
}

type raidCue string

const (
	atOnce       raidCue = ""
	atRequest    raidCue = "request"
	atEvents     raidCue = "reading of events"
	atShopEvents raidCue = "reading of the shop's events"
	atAIKeys     raidCue = "listing of AI keys"
	atWrite      raidCue = "write"
	atQuestion   raidCue = "question"
)

// A deed that is listed twice is drawn more often.
var (
	intruderDeeds = []deed{
		makeKey, makeKey, makeDBUser, addEntry, inviteToOrg, acceptAsGuest, handOver, makeAccount, addSecret, makeAIKey,
		inviteToGroup, inviteLegacy, acceptAsGuest, makeDBUser, dropCredential, promoteKey, promoteGuest, remakeDBUser, remakeEntry,
	}
	adminDeeds = []deed{
		remakeDBUser, remakeEntry, inviteAgain, makeDBUser, addEntry, addSecret, inviteToOrg, acceptAsGuest, inviteToGroup, inviteLegacy,
		dropDBUser, dropEntry, dropGuest, dropSecret, makeAIKey, dropAIKey, makeKey, makeAccount,
	}
	// raidThemes keep a case to one sort of thing, so that its moves meet. The empty one allows all.
	raidThemes = [][]deed{
		nil,
		{makeKey, handOver, makeDBUser, dropDBUser, remakeDBUser},
		{makeKey, inviteToOrg, inviteToGroup, inviteLegacy, acceptAsGuest, dropGuest, inviteAgain, promoteGuest, dropCredential},
		{makeKey, addEntry, dropEntry, remakeEntry},
		{makeKey, addSecret, dropSecret, makeAIKey, dropAIKey, dropCredential},
	}
	raidPauses = []time.Duration{0, 0, time.Second, 0, 3 * time.Second, time.Minute, 5 * time.Minute}
)

func drawRaidScript(t *rapid.T) raidScript {
	theme := rapid.SampledFrom(raidThemes).Draw(t, "theme")
	past := rapid.Custom(func(t *rapid.T) raidMove {
		m := drawRaidMove(t, theme)
		m.Pause = rapid.SampledFrom(append([]time.Duration{0, 3 * time.Hour}, raidPauses...)).Draw(t, "pause")
		return m
	})
	during := rapid.Custom(func(t *rapid.T) raidMove {
		m := drawRaidMove(t, theme)
		m.Pause = rapid.SampledFrom(raidPauses).Draw(t, "pause")
		m.Cue = rapid.SampledFrom([]raidCue{atQuestion, atRequest, atWrite, atEvents, atOnce}).Draw(t, "cue")
		if m.Cue == atRequest || m.Cue == atEvents {
			m.Skip = rapid.IntRange(0, 12).Draw(t, "skip")
		}
		return m
	})
	return raidScript{
		Leaver: rapid.SampledFrom([]bool{false, false, true, false}).Draw(t, "leaver"),
		Past:   rapid.SliceOfN(past, 2, 14).Draw(t, "past"),
		During: rapid.SliceOfN(during, 3, 14).Draw(t, "during"),
	}
}

func drawRaidMove(t *rapid.T, theme []deed) raidMove {
	m := raidMove{Party: rapid.SampledFrom([]party{intruderParty, adminParty, intruderParty}).Draw(t, "party")}
	deeds := intruderDeeds
	if m.Party == adminParty {
		deeds = adminDeeds
	}
	if theme != nil {
		deeds = slices.DeleteFunc(slices.Clone(deeds), func(d deed) bool { return !slices.Contains(theme, d) })
	}
	m.Deed = rapid.SampledFrom(deeds).Draw(t, "deed")
	m.Credential = rapid.IntRange(0, 3).Draw(t, "credential")
	m.Place = rapid.SampledFrom([]int{0, 0, 2, 0, 3, 1}).Draw(t, "place")
	m.Name = rapid.SampledFrom([]int{0, 0, 2, 1}).Draw(t, "name")
	return m
}
