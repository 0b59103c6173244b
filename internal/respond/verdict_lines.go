package respond

import (
	"cmp"
	"slices"

	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// Headline is the verdict in one sentence. Only that of a closed verdict says that no access is left.
func (v Verdict) Headline() report.Line {
	where := words.Some(v.Where, 5)
	if v.keepsHolder {
		where += " for what leaked"
	}

	switch v.State() {
	case Closed:
		return report.Line{Tone: report.Good, Text: "Verdict: closed. A fresh read shows no access left in " + where + "."}
	case Unknown:
		text := "Verdict: unknown. No remaining access was found in " + where + ", but the check is incomplete."
		return report.Line{Tone: report.Warning, Text: text}
	default:
		return report.Line{Tone: report.Bad, Text: "Verdict: open. The work is not finished."}
	}
}

// ItemLines describes what is left, with at most a few items for each reason.
func (v Verdict) ItemLines(withCommands bool) []report.Line {
	const most = 5
	var lines []report.Line
	for _, reason := range reasonOrder {
		items := xslices.Filter(v.Items, func(item Item) bool { return item.Reason == reason })
		shown := items[:min(len(items), most)]
		for _, item := range shown {
			lines = append(lines, item.line())
			if withCommands {
				lines = append(lines, item.commandLines()...)
			}
		}
		more := len(items) - len(shown)
		if more > 0 {
			rest := Item{Reason: reason, Text: "And " + words.Count(more, "more item") + " of this type. The JSON output lists them all."}
			lines = append(lines, rest.line())
		}
	}
	return lines
}

func (item Item) line() report.Line {
	line := report.Line{Tone: report.Warning, Lead: "Left: ", Text: item.Text}
	if item.Reason == Unread {
		line.Lead = "Unknown: "
	}
	if item.Fails {
		line.Tone = report.Bad
	}
	return line
}

func (item Item) commandLines() []report.Line {
	lead := cmp.Or(item.lead, "To fix this: ")
	return xslices.Map(item.Commands, func(command string) report.Line { return report.Command(lead, command) })
}

// Lines are the last lines of a command. What is left comes last.
func (v Verdict) Lines() []report.Line {
	return slices.Concat(report.Say(report.Plain, "", sets.Distinct(v.Notes)...), []report.Line{v.Headline()}, v.ItemLines(true))
}
