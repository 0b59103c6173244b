package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// Hidden tells which steps come from rows that a filter hides. It may be nil.
type Hidden func(plan.Step) bool

func (h Hidden) hides(s *plan.Planned) bool { return h != nil && h(s.Step) }

// PlanDigest words the plans of one confirmation for whoever confirms them.
func PlanDigest(b plan.Batch, hidden Hidden) Digest {
	digest := Digest{Pinned: append(Say(Heading, "", b.Heading()), PlanSummary(b, hidden)...)}
	if len(b) == 1 {
		digest.Exceptions, digest.Rest = planLines(b[0], hidden)
		return digest
	}

	var exceptions, rest [][]Line
	if len(b.Refusals()) > 0 {
		exceptions = append(exceptions, Say(Bad, "", "A refusal in one organization stops the plans of all organizations."))
	}
	var untouched []string
	for _, p := range b {
		if len(p.Steps) == 0 {
			untouched = append(untouched, p.Where())
			continue
		}
		notable, steps := planLines(p, hidden)
		heading := []Line{
			{Tone: Heading, Text: "In " + p.Where() + ": " + words.Count(len(p.Steps), "step")},
			{Tone: Faint, Text: "With " + p.Caller()},
		}
		exceptions = append(exceptions, Titled("Note, in "+p.Where(), notable))
		rest = append(rest, append(heading, steps...))
	}
	if len(untouched) > 0 {
		rest = append(rest, Say(Plain, "", "No step in "+words.List(untouched)+"."))
	}

	digest.Exceptions = Sections(exceptions...)
	digest.Rest = Sections(rest...)
	return digest
}

// PlanSummary counts the targets of some plans, and each sort of exception. It is empty where there is nothing to count.
func PlanSummary(b plan.Batch, hidden Hidden) []Line {
	var indirect, leftOut, warnings, gaps int
	keepAccess := map[kind.Key]bool{}
	for _, p := range b {
		indirect += len(p.Indirect)
		leftOut += len(p.LeftOut)
		warnings += len(p.Warnings)
		gaps += len(p.Gaps)
		for _, l := range p.Left {
			keepAccess[l.Target.Key()] = true
		}
	}

	var exceptions []string
	if len(b.Refusals()) > 0 {
		exceptions = append(exceptions, "refused")
	}
	count := func(n int, what string) {
		if n > 0 {
			exceptions = append(exceptions, strconv.Itoa(n)+" "+what)
		}
	}
	count(b.Count(inUse), "in use")
	count(len(keepAccess), "will still have access")
	count(indirect, "not in the plan")
	count(leftOut, "left out")
	count(b.Count(hidden.hides), "hidden by the filter")
	count(b.Irreversible(), "cannot be undone")
	members := b.Count((*plan.Planned).RemovesMember)
	if members > 0 {
		exceptions = append(exceptions, "undo only re-invites "+words.Count(members, "user"))
	}
	if warnings > 0 {
		exceptions = append(exceptions, words.Count(warnings, "warning"))
	}
	if gaps > 0 {
		exceptions = append(exceptions, words.Count(gaps, "gap"))
	}

	parts := append(countTargets(b), exceptions...)
	if len(parts) == 0 {
		return nil
	}
	tone := Plain
	if len(exceptions) > 0 {
		tone = Warning
	}
	return Say(tone, "", strings.Join(parts, summarySeparator))
}

// countTargets gives "60 database users" for each kind, or one count for all where there are many kinds.
func countTargets(b plan.Batch) []string {
	const mostKinds = 2
	type kindCount struct {
		kind kind.Kind
		n    int
	}
	// Kinds with the same noun are counted together.
	var counts []kindCount
	total := 0
	for _, p := range b {
		seen := map[kind.Key]bool{}
		for i := range p.Steps {
			target := p.Steps[i].Target
			if seen[target.Key()] {
				continue
			}
			seen[target.Key()] = true
			total++

			at := slices.IndexFunc(counts, func(c kindCount) bool { return c.kind.Noun() == target.Kind.Noun() })
			if at < 0 {
				at = len(counts)
				counts = append(counts, kindCount{kind: target.Kind})
			}
			counts[at].n++
		}
	}

	if len(counts) > mostKinds {
		return []string{words.Count(total, "target")}
	}
	return xslices.Map(counts, func(c kindCount) string {
		if c.n == 1 {
			return "1 " + c.kind.Noun()
		}
		return strconv.Itoa(c.n) + " " + c.kind.Nouns()
	})
}

func inUse(s *plan.Planned) bool { return s.SignIns != nil && len(s.SignIns.From) > 0 }

