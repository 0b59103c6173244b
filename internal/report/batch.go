package report

import (
	"slices"

	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/words"
)

// BatchLines words the plans of one confirmation, by organization. hidden is that of PlanLines.
func BatchLines(b plan.Batch, hidden func(plan.Step) bool) []Line {
	if len(b) == 1 {
		return PlanLines(b[0], hidden)
	}
	sections := [][]Line{Say(Heading, "", b.Heading())}
	if refusals := b.Refusals(); len(refusals) > 0 {
		sections = append(sections, Say(Bad, "", "A refusal in one organization stops all."))
	}
	var untouched []string
	for _, p := range b {
		if len(p.Steps) == 0 {
			untouched = append(untouched, p.Where())
			continue
		}
		heading := []Line{{Tone: Heading, Text: "In " + p.Where() + ": " + words.Count(len(p.Steps), "step")}, {Tone: Faint, Text: "With " + p.Caller()}}
		sections = append(sections, slices.Concat(heading, PlanLines(p, hidden)[1:]))
	}
	if len(untouched) > 0 {
		sections = append(sections, Say(Plain, "", "No step in "+words.List(untouched)+"."))
	}
	return Sections(sections...)
}

// BatchClosing ends the runs of one confirmation. The results of several come here, by organization, since they arrive mixed.
func BatchClosing(b plan.Batch, runs []*plan.Run) []Line {
	if len(b) == 1 {
		return Closing(runs[0])
	}
	var sections [][]Line
	for i, run := range runs {
		if len(run.Results) > 0 {
			sections = append(sections, Titled("In "+b[i].Where(), slices.Concat(ResultLines(run.Results...), Closing(run))))
		}
	}
	return Sections(sections...)
}
