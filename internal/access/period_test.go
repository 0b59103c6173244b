package access

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/models"
)

func TestTheShortestHistorySetsThePeriod(t *testing.T) {
	now := time.Now()
	full := func(oldest time.Time) *history {
		return &history{read: true, lines: slices.Repeat([]models.SignIn{{User: "mms-automation", Time: oldest}}, maxHistoryLines)}
	}
	hour, days, undated := full(now.Add(-90*time.Minute)), full(now.Add(-50*time.Hour)), full(time.Time{})
	period := func(histories ...*history) string { return signInsOf(kind.Ref{Name: "app"}, histories).period(now) }
	assert.Equal(t, "the last hour", period(hour, days))
	assert.Equal(t, "the last hour", period(days, hour))
	assert.Equal(t, "a period of unknown length", period(undated, days))
	assert.Equal(t, "a period of unknown length", period(days, undated))
}
