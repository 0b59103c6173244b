package api

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// TestASilentServerTimesOut shows that the timeout is applied. This test pins its default without waiting for it.
func TestAnAttemptTakesAtMostThirtySecondsByDefault(t *testing.T) {
	client, err := New(Config{BaseURL: "http://127.0.0.1", Credentials: Credentials{AccessToken: "made-up"}})
	require.NoError(t, err)
	assert.Equal(t, 30*time.Second, client.config.Timeout)
}