func planLines(p *plan.Plan, hidden Hidden) (exceptions, rest []Line) {
	var all, alarming, unseen, ordinary []*entry
	for i := range p.Steps {
		s := &p.Steps[i]
		e := stepEntry(p, i, hidden)
		all = append(all, e)
		switch {
		case inUse(s), s.Self:
			alarming = append(alarming, e)
		case hidden.hides(s):
			unseen = append(unseen, e)
		default:
			ordinary = append(ordinary, e)
		}
	}

	shared := remarkLines("Each step: ", takeShared(all))
	list := entryLines
	if len(all) > ShortPlan {
		list = groupedLines
	}

	leftOut, moreLeftOut := leftOutLines(p)
	warnings := slices.Concat(
		Say(Warning, "Warning: ", p.Warnings...),
		indirectLines(p),
		leftOut,
		LeftLines("Afterwards: ", p.LeftByTargets()),
		GapLines(p.Gaps),
	)
	refusals := slices.Concat(
		Say(Bad, "Gives access back: ", p.LetsBackIn...),
		Say(Bad, "Refused: ", p.Refusals...),
		overrides(p),
		passedOver(p.PassedOver),
	)
	exceptions = Sections(refusals, list(alarming), warnings, list(unseen))
	return exceptions, Sections(append(shared, list(ordinary)...), moreLeftOut)
}

// leftOutLines words what a plan leaves out. Of a long list, only the first lines go before the steps, so that
// the steps stay in sight. The other lines go after the steps.
func leftOutLines(p *plan.Plan) (beforeSteps, afterSteps []Line) {
	const firstFew = 2
	if len(p.LeftOut) <= ShortPlan || len(p.Steps) == 0 {
		return Say(Warning, "Left out: ", p.LeftOut...), nil
	}
	others := p.LeftOut[firstFew:]
	pointer := strconv.Itoa(len(others)) + " more, listed after the steps."
	beforeSteps = Say(Warning, "Left out: ", append(slices.Clone(p.LeftOut[:firstFew]), pointer)...)
	return beforeSteps, Say(Warning, "Left out: ", others...)
}

func stepEntry(p *plan.Plan, index int, hidden Hidden) *entry {
	s := &p.Steps[index]
	digits := len(strconv.Itoa(len(p.Steps)))
	e := &entry{line: Line{LeadTone: Accent, Lead: fmt.Sprintf("%*d. ", digits, index+1), Text: s.Sentence()}}
	add := func(tone Tone, text string) { e.remarks = append(e.remarks, remark{tone: tone, text: text}) }

	if s.Source != "" {
		e.line.Text += ". " + s.Source
	}
	if hidden.hides(s) {
		add(Warning, "Selected, but hidden by the filter.")
	}
	if s.Self {
		add(Bad, "This step affects the credential in use, so the step runs last.")
	}

	// For a step whose target is in use, the first sentence says so.
	use := s.Use()
	if inUse(s) {
		add(Warning, use[0])
		use = use[1:]
	}
	e.remarks = append(e.remarks, sentencesOf(Faint, s.Note())...)
	for _, text := range use {
		add(Faint, text)
	}

	reason := s.Irreversible()
	if reason != "" && !s.Done {
		add(Bad, "Cannot be undone: "+reason+".")
	}
	return e
}

// indirectLines names the selected principals that have access only through a team or an organization role.
// It adds the steps that would take that access away.
func indirectLines(p *plan.Plan) []Line {
	closing := map[kind.Key][]string{}
	for _, l := range p.Left {
		closing[l.Target.Key()] = append(closing[l.Target.Key()], xslices.Map(l.Close, plan.Step.Sentence)...)
	}
	var lines []Line
	for _, indirect := range p.Indirect {
		text := words.Sentence(indirect.Reason)
		steps := sets.Distinct(closing[indirect.Target.Key()])
		if len(steps) > 0 {
			text += " To remove that access: " + strings.Join(steps, "; ") + "."
		}
		lines = append(lines, Line{Tone: Warning, Lead: "Not in the plan: ", Hang: "  ", Text: text})
	}
	return lines
}

func overrides(p *plan.Plan) []Line {
	if !p.OverrideProtect {
		return nil
	}
	return Say(Bad, "Overrides protect: ", p.Protected...)
}

func passedOver(runs []string) []Line {
	const most = 10
	if len(runs) > most {
		runs = append(runs[:most:most], words.Count(len(runs)-most, "more run")+".")
	}
	return Say(Warning, "Skipped run: ", runs...)
}

// LeftLines words the access that is left. Those who keep the same way in share a sentence.
func LeftLines(lead string, left []plan.Leftover) []Line {
	holders := map[string][]string{}
	for _, l := range left {
		holders[l.Way] = append(holders[l.Way], l.Target.Label())
	}
	var texts []string
	said := map[string]bool{}
	for _, l := range left {
		switch {
		case l.Way == "" || len(holders[l.Way]) == 1:
			texts = append(texts, l.Text)
		case !said[l.Way]:
			said[l.Way] = true
			texts = append(texts, strconv.Itoa(len(holders[l.Way]))+" are still "+l.Way+": "+words.List(holders[l.Way])+".")
		}
	}
	return Say(Warning, lead, texts...)
}
