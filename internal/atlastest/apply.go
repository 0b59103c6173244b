package atlastest

import (
	"context"

	"github.com/atlas-access/atlas-access/internal/plan"
)

// Apply applies one plan as the console and the commands do, and returns its run.
func Apply(ctx context.Context, p *plan.Plan, consent plan.Consent) (*plan.Run, error) {
	runs, err := plan.Batch{p}.Apply(ctx, consent, nil)
	if err != nil {
		return nil, err
	}
	return runs[0], nil
}
