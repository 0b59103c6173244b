package respond

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
)

// maxFeeds is the number of projects up to which Recent reads the events of each.
const maxFeeds = 20

// Activity is the recent changes of access, newest first.
type Activity struct {
	Actions []Action
	// OrgOnly means that the projects' own events were left out, since there are many projects.
	OrgOnly bool
	Gaps    []access.Gap
}

// Recent reads the changes of access in the organization and in one project or, for an empty ID, all.
func Recent(ctx context.Context, reader *access.Reader, inv *access.Inventory, projectID string, now time.Time) Activity {
	recent := Activity{OrgOnly: projectID == "" && len(inv.Projects()) > maxFeeds}
	query := access.EventQuery{Since: now.Add(-DefaultSince)}
	if projectID != "" || recent.OrgOnly {
		query.Projects = []string{"", projectID}
	}
	events, gaps := reader.Events(ctx, inv, query)
	recent.Gaps = gaps
	for _, e := range slices.Backward(events) {
		action := actionOf(e, cmp.Or(e.Actor, e.Account), inv)
		if action.Group != Other {
			recent.Actions = append(recent.Actions, action)
		}
	}
	return recent
}
