package review

import (
	"context"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/audit"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// earlyFindings shows findings while the audit is still reading, because the keys' access lists can wait minutes for
// the rate limit. No later read takes a finding back: a rule is silent until all that it needs has been read.
type earlyFindings struct {
	op      Operator
	allOrgs bool
	// shown has, for each review, the IDs of the findings that were shown.
	shown map[*review]map[string]bool
}

func newEarlyFindings(op Operator, allOrgs bool) earlyFindings {
	return earlyFindings{op: op, allOrgs: allOrgs, shown: map[*review]map[string]bool{}}
}

// showBeforeKeyLists shows the findings that need no key's access list.
func (e earlyFindings) showBeforeKeyLists(ctx context.Context, all reviews) {
	allSmall := xslices.All(all, func(r *review) bool { return r.view.IsSmall() })
	if allSmall {
		// The rest will not take long. With several organizations, showing now would only list each of them twice.
		if !e.allOrgs {
			e.showNew(all)
		}
		return
	}
	e.showNew(all)

	// The settings come second, because they have a tight rate limit of their own.
	all.each(e.op.Reading(readingSettings), func(r *review, progress func(access.Progress)) {
		r.read(ctx, partsBeforeKeyLists(r.view.ProjectID), progress)
	})
	e.showNew(all)

	if ctx.Err() == nil {
		const note = "More findings may follow: reading each key's access list. Atlas's rate limit can make this slow."
		e.op.Warn(report.Say(report.Faint, "", note))
	}
}

func partsBeforeKeyLists(projectID string) []access.Part {
	return xslices.Filter(audit.KeyParts(projectID), func(p access.Part) bool { return p.Kind != kind.KeyIPEntry })
}

func (e earlyFindings) showNew(all reviews) {
	var sections [][]report.Line
	for _, r := range all {
		if e.shown[r] == nil {
			e.shown[r] = map[string]bool{}
		}
		fresh := notYetShown(r.findings(), e.shown[r])
		for _, f := range fresh {
			e.shown[r][f.ID] = true
		}

		lines := report.GroupedLines(fresh)
		if e.allOrgs {
			lines = report.InOrg(r.org.Label, lines)
		}
		sections = append(sections, lines)
	}
	e.op.Show(report.Sections(sections...))
}

// notYetShown returns the open findings whose IDs are not in shown.
func notYetShown(findings []audit.Finding, shown map[string]bool) []audit.Finding {
	open, _ := audit.Split(findings)
	return xslices.Filter(open, func(f audit.Finding) bool { return !shown[f.ID] })
}
