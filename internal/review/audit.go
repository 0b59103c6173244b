package review

import (
	"context"
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/audit"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// AuditRequest says how to audit.
type AuditRequest struct {
	Criteria
	// AllOrgs puts the lines of each organization under its name, even if there is only one.
	AllOrgs bool
	// ShowEarly has the operator show the findings that are known before the slow reads. Audited.Lines leaves those out.
	ShowEarly bool
	// WithPage also makes the page that Export writes as HTML. It needs a single target.
	WithPage bool
}

// Audited is the result of an audit.
type Audited struct {
	// Orgs has one entry for each target, in the same order.
	Orgs []OrgAudit
	// Page is nil unless the request asked for it.
	Page *Exported

	allOrgs bool
}

// OrgAudit is the result for one organization or project.
type OrgAudit struct {
	Target
	// Findings are both the open and the silenced ones.
	Findings []audit.Finding
	// Gaps are all that could not be read, including what is marked as not checked.
	Gaps []access.Gap
	// RosterDoubt says why the roster is probably the wrong file. It is empty if there is no such doubt.
	RosterDoubt string

	// shown has the IDs of the findings that were shown early.
	shown map[string]bool
}

// Audit reads the targets at the same time, and returns their findings. If ctx ends, what was not read becomes a gap.
func Audit(ctx context.Context, op Operator, targets []Target, request AuditRequest) *Audited {
	parts := access.Everything
	if request.WithPage {
		parts = ExportRequest{Format: HTML}.parts
	}
	all := start(ctx, op, targets, request.Criteria, parts)

	early := newEarlyFindings(op, request.AllOrgs)
	if request.ShowEarly {
		early.showBeforeKeyLists(ctx, all)
	}
	all.finish(ctx, op)

	result := &Audited{allOrgs: request.AllOrgs}
	for _, r := range all {
		result.Orgs = append(result.Orgs, OrgAudit{
			Target:      Target{Org: r.org, View: r.view},
			Findings:    r.findings(),
			Gaps:        r.gaps,
			RosterDoubt: r.rosterDoubt(),
			shown:       early.shown[r],
		})
	}
	if request.WithPage {
		result.Page = all[0].export(ExportRequest{Format: HTML})
	}
	return result
}

// Incomplete reports whether something could not be read although the credential's role may read it.
func (o OrgAudit) Incomplete() bool { return slices.ContainsFunc(o.Gaps, isUnexpected) }

func isUnexpected(gap access.Gap) bool { return !gap.NotChecked }

// Gaps returns the gaps of all organizations. unread makes the audit incomplete. notChecked does not: the
// credential's role is not meant to read those parts.
func (a *Audited) Gaps() (unread, notChecked []access.Gap) {
	orgs := xslices.Map(a.Orgs, func(o OrgAudit) company.Org { return o.Org })
	for i, o := range a.Orgs {
		for _, gap := range company.Gaps(orgs, i, o.Gaps) {
			if isUnexpected(gap) {
				unread = append(unread, gap)
			} else {
				notChecked = append(notChecked, gap)
			}
		}
	}
	return unread, notChecked
}

// HasFinding reports whether any open finding has the level or a higher one.
func (a *Audited) HasFinding(level audit.Level) bool {
	open, _ := audit.Split(a.allFindings())
	return slices.ContainsFunc(open, func(f audit.Finding) bool { return f.Level.Rank() <= level.Rank() })
}

func (a *Audited) allFindings() []audit.Finding {
	var all []audit.Finding
	for _, o := range a.Orgs {
		all = append(all, o.Findings...)
	}
	return all
}

// Lines lists the open findings that were not shown early. The totals count all findings.
func (a *Audited) Lines() []report.Line {
	var sections [][]report.Line
	for _, o := range a.Orgs {
		lines := report.Sections(
			report.GroupedLines(notYetShown(o.Findings, o.shown)),
			report.Say(report.Plain, "", report.Total(o.Findings)),
		)
		if a.allOrgs {
			lines = report.InOrg(o.Org.Label, lines)
		}
		sections = append(sections, lines)
	}
	if len(a.Orgs) > 1 {
		sections = append(sections, report.Say(report.Heading, "", "In all, "+report.Total(a.allFindings())))
	}
	return report.Sections(sections...)
}
