package respond

import (
	"context"
	"errors"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// Request is what a responder asks of Contain.
type Request struct {
	Job
	Clue Clue
	// Cuts are the ways that the operator may choose from.
	Cuts []Way
	// SecretFile returns the path of a new file, once Rotation is chosen.
	SecretFile func() (string, error)
	// Since is where the trace starts. Older work is named, and not removed.
	Since time.Time
	// OverrideProtect lets the cut go ahead although it touches something under protect.
	OverrideProtect bool
}

// Contained is the result of a containment in one organization. Trail and Remains are nil if the job stopped before the trace.
type Contained struct {
	Site
	Incident *Incident
	Trail    *Trail

	// tokens are the leaked tokens that a rotation is to end.
	tokens []checkedToken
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

// Contain cuts off what leaked. It then traces the suspects and offers to remove what they made, until a trace finds nothing
// new. It changes only the organizations that the clue leads to. The error says why the job ended early.
// The verdict says whether it reached its goal.
func Contain(ctx context.Context, op Operator, orgs []company.Org, request Request) (*Containment, error) {
	all, err := identifyOne(ctx, op, orgs, request)
	c := newContainment(op, request.Job, all, request.Since)
	if err == nil {
		err = c.cut(ctx, request)
	}
	if err == nil {
		err = c.traceAndCleanUp(ctx)
	}
	c.makeVerdict()
	return c, err
}

func newContainment(op Operator, job Job, all Incidents, since time.Time) *Containment {
	c := &Containment{op: op, job: job, id: newJobID()}
	for _, in := range all {
		in.since = since.UTC().Truncate(time.Second)
		c.Orgs = append(c.Orgs, &Contained{Site: newSite(in.Org, job), Incident: in})
	}
	return c
}

func (c *Containment) incidents() Incidents {
	return xslices.Map(c.Orgs, func(site *Contained) *Incident { return site.Incident })
}

// withSuspects returns the organizations that have a suspect.
func (c *Containment) withSuspects() []*Contained {
	return xslices.Filter(c.Orgs, func(site *Contained) bool { return len(site.Incident.Suspects) > 0 })
}

// cut chooses, confirms and applies the cut. It reads no events first, so that the leak is stopped early.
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
	for _, site := range c.withSuspects() {
		site.checkTokensBefore(ctx)
	}

	c.begin(CutStage)
	c.op.Show(report.Sections(unmatchedLines(all[0].Unmatched), report.GapLines(all.Gaps())))
	cuts, err := c.op.Confirm(ctx, Proposal{Drafts: drafts})
	c.standing.States[CutStage] = Done
	for i, cut := range cuts {
		c.withSuspects()[i].recordChange(cut)
		if cut.Run != nil && !cut.Run.Complete() {
			c.standing.States[CutStage] = Failed
		}
	}
	if err != nil {
		c.standing.States[CutStage] = Failed
	}
	return err
}

// traceAndCleanUp traces and removes until nothing new is found. Each new find gets its own plan and confirmation.
func (c *Containment) traceAndCleanUp(ctx context.Context) error {
	c.begin(TraceStage)
	return repeatPasses(ctx, c.withSuspects(), c.trace, c.cleanUp)
}

// trace looks at the organizations in parallel. The first pass shows the whole trail, and later passes only what is new.
func (c *Containment) trace(ctx context.Context, sites []*Contained, pass int) error {
	label := "Tracing"
	if pass > 1 {
		label = "Tracing again"
	}
	orgs := xslices.Map(sites, func(site *Contained) company.Org { return site.Org })
	newItems := company.Each(orgs, c.op.Busy(label), func(i int, progress func(access.Progress)) []Related {
		return sites[i].trace(ctx, progress)
	})

	cutIn := c.incidents().withSuspects().orgs()
	for i, site := range sites {
		lines := report.Titled("A new trace found more", RelatedLines(newItems[i]))
		if pass == 1 {
			lines = traceLines(site.Incident, site.Trail, site.Org.Engine.Now())
		}
		c.op.Show(withOrgHeading(cutIn, site.Org, lines))
	}

	// An interrupted look must not count as a look.
	if ctx.Err() != nil {
		for _, site := range sites {
			site.Remains = nil
		}
	}
	return ctx.Err()
}

// cleanUp offers to remove the strong links of the last trace, and offers again each time the plan is declined.
// It reports whether a plan was applied.
func (c *Containment) cleanUp(ctx context.Context, site *Contained, pass int) (applied bool, err error) {
	items := site.notYetTried(site.Remains.Related)
	if len(StrongSteps(items)) == 0 {
		return false, nil
	}
	if pass > maxPasses {
		site.ranOutOfPasses = true
		return false, nil
	}

	in := site.Incident
	title := "Remove what " + in.Label() + " left behind"
	offer := Offer{Title: title, Where: orgSuffix(c.incidents().orgs(), site.Org), Items: items, LeftBehind: true}
	for {
		c.makeVerdict()
		steps, err := c.op.Pick(offer)
		if err != nil {
			return false, err
		}

		before := c.standing
		c.begin(CleanUpStage)
		draft := plan.Request{
			Title:    title,
			Purpose:  plan.Containment,
			Job:      c.id,
			Steps:    steps,
			Incident: in.record(site.seen.inv, steps),
		}
		applied, err = site.removeRelated(ctx, c.op, draft, c.job.AllowSelf)
		if !applied {
			c.standing = before
		}
		if !errors.Is(err, ErrDeclined) {
			return applied, err
		}
	}
}

// makeVerdict makes the verdict from the latest look at each organization, and tells the operator.
func (c *Containment) makeVerdict() {
	var verdicts []Verdict
	for _, site := range c.Orgs {
		site.makeVerdict()
		verdicts = append(verdicts, site.Verdict)
	}
	c.Verdict = join(verdicts)
	if len(c.Orgs) == 0 {
		c.Verdict.Add(Item{Reason: NoMatch, Text: "Nothing was identified, so nothing was cut.", Fails: true})
		return
	}

	for _, item := range c.incidents().unmatchedItems() {
		c.Verdict.Add(item)
		for _, site := range c.Orgs {
			site.Verdict.Add(item)
		}
	}
	c.Verdict.Add(coverageItems(c.job.Coverage)...)
	c.stand(true)
}
