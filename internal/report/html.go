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
	"github.com/atlas-access/atlas-access/internal/xslices"
)

var (
	//go:embed page.html
	pageFiles embed.FS
	//go:embed page.css
	pageStyle string
	//go:embed page.js
	pageScript string
)

// The page is cut into blocks that a browser lays out only when they come into view,
// and the matrix into slices that fit a printed sheet.
const rowsPerBlock, projectsPerSlice = 200, 30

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
	hash := sha256.Sum256([]byte(pageScript))
	p := page{
		Snapshot: s, Style: template.CSS(pageStyle), Script: template.JS(pageScript),
		ScriptHash: base64.StdEncoding.EncodeToString(hash[:]), Gaps: access.DescribeGaps(gaps),
		Counts: []count{{Label: "Projects", N: len(s.Projects)}},
		Blocks: slices.Collect(slices.Chunk(GrantTable(s.Grants).Rows, rowsPerBlock)),
	}
	p.Findings, p.Silenced = audit.Split(audit.Run(v.Inventory, v.ProjectID, options, v.Now))
	staff := options.Staff
	if staff != nil {
		p.Roster = staff.Roster
		p.Doubt = staff.Doubt(v.Inventory, v.ProjectID)
		p.Gaps = append(p.Gaps, xslices.Map(rowLines(Plain, "", staff.Unread), func(l Line) string { return l.Text })...)
	}
	for _, spec := range kind.Tabs() {
		p.Counts = append(p.Counts, count{Label: spec.Table.Title, N: len(v.Listed(spec.Kind, v.ProjectID))})
	}
	for _, level := range audit.Levels() {
		p.Counts = append(p.Counts, count{Label: string(level) + " findings", Class: string(level), N: audit.Count(p.Findings, level)})
	}
	for projects := range slices.Chunk(s.Projects, projectsPerSlice) {
		p.Slices = append(p.Slices, v.matrixSlice(projects))
	}
	layout, err := template.New("page.html").Funcs(template.FuncMap{"clean": words.Clean, "stamp": words.Stamp, "count": words.Count}).ParseFS(pageFiles, "page.html")
	if err != nil {
		return err
	}
	out := bufio.NewWriter(w)
	if err := layout.Execute(out, p); err != nil {
		return err
	}
	return out.Flush()
}

func (v View) matrixSlice(projects []kind.Named) matrixSlice {
	slice := matrixSlice{Projects: projects}
	for _, user := range v.Listed(kind.User, v.ProjectID) {
		row := matrixRow{Name: user.Name, Cells: xslices.Map(projects, func(p kind.Named) string { return access.Strongest(v.GrantsIn(user, p.ID)).Letter() })}
		if user.Invited() {
			row.Name += " (pending)"
		}
		if slices.Max(row.Cells) != "" {
			slice.Rows = append(slice.Rows, row)
		}
	}
	return slice
}
