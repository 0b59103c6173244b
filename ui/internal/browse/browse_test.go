package browse

import (
	"net/http"
	"strings"
	"testing"

	"github.com/charmbracelet/x/ansi"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
	"github.com/atlas-access/atlas-access/ui/internal/shelltest"
	"github.com/atlas-access/atlas-access/ui/internal/table"
)

func TestTheStepsForARoleDependOnWhetherAnotherStays(t *testing.T) {
	c := shelltest.Start(t)
	inv := atlastest.Inventory(c.Engine.Reader, atlastest.Northwind)
	eli := atlastest.Named(t, inv, kind.User, "eli@example.com")
	roles := eli.In(atlastest.Prod)
	require.Len(t, roles, 2)
	both := xslices.Map(roles, func(role models.Role) holding { return holding{holder: eli, projectID: atlastest.Prod, role: role} })
	first := both[0]

	assert.False(t, leavesNoRole(first, both[:1]))
	assert.True(t, leavesNoRole(first, both))
	elsewhere := both[1]
	elsewhere.projectID = "another project"
	assert.False(t, leavesNoRole(first, []holding{first, elsewhere}))
	ofAnother := both[1]
	ofAnother.holder = atlastest.Named(t, inv, kind.User, "dana@example.com")
	assert.False(t, leavesNoRole(first, []holding{first, ofAnother}))

	replace := lastRoleChoice{replacement: "GROUP_SEARCH_INDEX_EDITOR"}
	assert.Equal(t, plan.RemoveRoles(eli.Ref, atlastest.Prod, roles[:1], ""), removalSteps(first, both[:1], replace))
	assert.Equal(t, plan.RemoveRoles(eli.Ref, atlastest.Prod, roles[:1], replace.replacement), removalSteps(first, both, replace))
	assert.Equal(t, []plan.Step{plan.Remove(eli.Ref, atlastest.Prod)}, removalSteps(first, both, lastRoleChoice{}))
}

func TestARowOfDetailsRemovesWhatItsGrantComesFrom(t *testing.T) {
	c := shelltest.Start(t)
	inv := atlastest.Inventory(c.Engine.Reader, atlastest.Northwind)
	reaching := func(name, projectID string) holding {
		rows := holdings(report.View{Inventory: inv}, atlastest.Named(t, inv, kind.User, name))
		found := xslices.Filter(table.Values(rows), func(h holding) bool { return h.reaches == projectID })
		require.Len(t, found, 1)
		return found[0]
	}

	viaTeam := reaching("gus@example.com", atlastest.Prod)
	assert.Empty(t, viaTeam.role)
	team := atlastest.Named(t, inv, kind.Team, "Platform")
	assert.Equal(t, []plan.Step{plan.RemoveMember(viaTeam.holder.Ref, team.ID)}, viaTeam.steps)

	viaOrg := reaching("ada@example.com", access.Every)
	assert.Equal(t, models.OrgOwner, viaOrg.role)
	assert.Empty(t, viaOrg.projectID)
}

func TestACountSaysWhenItIsNotTheWhole(t *testing.T) {
	c := shelltest.Start(t)
	c.Atlas.Fail(http.MethodGet, "/teams", sandbox.Fault{Status: http.StatusForbidden})
	read := report.View{Inventory: atlastest.Inventory(c.Engine.Reader, atlastest.Northwind)}
	unread := report.View{Inventory: access.New(atlastest.Northwind)}

	assert.Regexp(t, `^\d+$`, Count(read, kind.DatabaseUser.Spec()))
	assert.Equal(t, "?", Count(read, kind.Team.Spec()))
	assert.Equal(t, "…", Count(unread, kind.DatabaseUser.Spec()))
}

func TestTheTabBarKeepsTheActiveTabInSightAndAClickFindsIt(t *testing.T) {
	var bar tabBar
	for _, title := range strings.Fields("Alpha Bravo Charlie Delta Echo Foxtrot Golf Hotel") {
		bar.labels = append(bar.labels, label{title: title})
	}
	for active, l := range bar.labels {
		line := ansi.Strip(bar.view(active, 38)[0])
		before, _, found := strings.Cut(line, l.title)
		require.True(t, found, line)
		assert.Equal(t, active, bar.tabAt(ansi.StringWidth(before)))
	}
}
