package report_test

import (
	"bytes"
	"encoding/json"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/charmbracelet/x/ansi"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/audit"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/snapshot"
)

func TestCSVCellsStayText(t *testing.T) {
	var out strings.Builder
	table := report.Table{Headings: []string{"h"}}
	for _, cell := range []string{"=1+1", "+1", "-1", "@a", " =1", "\t=1", "a;=1", "a\x1b[2J\nb", "a-b@example.com"} {
		table.Rows = append(table.Rows, []string{cell})
	}
	require.NoError(t, table.WriteCSV(&out, false))
	assert.Equal(t, "h\n'=1+1\n'+1\n'-1\n'@a\n' =1\n\ufffd=1\na;'=1\na\ufffd[2J\ufffdb\na-b@example.com\n", out.String())
}

func TestJSONIsExactAndHarmlessOnATerminal(t *testing.T) {
	const hostile = "a\x1b\x7f\u009b\u202e\U000e0041検"
	var out strings.Builder
	require.NoError(t, report.WriteJSON(&out, hostile))
	assert.Equal(t, `"a\u001b\u007f\u009b\u202e\udb40\udc41検"`+"\n", out.String())
	var back string
	require.NoError(t, json.Unmarshal([]byte(out.String()), &back))
	assert.Equal(t, hostile, back)
}

func TestWrappingLosesNothingAndFits(t *testing.T) {
	const text = "Delete payments-api 検索サービス検索サービス検索サービス" +
		" CN=a,O=b 👩👩👩👩👩👩👩👩👩👩 e\u0301 end"
	for width := 10; width < 60; width++ {
		joined := ""
		for _, line := range report.Wrap(report.Say(report.Plain, "  ", text), width) {
			assert.LessOrEqual(t, ansi.StringWidth(line.Lead+line.Text), width)
			joined += line.Text
		}
		assert.Equal(t, strings.ReplaceAll(text, " ", ""), strings.ReplaceAll(joined, " ", ""))
	}
}

func TestThePageShowsHostileNamesAsTextAndLoadsNothing(t *testing.T) {
	const hostile = `</td></script><img src="//example.com/x" onerror=alert(1)>`
	world := sandbox.Demo(time.Now())
	org := world.Orgs[0]
	org.Projects[0].Name = hostile
	org.Teams[0].Name = hostile
	org.Projects[0].DBUsers[1].Name = hostile
	org.Users[1].Email = hostile
	atlas := atlastest.StartUnchecked(t, world, sandbox.Options{})
	named := atlastest.Northwind
	named.Name = hostile

	reader := &access.Reader{Client: atlas.Client(atlastest.Key)}
	v := report.View{Inventory: atlastest.Inventory(reader, named), Now: time.Now()}
	taken := snapshot.Take(v.Inventory, "", "sandbox", false, v.Now)
	var out strings.Builder
	require.NoError(t, v.WriteHTML(&out, taken, audit.Options{}, []access.Gap{{Reason: hostile}}))

	page := out.String()
	assert.Contains(t, page, "&lt;img src=")
	assert.Contains(t, page, "This review is incomplete")
	assert.Equal(t, 1, strings.Count(page, "</script>"))
	assert.NotRegexp(t, `<img|<link|src="|url\(|@import|href="[^#]`, page)
}

func TestALargeSnapshotIsWrittenWholeAndInOrder(t *testing.T) {
	for _, size := range []int{0, 1, 1000, 1001, 70_001} {
		var want, got snapshot.Snapshot
		want.Grants = make([]snapshot.Grant, size)
		for i := range want.Grants {
			want.Grants[i].ID = strconv.Itoa(i)
		}
		var out bytes.Buffer
		require.NoError(t, report.WriteSnapshot(&out, &want))
		require.NoError(t, json.Unmarshal(out.Bytes(), &got))
		assert.True(t, slices.Equal(want.Grants, got.Grants), "%d grants", size)
	}
}
