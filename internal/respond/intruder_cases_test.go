package respond_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

// Scripts that are too rare to leave to chance.

// The admin's credentials, counted from the newest while the admin has made none.
const (
	adminsSecret = 0
	adminsSignIn = 1
)

func byIntruder(d action) move { return move{Party: intruderParty, Action: d} }

func byAdmin(d action, credential int) move {
	return move{Party: adminParty, Action: d, Credential: credential}
}

func (m move) after(pause time.Duration) move {
	m.Pause = pause
	return m
}

func (m move) at(when trigger, skip int) move {
	m.Trigger = when
	m.Skip = skip
	return m
}

func TestWorkWithALeaversSecretKeepsTheVerdictOpen(t *testing.T) {
	past := []move{byIntruder(addSecret), byIntruder(makeKey).after(time.Hour)}
	end := checkScenario(t, scenario{Leaver: true, Past: past})
	assert.Contains(t, end.lastLines, "1 weak link")
}

func TestWorkOfALeaversGuestWhoHasLeftKeepsTheVerdictOpen(t *testing.T) {
	guestLeaves := byIntruder(dropCredential).after(time.Hour)
	guestLeaves.Credential = 1
	past := []move{byIntruder(inviteToOrg), byIntruder(acceptAsGuest), byIntruder(makeKey).after(time.Hour), guestLeaves}
	end := checkScenario(t, scenario{Leaver: true, Past: past})
	assert.Contains(t, end.lastLines, "1 weak link")
}

func TestAnEntryThatTwoAddedInOneSecondIsAWeakLink(t *testing.T) {
	past := []move{byAdmin(addEntry, adminsSignIn), byIntruder(remakeEntry)}
	end := checkScenario(t, scenario{Leaver: true, Past: past})
	assert.Contains(t, end.lastLines, "1 weak link")
}

func TestAnEntryOfAnAccountWithAPlantedSecretStays(t *testing.T) {
	past := []move{byIntruder(addSecret), byIntruder(addEntry).after(time.Hour), byAdmin(remakeEntry, adminsSecret)}
	past[1].Credential = 1
	checkScenario(t, scenario{Past: past})
}

func TestASecretThatAnAccountMadeBesideAPlantedOneStays(t *testing.T) {
	past := []move{byIntruder(addSecret), byAdmin(addSecret, adminsSecret), byIntruder(dropCredential).after(time.Hour)}
	checkScenario(t, scenario{Past: past})
}

func TestAGuestOfAnAccountWithAPlantedSecretStays(t *testing.T) {
	past := []move{
		byIntruder(addSecret), byIntruder(inviteLegacy).after(time.Hour), byAdmin(inviteToOrg, adminsSecret),
		byAdmin(acceptAsGuest, 0).after(time.Minute),
	}
	past[1].Credential = 1
	checkScenario(t, scenario{Past: past})
}

func TestJoiningInAnEarlierStayGivesNoGuestToTheIntruder(t *testing.T) {
	past := []move{
		byAdmin(inviteToOrg, adminsSecret), byAdmin(acceptAsGuest, 0).after(time.Minute),
		byAdmin(dropGuest, 1), byIntruder(inviteLegacy),
		byAdmin(dropGuest, 0).after(time.Minute), byAdmin(inviteToGroup, 0), byAdmin(acceptAsGuest, 0).after(time.Minute),
	}
	checkScenario(t, scenario{Past: past})
}

func TestAnAIKeyThatIsNewerThanTheEventsStays(t *testing.T) {
	past := []move{byIntruder(makeAIKey), byAdmin(dropAIKey, adminsSignIn)}
	checkScenario(t, scenario{Past: past, During: []move{byAdmin(makeAIKey, adminsSignIn).at(atAIKeys, 0)}})
}

func TestANamesakeThatIsNewerThanTheListingHidesNoDatabaseUser(t *testing.T) {
	namesake := byAdmin(makeDBUser, adminsSignIn).after(time.Minute).at(atShopEvents, 0)
	namesake.Name = 2
	past := []move{byIntruder(makeDBUser), byAdmin(makeKey, adminsSignIn).after(time.Hour)}
	end := checkScenario(t, scenario{Past: past, During: []move{namesake}})
	assert.False(t, end.closed)
}

func TestAProjectsInvitationOutlastsARemoval(t *testing.T) {
	// The admin deletes the guest and one of the two invitations to the project.
	past := []move{
		byIntruder(inviteToOrg), byIntruder(inviteLegacy).after(time.Minute), byIntruder(inviteLegacy),
		byAdmin(dropGuest, adminsSignIn).after(time.Minute), byIntruder(acceptAsGuest).after(time.Minute),
	}
	end := checkScenario(t, scenario{Leaver: true, Past: past})
	assert.Contains(t, end.lastLines, "1 weak link")
}

func TestAnEarlierInvitationToAProjectHidesNoGuestsWork(t *testing.T) {
	past := []move{
		byAdmin(inviteLegacy, adminsSignIn), byIntruder(inviteToGroup).after(time.Minute), byIntruder(promoteGuest),
		byIntruder(acceptAsGuest).after(time.Minute), byIntruder(makeKey), byAdmin(dropGuest, adminsSignIn).after(time.Minute),
	}
	end := checkScenario(t, scenario{Past: past})
	assert.Contains(t, end.lastLines, "1 weak link")
}

func TestWhatIsPutInThePlaceOfARelatedItemWhileTheQuestionWaitsStays(t *testing.T) {
	pairs := map[action]action{makeDBUser: remakeDBUser, addEntry: remakeEntry}
	for made, remade := range pairs {
		for _, leaver := range []bool{false, true} {
			// A containment's first question is about the cut.
			earlierQuestions := 1
			if leaver {
				earlierQuestions = 0
			}
			swap := byAdmin(remade, adminsSignIn).after(time.Minute).at(atQuestion, earlierQuestions)
			end := checkScenario(t, scenario{Leaver: leaver, Past: []move{byIntruder(made)}, During: []move{swap}})
			assert.Zero(t, end.swaps)
			assert.NotContains(t, end.lastLines, "Skipped", "the admin's is no failure")
		}
	}
}
