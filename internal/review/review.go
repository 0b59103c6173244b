// Package review is the two jobs that only read Atlas: the audit and the export. Each is one function, which the
// commands and the console both call. The callers gather the options, and show or save the result.
package review

import (
	"context"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/audit"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/leavers"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
)

// Operator is whoever a job reports to while it runs: a command, or the console.
type Operator interface {
	// Reading returns where to report the progress of a read. what completes the words "Reading …".
	Reading(what string) func(access.Progress)
	// Show shows a part of the result before the job has ended.
	Show(lines []report.Line)
	// Warn shows a remark that is no part of the result.
	Warn(lines []report.Line)
}

// Target is an organization to review, or one project of it.
type Target struct {
	Org company.Org
	// View names the project, if any. What its inventory holds already is not read again.
	View report.View
}

// NewTarget returns a target of which nothing has been read. An empty projectID means the whole organization.
func NewTarget(org company.Org, projectID string, now time.Time) Target {
	view := report.View{Inventory: access.New(org.Org), ProjectID: projectID, Now: now}
	return Target{Org: org, View: view}
}

// Criteria is what the findings are judged by.
type Criteria struct {
	// Options go to the audit's rules. The job sets InUse and Staff itself, for each organization.
	Options audit.Options
	// Roster is the staff list to compare the members with. It may be nil.
	Roster *leavers.Roster
}

// What the progress line calls each stage of reading.
const (
	readingInventory = "Atlas"
	readingSettings  = "the settings and the service accounts' access lists"
	readingKeyLists  = "the keys' access lists"
)

// review is one target, as far as it has been read.
type review struct {
	org     company.Org
	view    report.View
	options audit.Options
	gaps    []access.Gap
}

// reviews are read together, one stage after another.
type reviews []*review

// start reads the first parts of every target, and compares the members with the roster if there is one.
func start(ctx context.Context, op Operator, targets []Target, criteria Criteria, parts partsFunc) reviews {
	var all reviews
	for _, target := range targets {
		options := criteria.Options
		options.InUse = target.Org.Engine.Reader.Client.Credentials().Name()
		options.Staff = nil
		all = append(all, &review{org: target.Org, view: target.View, options: options})
	}

	all.each(op.Reading(readingInventory), func(r *review, progress func(access.Progress)) {
		r.read(ctx, parts(r.view.ProjectID), progress)
		if criteria.Roster != nil {
			r.compareWithRoster(ctx, criteria.Roster, progress)
		}
	})
	if criteria.Roster != nil {
		op.Show(all.rosterLines(criteria.Roster))
	}
	return all
}

// partsFunc lists what to read of a project or, for an empty ID, of the organization.
type partsFunc func(projectID string) []access.Part

func (all reviews) each(progress func(access.Progress), work func(*review, func(access.Progress))) {
	company.Each(all, progress, func(i int, progress func(access.Progress)) *review {
		work(all[i], progress)
		return all[i]
	})
}

// finish reads the rest of what the audit's rules need. It then marks the gaps that are expected for the credential's role.
func (all reviews) finish(ctx context.Context, op Operator) {
	all.each(op.Reading(readingKeyLists), func(r *review, progress func(access.Progress)) {
		r.read(ctx, audit.KeyParts(r.view.ProjectID), progress)
		r.gaps = r.org.Engine.MarkNotChecked(r.view.Inventory, r.gaps)
	})
}

// rosterLines gives any doubt about the roster, and then names the roster.
func (all reviews) rosterLines(roster *leavers.Roster) []report.Line {
	var lines []report.Line
	for _, r := range all {
		doubt := r.rosterDoubt()
		if doubt != "" {
			lines = append(lines, report.Say(report.Warning, "Warning: ", doubt)...)
		}
	}
	return append(lines, report.RosterLines(roster)...)
}

func (r *review) read(ctx context.Context, parts []access.Part, progress func(access.Progress)) {
	r.view.Inventory = r.org.Engine.Reader.Read(ctx, r.view.Inventory, parts, progress)
	r.gaps = access.JoinGaps(r.gaps, r.view.Gaps(parts))
}

func (r *review) compareWithRoster(ctx context.Context, roster *leavers.Roster, progress func(access.Progress)) {
	staff, gaps := respond.HoldAgainst(ctx, r.org.Engine, r.view, roster, progress)
	r.options.Staff = staff
	r.gaps = access.JoinGaps(r.gaps, gaps)
}

func (r *review) rosterDoubt() string {
	return r.options.Staff.Doubt(r.view.Inventory, r.view.ProjectID)
}

func (r *review) findings() []audit.Finding {
	return audit.Run(r.view.Inventory, r.view.ProjectID, r.options, r.view.Now)
}
