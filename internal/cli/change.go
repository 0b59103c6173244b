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
	a.busy("Making the plan")
	defer a.busy("")
	p, err := a.engine.Prepare(ctx, inv, draft)
	return p, refusedForOnlyRole(err)
}

func refusedForOnlyRole(err error) error {
	if _, only := errors.AsType[*plan.OnlyRoleError](err); only {
		return exitError{exitRefused, fmt.Errorf("%w, so nothing was changed. Give another with remove role --replace-with ROLE, or remove the principal instead", err)}
	}
	return err
}

// carryOut shows a plan, asks, applies it and shows each result. run is nil where the plan was
// not applied; judge one that was with incomplete.
func (a *app) carryOut(ctx context.Context, p *plan.Plan) (run *plan.Run, err error) {
	a.section(report.PlanLines(p, nil))
	if len(p.Refusals) > 0 {
		return nil, &plan.RefusedError{Reasons: p.Refusals}
	}
	if a.planOnly() {
		return nil, a.save(p)
	}
	if p.Changes() == 0 {
		a.section(report.Say(report.Good, "", "Nothing to do."))
		return p.WithoutRun(), nil
	}
	consent := plan.Consent{AllowSelf: a.flags.allowSelf, Unasked: a.flags.yes}
	if !a.flags.yes {
		if consent.AllowSelf, err = a.confirm(ctx, p); err != nil {
			return nil, err
		}
	}
	a.say([]report.Line{{}})
	a.busy("Applying")
	stopNotice := context.AfterFunc(ctx, func() { a.warn(report.Say(report.Warning, "", "Stopping: waiting for the steps in flight.")) })
	ended := 0
	run, err = a.engine.Apply(ctx, p, consent, func(_ int, result plan.Result) {
		ended++
		a.busy(fmt.Sprintf("Applying: %d of %d", ended, len(p.Steps)))
		a.say(report.ResultLines(result))
	})
	stopNotice()
	a.busy("")
	if err != nil {
		return nil, err
	}
	a.section(report.Closing(run))
	return run, nil
}

func (a *app) save(p *plan.Plan) error {
	path := a.flags.savePlan
	if path == "" {
		a.section(report.Say(report.Plain, "", "Dry run: nothing was changed."))
		return nil
	}
	if err := a.engine.Save(path, p); err != nil {
		return err
	}
	if strings.HasPrefix(path, "-") {
		path = "./" + path
	}
	args := []string{"apply", path}
	if p.Self() && a.flags.allowSelf {
		args = append(args, "--allow-self")
	}
	a.section([]report.Line{{Text: "Saved the plan, and changed nothing."}, report.Command("To run it: ", a.commandLine(args...))})
	return nil
}

// commandLine writes a command to suggest, for the shell, with the flags that say where this one ran.
func (a *app) commandLine(args ...string) string {
	if a.flags.demo {
		args = append(args, "--demo")
	}
	for _, flag := range []struct{ name, value string }{{"--org", cmp.Or(a.flags.org, a.orgByProject)}, {"-P", a.flags.profile}, {"--config", a.flags.config}} {
		if flag.value != "" {
			args = append(args, flag.name, flag.value)
		}
	}
	return "atlas-access " + strings.Join(words.Map(args, words.ShellQuote), " ")
}

// incomplete is the error of a run, which may be nil, that did not reach every goal. An invitation
// that was accepted meanwhile is excused where the new member has been dealt with.
func (a *app) incomplete(run *plan.Run, excuseAccepted bool) error {
	if run == nil {
		return nil
	}
	var lines []string
	for _, r := range run.Results {
		if !r.Outcome.Succeeded() && (!excuseAccepted || r.ErrorCode != plan.CodeAccepted) {
			lines = append(lines, words.Clean(r.Sentence()+". "+r.Verdict()))
		}
	}
	switch {
	case len(lines) == 0:
		return run.JournalErr
	case !a.forPeople || isTerminal(os.Stdout):
		lines = nil // They have just been shown where this goes.
	}
	return errors.New(strings.Join(append([]string{"the run is incomplete: " + run.Summary() + "."}, lines...), "\n"))
}

// unmetGoal is the error of a run, which may be nil, whose steps all succeeded and whose purpose is not met.
func unmetGoal(run *plan.Run) error {
	if run == nil || !run.Complete() {
		return nil
	}
	return run.GoalErr
}

// change takes a command's one plan all the way.
func (a *app) change(ctx context.Context, p *plan.Plan) error {
	run, err := a.carryOut(ctx, p)
	if run != nil && run.ID != "" {
		a.say(append(report.LeftLines("Left: ", run.Left), report.GapLines(run.Gaps)...))
	}
	if len(p.LeftOut) > 0 && err == nil {
		err = errors.New("not all can be restored.\n" + strings.Join(words.Map(p.LeftOut, words.Clean), "\n"))
	}
	change := report.ChangeOf(p, run)
	return errors.Join(a.incomplete(run, false), unmetGoal(run), err, show(a, change, func() report.Table { return report.ChangeCSV(change) }, nil))
}
