package respond

import (
	"slices"

	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// Stage is one part of a containment.
type Stage int

// The stages, in their order.
const (
	CutStage Stage = iota
	TraceStage
	CleanUpStage
	ChecklistStage
	// Stages is their number.
	Stages
)

func (s Stage) String() string { return [Stages]string{"Cut", "Trace", "Clean up", "Checklist"}[s] }

// StageState is how far a stage has got.
type StageState int

// The states of a stage.
const (
	NotBegun StageState = iota
	Working
	Done
	Failed
	// Waiting means that something is left for a person to do.
	Waiting
	// Unsure means that not all could be read.
	Unsure
)

// Standing is where a job stands, for an operator who keeps that in sight.
type Standing struct {
	Title string
	// At is the stage that the next lines and runs belong to, and Next the one that needs the user.
	At, Next Stage
	// States is all NotBegun for a job without stages.
	States [Stages]StageState
	// Alerts are lines that must not scroll away.
	Alerts []report.Line
	// Verdict is nil while the job is at work.
	Verdict *Verdict
	// Related lists the related items that are still there.
	Related []report.Line
	Tasks   []Task
}

func (c *Containment) begin(stage Stage) {
	c.standing.At = stage
	c.standing.States[stage] = Working
	c.stand(false)
}

// stand tells the operator where the job stands. With a verdict, the stages' states follow from that.
func (c *Containment) stand(withVerdict bool) {
	incidents := c.incidents().withSuspects()
	if len(incidents) == 0 {
		return
	}
	s := c.standing
	s.Title = "Contain " + words.Some(sets.Distinct(xslices.Map(incidents, (*Incident).Label)), 2) + " in " + incidents.names()
	s.Next = s.At
	for _, site := range c.withSuspects() {
		s.Alerts = append(s.Alerts, cutAlerts(site.cutRun(), !withVerdict)...)
		if site.Remains != nil {
			s.Tasks = append(s.Tasks, site.Remains.Checklist...)
			title := "Still there" + orgSuffix(incidents.orgs(), site.Org)
			s.Related = append(s.Related, report.Titled(title, RelatedLines(site.Remains.Related))...)
		}
	}
	if withVerdict {
		s.Verdict = new(c.Verdict)
		c.setStageStates(&s)
		c.standing.States = s.States
	}
	c.op.Stand(s)
}

// setStageStates sets the state of each stage from the last look and the verdict.
func (c *Containment) setStageStates(s *Standing) {
	sites := c.withSuspects()
	if slices.ContainsFunc(sites, func(site *Contained) bool { return site.Remains == nil }) {
		if s.States[TraceStage] != NotBegun {
			s.States[TraceStage] = Unsure
		}
		return
	}

	s.States = [Stages]StageState{Done, Done, Done, Done}
	hasOffer := false
	for _, site := range sites {
		cutFailures := len(site.failuresOf(site.cutRun()))
		if cutFailures > 0 {
			s.States[CutStage] = Failed
		}
		if len(site.failedStepItems()) > cutFailures {
			s.States[CleanUpStage] = Failed
		}
		if len(StrongSteps(site.notYetTried(site.Remains.Related))) > 0 {
			hasOffer = true
		}
	}

	v := c.Verdict
	if slices.ContainsFunc(v.Items, func(item Item) bool { return item.Reason == StillThere && item.Fails }) {
		s.States[CutStage] = Failed
	}
	if v.has(Unread) || v.has(StillAtWork) {
		s.States[TraceStage] = Unsure
	}
	if v.has(RelatedLeft) && s.States[CleanUpStage] == Done {
		s.States[CleanUpStage] = Waiting
	}
	if len(s.Tasks) > 0 {
		s.States[ChecklistStage] = Waiting
	}
	if len(s.Tasks) > 0 && !hasOffer {
		s.Next = ChecklistStage
	}
}

// cutAlerts says where a cut put a new password or secret and, if asked to, what it failed to stop. cut may be nil.
func cutAlerts(cut *plan.Run, withFailures bool) []report.Line {
	if cut == nil {
		return nil
	}
	var lines sets.Ordered[report.Line]
	for _, r := range cut.Results {
		switch {
		case r.Outcome == plan.Rotated:
			lines.Add(report.Line{Tone: report.Good, Lead: "✓ ", Text: r.Verdict()})
		case r.Outcome.Succeeded() || !withFailures:
		case r.AddsSecret():
			lines.Add(report.Line{Tone: report.Bad, Lead: r.Outcome.Mark() + " ", Text: r.Verdict()})
		case r.Outcome == plan.Unknown:
			text := words.Sentence(r.Target.Label() + " may still work: the cut could not be verified")
			lines.Add(report.Line{Tone: report.Bad, Lead: "? ", Text: text})
		default:
			text := words.Sentence(r.Target.Label() + " still works: the cut failed")
			lines.Add(report.Line{Tone: report.Bad, Lead: "✗ ", Text: text})
		}
	}
	return lines.Items
}
