package plan

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/kind"
)

func TestARunOfAnOlderReleaseGetsItsPurposeFromItsTitle(t *testing.T) {
	for title, want := range map[string]Purpose{
		"Offboard dana@example.com":    Offboarding,
		"Contain API key ciupload":     Containment,
		"Quarantine API key ciupload":  Quarantine,
		"Remove what ciupload created": Containment,
		"Remove users":                 "",
	} {
		assert.Equal(t, want, (&Run{Header: Header{Title: title}}).purpose(), title)
		assert.Equal(t, Quarantine, (&Run{Header: Header{Title: title, Purpose: Quarantine}}).purpose(), title)
	}
}

func TestTheSecondRunOfAnOlderOffboardingIsRecognised(t *testing.T) {
	header := Header{Title: "Offboard dana@example.com"}
	first := &Run{Header: header, Results: []Result{{Ending: Ending{ErrorCode: CodeAccepted}}}}
	second := &Run{Header: Header{Title: first.Title + ", who accepted an invitation meanwhile"}}
	elsewhere := &Run{Header: Header{Title: second.Title, Host: "another"}}

	assert.True(t, second.removesWhoAccepted(first))
	assert.False(t, second.removesWhoAccepted(&Run{Header: header}))
	assert.False(t, first.removesWhoAccepted(first))
	assert.False(t, elsewhere.removesWhoAccepted(first))
}

func TestContainmentsWithoutAnIncidentAreComparedByTitle(t *testing.T) {
	containing := func(key string) *Run {
		incident := &Incident{Suspects: []kind.Ref{{Kind: kind.APIKey, Name: key}}}
		return &Run{Header: Header{Title: "Contain", Incident: incident}}
	}
	older := &Run{Header: Header{Title: "Contain"}}

	assert.True(t, containing("a").sameSuspects(containing("a")))
	assert.False(t, containing("a").sameSuspects(containing("b")))
	assert.True(t, containing("a").sameSuspects(older))
	assert.True(t, older.sameSuspects(containing("a")))
	assert.False(t, older.sameSuspects(&Run{}))
}
