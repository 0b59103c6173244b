package browse

import (
	"slices"
	"strconv"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/audit"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/ui/internal/list"
	"github.com/atlas-access/atlas-access/ui/internal/scope"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
)

// pane is all that is known of the principal under the cursor.
type pane struct{ *scope.Scope }

// mostInPane is how many items a section of the pane shows.
const mostInPane = 4

// parts lists what the pane needs beyond the scope's own inventory.
func (pane) parts(p *kind.Principal) []access.Part {
	parts := access.RoutesOf(p)
	for _, k := range ownIPEntries(p) {
		parts = append(parts, access.Part{Kind: k, Scope: p.ID})
	}
	return parts
}

func ownIPEntries(p *kind.Principal) []kind.Kind {
	return kind.Where(func(spec *kind.Spec) bool { return spec.Restricts && spec.Holder == p.Kind })
}

// read fetches what the pane lacks, once the table has all that it needs.
func (n pane) read(p *kind.Principal) tea.Cmd {
	if n.Host.Loading() || len(n.View().Missing(access.Everything(n.ProjectID))) > 0 {
		return nil
	}
	return shell.Do(shell.ReadAside(n.parts(p)), n.ReadActivity())
}

func (n pane) lines(p *kind.Principal) []report.Line {
	v := n.View()
	facts := v.Facts(p)
	marks := n.Marker.Marks(v.Inventory, p, n.ProjectID, v.Now)
	if len(marks) > 0 {
		signs := xslices.Map(marks, func(m audit.Mark) string { return report.MarkSign(m).String() })
		facts = slices.Insert(facts, 1, report.Line{Tone: report.MarkSign(marks[0]).Tone, Text: strings.Join(signs, "  ")})
	}
	secrets := xslices.Map(v.Owned(kind.Secret, p.ID), func(s *kind.Principal) string { return v.SecretLine(s.SecretInfo()) })
	return report.Sections(facts,
		section("Findings", xslices.Map(n.Findings.About(p), findingLine)),
		report.Titled("Routes", v.Routes(p)),
		section("Other projects", n.otherProjects(p)),
		section("Secrets", bullets(secrets)),
		section("IP entries", n.ipEntries(p)),
		section("Last seven days", n.activity(p)))
}

func section(title string, lines []report.Line) []report.Line {
	more := len(lines) - mostInPane
	if more > 1 {
		lines = append(lines[:mostInPane], report.Line{Tone: report.Faint, Text: "and " + strconv.Itoa(more) + " more"})
	}
	return report.Titled(title, lines)
}

func bullets(texts []string) []report.Line {
	return xslices.Map(texts, func(text string) report.Line { return report.Line{LeadTone: report.Faint, Lead: "• ", Text: text} })
}

func findingLine(f audit.Finding) report.Line {
	sign := report.LevelSign(f.Level)
	return report.Line{LeadTone: sign.Tone, Lead: sign.String() + "  ", Text: f.Evidence}
}

func (n pane) worstFinding(p *kind.Principal) []report.Line {
	found := n.Findings.About(p)
	return xslices.Map(found[:min(len(found), 1)], findingLine)
}

// standing returns a line if some of the parts are missing or could not be read.
func (n pane) standing(parts []access.Part) []report.Line {
	switch list.CompletenessOf(n.Host.Inventory(), parts) {
	case list.HasGaps:
		return report.Say(report.Warning, "", "Some data could not be read.")
	case list.StillReading:
		return report.Say(report.Faint, "", "Reading…")
	default:
		return nil
	}
}

func (n pane) otherProjects(p *kind.Principal) []report.Line {
	if n.ProjectID == "" || !p.Kind.HoldsRoles() {
		return nil
	}
	v := n.View()
	var others []string
	for _, id := range v.Reached(p) {
		if id != n.ProjectID {
			roles := xslices.Map(v.GrantsIn(p, id), func(g kind.Grant) string { return g.Role.Short() })
			others = append(others, v.ProjectName(id)+": "+strings.Join(sets.Distinct(roles), ", "))
		}
	}
	return append(n.standing(access.RoutesOf(p)), bullets(others)...)
}

func (n pane) ipEntries(p *kind.Principal) []report.Line {
	v := n.View()
	var entries []string
	for _, k := range ownIPEntries(p) {
		standing := n.standing([]access.Part{{Kind: k, Scope: p.ID}})
		if standing != nil {
			return standing
		}
		for _, entry := range v.Owned(k, p.ID) {
			text := entry.Name
			used := entry.IPEntry().LastUsed
			if !used.IsZero() {
				text += ", last recorded use " + words.Ago(used, v.Now)
			}
			entries = append(entries, text)
		}
		if len(entries) == 0 {
			return report.Say(report.Faint, "", "None.")
		}
	}
	return bullets(entries)
}

func (n pane) activity(p *kind.Principal) []report.Line {
	if n.Activity == nil {
		return report.Say(report.Faint, "", "Reading…")
	}
	var lines []report.Line
	for _, a := range n.Activity.Actions {
		if a.Concerns(p) {
			text := a.Story() + ", " + words.Ago(a.Time, n.Host.Now())
			lines = append(lines, report.Line{Tone: a.Tone(), LeadTone: report.Faint, Lead: "• ", Text: text})
		}
	}
	if len(n.Activity.Gaps) > 0 {
		lines = slices.Insert(lines, 0, report.Line{Tone: report.Warning, Text: "Not all events could be read."})
	}
	return lines
}
