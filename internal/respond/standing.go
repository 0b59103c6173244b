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
	withSuspects := c.incidents().withSuspects()
	if len(withSuspects) == 0 {
		return
	}
	s := c.standing
	s.Title = "Contain " + words.Some(sets.Distinct(xslices.Map(withSuspects, (*Incident).Label)), 2) + " in " + withSuspects.names()
	s.Next = s.At
	for _, site := range c.withSuspects() {
		s.Alerts = append(s.Alerts, cutAlerts(site.cutRun(), !withVerdict)...)
		if site.Remains != nil {
			s.Tasks = append(s.Tasks, site.Remains.Checklist...)
			s.Related = append(s.Related, report.Titled("Still there"+orgSuffix(withSuspects.orgs(), site.Org), RelatedLines(site.Remains.Related))...)
		}
	}
	if withVerdict {
		s.Verdict = new(c.Verdict)
		c.setStageStates(&s)
		c.standing.States = s.States
	}
	c.op.Stand(s)
}

// setStageStates sets the state of each stage by the last look.
func (c *Containment) setStageStates(s *Standing) {
	has := func(reason Reason, fails bool) bool {
		return slices.ContainsFunc(c.Verdict.Items, func(item Item) bool { return item.Reason == reason && (item.Fails || !fails) })
	}
	if slices.ContainsFunc(c.withSuspects(), func(site *Contained) bool { return site.Remains == nil }) {
		if s.States[TraceStage] != NotBegun {
			s.States[TraceStage] = Unsure
		}
		return
	}
	s.States = [Stages]StageState{Done, Done, Done, Done}
	offering := false
	for _, site := range c.withSuspects() {
		if len(site.failuresOf(site.cutRun())) > 0 {
			s.States[CutStage] = Failed
		}
		if len(site.failedStepItems()) > len(site.failuresOf(site.cutRun())) {
			s.States[CleanUpStage] = Failed
		}
		offering = offering || len(StrongSteps(site.notYetTried(site.Remains.Related))) > 0
	}
	if has(StillThere, true) {
		s.States[CutStage] = Failed
	}
	if has(Unread, false) || has(StillAtWork, false) {
		s.States[TraceStage] = Unsure
	}
	if has(RelatedLeft, false) && s.States[CleanUpStage] == Done {
		s.States[CleanUpStage] = Waiting
	}
	if len(s.Tasks) > 0 {
		s.States[ChecklistStage] = Waiting
	}
	if len(s.Tasks) > 0 && !offering {
		s.Next = ChecklistStage
	}
}

// cutAlerts says where a cut, which may be nil, has put a new password or secret and, if asked to, what it has failed to stop.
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
			lines.Add(report.Line{Tone: report.Bad, Lead: "? ", Text: words.Sentence(r.Target.Label() + " may still work: the cut could not be verified")})
		default:
			lines.Add(report.Line{Tone: report.Bad, Lead: "✗ ", Text: words.Sentence(r.Target.Label() + " still works: the cut failed")})
		}
	}
	return lines.Items
}
