package respond

import (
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
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// Job is what an offboarding and a containment both work with.
type Job struct {
	// Coverage is set for a job in all organizations.
	Coverage func() company.Coverage
	// Sweeps means that the job was told to remove the strong related items, so that one which stays is a failure.
	Sweeps bool
	// AllowSelf lets a plan for related items take the credential in use.
	AllowSelf bool
}

// Request is what a responder asks of Contain.
type Request struct {
	Job
	Clue Clue
	// Cuts are those to choose from.
	Cuts []Way
	// SecretFile returns the path of a new file, once Rotation is chosen.
	SecretFile func() (string, error)
	Since      time.Time
	// OverrideProtect lets the cut go ahead although it touches something under protect.
	OverrideProtect bool
}

// Contained is how a containment went in one organization. What it did not get to is nil.
type Contained struct {
	Site
	Incident *Incident
	Trail    *Trail

	// tokens are the leaked tokens that a rotation is to end.
	tokens []triedToken
}

// Containment is how a containment went.
type Containment struct {
	// Orgs has every organization that was searched, and none where nothing was identified.
	Orgs    []*Contained
	Verdict Verdict

	op       Operator
	job      Job
	id       string
	standing Standing
}

// ErrWholeOrg is wrapped by the error for a project that could be believed to limit a cut, and does not.
var ErrWholeOrg = errors.New("acts on the whole organization")

// Contain cuts off what leaked. It then traces what that did and offers to remove what it left behind, again and again
// until a trace finds nothing new. It changes only the organizations that the clue leads to. The error says why it
// ended early; whether it reached its goal is in the verdict.
func Contain(ctx context.Context, op Operator, orgs []company.Org, request Request) (*Containment, error) {
	all, err := identifyOne(ctx, op, orgs, request)
	c := newContainment(op, request.Job, all, request.Since)
	if err == nil {
		err = c.cut(ctx, request)
	}
	if err == nil {
		err = c.pursue(ctx)
	}
	c.conclude()
	return c, err
}

// Reopen takes up the incident of a run from the journal: it traces again, and offers to remove what is still there.
func Reopen(ctx context.Context, op Operator, org company.Org, job Job, run *plan.Run) error {
	op.Busy("Identifying")
	c, err := resume(ctx, op, org, job, Change{Run: cutOf(run, org.Engine.Journal)})
	if err != nil {
		return err
	}
	err = c.pursue(ctx)
	c.conclude()
	return err
}

func newContainment(op Operator, job Job, all Incidents, since time.Time) *Containment {
	c := &Containment{op: op, job: job, id: newJob()}
	for _, in := range all {
		in.since = since.UTC().Truncate(time.Second)
		site := newSite(in.Org)
		site.sweeps = job.Sweeps
		c.Orgs = append(c.Orgs, &Contained{Site: site, Incident: in})
	}
	return c
}

// resume returns the containment whose cut is a run that has been made.
func resume(ctx context.Context, op Operator, org company.Org, job Job, cut Change) (*Containment, error) {
	suspects := SuspectsOf(cut.Run)
	if len(suspects) == 0 {
		return nil, errors.New("that run names nothing that can be traced")
	}
	in, err := identifyChosen(ctx, org, suspects)
	if err != nil {
		return nil, err
	}
	in.way = wayOf(cut.Run)
	c := newContainment(op, job, Incidents{in}, sinceOf(cut.Run))
	c.Orgs[0].note(cut)
	c.standing.States[CutStage] = Done
	return c, nil
}

func (c *Containment) incidents() Incidents {
	return xslices.Map(c.Orgs, func(done *Contained) *Incident { return done.Incident })
}

// concerned returns the organizations that have a suspect.
func (c *Containment) concerned() []*Contained {
	return slices.DeleteFunc(slices.Clone(c.Orgs), func(done *Contained) bool { return len(done.Incident.Suspects) == 0 })
}

func identifyOne(ctx context.Context, op Operator, orgs []company.Org, request Request) (Incidents, error) {
	op.Busy("Identifying")
	all, err := Identify(ctx, orgs, request.Clue)
	if several, ok := errors.AsType[*SeveralError](err); ok {
		var i int
		i, err = op.Choose(Question{Intro: report.Say(report.Heading, "", "That fits several. Which one?"), Options: several.Names(), Unanswered: several})
		if err == nil {
			all = several.Choose(i)
		}
	}
	if err != nil {
		return all, err
	}
	if request.Clue.ProjectID != "" && !all[0].concernsOneProject() {
		return nil, fmt.Errorf("containing %s %w", words.Clean(all[0].Label()), ErrWholeOrg)
	}
	for _, in := range all {
		in.findManagers(ctx)
	}
	return all, ctx.Err()
}

func (in *Incident) concernsOneProject() bool {
	return slices.ContainsFunc(in.Suspects, func(s *Suspect) bool { return s.Kind.Spec().Home == kind.InProject }) ||
		slices.ContainsFunc(in.Unmatched, func(u Unmatched) bool { return u.Kind == leaks.ConnectionString })
}

// cut waits for no trace.
func (c *Containment) cut(ctx context.Context, request Request) error {
	all := c.incidents()
	drafts, err := chooseCut(c.op, all, request)
	if err != nil {
		return err
	}
	for i := range drafts {
		drafts[i].Job = c.id
		drafts[i].OverrideProtect = request.OverrideProtect
	}
	for _, done := range c.concerned() {
		done.tryTokensBefore(ctx)
	}
	c.begin(CutStage)
	c.op.Show(report.Sections(unmatchedLines(all[0].Unmatched), report.GapLines(all.Gaps())))
	cuts, err := c.op.Confirm(ctx, Proposal{Drafts: drafts})
	c.standing.States[CutStage] = Done
	for i, cut := range cuts {
		c.concerned()[i].note(cut)
		if cut.Run != nil && !cut.Run.Complete() {
			c.standing.States[CutStage] = Failed
		}
	}
	if err != nil {
		c.standing.States[CutStage] = Failed
	}
	return err
}

// pursue traces, removes and traces again. What was confirmed is the most that happens: each find gets a plan of its own.
func (c *Containment) pursue(ctx context.Context) error {
	c.begin(TraceStage)
	return inPasses(ctx, c.concerned(), c.trace, c.cleanUp)
}

// trace looks at some organizations side by side, and tells the whole story the first time and what is new after that.
func (c *Containment) trace(ctx context.Context, sites []*Contained, pass int) error {
	label := "Tracing"
	if pass > 1 {
		label = "Tracing again"
	}
	orgs := xslices.Map(sites, func(done *Contained) company.Org { return done.Org })
	news := company.Each(orgs, c.op.Busy(label), func(i int, progress func(access.Progress)) []Related {
		return sites[i].trace(ctx, progress)
	})
	cutIn := c.incidents().concerned().orgs()
	for i, done := range sites {
		lines := report.Titled("A new trace found more", RelatedLines(news[i]))
		if pass == 1 {
			lines = storyLines(done.Incident, done.Trail, done.Org.Engine.Now())
		}
		c.op.Show(placed(cutIn, done.Org, lines))
	}
	if ctx.Err() != nil {
		for _, done := range sites {
			done.Remains = nil
		}
	}
	return ctx.Err()
}

// cleanUp offers what one trace has found, for as long as the operator comes back to it. It reports whether a plan was applied.
func (c *Containment) cleanUp(ctx context.Context, done *Contained, pass int) (applied bool, err error) {
	items := done.untried(done.Remains.Related)
	if len(StrongSteps(items)) == 0 {
		return false, nil
	}
	if pass > maxPasses {
		done.outOfPasses = true
		return false, nil
	}
	in := done.Incident
	title := "Remove what " + in.Label() + " left behind"
	for {
		c.conclude()
		steps, err := c.op.Pick(Offer{Title: title, Where: where(c.incidents().orgs(), done.Org), Items: items, LeftBehind: true})
		if err != nil {
			return false, err
		}
		before := c.standing
		c.begin(CleanUpStage)
		draft := plan.Request{Title: title, Purpose: plan.Containment, Job: c.id, Steps: steps, Incident: in.record(done.seen.inv, steps)}
		applied, err = done.sweep(ctx, c.op, draft, c.job.AllowSelf)
		if !applied {
			c.standing = before
		}
		if !errors.Is(err, ErrDeclined) {
			return applied, err
		}
	}
}

// conclude makes the verdict from the latest look at each organization, and tells the operator.
func (c *Containment) conclude() {
	var verdicts []Verdict
	for _, done := range c.Orgs {
		done.conclude()
		verdicts = append(verdicts, done.Verdict)
	}
	c.Verdict = join(verdicts)
	if len(c.Orgs) == 0 {
		c.Verdict.Add(Item{Reason: NoMatch, Text: "Nothing was identified, so nothing was cut.", Fails: true})
		return
	}
	for _, item := range c.incidents().unmatchedItems() {
		c.Verdict.Add(item)
		for _, done := range c.Orgs {
			done.Verdict.Add(item)
		}
	}
	c.Verdict.Add(coverageItems(c.job.Coverage)...)
	c.stand(true)
}
