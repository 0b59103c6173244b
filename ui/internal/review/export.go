package review

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/review"
	"github.com/atlas-access/atlas-access/internal/textfile"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/ui/internal/scope"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
)

// exportFormats has the format for each file extension.
var exportFormats = map[string]review.Format{
	".json": review.JSON,
	".csv":  review.CSV,
	".html": review.HTML,
}

// Export asks for a file, and writes to it what the export command would write.
func Export(in *scope.Scope) tea.Cmd {
	org := in.Host.Org()
	form := shell.NewForm("Export "+in.Name(),
		"Name a new file. Use .json for a snapshot that diff reads, .csv for a spreadsheet, or .html for a page for a reviewer.")
	field := form.Field("New file", false)
	form.Submit = func() (tea.Cmd, error) {
		path, format, err := newExportFile(field.Trimmed())
		if err != nil {
			return nil, err
		}

		// The export reads Atlas again, because the console's inventory may be old.
		target := review.NewTarget(org, in.ProjectID, in.Host.Now())
		request := review.ExportRequest{Criteria: review.Criteria{Options: in.Options}, Format: format}
		if in.Options.Staff != nil {
			request.Roster = in.Options.Staff.Roster
		}
		return shell.Await("Reading Atlas for the export", func(ctx context.Context) (tea.Cmd, error) {
			return exportTo(ctx, path, target, request)
		}), nil
	}
	return shell.Push(form)
}

// newExportFile checks a typed path, and returns its absolute form and the format that its extension asks for.
func newExportFile(typed string) (string, review.Format, error) {
	path, err := filepath.Abs(textfile.TypedPath(typed))
	if err != nil {
		return "", "", err
	}
	format, known := exportFormats[strings.ToLower(filepath.Ext(path))]
	if !known {
		return "", "", errors.New("the name must end in .json, .csv or .html")
	}
	if _, err := os.Lstat(path); err == nil {
		return "", "", fmt.Errorf("%s exists", path)
	}
	return path, format, nil
}

func exportTo(ctx context.Context, path string, target review.Target, request review.ExportRequest) (tea.Cmd, error) {
	exported, err := review.Export(ctx, silentOperator{}, target, request)
	if err != nil {
		return nil, err
	}
	var notes []string
	err = textfile.WritePrivate(path, func(w io.Writer) (err error) {
		notes, err = exported.Write(w)
		return err
	})
	if err != nil {
		return nil, err
	}

	gaps := len(exported.Gaps) + len(exported.RefusedSettings)
	if gaps > 0 {
		notes = append(notes, "The export is incomplete, and lists its "+words.Count(gaps, "gap")+".")
	}
	written := "Wrote " + words.Count(len(exported.Snapshot.Grants), "grant") + " to " + path + "."
	if len(notes) > 0 {
		return shell.Tell(written + " " + strings.Join(notes, " ")), nil
	}
	return shell.Announce(written), nil
}

// silentOperator shows nothing. The console has its own waiting screen, and the Findings tab describes the roster.
type silentOperator struct{}

func (silentOperator) Reading(string) func(access.Progress) { return func(access.Progress) {} }

func (silentOperator) Show([]report.Line) {}

func (silentOperator) Warn([]report.Line) {}
