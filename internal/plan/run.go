package plan

import (
	"slices"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// Outcome is how a step ended.
type Outcome string

// The outcomes. Each success rests on a read; Unknown is a change that was sent and could not be read back.
const (
	Removed      Outcome = "removed"
	Restored     Outcome = "restored"
	Added        Outcome = "added"
	Rotated      Outcome = "rotated"
	AlreadyGone  Outcome = "already gone"
	AlreadyThere Outcome = "already there"
	Failed       Outcome = "failed"
	Skipped      Outcome = "skipped"
	Unknown      Outcome = "unknown"
)

// Succeeded reports whether the step's goal is known to hold.
func (o Outcome) Succeeded() bool { return o.Changed() || o == AlreadyGone || o == AlreadyThere }

// Changed reports whether the step is known to have changed Atlas.
func (o Outcome) Changed() bool { return o == Removed || o == Restored || o == Added || o == Rotated }

// Ending is how a step ended, and why. Its JSON form is part of the journal format.
type Ending struct {
	Outcome Outcome `json:"outcome,omitempty"`
	Detail  string  `json:"detail,omitempty"`
	// Status and ErrorCode are those of Atlas's refusal, if there was one.
	Status    int       `json:"status,omitempty"`
	ErrorCode string    `json:"errorCode,omitempty"`
	Time      time.Time `json:"time,omitzero"`
	// CreatedID is the ID of a team that was restored, or of a new client secret.
	CreatedID string `json:"createdId,omitempty"`
	// Skip is why a step was Skipped. The journal does not keep it.
	Skip SkipReason `json:"-"`
}

// SkipReason is why a step was not sent.
type SkipReason int

// The reasons.
const (
	RunStopped SkipReason = iota + 1
	DependencyFailed
	// TargetReplaced means that something else has taken the place of the step's target.
	TargetReplaced
)

// Result is a step and its ending.
type Result struct {
	Planned
	Ending
}

// RunState is how far a run got.
type RunState string

// The states of a run.
const (
	Running  RunState = "running"
	Finished RunState = "finished"
	// Interrupted is a run that was stopped, or whose process died.
	Interrupted RunState = "interrupted"
)

// Header says whose run it was and where. Its JSON form is part of the journal format.
type Header struct {
	ID         string     `json:"id"`
	Started    time.Time  `json:"started"`
	Host       string     `json:"host"`
	Org        models.Org `json:"org"`
	Title      string     `json:"title"`
	Credential string     `json:"credential"`
	LocalUser  string     `json:"localUser"`
	UndoOf     string     `json:"undoOf,omitempty"`
	Purpose    Purpose    `json:"purpose,omitempty"`
	// Job is shared by the runs of one command.
	Job string `json:"job,omitempty"`
	// OverrodeProtect says what the run touched although it was under protect.
	OverrodeProtect []string  `json:"overrodeProtect,omitempty"`
	Incident        *Incident `json:"incident,omitempty"`
	// Partial marks an undo that left out something which a later undo may restore.
	Partial bool `json:"partial,omitempty"`
	// AllOrgs marks a run whose credential was picked from all profiles. The runs of one confirmation share Started.
	AllOrgs bool `json:"allOrgs,omitempty"`
}

// Incident is what a containment is about. The journal keeps it, so that the incident can be opened again.
type Incident struct {
	Suspects []kind.Ref `json:"suspects"`
	// Since is the time from which the suspects' events are traced.
	Since time.Time `json:"since"`
	// InUse are the service accounts that lose a secret by the run, and whose tokens may outlast it.
	InUse []kind.Ref `json:"inUse,omitempty"`
}

// Run is a plan that was applied, or is being applied.
type Run struct {
	Header
	State   RunState
	Results []Result
	// UndoneBy is the ID of the undo that restored it, if the journal has one.
	UndoneBy string
	// Left, Gaps and Listings are what the run's last reads showed. The journal does not keep them.
	Left     []Leftover
	Gaps     []access.Gap
	Listings []*access.Listing
	// After holds only what was read once the last step had ended.
	After *access.Inventory
	// GoalErr is set if the last reads do not show that the plan's goal is reached.
	GoalErr error
	// JournalErr is set if the journal could not be written to the end.
	JournalErr error
}

// Complete reports whether every step's goal is known to hold and is on record.
func (r *Run) Complete() bool {
	succeeded := func(result Result) bool { return result.Outcome.Succeeded() }
	return r.JournalErr == nil && xslices.All(r.Results, succeeded)
}

// Journal keeps the record of runs.
type Journal interface {
	// Begin records a run and its steps, and fills in its ID and local user.
	Begin(header *Header, steps []Step) (Recorder, error)
	// Runs returns the runs, newest first, and an error for any that cannot be read.
	Runs() ([]*Run, error)
}

// Recorder keeps the record of one run. A call returns once its entry is on disk.
// Calls may come from several goroutines.
type Recorder interface {
	Intent(index int, prior kind.State) error
	Outcome(index int, ending Ending) error
	End(state RunState) error
}

// Outdates returns a test for the listings that the run may have changed, beyond those of its own targets: deleting a
// custom role changes its holders, and deleting an MCP configuration takes its accounts.
func (r *Run) Outdates() func(access.Part) bool {
	touched := map[string]bool{}
	for i := range r.Results {
		touched[r.Results[i].Project.ID] = true
		touched[r.Results[i].Target.Parent] = true
	}
	orgWide := slices.ContainsFunc(r.Results, func(result Result) bool { return result.Project.ID == "" })
	return func(part access.Part) bool {
		switch {
		case part.Kind == "":
			return false
		case part.Scope == "", part.Topic == access.OwnProjects, touched[part.Scope]:
			return true
		default:
			return orgWide && part.Kind.Spec().Home != kind.InProject && !part.Kind.Costly()
		}
	}
}
