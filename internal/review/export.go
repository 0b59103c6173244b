package review

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/snapshot"
)

// Format is the form of an export. Its value is the one that --output takes.
type Format string

// The formats.
const (
	// JSON is a snapshot for diff.
	JSON Format = "json"
	// CSV is for a spreadsheet.
	CSV Format = "csv"
	// HTML is one page for a reviewer. It is the only format that has findings.
	HTML Format = "html"
	// Table is aligned text.
	Table Format = "table"
)

// ExportRequest says what to export.
type ExportRequest struct {
	// Criteria matter only for HTML.
	Criteria
	Format Format
	// AccessLists reads the access list of each key and service account in a large organization too.
	AccessLists bool
}

func (request ExportRequest) parts(projectID string) []access.Part {
	if request.Format == JSON {
		return snapshot.Parts(projectID, request.AccessLists)
	}
	return snapshot.GrantParts(projectID, request.AccessLists)
}

// Exported is an export that has been read, and is ready to be written.
type Exported struct {
	Snapshot *snapshot.Snapshot
	// Gaps are what could not be read. They make the export incomplete.
	Gaps []access.Gap
	// RefusedSettings are gaps in the settings, which the credential's role may not read. They are not in Gaps,
	// because the grants are complete without the settings.
	RefusedSettings []access.Gap

	format Format
	review *review
}

// Export reads every grant of a target. The only error is the end of ctx.
func Export(ctx context.Context, op Operator, target Target, request ExportRequest) (*Exported, error) {
	if request.Format != HTML {
		request.Roster = nil
	}
	all := start(ctx, op, []Target{target}, request.Criteria, request.parts)
	if request.Format == HTML {
		all.finish(ctx, op)
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return all[0].export(request), nil
}

func (r *review) export(request ExportRequest) *Exported {
	var refused []access.Gap
	if request.Format == JSON {
		refused = r.refusedSettings()
	}
	v := r.view
	return &Exported{
		Snapshot:        snapshot.Take(v.Inventory, v.ProjectID, r.org.Engine.Host, request.AccessLists, v.Now),
		Gaps:            sets.Without(r.gaps, refused),
		RefusedSettings: refused,
		format:          request.Format,
		review:          r,
	}
}

func (r *review) refusedSettings() []access.Gap {
	var refused []access.Gap
	for _, gap := range r.view.Gaps(snapshot.SettingParts(r.view.ProjectID)) {
		refusal, ok := errors.AsType[*api.Error](r.view.Listing(gap.Part()).Err)
		if ok && (refusal.MissingRole() || refusal.Status == http.StatusForbidden) {
			refused = append(refused, gap)
		}
	}
	return refused
}

// Write writes the export in its format. The notes tell the user what was left out or cut short.
func (e *Exported) Write(w io.Writer) (notes []string, err error) {
	if len(e.Snapshot.NotRecorded) > 0 {
		notes = append(notes, "Left out: the access lists of keys and service accounts, which need one request each. "+
			"export --access-lists adds them.")
	}

	switch e.format {
	case HTML:
		err = e.review.view.WriteHTML(w, e.Snapshot, e.review.options, e.Gaps)
	case CSV:
		table := report.SnapshotCSV(e.Snapshot)
		notes = append(notes, table.CSVNotes()...)
		err = table.WriteCSV(w, true)
	case JSON:
		err = report.WriteSnapshot(w, e.Snapshot)
	case Table:
		_, err = io.WriteString(w, report.Text(report.GrantTable(e.Snapshot.Grants).Lines(), 0))
	default:
		err = fmt.Errorf("unknown export format %q", e.format)
	}
	return notes, err
}
