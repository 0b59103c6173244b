package respond

import (
	"strings"

	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/leaks"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// RelatedLines lists related items with their evidence.
func RelatedLines(items []Related) []report.Line {
	var lines []report.Line
	for _, item := range items {
		lead := string(item.Strength) + strings.Repeat(" ", 8-len(item.Strength))
		lines = append(lines, report.Line{Lead: lead, Text: item.Label()})
		lines = append(lines, report.Line{Tone: report.Faint, Lead: strings.Repeat(" ", 8), Text: item.Evidence})
	}
	return lines
}

// lines says what a clue was taken for, and what that reaches.
func (in *Incident) lines() []report.Line {
	v := report.View{Inventory: in.Inventory, Now: in.Org.Engine.Now()}
	var sections [][]report.Line
	for _, s := range in.Suspects {
		if s.Evidence != "" {
			identified := report.Say(report.Plain, "", "Identified "+s.Label()+". "+s.Evidence)
			if len(s.Found) > 0 {
				identified = append(identified, report.Line{Tone: report.Faint, Text: "From the " + words.Some(xslices.Map(s.Found, leaks.Candidate.String), 3) + "."})
			}
			sections = append(sections, identified)
		}
		sections = append(sections, v.Profile(s.Holder))
	}
	return report.Sections(sections...)
}

// unmatchedLines lists the candidates of a leaked text that lead to nobody.
func unmatchedLines(unmatched []Unmatched) []report.Line {
	return report.Titled("Not in the plan", report.Say(report.Warning, "", DescribeUnmatched(unmatched)...))
}

// checklistLines lists the tasks by group, each with its command.
func checklistLines(tasks []Task) []report.Line {
	var sections [][]report.Line
	for _, section := range []struct {
		group Group
		title string
	}{
		{Rights, "To do: review these changes of access"}, {Settings, "To do: settings were weakened, or sign-in was changed"},
		{Data, "To do: data may have left"}, {Other, "To do: review what else happened"},
	} {
		var lines []report.Line
		for _, task := range tasks {
			if task.Group == section.group {
				lines = append(lines, report.Line{LeadTone: report.Warning, Lead: "[ ] ", Text: task.Text}, report.Command("    ", task.Command))
			}
		}
		sections = append(sections, report.Titled(section.title, lines))
	}
	return report.Sections(sections...)
}

// ChecklistLines lists what a person must see to, each item with its command.
func (c *Containment) ChecklistLines() []report.Line {
	cutIn := c.incidents().withSuspects().orgs()
	var sections [][]report.Line
	for _, site := range c.withSuspects() {
		if site.Remains != nil {
			sections = append(sections, withOrgHeading(cutIn, site.Org, checklistLines(site.Remains.Checklist)))
		}
	}
	return report.Sections(sections...)
}

// orgSuffix places a heading in one of several organizations.
func orgSuffix(orgs []company.Org, org company.Org) string {
	if len(orgs) == 1 {
		return ""
	}
	return " in " + org.Label
}

// withOrgHeading heads lines, if there are any, with their organization where that is one of several.
func withOrgHeading(orgs []company.Org, org company.Org, lines []report.Line) []report.Line {
	if len(orgs) == 1 {
		return lines
	}
	return report.Titled("In "+org.Label, lines)
}
