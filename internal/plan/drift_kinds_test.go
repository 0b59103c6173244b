package plan_test

import (
	"testing"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

func TestAStepOnATeamDoesNotFitOnceTheTeamHasGainedARole(t *testing.T) {
	dataOwns := func(projectID string) func(*sandbox.Org) {
		return func(o *sandbox.Org) { o.Team("Data").Roles[projectID] = []string{"GROUP_OWNER"} }
	}
	playMisfits(t, map[string]misfit{
		"in the step's project": {steps: unassigning(teamData), change: dataOwns(prod), reason: "Project Owner in payments-prod"},
		"before its deletion": {
			setup:  func(o *sandbox.Org) { o.Team("Data").Roles = sandbox.Roles{} },
			steps:  []plan.Step{plan.Remove(teamData, "")},
			change: dataOwns(stagingProject),
			reason: "in payments-staging",
		},
	})
}

func TestAStepDoesNotFitADatabaseUserOrAnIPEntryThatIsDescribedDifferently(t *testing.T) {
	entry := kind.Ref{Kind: kind.IPEntry, ID: "203.0.113.7/32", Name: "203.0.113.7", Parent: prod}
	commentBecomes := func(comment string) func(*sandbox.Org) {
		return func(o *sandbox.Org) {
			o.Project(prod).AccessList = []sandbox.AccessEntry{{CIDR: entry.ID, Comment: comment}}
		}
	}
	playMisfits(t, map[string]misfit{
		"a database user": {
			steps:  deleting(dbUserReporting),
			change: func(o *sandbox.Org) { o.Project(prod).DBUser("admin", "reporting").Description = "Billing" },
			reason: "another description",
		},
		"an IP entry":     {setup: commentBecomes("Trial"), steps: deleting(entry), change: commentBecomes("VPN"), reason: "VPN"},
		"a first comment": {setup: commentBecomes(""), steps: deleting(entry), change: commentBecomes("VPN"), reason: "another comment"},
	})
}
