package report

import (
	"fmt"
	"strings"

	"github.com/atlas-access/atlas-access/internal/audit"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// GroupHeading names a group of findings, and counts them.
func GroupHeading(g audit.Group) string { return fmt.Sprintf("%s (%d)", g.Title, len(g.Findings)) }

// GroupedLines lists findings under their rules.
func GroupedLines(findings []audit.Finding) []Line {
	return Sections(xslices.Map(audit.Groups(findings), func(g audit.Group) []Line {
		return Titled(GroupHeading(g)+": "+g.Reason, FindingLines(g.Findings...))
	})...)
}

// FindingLines lists findings with their evidence, fix and ID.
func FindingLines(findings ...audit.Finding) []Line {
	const indent = "        "
	var lines []Line
	for _, f := range findings {
		level := fmt.Sprintf("%-*s", len(indent), f.Level)
		lines = append(lines,
			Line{Tone: LevelSign(f.Level).Tone, Lead: level, Text: f.About()},
			Line{Lead: indent, Text: f.Evidence},
		)
		if len(f.Fix) > 0 {
			lines = append(lines, Line{LeadTone: Faint, Lead: indent + "Fix: ", Text: f.Remedy()})
		}
		lines = append(lines, Line{Tone: Faint, Lead: indent + "ID:  ", Text: f.ID})
	}
	return lines
}

// FindingCSV has one row a finding.
func FindingCSV(findings []audit.Finding) Table {
	return TableOf("id,rule,level,kind,name,project,evidence,fix,silenced", findings, func(f audit.Finding) []string {
		return []string{
			f.ID, f.Rule, string(f.Level),
			string(f.Subject.Kind), f.Subject.Name, f.Project.Name,
			f.Evidence, f.Remedy(), f.Silenced,
		}
	})
}

// Total counts findings by level.
func Total(findings []audit.Finding) string {
	open, silenced := audit.Split(findings)
	counts := xslices.Map(audit.Levels(), func(level audit.Level) string {
		return fmt.Sprintf("%d %s", audit.Count(open, level), level)
	})
	total := words.Count(len(open), "finding") + ": " + strings.Join(counts, ", ") + "."
	if len(silenced) > 0 {
		total += fmt.Sprintf(" %d more silenced.", len(silenced))
	}
	return total
}
