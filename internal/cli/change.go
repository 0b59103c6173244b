package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// changing adds the flags of every command that changes something.
func (a *app) changing(cmd *cobra.Command) *cobra.Command {
	f := cmd.PersistentFlags()
	f.BoolVar(&a.flags.dryRun, "dry-run", false, "show the plan and change nothing")
	f.StringVar(&a.flags.savePlan, "save-plan", "", "write the plan to `FILE` for apply, and change nothing")
	f.BoolVarP(&a.flags.yes, "yes", "y", false, "apply the plan without asking (alias --force)")
	f.BoolVar(&a.flags.allowSelf, "allow-self", false, "allow removing or weakening the credential in use")
	return cmd
}

func (a *app) planOnly() bool { return a.flags.dryRun || a.flags.savePlan != "" }

func (a *app) prepare(ctx context.Context, inv *access.Inventory, draft plan.Plan) (*plan.Plan, error) {
	plans, err := a.prepareAll(ctx, plan.Draft{Plan: draft, Engine: a.engine, Inventory: inv})
	return cmp.Or(plans...), err
}

func (a *app) prepareAll(ctx context.Context, drafts ...plan.Draft) (plan.Batch, error) {
	a.busy("Making the plan")
	defer a.busy("")
	plans, err := plan.PrepareAll(ctx, drafts)
	return plans, refusedForOnlyRole(err)
}

func refusedForOnlyRole(err error) error {
	if _, only := errors.AsType[*plan.OnlyRoleError](err); only {
		return exitError{exitRefused, fmt.Errorf("%w, so nothing was changed. Give another with remove role --replace-with ROLE, or remove the principal instead", err)}
	}
	return err
}

// carryOut shows plans, asks, applies them and shows each result. There are no runs where the plans
// were not applied; judge those that were with incomplete.
func (a *app) carryOut(ctx context.Context, plans plan.Batch) (runs []*plan.Run, err error) {
	a.section(report.PlanDigest(plans, nil).Lines())
	refusals := plans.Refusals()
	if len(refusals) > 0 {
		return nil, &plan.RefusedError{Reasons: refusals}
	}
	if a.planOnly() {
		return nil, a.save(plans[0])
	}
	if plans.Changes() == 0 {
		if len(plans[0].Spared) == 0 {
			a.section(report.Say(report.Good, "", "Nothing to do."))
		}
		return plans.WithoutRuns(), nil
	}
	consent := plan.Consent{AllowSelf: a.flags.allowSelf, OverrideProtect: a.flags.overrideProtect, Unasked: a.flags.yes}
	if !a.flags.yes {
		if consent.AllowSelf, err = a.confirm(ctx, plans); err != nil {
			return nil, err
		}
	}
	a.busy("Applying")
	stopNotice := context.AfterFunc(ctx, func() { a.warn(report.Say(report.Warning, "", "Stopping: waiting for the steps in flight.")) })
	ended := 0
	steps := plans.Steps()
	// The results of a long run, or of several, are sorted before they are shown.
	asTheyCome := len(plans) == 1 && steps <= report.ShortPlan
	runs, err = plans.Apply(ctx, consent, func(result plan.Result) {
		ended++
		a.busy(fmt.Sprintf("Applying: %d of %d", ended, steps))
		if asTheyCome && ended == 1 {
			a.section(report.ResultLines(result))
		} else if asTheyCome {
			a.say(report.ResultLines(result))
		}
	})
	stopNotice()
	a.busy("")
	if err != nil {
		return nil, err
	}
	if asTheyCome {
		a.section(report.Closing(runs[0]))
	} else {
		a.section(report.BatchResults(plans, runs))
	}
	return runs, nil
}

func (a *app) save(p *plan.Plan) error {
	path := a.flags.savePlan
	if path == "" {
		a.section(report.Say(report.Plain, "", "Dry run: nothing was changed."))
		return nil
	}
	if err := a.login().Engine.Save(path, p); err != nil {
		return err
	}
	if strings.HasPrefix(path, "-") {
		path = "./" + path
	}
	args := []string{"apply", path}
	if p.Self() && a.flags.allowSelf {
		args = append(args, "--allow-self")
	}
	a.section([]report.Line{{Text: "Saved the plan, and changed nothing."}, report.Command("To run it: ", a.login().Command(args...))})
	return nil
}

// incomplete is the error of a run, which may be nil, that did not reach every goal.
func (a *app) incomplete(run *plan.Run) error {
	if run == nil {
		return nil
	}
	var lines []string
	for _, r := range run.Results {
		if !r.Outcome.Succeeded() {
			lines = append(lines, words.Clean(r.Sentence()+". "+r.Verdict()))
		}
	}
	switch {
	case len(lines) == 0:
		return run.JournalErr
	case a.forPeople && !isTerminal(os.Stdout):
	case len(run.Results) <= report.ShortPlan:
		lines = nil // They have just been shown where this goes.
	default:
		lines = lines[:min(len(lines), report.ShortPlan)] // They have scrolled away.
	}
	return errors.New(strings.Join(append([]string{"the run is incomplete: " + run.Summary() + "."}, lines...), "\n"))
}

// change takes a command's one plan all the way.
func (a *app) change(ctx context.Context, p *plan.Plan) error {
	run, err := a.carryOutPlain(ctx, p)
	change := report.ChangeOf(p, run)
	return errors.Join(err, show(a, change, func() report.Table { return report.ChangeCSV(change) }, nil))
}

// carryOutPlain is carryOut for a removal or an undo, which ends with what is left. The run may be nil.
func (a *app) carryOutPlain(ctx context.Context, p *plan.Plan) (*plan.Run, error) {
	runs, err := a.carryOut(ctx, plan.Batch{p})
	run := cmp.Or(runs...)
	if run != nil && run.ID != "" {
		a.say(append(report.LeftLines("Left: ", run.Left), report.GapLines(run.Gaps)...))
	}
	if len(p.LeftOut) > 0 && err == nil {
		err = errors.New("not all can be restored.\n" + strings.Join(xslices.Map(p.LeftOut, words.Clean), "\n"))
	}
	if run != nil && run.Complete() {
		err = errors.Join(run.GoalErr, err)
	}
	return run, errors.Join(a.incomplete(run), err)
}
