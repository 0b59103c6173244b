package report_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
)

func TestALongListOfWhatIsLeftOutDoesNotHideTheSteps(t *testing.T) {
	engine, _ := atlastest.Demo(t).Engine(atlastest.Key)
	inv := atlastest.Inventory(engine.Reader, atlastest.Northwind)
	key := atlastest.Named(t, inv, kind.APIKey, "loadtest")
	request := plan.Request{Steps: []plan.Step{plan.Remove(key.Ref, "")}}
	for i := range 90 {
		request.LeftOut = append(request.LeftOut, fmt.Sprintf("item %d.", i))
	}
	p, err := engine.Prepare(t.Context(), inv, request)
	require.NoError(t, err)

	digest := report.PlanDigest(plan.Batch{p}, nil)
	assert.Len(t, digest.Exceptions, 3)
	assert.Contains(t, atlastest.Text(digest.Exceptions), "88 more")

	rest := atlastest.Text(digest.Rest)
	assert.Less(t, strings.Index(rest, "Delete API key"), strings.Index(rest, "item 2."))
	assert.Contains(t, rest, "Delete API key")
	assert.Equal(t, 88, strings.Count(rest, "item "))
}
