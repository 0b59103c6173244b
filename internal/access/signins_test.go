package access_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

func TestSignInsSayThePeriodThatWasCovered(t *testing.T) {
	const quiet, busy = "backup-agent", "payments-api"
	for _, c := range []struct {
		every      time.Duration
		user, want string
	}{
		{every: time.Hour, user: busy, want: "In use: in the last 7 days it signed in"},
		{every: time.Hour, user: "nobody", want: "No sign-in is on record for the last 7 days."},
		{every: 2500 * time.Millisecond, user: quiet, want: "No sign-in is on record for the last 3 hours."},
		{every: 2500 * time.Millisecond, user: busy, want: "The history covers only the last 3 hours."},
		{every: time.Millisecond, user: quiet, want: "No sign-in is on record for the last few seconds."},
	} {
		atlas := atlastest.Demo(t)
		atlas.EditOrg(func(o *sandbox.Org) { o.Project("payments-prod").AgentSignInEvery = c.every })
		reader := &access.Reader{Client: atlas.Client(atlastest.Key)}
		user := kind.Ref{Kind: kind.DatabaseUser, ID: "admin/" + c.user, Name: c.user, Parent: atlastest.Prod}
		signIns := reader.SignIns(t.Context(), access.New(atlastest.Northwind), []kind.Ref{user})[user.Key()]
		text := strings.Join(signIns.Sentences(atlas.Clock.Now(), 5), " ")
		assert.Contains(t, text, c.want)
		if c.every < time.Hour {
			assert.NotContains(t, text, "7 days")
			assert.Contains(t, text, "Cluster0 before 20")
		}
	}
}
