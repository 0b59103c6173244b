package cli

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/hosts"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/models"
)

func (a *app) applyCommand() *cobra.Command {
	return a.strictly(a.changing(&cobra.Command{
		Use:   "apply PLAN",
		Short: "Apply a saved plan",
		Long: "Check a plan from --save-plan against Atlas as it is now, run the guards again, and apply it.\n" +
			"A plan holds no token, so one that revokes a token asks for it again.\n" +
			"After a containment or an offboarding it looks again, and ends with a verdict.",
		Example: "  atlas-access remove user eli@example.com --org-wide --save-plan plan.json\n  atlas-access apply plan.json",
		Args:    takes(1, 1),
		RunE:    a.run(a.apply),
	}))
}

func (a *app) apply(ctx context.Context, args []string) error {
	if err := a.noProject("a plan says where each step acts"); err != nil {
		return err
	}
	file, err := plan.Load(args[0])
	if err != nil {
		return usage(err)
	}
	file.Host = hosts.Canonical(file.Host)
	if err := a.supplyTokens(ctx, file); err != nil {
		return err
	}
	org, err := a.placeOf(ctx, "the plan", file.Host, file.Org)
	if err != nil {
		return err
	}
	a.busy("Checking the plan")
	p, err := a.engine.Check(ctx, org, file)
	a.busy("")
	if err != nil {
		return refusedForOnlyRole(err)
	}
	here := company.Org{Org: org, Login: a.login(), Label: org.Name}
	respond.MarkSaved(here, p, file.Created)
	return a.applyAndJudge(ctx, here, p)
}

// applied is the JSON of apply.
type applied struct {
	*report.Change
	*judged
}

func (a *app) applyAndJudge(ctx context.Context, org company.Org, p *plan.Plan) error {
	isPlain := p.Purpose == ""
	var run *plan.Run
	var err error
	if isPlain {
		run, err = a.carryOutPlain(ctx, p)
	} else {
		var runs []*plan.Run
		runs, err = a.carryOut(ctx, plan.Batch{p})
		run = cmp.Or(runs...)
	}
	change := respond.Change{Plan: p, Run: run}
	verdict, unjudged := respond.Judge(ctx, operator{app: a}, org, change)
	err = errors.Join(err, unjudged)
	document := applied{Change: report.ChangeOf(p, run), judged: describeVerdict(verdict)}
	unwritten := show(a, document, func() report.Table { return report.ChangeCSV(document.Change) }, nil)
	if isPlain || run == nil {
		return errors.Join(a.strict(verdict, err), unwritten)
	}
	return errors.Join(a.conclude(verdict, change.Sent(), err), unwritten)
}

// supplyTokens asks for the tokens that a plan revokes, which no file holds.
func (a *app) supplyTokens(ctx context.Context, file *plan.File) error {
	var accounts []string
	for _, s := range file.Steps {
		if s.Action == plan.Revoke && !slices.Contains(accounts, s.Target.Parent) {
			accounts = append(accounts, s.Target.Parent)
		}
	}
	if len(accounts) == 0 {
		return nil
	}
	clientID := accounts[0]
	if len(accounts) > 1 {
		clientID = "" // Each token names its own.
	}
	tokens, err := a.readTokens(ctx, clientID)
	if err != nil {
		return err
	}
	given := tokens.Draft().Steps
	for i, s := range file.Steps {
		if s.Action != plan.Revoke {
			continue
		}
		found := slices.IndexFunc(given, func(step plan.Step) bool { return step.Target == s.Target })
		if found < 0 {
			return usagef("the plan is for %s, and this is %s; nothing was changed", s.Target.Label(), given[0].Target.Label())
		}
		file.Steps[i].Step = given[found]
	}
	return nil
}

// placeOf connects, and finds the organization in which to use what was made for a host and organization.
func (a *app) placeOf(ctx context.Context, what, host string, theirs models.Org) (models.Org, error) {
	if err := a.connect(ctx); err != nil {
		return theirs, err
	}
	if err := a.engine.SamePlace(what, host, theirs, theirs); err != nil || theirs.ID == "" {
		return theirs, err
	}
	return a.org(ctx, theirs.ID)
}
