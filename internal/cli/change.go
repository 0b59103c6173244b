package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// changeOptions are the flags of every command that changes something.
type changeOptions struct {
	dryRun    bool
	savePlan  string
	yes       bool
	allowSelf bool
}

func (o *changeOptions) register(cmd *cobra.Command) {
	f := cmd.PersistentFlags()
	f.BoolVar(&o.dryRun, "dry-run", false, "show the plan and change nothing")
	f.StringVar(&o.savePlan, "save-plan", "", "write the plan to `FILE` for apply, and change nothing")
	f.BoolVarP(&o.yes, "yes", "y", false, "apply the plan without asking (alias --force)")
	f.BoolVar(&o.allowSelf, "allow-self", false, "allow a plan that removes the credential in use, or some of its access")
}

func (o *changeOptions) planOnly() bool { return o.dryRun || o.savePlan != "" }

func (o *changeOptions) connectMode() connectMode { return connectMode{planOnly: o.planOnly()} }

// changer shows plans, asks, and applies or saves them. Every change that a command makes goes through it.
type changer struct {
	out     printer
	in      *input
	options changeOptions
	// login saves a plan, and words the command that applies it.
	login company.Login
	// overrideProtect is set only by contain.
	overrideProtect bool
}

func newChanger(s session, options changeOptions, login company.Login) changer {
	return changer{out: s.out, in: s.in, options: options, login: login}
}

// prepare turns drafts into plans.
func (c changer) prepare(ctx context.Context, drafts ...plan.Draft) (plan.Batch, error) {
	c.out.busy("Making the plan")
	defer c.out.idle()
	plans, err := plan.PrepareAll(ctx, drafts)
	return plans, explainOnlyRole(err)
}

// explainOnlyRole turns the error about a principal's last role into a refusal with advice.
func explainOnlyRole(err error) error {
	if _, isOnlyRole := errors.AsType[*plan.OnlyRoleError](err); isOnlyRole {
		return refusedf("%w, so nothing was changed. "+
			"Add another role with remove role --replace-with ROLE, or remove the principal instead", err)
	}
	return err
}

// carryOut shows plans, asks, applies them and shows each result. It returns no runs if the plans were not applied.
// A failed step is no error here: see runFailure.
func (c changer) carryOut(ctx context.Context, plans plan.Batch) ([]*plan.Run, error) {
	c.out.section(report.PlanDigest(plans, nil).Lines())
	refusals := plans.Refusals()
	if len(refusals) > 0 {
		return nil, &plan.RefusedError{Reasons: refusals}
	}
	if c.options.savePlan != "" {
		return nil, c.save(plans[0])
	}
	if c.options.dryRun {
		c.out.section(report.Say(report.Plain, "", "Dry run: nothing was changed."))
		return nil, nil
	}
	if plans.Changes() == 0 {
		if len(plans[0].Spared) == 0 {
			c.out.section(report.Say(report.Good, "", "Nothing to do."))
		}
		return plans.WithoutRuns(), nil
	}

	consent := plan.Consent{AllowSelf: c.options.allowSelf, OverrideProtect: c.overrideProtect, Unasked: c.options.yes}
	if !c.options.yes {
		allowSelf, err := c.confirm(ctx, plans)
		if err != nil {
			return nil, err
		}
		consent.AllowSelf = allowSelf
	}
	return c.apply(ctx, plans, consent)
}

func (c changer) apply(ctx context.Context, plans plan.Batch, consent plan.Consent) ([]*plan.Run, error) {
	c.out.busy("Applying")
	cancelNotice := context.AfterFunc(ctx, func() {
		c.out.Warn(report.Say(report.Warning, "", "Stopping: waiting for the steps that have started."))
	})

	// The results of a long run, or of several runs, are sorted and shown at the end.
	steps := plans.Steps()
	showAtOnce := len(plans) == 1 && steps <= report.ShortPlan
	ended := 0
	runs, err := plans.Apply(ctx, consent, func(result plan.Result) {
		ended++
		c.out.busy(fmt.Sprintf("Applying: %d of %d", ended, steps))
		if !showAtOnce {
			return
		}
		if ended == 1 {
			c.out.section(report.ResultLines(result))
		} else {
			c.out.say(report.ResultLines(result))
		}
	})
	cancelNotice()
	c.out.idle()
	if err != nil {
		return nil, err
	}

	if showAtOnce {
		c.out.section(report.Closing(runs[0]))
	} else {
		c.out.section(report.BatchResults(plans, runs))
	}
	return runs, nil
}

