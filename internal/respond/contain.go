package respond

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/leaks"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
)

// Request is what a responder asks of Contain.
type Request struct {
	Clue Clue
	// Cuts are those to choose from.
	Cuts []Way
	// SecretFile returns the path of a new file, once Rotation is chosen.
	SecretFile func() (string, error)
	Since      time.Time
	// Journal lets the trace of something that is gone be taken up again.
	Journal func() ([]*plan.Run, error)
}

// Contained is how a containment went in one organization. What it did not get to is nil.
type Contained struct {
	Incident *Incident
	// Changes are the cut and the plans for what was left behind.
	Changes []Change
	Trail   *Trail
	Remains *Remains
}

// ErrWholeOrg is wrapped by the error for a project that could be believed to limit a cut, and does not.
var ErrWholeOrg = errors.New("acts on the whole organization")

// Contain cuts off what leaked, traces what it did, and offers to remove what it left behind. It changes only the
// organizations that the clue leads to. It returns as much as it got done in each, and nothing where it identified nothing.
func Contain(ctx context.Context, op Operator, orgs []company.Org, request Request) ([]*Contained, error) {
	all, err := identifyOne(ctx, op, orgs, request)
	done := words.Map(all, func(in *Incident) *Contained { return &Contained{Incident: in} })
	if err != nil {
		return done, err
	}
	concerned := slices.DeleteFunc(slices.Clone(done), func(c *Contained) bool { return len(c.Incident.Suspects) == 0 })

	for _, in := range all {
		in.since = request.Since
	}
	drafts, err := chooseCut(op, all, request)
	if err != nil {
		return done, err
	}
	job := &containment{op: op, all: all, concerned: concerned}
	job.begin(CutStage)
	op.Show(report.Sections(unmatchedLines(all[0].Unmatched), report.GapLines(all.Gaps())))
	cuts, err := op.Confirm(ctx, Proposal{Drafts: drafts})
	job.standing.States[CutStage] = Done
	for i, cut := range cuts {
		concerned[i].Changes = append(concerned[i].Changes, cut)
		job.failures = append(job.failures, stillWorks(cut.Run)...)
	}
	if err != nil {
		job.failures = report.Say(report.Bad, "✗ ", words.Sentence(all.concerned()[0].Label()+" still works: nothing was cut"))
	}
	if len(job.failures) > 0 {
		job.standing.States[CutStage] = Failed
	}
	if err != nil {
		job.stand()
		return done, err
	}
	return done, job.followUp(ctx)
}

// Reopen takes up the incident of a run from the journal: it traces again, and offers to remove what is still there.
func Reopen(ctx context.Context, op Operator, org company.Org, run *plan.Run) error {
	suspects := SuspectsOf(run)
	if len(suspects) == 0 {
		return errors.New("run " + run.ID + " names nothing that can be traced")
	}
	op.Busy("Identifying")
	in, err := identifyChosen(ctx, org, suspects)
	if err != nil {
		return err
	}
	in.since = sinceOf(run)
	job := &containment{op: op, all: Incidents{in}, concerned: []*Contained{{Incident: in, Changes: []Change{{Run: run}}}}}
	job.standing.States[CutStage] = Done
	for _, s := range in.Suspects {
		cutFailed := func(r plan.Result) bool { return r.Target.Key() == s.Key() && !r.Outcome.Succeeded() }
		if s.Known() && slices.ContainsFunc(run.Results, cutFailed) {
			job.standing.States[CutStage] = Failed
			job.failures = stillWorks(run)
		}
	}
	return job.followUp(ctx)
}

// containment is Contain from the cut on.
type containment struct {
	op        Operator
	all       Incidents
	concerned []*Contained
	standing  Standing
	// failures say what the cut has left working.
	failures []report.Line
	ended bool
}

func (c *containment) begin(stage Stage) {
	c.standing.At = stage
	c.standing.States[stage] = Working
	c.stand()
}

