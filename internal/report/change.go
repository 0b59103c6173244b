package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unique"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

// PlanLines words a plan for whoever confirms it. hidden, which may be nil, tells which
// steps come from rows that the filter hides.
func PlanLines(p *plan.Plan, hidden func(plan.Step) bool) []Line {
	steps := make([]Line, 0, 4*len(p.Steps))
	digits := len(strconv.Itoa(len(p.Steps)))
	indent := strings.Repeat(" ", digits+2)
	for i, s := range p.Steps {
		steps = append(steps, Line{LeadTone: Accent, Lead: fmt.Sprintf("%*d. ", digits, i+1), Text: s.Sentence()})
		if hidden != nil && hidden(s) {
			steps = append(steps, Line{Tone: Warning, Lead: indent, Text: "Selected, but hidden by the filter."})
		}
		if s.Source != "" {
			steps = append(steps, Line{Tone: Faint, Lead: indent, Text: s.Source})
		}
		if note := s.Note(); note != "" {
			steps = append(steps, Line{Tone: Faint, Lead: indent, Text: shared(note)})
		}
		tone := Faint
		if s.SignIns != nil && len(s.SignIns.From) > 0 {
			tone = Warning
		}
		steps = append(steps, Say(tone, indent, words.Map(s.Use(), shared)...)...)
		if reason := s.Irreversible(); reason != "" && !s.Done {
			steps = append(steps, Line{Tone: Bad, Lead: indent, Text: shared("Cannot be undone: " + reason + ".")})
		}
		if s.Self {
			steps = append(steps, Line{Tone: Bad, Lead: indent, Text: "This touches the credential in use, so it runs last."})
		}
	}
	return Sections(Say(Heading, "", p.Heading()), Say(Bad, "Refused: ", p.Refusals...), passedOver(p.PassedOver), steps,
		slices.Concat(Say(Warning, "Left out: ", p.LeftOut...), LeftLines("Afterwards: ", p.Left), Say(Warning, "Warning: ", p.Warnings...), GapLines(p.Gaps)))
}

// shared keeps one copy of a note that thousands of steps may have.
func shared(note string) string { return unique.Make(note).Value() }

func passedOver(runs []string) []Line {
	const most = 10
	if len(runs) > most {
		runs = append(runs[:most:most], words.Count(len(runs)-most, "more run")+".")
	}
	return Say(Warning, "Passed over: ", runs...)
}

// LeftLines words the access that is left.
func LeftLines(lead string, left []plan.Leftover) []Line {
	return Say(Warning, lead, words.Map(left, func(l plan.Leftover) string { return l.Text })...)
}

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

// ResultLines words steps and how they ended.
func ResultLines(results ...plan.Result) []Line {
	var lines []Line
	for _, r := range results {
		lines = append(lines, Line{LeadTone: ToneOf(r.Outcome), Lead: r.Outcome.Mark() + " ", Text: r.Sentence()}, Line{Tone: ToneOf(r.Outcome), Lead: "  ", Text: r.Verdict()})
	}
	return lines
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
	if run.JournalErr != nil {
		line.Text += " The journal could not be written to the end: " + words.Sentence(run.JournalErr.Error())
	}
	return []Line{line}
}

// RunLines is the record of a run.
func RunLines(run *plan.Run) []Line {
	facts := []Line{
		{Tone: Heading, Text: run.Title},
		{LeadTone: Faint, Lead: "Run      ", Text: run.ID + ", " + string(run.State) + ": " + run.Summary()},
		{LeadTone: Faint, Lead: "Started  ", Text: words.Stamp(run.Started) + " by " + run.LocalUser + ", with " + run.Credential},
		{LeadTone: Faint, Lead: "Where    ", Text: strings.TrimPrefix(run.Org.Name+" on "+run.Host, " on ")},
	}
	if run.UndoneBy != "" {
		facts = append(facts, Line{LeadTone: Faint, Lead: "Undone   ", Text: "by run " + run.UndoneBy})
	}
	return Sections(facts, ResultLines(run.Results...))
}

// Change is a plan, and what came of it, for programs.
type Change struct {
	Title string     `json:"title"`
	Org   models.Org `json:"org"`
	// Run is null unless the plan was applied.
	Run        *Run            `json:"run"`
	Steps      []Step          `json:"steps"`
	Warnings   []string        `json:"warnings"`
	Refusals   []string        `json:"refusals"`
	LeftOut    []string        `json:"leftOut"`
	PassedOver []string        `json:"passedOver,omitempty"`
	Left       []plan.Leftover `json:"left"`
	Gaps       []access.Gap    `json:"gaps"`
}

// Run is a run without its steps.
type Run struct {
	plan.Header
	State    plan.RunState `json:"state"`
	Summary  string        `json:"summary"`
	UndoneBy string        `json:"undoneBy,omitempty"`
}

// RunOf describes a run.
func RunOf(run *plan.Run) Run { return Run{run.Header, run.State, run.Summary(), run.UndoneBy} }

// Step is a step with its sentence and, once it has one, its outcome.
type Step struct {
	Summary string `json:"summary"`
	plan.Step
	Reversible    bool            `json:"reversible"`
	RecentSignIns *access.SignIns `json:"signIns,omitempty"`
	plan.Ending
}

// ChangeOf describes a plan, a run or both. Either may be nil.
func ChangeOf(p *plan.Plan, run *plan.Run) *Change {
	if p == nil {
		p = &plan.Plan{Title: run.Title, Org: run.Org}
	}
	left, gaps := p.Left, p.Gaps
	c := &Change{Title: p.Title, Org: p.Org, Steps: []Step{}, Warnings: OrEmpty(p.Warnings), Refusals: OrEmpty(p.Refusals), LeftOut: OrEmpty(p.LeftOut), PassedOver: p.PassedOver}
	add := func(s plan.Step, ending plan.Ending) {
		c.Steps = append(c.Steps, Step{s.Sentence(), s, s.Irreversible() == "", s.SignIns, ending})
	}
	if run == nil {
		for _, s := range p.Steps {
			add(s, plan.Ending{})
		}
	} else {
		for _, r := range run.Results {
			add(r.Step, r.Ending)
		}
		left, gaps = run.Left, run.Gaps
		if run.ID != "" {
			c.Run = new(RunOf(run))
		}
	}
	c.Left, c.Gaps = OrEmpty(left), OrEmpty(gaps)
	return c
}

// OrEmpty keeps a list from being null in JSON.
func OrEmpty[T any](items []T) []T { return append([]T{}, items...) }

// ChangeCSV has one row a step. A change may be nil.
func ChangeCSV(changes ...*Change) Table {
	t := Table{Headings: strings.Split("run,org,credential,localUser,step,action,kind,id,name,project,team,roles,summary,reversible,outcome,detail,status,errorCode,time", ",")}
	for _, c := range changes {
		if c == nil {
			continue
		}
		run := cmp.Or(c.Run, &Run{})
		for i, s := range c.Steps {
			status := ""
			if s.Status != 0 {
				status = strconv.Itoa(s.Status)
			}
			t.Rows = append(t.Rows, []string{
				run.ID, c.Org.Name, run.Credential, run.LocalUser, strconv.Itoa(i + 1), string(s.Action), string(s.Target.Kind), s.Target.ID, s.Target.Name,
				s.Project.Name, s.Team.Name, strings.Join(words.Map(s.Roles, func(r models.Role) string { return string(r) }), " | "),
				s.Summary, strconv.FormatBool(s.Reversible), string(s.Outcome), s.Detail, status, s.ErrorCode, words.Stamp(s.Time),
			})
		}
	}
	return t
}
