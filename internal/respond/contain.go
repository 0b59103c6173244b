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

	drafts, err := chooseCut(op, all, request)
	if err != nil {
		return done, err
	}
	op.Show(report.Sections(unmatchedLines(all[0].Unmatched), report.GapLines(all.Gaps())))
	cuts, err := op.Confirm(ctx, Proposal{Drafts: drafts})
	for i, cut := range cuts {
		concerned[i].Changes = append(concerned[i].Changes, cut)
	}
	if err != nil {
		return done, err
	}

	cutIn := all.concerned().orgs()
	trails := company.Each(cutIn, op.Busy("Tracing"), func(i int, progress func(access.Progress)) *Trail {
		return concerned[i].Incident.Trace(ctx, request.Since, progress)
	})
	for i, c := range concerned {
		c.Trail = trails[i]
		op.Show(placed(cutIn, cutIn[i], storyLines(c.Incident, c.Trail, cutIn[i].Engine.Now())))
	}
	if ctx.Err() != nil {
		op.Show(report.Say(report.Warning, "", "The trace was stopped, so it may have left more behind. Contain it again to take the trace up."))
		return done, ctx.Err()
	}

	for i, c := range concerned {
		err = errors.Join(err, c.sweep(ctx, op, where(orgs, cutIn[i])))
		op.Show(placed(cutIn, cutIn[i], c.finish(ctx, op)))
	}
	if elsewhere := slices.DeleteFunc(slices.Clone(all[0].Unmatched), func(u Unmatched) bool { return u.Open }); len(elsewhere) > 0 {
		op.Show(report.Say(report.Warning, "Not contained: ", "the "+words.Some(words.Map(elsewhere, Unmatched.String), 5)+", which matched nothing in "+all.names()+" and may work elsewhere."))
	}
	return done, err
}

// finish reads what is left, if the cut was made, and words that.
func (c *Contained) finish(ctx context.Context, op Operator) []report.Line {
	if c.Changes[0].Run == nil {
		return checklistLines(c.Trail.Checklist)
	}
	op.Busy("Reading what is left")
	c.Remains = new(c.Incident.Remains(ctx, access.New(c.Incident.Org.Org), c.Trail.Related, c.Trail.Checklist))
	return c.remainsLines(*c.Remains)
}

func (c *Contained) remainsLines(remains Remains) []report.Line {
	return remainsLines(remains, c.Incident.Org.Label, len(c.Trail.Related))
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
func (c *Contained) sweep(ctx context.Context, op Operator, where string) error {
	in, inv, items := c.Incident, c.Trail.Inventory, c.Trail.Related
	remains := Remains{}
	if len(items) > 0 {
		remains = in.Remains(ctx, inv, items, c.Trail.Checklist)
	}
	for len(items) > 0 {
		offer := Offer{Title: in.Sweep(nil).Title, Where: where, Items: items, LeftBehind: true, Meanwhile: c.remainsLines(remains)}
		steps, err := op.Pick(offer)
		if err != nil || len(StrongSteps(items)) == 0 {
			return err
		}
		changes, err := op.Confirm(ctx, Proposal{Drafts: []plan.Draft{in.Org.Draft(in.Sweep(steps), inv)}, FollowUp: in})
		c.Changes = append(c.Changes, changes...)
		change := cmp.Or(changes...)
		markRemoved(c.Trail.Related, change.Run)
		markRemoved(items, change.Run)
		if errors.Is(err, ErrDeclined) {
			continue
		}
		if err != nil || change.Run == nil || len(steps) == len(StrongSteps(items)) {
			return err
		}
		op.Busy("Reading what is left")
		inv = access.New(inv.Org)
		remains = in.Remains(ctx, inv, items, c.Trail.Checklist)
		items = remains.Related
	}
	return nil
}