// stand tells the operator where the job stands, by the latest read of each organization.
func (c *containment) stand() {
	cutIn := c.all.concerned().orgs()
	s := c.standing
	s.Title = "Contain " + words.Some(words.Map(c.all.concerned(), (*Incident).Label), 2) + " in " + c.all.concerned().names()
	s.Alerts = slices.Clone(c.failures)
	for i, in := range c.concerned {
		s.Alerts = append(s.Alerts, newSecrets(in.Changes)...)
		if in.Remains == nil {
			continue
		}
		s.Tasks = append(s.Tasks, in.Remains.Checklist...)
		s.Related = append(s.Related, report.Titled("Still there"+where(cutIn, cutIn[i]), RelatedLines(in.Remains.Related))...)
		if c.ended {
			s.Alerts = append(s.Alerts, verdictLines(*in.Remains, cutIn[i].Label)...)
		}
	}
	c.op.Stand(s)
}

// followUp is all that comes after the cut.
func (c *containment) followUp(ctx context.Context) error {
	cutIn := c.all.concerned().orgs()
	c.begin(TraceStage)
	trails := company.Each(cutIn, c.op.Busy("Tracing"), func(i int, progress func(access.Progress)) *Trail {
		in := c.concerned[i].Incident
		return in.Trace(ctx, in.since, progress)
	})
	c.standing.States[TraceStage] = Done
	for i, in := range c.concerned {
		in.Trail = trails[i]
		c.op.Show(placed(cutIn, cutIn[i], storyLines(in.Incident, in.Trail, cutIn[i].Engine.Now())))
		if len(in.Trail.Gaps) > 0 {
			c.standing.States[TraceStage] = Unsure
		}
	}
	if ctx.Err() != nil {
		c.op.Show(report.Say(report.Warning, "", "The trace was stopped, so it may have left more behind. Contain it again to take the trace up."))
		c.stand()
		return ctx.Err()
	}

	var err error
	for i, in := range c.concerned {
		err = errors.Join(err, c.sweep(ctx, in, where(c.all.orgs(), cutIn[i])))
		c.op.Conclude(placed(cutIn, cutIn[i], in.finish(ctx, c.op)))
	}
	if elsewhere := slices.DeleteFunc(slices.Clone(c.all[0].Unmatched), func(u Unmatched) bool { return u.Open }); len(elsewhere) > 0 {
		lines := report.Say(report.Warning, "Not contained: ", "the "+words.Some(words.Map(elsewhere, Unmatched.String), 5)+", which matched nothing in "+c.all.names()+" and may work elsewhere.")
		c.failures = append(c.failures, lines...)
		c.op.Conclude(lines)
	}
	c.end()
	return err
}

func (c *containment) end() {
	states := &c.standing.States
	c.ended = true
	states[ChecklistStage] = Done
	if states[CleanUpStage] != Failed {
		states[CleanUpStage] = Done
	}
	for _, in := range c.concerned {
		if in.Remains != nil && len(in.Remains.Related) > 0 && states[CleanUpStage] == Done {
			states[CleanUpStage] = Waiting
		}
		if len(in.Trail.Checklist) > 0 {
			states[ChecklistStage] = Waiting
			c.standing.At = ChecklistStage
		}
	}
	c.stand()
}

// finish reads what is left, if the cut was made, and words that.
func (c *Contained) finish(ctx context.Context, op Operator) []report.Line {
	if c.Changes[0].Run == nil {
		c.Remains = nil
		return checklistLines(c.Trail.Checklist)
	}
	op.Busy("Reading what is left")
	c.Remains = new(c.Incident.Remains(ctx, access.New(c.Incident.Org.Org), c.Trail.Related, c.Trail.Checklist))
	return remainsLines(*c.Remains, c.Incident.Org.Label, len(c.Trail.Related))
}

func identifyOne(ctx context.Context, op Operator, orgs []company.Org, request Request) (Incidents, error) {
	op.Busy("Identifying")
	all, err := Identify(ctx, orgs, request.Journal, request.Clue)
	if several, ok := errors.AsType[*SeveralError](err); ok {
		var i int
		i, err = op.Choose(Question{report.Say(report.Heading, "", "That fits several. Which one?"), several.Names(), several})
		if err == nil {
			all = several.Choose(i)
		}
	}
	if err == nil && request.Clue.ProjectID != "" && !all[0].concernsDatabaseUser() {
		return nil, fmt.Errorf("containing %s %w", words.Clean(all[0].Label()), ErrWholeOrg)
	}
	return all, err
}

