package report

import "github.com/atlas-access/atlas-access/internal/audit"

// LevelTone is the tone of a finding's level.
func LevelTone(level audit.Level) Tone {
	return map[audit.Level]Tone{audit.High: Bad, audit.Medium: Warning}[level]
}

// FindingLines lists findings with their evidence, fix and ID.
func FindingLines(findings ...audit.Finding) []Line {
	const indent = "        "
	var lines []Line
	for _, f := range findings {
		lines = append(lines,
			Line{Tone: LevelTone(f.Level), Lead: string(f.Level) + indent[len(f.Level):], Text: f.About()}, Line{Lead: indent, Text: f.Evidence})
		if len(f.Fix) > 0 {
			lines = append(lines, Line{Lead: indent + "Fix: ", Text: f.Remedy()})
		}
		lines = append(lines, Line{Tone: Faint, Lead: indent + "ID:  ", Text: f.ID})
	}
	return lines
}

// FindingCSV has one row a finding.
func FindingCSV(findings []audit.Finding) Table {
	return TableOf("id,rule,level,kind,name,project,evidence,fix,silenced", findings, func(f audit.Finding) []string {
		return []string{f.ID, f.Rule, string(f.Level), string(f.Subject.Kind), f.Subject.Name, f.Project.Name, f.Evidence, f.Remedy(), f.Silenced}
	})
}
