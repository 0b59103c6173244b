package review

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/audit"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/snapshot"
	"github.com/atlas-access/atlas-access/internal/textfile"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/ui/internal/scope"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
)

// Export asks for a file, and writes every grant of the scope to it, as the export command does.
func Export(in *scope.Scope) tea.Cmd {
	engine := in.Host.Org().Engine
	f := shell.NewForm("Export "+in.Name(), "Name a new file. Ending in .json it is a snapshot for diff, in .csv a spreadsheet, and in .html a page for a reviewer.")
	field := f.Field("New file", false)
	f.Submit = func() (tea.Cmd, error) {
		path, err := filepath.Abs(textfile.TypedPath(field.Trimmed()))
		format := strings.ToLower(filepath.Ext(path))
		_, missing := os.Lstat(path)
		switch {
		case err != nil:
			return nil, err
		case !slices.Contains([]string{".json", ".csv", ".html"}, format):
			return nil, errors.New("the name must end in .json, .csv or .html")
		case missing == nil:
			return nil, fmt.Errorf("%s exists", path)
		}
		v := in.View()
		options := in.Options
		staffGaps := in.StaffGaps
		return shell.Await("Reading for the export", func(ctx context.Context) (tea.Cmd, error) {
			parts := snapshot.GrantParts(v.ProjectID, false)
			switch format {
			case ".html":
				parts = append(parts, audit.KeyParts(v.ProjectID)...)
			case ".json":
				parts = snapshot.Parts(v.ProjectID, false)
			}
			v.Inventory = engine.Reader.Read(ctx, access.New(v.Org), parts, nil)
			if ctx.Err() != nil {
				return nil, ctx.Err()
			}
			s := snapshot.Take(v.Inventory, v.ProjectID, engine.Host, false, v.Now)
			gaps := v.Gaps(parts)
			var notes []string
			err := textfile.WritePrivate(path, func(w io.Writer) error {
				switch format {
				case ".html":
					return v.WriteHTML(w, s, options, access.JoinGaps(gaps, staffGaps))
				case ".csv":
					rows := report.SnapshotCSV(s)
					notes = rows.CSVNotes()
					return rows.WriteCSV(w, true)
				default:
					return report.WriteSnapshot(w, s)
				}
			})
			written := "Wrote " + words.Count(len(s.Grants), "grant") + " to " + path + "."
			if len(gaps) > 0 {
				notes = append(notes, "It is incomplete, and names its "+words.Count(len(gaps), "gap")+".")
			}
			if len(notes) > 0 {
				return shell.Tell(written + " " + strings.Join(notes, " ")), err
			}
			return shell.Announce(written), err
		}), nil
	}
	return shell.Push(f)
}