func (in *Incident) concernsDatabaseUser() bool {
	return slices.ContainsFunc(in.Suspects, func(s *Suspect) bool { return s.Kind == kind.DatabaseUser }) ||
		slices.ContainsFunc(in.Unmatched, func(u Unmatched) bool { return u.Kind == leaks.ConnectionString })
}

// chooseCut shows what was identified, with those ways of cutting that apply to it. It returns a draft for each organization concerned.
func chooseCut(op Operator, all Incidents, request Request) ([]plan.Draft, error) {
	concerned := all.concerned()
	question := Question{Intro: report.Sections(words.Map(concerned, func(in *Incident) []report.Line { return placed(all.orgs(), in.Org, in.lines()) })...)}
	var cuts [][]plan.Draft
	var refusal error
	for _, way := range request.Cuts {
		drafts, err := concerned.cut(way)
		if err != nil {
			refusal = err
			continue
		}
		option := concerned[0].describeCut(way, drafts[0].Plan)
		if way == Deletion && len(concerned) > 1 {
			option = "Cut them off in " + concerned.names()
		}
		cuts, question.Options = append(cuts, drafts), append(question.Options, option)
	}
	if len(cuts) == 0 {
		return nil, refusal
	}
	choice, err := op.Choose(question)
	steps := cuts[choice][0].Steps
	if i := slices.IndexFunc(steps, func(s plan.Step) bool { return s.Action == plan.Rotate }); i >= 0 && err == nil {
		steps[i].SecretFile, err = request.SecretFile()
	}
	return cuts[choice], err
}

func (all Incidents) cut(way Way) ([]plan.Draft, error) {
	if way == Rotation && len(all) > 1 {
		return nil, fmt.Errorf("what leaked in %s %w together: one file takes one secret, so contain each by its name", all.names(), ErrNoRotation)
	}
	var drafts []plan.Draft
	for _, in := range all {
		draft, err := in.Cut(way)
		if err != nil {
			return nil, err
		}
		draft.Incident = in.record()
		drafts = append(drafts, in.Org.Draft(draft, in.Inventory))
	}
	return drafts, nil
}

func (in *Incident) describeCut(way Way, draft plan.Plan) string {
	switch {
	case way == Rotation:
		return "Rotate: a new " + in.Suspects[0].Holder.Kind.Spec().Rotate.Noun + " in a file, and it keeps its roles"
	case way == Quarantine:
		return "Quarantine: out of every project and team, which can be undone"
	case len(draft.Steps) == 1:
		return "Cut it off: " + draft.Steps[0].Sentence()
	case len(in.Suspects) > 1:
		return "Cut off " + in.Label()
	default:
		return "Cut it off"
	}
}

// sweep offers the second plan, for as long as the operator comes back to it and strong items are left.
func (c *containment) sweep(ctx context.Context, done *Contained, where string) error {
	in, inv, items := done.Incident, done.Trail.Inventory, done.Trail.Related
	for len(items) > 0 {
		done.Remains = &Remains{Related: items, Checklist: done.Trail.Checklist}
		if c.standing.States[CleanUpStage] != Failed {
			c.standing.States[CleanUpStage] = Waiting
		}
		c.stand()
		steps, err := c.op.Pick(Offer{Title: in.Sweep(nil).Title, Where: where, Items: items, LeftBehind: true})
		if err != nil || len(StrongSteps(items)) == 0 {
			return err
		}
		before := c.standing
		c.begin(CleanUpStage)
		changes, err := c.op.Confirm(ctx, Proposal{Drafts: []plan.Draft{in.Org.Draft(in.Sweep(steps), inv)}, FollowUp: in})
		done.Changes = append(done.Changes, changes...)
		change := cmp.Or(changes...)
		markRemoved(done.Trail.Related, change.Run)
		markRemoved(items, change.Run)
		if errors.Is(err, ErrDeclined) {
			c.standing = before
			continue
		}
		if change.Run != nil && !change.Run.Complete() {
			c.standing.States[CleanUpStage] = Failed
		}
		if err != nil || change.Run == nil || len(steps) == len(StrongSteps(items)) {
			return err
		}
		c.op.Busy("Reading what is left")
		inv = access.New(inv.Org)
		items = in.Remains(ctx, inv, items, done.Trail.Checklist).Related
	}
	return nil
}
