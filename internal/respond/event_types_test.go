package respond_test

import (
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

func TestEveryDescribedEventTypeIsClassifiedOrRoutine(t *testing.T) {
	types := atlastest.EventTypes(t)
	require.Greater(t, len(types), 900)
	var unknown, both []string
	for _, eventType := range types {
		classified := respond.GroupOf(eventType) != respond.Other
		routine := respond.IsRoutine(eventType)
		if !classified && !routine {
			unknown = append(unknown, eventType)
		}
		if classified && routine {
			both = append(both, eventType)
		}
	}
	assert.Empty(t, unknown, "add each to a family, or to the routine types")
	assert.ElementsMatch(t, []string{"CPS_SNAPSHOT_SCHEDULE_UPDATED_AUDIT"}, both, "no other classified type passes as routine")
}

func TestEverySampleInTheNotesOnAtlasHasItsGroup(t *testing.T) {
	notes, err := os.ReadFile(atlastest.Reference(t, "atlas/README.md"))
	require.NoError(t, err)
	quoted := regexp.MustCompile("`([A-Z0-9_{},]{5,})`")
	for title, want := range map[string]respond.Group{
		"**Settings weakened": respond.Settings, "**Data may have left": respond.Data, "**A way in that needs no IP entry": respond.Rights,
	} {
		_, rest, _ := strings.Cut(string(notes), title)
		paragraph, _, _ := strings.Cut(rest, "\n\n")
		samples := quoted.FindAllStringSubmatch(paragraph, -1)
		require.NotEmpty(t, samples, title)
		for _, sample := range samples {
			for _, eventType := range expandBraces(sample[1]) {
				assert.Equal(t, want, respond.GroupOf(eventType), eventType)
				assert.True(t, respond.MattersWithoutActor(eventType), eventType)
			}
		}
	}
}

// expandBraces turns A_{B,C} into A_B and A_C.
func expandBraces(text string) []string {
	before, rest, found := strings.Cut(text, "{")
	if !found {
		return []string{text}
	}
	choices, after, _ := strings.Cut(rest, "}")
	var all []string
	for choice := range strings.SplitSeq(choices, ",") {
		all = append(all, expandBraces(before+choice+after)...)
	}
	return all
}

func TestAFutureSiblingJoinsItsFamily(t *testing.T) {
	for eventType, want := range map[string]respond.Group{
		"ELASTIC_LOG_STREAMING_ENABLED":            respond.Data,
		"ELASTIC_LOG_STREAMING_DISABLED":           respond.Settings,
		"GROUP_MOVED_TO_ORG":                       respond.Data,
		"PROXY_LOGS_DOWNLOADED":                    respond.Data,
		"ORACLE_PEER_CREATED":                      respond.Rights,
		"ORACLE_PEER_DELETED":                      respond.Removed,
		"FLEX_PRIVATE_ENDPOINT_CREATED":            respond.Rights,
		"CLOUD_PROVIDER_ACCESS_ORACLE_GROUP_ADDED": respond.Rights,
		"SAML_IDENTITY_PROVIDER_CREATED":           respond.Settings,
	} {
		assert.Equal(t, want, respond.GroupOf(eventType), eventType)
	}
}

func TestANewTypeIsNotTakenForRoutine(t *testing.T) {
	for _, eventType := range []string{
		"", "TUNNEL_OPENED", "CLUSTER_CLONED", "ORG_MERGED", "GROUP_COPIED", "MCP_CONFIG_CREATED",
		"HOST_ACCESS_GRANTED", "BILLING_ROLE_ADDED", "CLUSTER_INSTANCE_PASSWORD_SET", "CPS_SNAPSHOT_SHARED",
	} {
		assert.False(t, respond.IsRoutine(eventType), eventType)
		assert.True(t, respond.MattersWithoutActor(eventType), eventType)
	}
}

// traceWith contains a key that did nothing else, after some events in a project. It lets the sandbox send types that are not described.
func traceWith(t *testing.T, actor string, age time.Duration, types ...string) *respond.Contained {
	world := sandbox.Demo(time.Now())
	prod := world.Orgs[0].Project("payments-prod")
	for i, eventType := range types {
		prod.Events = append(prod.Events, sandbox.Event{
			ID: sandbox.ID(strconv.Itoa(i)), Type: eventType, Created: time.Now().Add(-age), GroupID: prod.ID, PublicKey: actor,
		})
	}
	r := &rig{Atlas: atlastest.StartUnchecked(t, world, sandbox.Options{}), t: t}
	r.engine, _ = r.Engine(atlastest.Key)
	return r.containAs(&atlastest.Operator{}, "oldadmin", respond.Request{}).Orgs[0]
}

func TestAnEventWithoutAnActorIsShownUnlessItIsRoutine(t *testing.T) {
	for eventType, want := range map[string]respond.Group{
		"TUNNEL_OPENED": respond.Other, "S3_LOG_STREAMING_ENABLED": respond.Data, "GCP_PEER_CREATED": respond.Rights,
	} {
		trail := traceWith(t, "", time.Hour, eventType, eventType).Trail
		assert.Len(t, trail.Actions, 2, eventType)
		require.Len(t, trail.Checklist, 1, eventType)
		assert.Equal(t, want, trail.Checklist[0].Group)
		assert.Contains(t, trail.Checklist[0].Text, eventType)
	}
	assert.Empty(t, traceWith(t, "", respond.DefaultSince+time.Hour, "TUNNEL_OPENED").Trail.Actions)

	quiet := traceWith(t, "", time.Hour,
		"OUTSIDE_METRIC_THRESHOLD", "HOST_DOWN", "INVOICE_CLOSED", "CPS_SNAPSHOT_SUCCESSFUL", "OAUTH_TOKEN_ISSUED", "GCP_PEER_ACTIVE")
	assert.Empty(t, quiet.Trail.Actions)
	assert.Empty(t, quiet.Trail.Checklist)
	assert.Equal(t, traceWith(t, "", time.Hour).Verdict, quiet.Verdict)
}

func TestTheSuspectsRoutineEventIsStillForReview(t *testing.T) {
	for _, eventType := range []string{"CLUSTER_DELETED", "ONLINE_ARCHIVE_DELETED"} {
		checklist := traceWith(t, "oldadmin", time.Hour, eventType).Trail.Checklist
		require.Len(t, checklist, 1)
		assert.Regexp(t, eventType+".* in payments-prod. This change gives no access", checklist[0].Text)
	}
}
