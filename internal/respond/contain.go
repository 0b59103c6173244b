package respond

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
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
	// Command writes a line of atlas-access that acts where this one does. It may be nil.
	Command func(args ...string) string
	Since   time.Time
	// Journal lets the trace of something that is gone be taken up again.
	Journal func() ([]*plan.Run, error)
}

func (r Request) command(inv *access.Inventory) func(args ...string) string {
	if r.Command != nil {
		return r.Command
	}
	return func(args ...string) string {
		return "atlas-access " + strings.Join(words.Map(append(args, "--org", inv.Org.Name), words.ShellQuote), " ")
	}
}

// Contained is how a containment went. What it did not get to is nil.
type Contained struct {
	Incident *Incident
	// Changes are the cut and the plans for what was left behind.
	Changes []Change
	Trail   *Trail
	Remains *Remains
}

// ErrWholeOrg is wrapped by the error for a project that could be believed to limit a cut, and does not.
var ErrWholeOrg = errors.New("acts on the whole organization")

// Contain cuts off what leaked, traces what it did, and offers to remove what it left behind. It returns as much as it got done.
func Contain(ctx context.Context, op Operator, e *plan.Engine, inv *access.Inventory, request Request) (*Contained, error) {
	in, err := identifyOne(ctx, op, e, inv, request)
	done := &Contained{Incident: in}
	if err != nil {
		return done, err
	}

	draft, err := chooseCut(op, e, in, request)
	if err != nil {
		return done, err
	}
	op.Show(report.Sections(unmatchedLines(in.Unmatched), report.GapLines(in.Gaps)))
	cut, err := done.confirm(ctx, op, Proposal{Draft: draft, Inventory: in.Inventory})
	if err != nil {
		return done, err
	}

	trail := in.Trace(ctx, e.Reader, request, op.Busy("Tracing"))
	done.Trail = trail
	op.Show(storyLines(in, trail, e.Now()))
	if ctx.Err() != nil {
		op.Show(report.Say(report.Warning, "", "The trace was stopped, so it may have left more behind. Contain it again to take the trace up."))
		return done, ctx.Err()
	}

	err = done.sweep(ctx, op, e)

	if cut.Run != nil {
		op.Busy("Reading what is left")
		done.Remains = new(in.Remains(ctx, e.Reader, access.New(inv.Org), trail.Related, trail.Checklist))
		op.Show(remainsLines(*done.Remains, len(trail.Related)))
	} else {
		op.Show(checklistLines(trail.Checklist))
	}
	return done, err
}

func (c *Contained) confirm(ctx context.Context, op Operator, p Proposal) (Change, error) {
	change, err := op.Confirm(ctx, p)
	if change.Plan != nil {
		c.Changes = append(c.Changes, change)
	}
	return change, err
}

func identifyOne(ctx context.Context, op Operator, e *plan.Engine, inv *access.Inventory, request Request) (*Incident, error) {
	op.Busy("Identifying")
	in, err := Identify(ctx, e, request.Journal, inv, request.Clue)
	if several, ok := errors.AsType[*SeveralError](err); ok {
		var i int
		i, err = op.Choose(Question{report.Say(report.Heading, "", "That fits several. Which one?"), several.names(), several})
		if err == nil {
			in = several.Choices[i]
		}
	}
	if err == nil && request.Clue.ProjectID != "" && !in.concernsDatabaseUser() {
		return nil, fmt.Errorf("containing %s %w", words.Clean(in.Label()), ErrWholeOrg)
	}
	return in, err
}

func (in *Incident) concernsDatabaseUser() bool {
	return slices.ContainsFunc(in.Suspects, func(s *Suspect) bool { return s.Kind == kind.DatabaseUser }) ||
		slices.ContainsFunc(in.Unmatched, func(u Unmatched) bool { return u.Kind == leaks.ConnectionString })
}

// chooseCut shows what was identified, with those ways of cutting that apply to it.
func chooseCut(op Operator, e *plan.Engine, in *Incident, request Request) (plan.Plan, error) {
	question := Question{Intro: in.lines(e.Now())}
	var drafts []plan.Plan
	var refusal error
	for _, way := range request.Cuts {
		draft, err := in.Cut(way, e.Reader.Client.Credentials())
		if err != nil {
			refusal = err
			continue
		}
		drafts, question.Options = append(drafts, draft), append(question.Options, in.describeCut(way, draft))
	}
	if len(drafts) == 0 {
		return plan.Plan{}, refusal
	}
	choice, err := op.Choose(question)
	draft := drafts[choice]
	if i := slices.IndexFunc(draft.Steps, func(s plan.Step) bool { return s.Action == plan.Rotate }); i >= 0 && err == nil {
		draft.Steps[i].SecretFile, err = request.SecretFile()
	}
	return draft, err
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
func (c *Contained) sweep(ctx context.Context, op Operator, e *plan.Engine) error {
	in, inv, items := c.Incident, c.Trail.Inventory, c.Trail.Related
	remains := Remains{}
	if len(items) > 0 {
		remains = in.Remains(ctx, e.Reader, inv, items, c.Trail.Checklist)
	}
	for len(items) > 0 {
		offer := Offer{Title: in.Sweep(nil).Title, Items: items, LeftBehind: true, Meanwhile: remainsLines(remains, len(c.Trail.Related))}
		steps, err := op.Pick(offer)
		if err != nil || len(StrongSteps(items)) == 0 {
			return err
		}
		change, err := c.confirm(ctx, op, Proposal{Draft: in.Sweep(steps), Inventory: inv, FollowUp: in})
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
		remains = in.Remains(ctx, e.Reader, inv, items, c.Trail.Checklist)
		items = remains.Related
	}
	return nil
}
