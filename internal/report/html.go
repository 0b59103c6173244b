package report

import (
	"bufio"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"html/template"
	"io"
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/audit"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/leavers"
	"github.com/atlas-access/atlas-access/internal/snapshot"
	"github.com/atlas-access/atlas-access/internal/words"
)

var (
	//go:embed page.html
	pageFiles embed.FS
	//go:embed page.css
	pageStyle string
	//go:embed page.js
	pageScript string
)

const (
	// rowsPerBlock divides the grants into blocks, which a browser lays out only when they come into view.
	rowsPerBlock = 200
	// projectsPerSlice divides the matrix into slices that fit a printed sheet.
	projectsPerSlice = 30
)

// page is the data of page.html.
type page struct {
	*snapshot.Snapshot
	Style              template.CSS
	Script             template.JS
	ScriptHash         string
	Counts             []count
	Gaps               []string
	Roster             *leavers.Roster
	Doubt              string
	Findings, Silenced []audit.Finding
	Slices             []matrixSlice
	Blocks             [][][]string
}

type count struct {
	Label, Class string
	N            int
}

type matrixSlice struct {
	Projects []kind.Named
	Rows     []matrixRow
}

type matrixRow struct {
	Name  string
	Cells []string
}

// WriteHTML writes one page for a reviewer. It loads nothing, and its policy lets no script run but its own.
func (v View) WriteHTML(w io.Writer, s *snapshot.Snapshot, options audit.Options, gaps []access.Gap) error {
	funcs := template.FuncMap{"clean": words.Clean, "stamp": words.Stamp, "count": words.Count}
	layout, err := template.New("page.html").Funcs(funcs).ParseFS(pageFiles, "page.html")
	if err != nil {
		return err
	}
	out := bufio.NewWriter(w)
	if err := layout.Execute(out, v.page(s, options, gaps)); err != nil {
		return err
	}
	return out.Flush()
}

func (v View) page(s *snapshot.Snapshot, options audit.Options, gaps []access.Gap) page {
	hash := sha256.Sum256([]byte(pageScript))
	open, silenced := audit.Split(audit.Run(v.Inventory, v.ProjectID, options, v.Now))
	p := page{
		Snapshot:   s,
		Style:      template.CSS(pageStyle),
		Script:     template.JS(pageScript),
		ScriptHash: base64.StdEncoding.EncodeToString(hash[:]),
		Counts:     v.counts(s, open),
		Gaps:       access.DescribeGaps(gaps),
		Findings:   open,
		Silenced:   silenced,
		Blocks:     slices.Collect(slices.Chunk(GrantTable(s.Grants).Rows, rowsPerBlock)),
	}

	staff := options.Staff
	if staff != nil {
		p.Roster = staff.Roster
		p.Doubt = staff.Doubt(v.Inventory, v.ProjectID)
		p.Gaps = append(p.Gaps, describeRows(staff.Unread)...)
	}
	for projects := range slices.Chunk(s.Projects, projectsPerSlice) {
		p.Slices = append(p.Slices, v.matrixSlice(projects))
	}
	return p
}

func (v View) counts(s *snapshot.Snapshot, open []audit.Finding) []count {
	counts := []count{{Label: "Projects", N: len(s.Projects)}}
	for _, spec := range kind.Tabs() {
		counts = append(counts, count{Label: spec.Table.Title, N: len(v.Listed(spec.Kind, v.ProjectID))})
	}
	for _, level := range audit.Levels() {
		counts = append(counts, count{Label: string(level) + " findings", Class: string(level), N: audit.Count(open, level)})
	}
	return counts
}

// matrixSlice has a row for each person who reaches any of the projects.
func (v View) matrixSlice(projects []kind.Named) matrixSlice {
	slice := matrixSlice{Projects: projects}
	for _, user := range v.Listed(kind.User, v.ProjectID) {
		row := matrixRow{Name: user.Name}
		if user.Invited() {
			row.Name += " (pending)"
		}
		for _, project := range projects {
			row.Cells = append(row.Cells, access.Strongest(v.GrantsIn(user, project.ID)).Letter())
		}
		if slices.ContainsFunc(row.Cells, func(letter string) bool { return letter != "" }) {
			slice.Rows = append(slice.Rows, row)
		}
	}
	return slice
}
