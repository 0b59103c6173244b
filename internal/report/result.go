package report

import (
	"slices"
	"strconv"
	"strings"

	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/words"
)

// ToneOf is the tone of an outcome.
func ToneOf(o plan.Outcome) Tone {
	switch {
	case o.Succeeded():
		return Good
	case o == plan.Skipped:
		return Warning
	default:
		return Bad
	}
}

func resultEntry(r *plan.Result) *entry {
	tone := ToneOf(r.Outcome)
	mark := r.Outcome.Mark()
	if r.TokenWasRefused() { // Nothing was revoked, and the real token may still work.
		tone = Warning
		mark = plan.Unknown.Mark()
	}
	return &entry{
		line:    Line{LeadTone: tone, Lead: mark + " ", Text: r.Sentence()},
		remarks: []remark{{tone: tone, text: r.Verdict()}},
	}
}

// ResultLines words a step and how it ended.
func ResultLines(r plan.Result) []Line { return entryLines([]*entry{resultEntry(&r)}) }

// FailureLines words the steps that did not succeed: first those that Atlas refused, then those that were not sent.
func FailureLines(results []plan.Result) []Line {
	var failed, skipped []*entry
	for i := range results {
		r := &results[i]
		if r.Outcome == plan.Skipped {
			skipped = append(skipped, resultEntry(r))
		} else if !r.Outcome.Succeeded() {
			failed = append(failed, resultEntry(r))
		}
	}
	return append(groupedLines(failed), groupedLines(skipped)...)
}

// SuccessLines words the steps that succeeded.
func SuccessLines(results []plan.Result) []Line {
	var entries []*entry
	for i := range results {
		if results[i].Outcome.Succeeded() {
			entries = append(entries, resultEntry(&results[i]))
		}
	}
	if len(entries) > ShortPlan {
		return groupedLines(entries)
	}
	return entryLines(entries)
}

// RunSummary counts the outcomes, and the steps that are still to come.
func RunSummary(tally plan.Tally, toGo int) Line {
	line := Line{Tone: Good}
	parts := tally.Parts()
	if toGo > 0 {
		line.Tone = Plain
		parts = append(parts, strconv.Itoa(toGo)+" to go")
	}
	for outcome := range tally {
		if !outcome.Succeeded() {
			line.Tone = Bad
		}
	}

	line.Text = strings.Join(parts, summarySeparator)
	if len(parts) == 0 {
		line.Text = "Nothing to do"
	}
	return line
}

// RunDigest words the runs of one confirmation, of which there is one for each plan.
func RunDigest(b plan.Batch, runs []*plan.Run) Digest {
	summary := RunSummary(plan.TallyOf(runs...), 0)
	var exceptions, rest [][]Line
	for i, run := range runs {
		notable := slices.Concat(
			FailureLines(run.Results),
			journalLines(run),
			Say(Warning, "Left out: ", b[i].LeftOut...),
		)
		done := SuccessLines(run.Results)
		if len(b) > 1 {
			notable = Titled("Not done in "+b[i].Where(), notable)
			done = Titled("In "+b[i].Where(), done)
		}
		exceptions = append(exceptions, notable)
		rest = append(rest, done)

		if run.ID != "" {
			summary.Text += summarySeparator + "run " + run.ID
		}
		if run.State == plan.Interrupted {
			summary.Text += " was interrupted"
		}
	}
	return Digest{Pinned: []Line{summary}, Exceptions: Sections(exceptions...), Rest: Sections(rest...)}
}

func journalLines(run *plan.Run) []Line {
	if run.JournalErr == nil {
		return nil
	}
	return Say(Bad, "", "The journal could not be written completely: "+words.Sentence(run.JournalErr.Error()))
}

// Closing counts a run's outcomes and names its record.
func Closing(run *plan.Run) []Line {
	line := Line{Tone: Good, Text: words.Sentence(run.Summary())}
	if !run.Complete() {
		line.Tone = Bad
	}
	switch {
	case run.State == plan.Interrupted:
		line.Text += " Run " + run.ID + " was interrupted."
	case run.ID != "":
		line.Text += " Run " + run.ID + "."
	}
	return append([]Line{line}, journalLines(run)...)
}

// RecordDigest is the record of a run.
func RecordDigest(run *plan.Run) Digest {
	where := run.Host
	if run.Org.Name != "" {
		where = run.Org.Name + " on " + run.Host
	}
	facts := []Line{
		{Tone: Heading, Text: run.Title},
		{LeadTone: Faint, Lead: "Run      ", Text: run.ID + ", " + string(run.State) + ": " + run.Summary()},
		{LeadTone: Faint, Lead: "Started  ", Text: words.Stamp(run.Started) + " by " + run.LocalUser + ", with " + run.Credential},
		{LeadTone: Faint, Lead: "Where    ", Text: where},
	}
	facts = append(facts, Say(Bad, "Overrode ", run.OverrodeProtect...)...)
	if run.UndoneBy != "" {
		facts = append(facts, Line{LeadTone: Faint, Lead: "Undone   ", Text: "by run " + run.UndoneBy})
	}
	return Digest{Pinned: facts, Exceptions: FailureLines(run.Results), Rest: SuccessLines(run.Results)}
}

// RunLines is the whole record of a run.
func RunLines(run *plan.Run) []Line { return RecordDigest(run).Lines() }

// BatchResults words the runs of one confirmation for a command, by organization, each with its failures first.
func BatchResults(b plan.Batch, runs []*plan.Run) []Line {
	var sections [][]Line
	for i, run := range runs {
		if len(run.Results) == 0 {
			continue
		}
		lines := Sections(FailureLines(run.Results), SuccessLines(run.Results), Closing(run))
		if len(b) > 1 {
			lines = Titled("In "+b[i].Where(), lines)
		}
		sections = append(sections, lines)
	}
	return Sections(sections...)
}
