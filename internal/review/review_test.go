package review_test

import (
	"context"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/audit"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/leavers"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/review"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// recorder is an operator that keeps what it is shown.
type recorder struct{ shown, warned []report.Line }

func (*recorder) Reading(string) func(access.Progress) { return func(access.Progress) {} }

func (r *recorder) Show(lines []report.Line) { r.shown = append(r.shown, lines...) }

func (r *recorder) Warn(lines []report.Line) { r.warned = append(r.warned, lines...) }

// targets signs in with the demo's key. It owns Northwind, and may only read Wingtip Labs.
func targets(atlas *atlastest.Atlas, orgs ...models.Org) []review.Target {
	engine, _ := atlas.Engine(atlastest.Key)
	return xslices.Map(orgs, func(org models.Org) review.Target {
		return review.NewTarget(company.Login{Engine: engine}.In(org, org.ID), "", time.Now())
	})
}

func export(t *testing.T, target review.Target, request review.ExportRequest) (*review.Exported, string) {
	t.Helper()
	exported, err := review.Export(t.Context(), &recorder{}, target, request)
	require.NoError(t, err)
	var out strings.Builder
	_, err = exported.Write(&out)
	require.NoError(t, err)
	return exported, out.String()
}

func rosterOf(t *testing.T, text string) *leavers.Roster {
	t.Helper()
	roster, err := leavers.ReadRoster(leavers.File{Name: "staff.txt", Raw: []byte(text)}, leavers.Options{Now: time.Now()})
	require.NoError(t, err)
	return roster
}

func TestWhatARoleMayNotReadIsNotCheckedAndAnyOtherGapIsUnread(t *testing.T) {
	atlas := atlastest.Demo(t)
	both := targets(atlas, atlastest.Northwind, atlastest.Wingtip)
	done := review.Audit(t.Context(), &recorder{}, both, review.AuditRequest{AllOrgs: true})
	unread, notChecked := done.Gaps()
	assert.Empty(t, unread)
	require.NotEmpty(t, notChecked)
	for _, gap := range notChecked {
		assert.Contains(t, gap.ScopeName, atlastest.Wingtip.Name)
	}
	assert.False(t, done.Orgs[1].Incomplete())

	atlas.Fail(http.MethodGet, atlastest.Northwind.ID+"/teams", sandbox.Fault{Status: http.StatusForbidden})
	done = review.Audit(t.Context(), &recorder{}, both, review.AuditRequest{AllOrgs: true})
	unread, _ = done.Gaps()
	assert.NotEmpty(t, unread)
	assert.True(t, done.Orgs[0].Incomplete())
	assert.False(t, done.Orgs[1].Incomplete())
	assert.Empty(t, atlas.Writes())
}

func TestEachOpenFindingIsShownOnceWhetherEarlyOrLate(t *testing.T) {
	for name, world := range map[string]*sandbox.World{"small": sandbox.Demo(time.Now()), "large": sandbox.Medium(time.Now(), 1)} {
		t.Run(name, func(t *testing.T) {
			atlas := atlastest.StartUnchecked(t, world, sandbox.Options{})
			org := models.Org{ID: atlas.Org().ID, Name: atlas.Org().Name}
			op := &recorder{}
			done := review.Audit(t.Context(), op, targets(atlas, org), review.AuditRequest{ShowEarly: true})
			require.NotEmpty(t, op.shown)
			assert.Equal(t, done.Orgs[0].View.IsSmall(), len(op.warned) == 0, "only a large organization warns of a wait")

			times := map[string]int{}
			for _, line := range slices.Concat(op.shown, done.Lines()) {
				times[line.Text]++
			}
			for _, f := range done.Orgs[0].Findings {
				assert.Equal(t, 1, times[f.ID], f.ID)
			}
		})
	}
}

func TestOnlyOpenFindingsAtOrAboveALevelCount(t *testing.T) {
	northwind := targets(atlastest.Demo(t), atlastest.Northwind)
	done := review.Audit(t.Context(), &recorder{}, northwind, review.AuditRequest{})
	assert.True(t, done.HasFinding(audit.High))

	var request review.AuditRequest
	request.Options.Silenced = map[string]string{}
	for _, f := range done.Orgs[0].Findings {
		if f.Level == audit.High {
			request.Options.Silenced[f.ID] = "accepted"
		}
	}
	done = review.Audit(t.Context(), &recorder{}, northwind, request)
	assert.False(t, done.HasFinding(audit.High))
	assert.True(t, done.HasFinding(audit.Medium))
	assert.True(t, done.HasFinding(audit.Low))
}

func TestNoFixTouchesTheCredentialInUse(t *testing.T) {
	done := review.Audit(t.Context(), &recorder{}, targets(atlastest.Demo(t), atlastest.Northwind), review.AuditRequest{})
	for _, f := range done.Orgs[0].Findings {
		for _, step := range f.Fix {
			assert.NotEqual(t, sandbox.DemoPublicKey, step.Target.Name, f.ID)
		}
	}
}

func TestARosterAddsFindingsAndItsDoubtComesFirst(t *testing.T) {
	northwind := targets(atlastest.Demo(t), atlastest.Northwind)
	criteria := review.Criteria{Roster: rosterOf(t, "ada@example.com\n")}
	op := &recorder{}
	org := review.Audit(t.Context(), op, northwind, review.AuditRequest{Criteria: criteria}).Orgs[0]
	assert.True(t, slices.ContainsFunc(org.Findings, audit.Finding.ByRoster))
	require.NotEmpty(t, org.RosterDoubt)
	assert.Equal(t, org.RosterDoubt, op.shown[0].Text)

	_, page := export(t, northwind[0], review.ExportRequest{Criteria: criteria, Format: review.HTML})
	assert.Contains(t, page, criteria.Roster.SHA256)
}

func TestTheAuditsPageIsTheExportsPage(t *testing.T) {
	wingtip := targets(atlastest.Demo(t), atlastest.Wingtip)
	_, exported := export(t, wingtip[0], review.ExportRequest{Format: review.HTML})
	assert.Contains(t, exported, "Not checked")

	var audited strings.Builder
	_, err := review.Audit(t.Context(), &recorder{}, wingtip, review.AuditRequest{WithPage: true}).Page.Write(&audited)
	require.NoError(t, err)
	assert.Equal(t, exported, audited.String())
}

func TestRefusedSettingsDoNotMakeASnapshotIncompleteButOtherFailuresDo(t *testing.T) {
	atlas := atlastest.StartUnchecked(t, sandbox.Demo(time.Now()), sandbox.Options{})
	northwind := targets(atlas, atlastest.Northwind)[0]
	atlas.Fail(http.MethodGet, "/settings", sandbox.Fault{Status: http.StatusForbidden})
	exported, _ := export(t, northwind, review.ExportRequest{Format: review.JSON})
	assert.Empty(t, exported.Gaps)
	assert.NotEmpty(t, exported.RefusedSettings)

	atlas.Fail(http.MethodGet, "/settings", sandbox.Fault{Status: http.StatusBadRequest})
	exported, _ = export(t, northwind, review.ExportRequest{Format: review.JSON})
	assert.NotEmpty(t, exported.Gaps)
	assert.Empty(t, exported.RefusedSettings)
}

func TestEveryFormatHasTheGrants(t *testing.T) {
	northwind := targets(atlastest.Demo(t), atlastest.Northwind)[0]
	for _, format := range []review.Format{review.JSON, review.CSV, review.HTML, review.Table} {
		exported, text := export(t, northwind, review.ExportRequest{Format: format})
		assert.Empty(t, exported.Gaps, format)
		assert.Contains(t, text, "dana@example.com", format)
	}
}

func TestAnInterruptedExportIsAnErrorAndAnInterruptedAuditIsIncomplete(t *testing.T) {
	northwind := targets(atlastest.Demo(t), atlastest.Northwind)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := review.Export(ctx, &recorder{}, northwind[0], review.ExportRequest{Format: review.JSON})
	require.ErrorIs(t, err, context.Canceled)
	assert.True(t, review.Audit(ctx, &recorder{}, northwind, review.AuditRequest{}).Orgs[0].Incomplete())
}
