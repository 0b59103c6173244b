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

// lines says which principals matched the clue, and what they can access.
func (in *Incident) lines() []report.Line {
	v := report.View{Inventory: in.Inventory, Now: in.Org.Engine.Now()}
	var sections [][]report.Line
	for _, s := range in.Suspects {
		if s.Evidence != "" {
			identified := report.Say(report.Plain, "", "Identified "+s.Label()+". "+s.Evidence)
			if len(s.Found) > 0 {
				sources := words.Some(xslices.Map(s.Found, leaks.Candidate.String), 3)
				identified = append(identified, report.Line{Tone: report.Faint, Text: "From the " + sources + "."})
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
	section := func(group Group, title string) []report.Line {
		var lines []report.Line
		for _, task := range tasks {
			if task.Group == group {
				lines = append(lines, report.Line{LeadTone: report.Warning, Lead: "[ ] ", Text: task.Text})
				lines = append(lines, report.Command("    ", task.Command))
			}
		}
		return report.Titled(title, lines)
	}
	return report.Sections(
		section(Rights, "To do: review these changes of access"),
		section(Settings, "To do: settings were weakened, or sign-in was changed"),
		section(Data, "To do: data may have been exposed"),
		section(Other, "To do: review what else happened"),
	)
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

// orgSuffix returns " in NAME" for a heading, if the job has several organizations.
func orgSuffix(orgs []company.Org, org company.Org) string {
	if len(orgs) == 1 {
		return ""
	}
	return " in " + org.Label
}

// withOrgHeading puts the name of the organization above lines, if the job has several organizations.
func withOrgHeading(orgs []company.Org, org company.Org, lines []report.Line) []report.Line {
	if len(orgs) == 1 {
		return lines
	}
	return report.Titled("In "+org.Label, lines)
}
