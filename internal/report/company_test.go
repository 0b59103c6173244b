package report_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/models"
)

func TestCoverageCountsAnOrganizationWithGapsAsNotChecked(t *testing.T) {
	coverage := company.Coverage{
		Checked:   []*company.Place{{Label: "Northwind"}, {Label: "Wingtip"}},
		Unreached: []company.Place{{Org: models.Org{ID: "abc123"}}},
	}
	lines := report.CoverageLines(coverage.WithGapsIn(func(i int) bool { return i == 1 }))
	require.Len(t, lines, 3)
	assert.Contains(t, lines[0].Text, "1 of 3")
	assert.NotContains(t, lines[0].Text, "Wingtip")
	assert.Contains(t, lines[1].Text, "Wingtip")
	assert.Contains(t, lines[2].Text, "abc123")

	none := report.CoverageSummary(coverage.WithGapsIn(func(int) bool { return true }))
	assert.Contains(t, none[0].Text, "0 of 3")
	assert.NotContains(t, none[0].Text, ":")
}
