package report

import (
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/audit"
	"github.com/atlas-access/atlas-access/internal/leaks"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/words"
)

// RelatedLines lists related items with their evidence.
func RelatedLines(items []respond.Related) []Line { return relatedLines(items, true) }

func relatedLines(items []respond.Related, evidence bool) []Line {
	var lines []Line
	for _, item := range items {
		lead := string(item.Strength) + strings.Repeat(" ", 8-len(item.Strength))
		if lines = append(lines, Line{Lead: lead, Text: item.Label()}); evidence {
			lines = append(lines, Line{Tone: Faint, Lead: strings.Repeat(" ", 8), Text: item.Evidence})
		}
	}
	return lines
}

// IncidentLines says what a clue was taken for, what that reaches, and what in it matches nothing.
func (v View) IncidentLines(in *respond.Incident) []Line {
	var sections [][]Line
	for _, s := range in.Suspects {
		if s.Evidence != "" {
			identified := Say(Plain, "", "Identified "+s.Label()+". "+s.Evidence)
			if len(s.Found) > 0 {
				identified = append(identified, Line{Tone: Faint, Text: "From the " + words.Some(words.Map(s.Found, leaks.Candidate.String), 3) + "."})
			}
			sections = append(sections, identified)
		}
		sections = append(sections, v.Profile(s.Holder))
	}
	return Sections(append(sections, UnmatchedLines(in.Unmatched), GapLines(in.Gaps))...)
}

// UnmatchedLines lists the candidates of a leaked text that lead to nobody.
func UnmatchedLines(unmatched []respond.Unmatched) []Line {
	return Titled("Not in the plan", Say(Warning, "", respond.DescribeUnmatched(unmatched)...))
}

// TrailLines says what a suspect did, when and from where.
func TrailLines(t *respond.Trail) []Line {
	if t.Note == "" {
		return actionLines(t)
	}
	return Sections(actionLines(t), Say(Plain, "", t.Note))
}

func actionLines(t *respond.Trail) []Line {
	since := " since " + words.Stamp(t.Since)
	switch {
	case t.Inventory == nil:
		return nil
	case len(t.Actions) == 0 && len(t.Gaps) > 0:
		return append(Say(Warning, "", "What it did"+since+" is unknown."), GapLines(t.Gaps)...)
	case len(t.Actions) == 0:
		return Say(Plain, "", "Atlas's events show nothing that it did"+since+". They record changes, not reads.")
	default:
		var actions, review []Line
		for _, a := range t.Actions {
			what := strings.TrimSpace(a.Type + " " + a.Target)
			if a.Project.ID != "" {
				what += " in " + a.Project.Name
			}
			if what += ", by " + a.Actor; a.Address != "" {
				what += " from " + a.Address
			}
			line := Line{Lead: a.Time.UTC().Format("2006-01-02 15:04Z  "), Text: what}
			if actions = append(actions, line); a.Review {
				review = append(review, line)
			}
		}
		return Sections(Titled("What it did"+since, actions), Titled("Review these changes of rights", review), GapLines(t.Gaps))
	}
}

// RemainsLines is what the fresh read at the end of a job shows.
func RemainsLines(r respond.Remains) []Line {
	verdict := slices.Concat(LeftLines("Left: ", r.Left), GapLines(r.Gaps))
	switch {
	case len(verdict) > 0:
	case len(r.Related) > 0:
		verdict = Say(Good, "", "A fresh read shows no direct access left.")
	default:
		verdict = Say(Good, "", "A fresh read shows no access left.")
	}
	return Sections(verdict, Titled("Related, and still there", relatedLines(r.Related, false)))
}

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