func (c changer) save(p *plan.Plan) error {
	path := c.options.savePlan
	if err := c.login.Engine.Save(path, p); err != nil {
		return err
	}

	if strings.HasPrefix(path, "-") {
		path = "./" + path // The suggested command must not take it for a flag.
	}
	args := []string{"apply", path}
	if p.Self() && c.options.allowSelf {
		args = append(args, "--allow-self")
	}
	c.out.section([]report.Line{
		{Text: "Saved the plan, and changed nothing."},
		report.Command("To apply the plan: ", c.login.Command(args...)),
	})
	return nil
}

// carryOutOne is carryOut for a single plan. The run is nil if the plan was not applied.
func (c changer) carryOutOne(ctx context.Context, p *plan.Plan) (*plan.Run, error) {
	runs, err := c.carryOut(ctx, plan.Batch{p})
	if len(runs) == 0 {
		return nil, err
	}
	return runs[0], err
}

// carryOutPlain carries out a removal or an undo. Such a plan has no verdict, so this says what access is left,
// and its error includes every failed step. The run may be nil.
func (c changer) carryOutPlain(ctx context.Context, p *plan.Plan) (*plan.Run, error) {
	run, err := c.carryOutOne(ctx, p)
	if err == nil && len(p.LeftOut) > 0 {
		err = errors.New("some items cannot be restored.\n" + strings.Join(xslices.Map(p.LeftOut, words.Clean), "\n"))
	}
	if run == nil {
		return nil, err
	}

	if run.ID != "" {
		c.out.say(append(report.LeftLines("Left: ", run.Left), report.GapLines(run.Gaps)...))
	}
	if run.Complete() {
		err = errors.Join(run.GoalErr, err)
	}
	return run, errors.Join(runFailure(c.out, run), err)
}

// changeAndPrint carries out a removal or an undo, and prints its document.
func (c changer) changeAndPrint(ctx context.Context, p *plan.Plan) error {
	run, err := c.carryOutPlain(ctx, p)
	return errors.Join(err, c.out.print(changeResult(report.ChangeOf(p, run))))
}

// prepareAndChange is changeAndPrint for a draft.
func (c changer) prepareAndChange(ctx context.Context, draft plan.Request, inv *access.Inventory) error {
	plans, err := c.prepare(ctx, plan.Draft{Request: draft, Engine: c.login.Engine, Inventory: inv})
	if err != nil {
		return err
	}
	return c.changeAndPrint(ctx, plans[0])
}

func changeResult(change *report.Change) result {
	return result{document: change, csv: func() report.Table { return report.ChangeCSV(change) }}
}

// runFailure is the error of a run that did not reach every goal, or that could not be recorded. Otherwise it is nil.
func runFailure(out printer, run *plan.Run) error {
	var failures []string
	for _, r := range run.Results {
		if !r.Outcome.Succeeded() {
			failures = append(failures, words.Clean(r.Sentence()+". "+r.Verdict()))
		}
	}
	if len(failures) == 0 {
		return run.JournalErr
	}

	// The error repeats the failures that its reader cannot see.
	lines := []string{"the run is incomplete: " + run.Summary() + "."}
	hasScrolledAway := len(run.Results) > report.ShortPlan
	if out.textIsRedirected() {
		lines = append(lines, failures...)
	} else if hasScrolledAway {
		lines = append(lines, failures[:min(len(failures), report.ShortPlan)]...)
	}
	return errors.New(strings.Join(lines, "\n"))
}
