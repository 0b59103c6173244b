package respond

import (
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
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
	// At is the stage that the next lines and runs belong to.
	At Stage
	// States is all NotBegun for a job without stages.
	States [Stages]StageState
	// Alerts are the few lines that must not scroll away.
	Alerts []report.Line
	// Related says what of the things left behind is still there.
	Related []report.Line
	Tasks   []Task
}

// stillWorks names what a cut, which may be nil, has failed to stop.
func stillWorks(cut *plan.Run) []report.Line {
	if cut == nil {
		return nil
	}
	var working, unsure []string
	seen := map[string]bool{}
	for _, r := range cut.Results {
		label := r.Target.Label()
		if r.Outcome.Succeeded() || seen[label] {
			continue
		}
		seen[label] = true
		if r.Outcome == plan.Unknown {
			unsure = append(unsure, label)
		} else {
			working = append(working, label)
		}
	}
	var lines []report.Line
	for _, label := range working {
		lines = append(lines, report.Line{Tone: report.Bad, Lead: "✗ ", Text: words.Sentence(label + " still works: the cut failed")})
	}
	for _, label := range unsure {
		lines = append(lines, report.Line{Tone: report.Bad, Lead: "? ", Text: words.Sentence(label + " may still work: the cut could not be verified")})
	}
	return lines
}

// newSecrets says where each new password or secret is.
func newSecrets(changes []Change) []report.Line {
	var lines []report.Line
	for _, change := range changes {
		if !change.Sent() {
			continue
		}
		for _, r := range change.Run.Results {
			if r.Outcome == plan.Rotated {
				lines = append(lines, report.Line{Tone: report.Good, Lead: "✓ ", Text: r.Verdict()})
			}
		}
	}
	return lines
}
