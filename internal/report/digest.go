package report

import (
	"slices"
	"strconv"
	"strings"
)

// Digest is how both a plan and its result are laid out. What matters most comes first.
type Digest struct {
	// Pinned is the heading and the summary. A screen keeps them in sight.
	Pinned []Line
	// Exceptions are the refusals, failures and warnings, and what stays.
	Exceptions []Line
	// Rest has a line for each of the other steps.
	Rest []Line
}

// Body is all that is not pinned.
func (d Digest) Body() []Line { return Sections(d.Exceptions, d.Rest) }

// Lines is the whole digest.
func (d Digest) Lines() []Line { return Sections(d.Pinned, d.Exceptions, d.Rest) }

// ShortPlan is the most steps that are shown one by one. The steps of a longer plan are grouped by their remarks.
const ShortPlan = 5

// summarySeparator stands between the counts of a summary.
const summarySeparator = " · "

// remark is a sentence about a step.
type remark struct {
	tone Tone
	text string
}

// entry is a step's line, and the remarks on it.
type entry struct {
	line    Line
	remarks []remark
}

// sentencesOf makes a remark of each sentence, so that steps can share some of them.
func sentencesOf(tone Tone, text string) []remark {
	var remarks []remark
	for sentence := range strings.SplitAfterSeq(text, ". ") {
		if sentence != "" {
			remarks = append(remarks, remark{tone: tone, text: strings.TrimSpace(sentence)})
		}
	}
	return remarks
}

// remarkLines makes one paragraph of the neighbouring remarks that have the same tone.
func remarkLines(lead string, remarks []remark) []Line {
	var lines []Line
	for i, r := range remarks {
		if i > 0 && remarks[i-1].tone == r.tone {
			lines[len(lines)-1].Text += " " + r.text
			continue
		}
		lines = append(lines, Line{Tone: r.tone, Lead: lead, Text: r.text})
		lead = strings.Repeat(" ", len(lead))
	}
	return lines
}

// takeShared finds the remarks that all the entries have, removes them from each entry, and returns them.
// It leaves a single entry as it is.
func takeShared(entries []*entry) []remark {
	if len(entries) < 2 {
		return nil
	}
	shared := slices.Clone(entries[0].remarks)
	for _, e := range entries {
		shared = slices.DeleteFunc(shared, func(r remark) bool { return !slices.Contains(e.remarks, r) })
	}
	for _, e := range entries {
		e.remarks = slices.DeleteFunc(e.remarks, func(r remark) bool { return slices.Contains(shared, r) })
	}
	return shared
}

// entryLines puts each entry's remarks under it.
func entryLines(entries []*entry) []Line {
	lines := make([]Line, 0, len(entries))
	for _, e := range entries {
		indent := strings.Repeat(" ", len([]rune(e.line.Lead)))
		lines = append(lines, e.line)
		lines = append(lines, remarkLines(indent, e.remarks)...)
	}
	return lines
}

// groupedLines says the remarks that several entries share once, above those entries.
func groupedLines(entries []*entry) []Line {
	var order []string
	groups := map[string][]*entry{}
	for _, e := range entries {
		key := ""
		for _, r := range e.remarks {
			key += r.text + "\n"
		}
		if groups[key] == nil {
			order = append(order, key)
		}
		groups[key] = append(groups[key], e)
	}

	var sections [][]Line
	var ungrouped []*entry
	for _, key := range order {
		group := groups[key]
		if len(group) == 1 || key == "" {
			ungrouped = append(ungrouped, group...)
			continue
		}
		above := remarkLines("These "+strconv.Itoa(len(group))+": ", takeShared(group))
		sections = append(sections, append(above, entryLines(group)...))
	}
	return Sections(append(sections, entryLines(ungrouped))...)
}
