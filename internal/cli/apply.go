package cli

import (
	"context"
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/hosts"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/sets"
)

type applyOptions struct {
	change  changeOptions
	verdict verdictOptions
}

// applied is the JSON of apply.
type applied struct {
	*report.Change
	*judged
}

func newApplyCommand(p *program) *cobra.Command {
	o := &applyOptions{}
	cmd := &cobra.Command{
		Use:   "apply PLAN",
		Short: "Apply a saved plan",
		Long: "Check a plan from --save-plan against Atlas as it is now, run the guards again, and apply it.\n" +
			"A plan file never contains a token. If the plan revokes a token, apply asks for the token again.\n" +
			"apply prints a verdict only if the plan is a containment or an offboarding.",
		Example: "  atlas-access remove user eli@example.com --org-wide --save-plan plan.json\n" +
			"  atlas-access apply plan.json",
		Args: takes(1, 1),
	}
	o.change.register(cmd)
	o.verdict.register(cmd)
	p.bind(cmd, o.run, usualFormats)
	return cmd
}

func (o *applyOptions) run(ctx context.Context, s session, args []string) error {
	if err := s.global.refuseProject("the plan already names the project or organization of each step"); err != nil {
		return err
	}
	file, err := plan.Load(args[0])
	if err != nil {
		return usage(err)
	}
	file.Host = hosts.Canonical(file.Host)

	c, err := newConnector(s, o.change.connectMode())
	if err != nil {
		return err
	}
	defer c.close()
	conn, err := connectForPlan(ctx, c, s.in, file)
	if err != nil {
		return err
	}
	org, err := conn.orgFor(ctx, "the plan", file.Host, file.Org)
	if err != nil {
		return err
	}

	s.out.busy("Checking the plan")
	p, err := org.Engine.Check(ctx, org.Org, file)
	s.out.idle()
	if err != nil {
		return explainOnlyRole(err)
	}
	respond.MarkSaved(org, p, file.Created)
	return o.applyAndJudge(ctx, s, org, p)
}

func (o *applyOptions) applyAndJudge(ctx context.Context, s session, org company.Org, p *plan.Plan) error {
	changes := newChanger(s, o.change, org.Login)
	isPlain := p.Purpose == ""
	carryOut := changes.carryOutOne
	if isPlain {
		carryOut = changes.carryOutPlain
	}
	run, err := carryOut(ctx, p)

	change := respond.Change{Plan: p, Run: run}
	verdict, judgeErr := respond.Judge(ctx, operator{changer: changes}, org, change)
	err = errors.Join(err, judgeErr)

	document := applied{Change: report.ChangeOf(p, run), judged: describeVerdict(verdict)}
	printErr := s.out.print(result{
		document: document,
		csv:      func() report.Table { return report.ChangeCSV(document.Change) },
	})

	if !isPlain && run != nil {
		err = o.verdict.conclude(s.out, ending{verdict: verdict, changed: change.Sent(), err: err})
	} else if err == nil {
		err = o.verdict.checkStrict(verdict)
	}
	return errors.Join(err, printErr)
}

// connectForPlan connects. No file holds a token, so for a plan that revokes tokens it first asks for them again,
// and puts them into the file's steps.
func connectForPlan(ctx context.Context, c *connector, in *input, file *plan.File) (connection, error) {
	var accounts sets.Ordered[string]
	for _, step := range file.Steps {
		if step.Action == plan.Revoke {
			accounts.Add(step.Target.Parent)
		}
	}
	if len(accounts.Items) == 0 {
		return c.connect(ctx)
	}

	clientID := "" // With several accounts, each token must name its own.
	if len(accounts.Items) == 1 {
		clientID = accounts.Items[0]
	}
	tokens, conn, err := connectForTokens(ctx, c, in, clientID)
	if err != nil {
		return connection{}, err
	}
	return conn, supplyTokens(file, tokens.Draft().Steps)
}

// supplyTokens replaces each of the file's revocations with the given step for the same token.
func supplyTokens(file *plan.File, given []plan.Step) error {
	for i, saved := range file.Steps {
		if saved.Action != plan.Revoke {
			continue
		}
		match := slices.IndexFunc(given, func(step plan.Step) bool { return step.Target == saved.Target })
		if match < 0 {
			return usagef("the plan is for %s, but you gave %s; nothing was changed", saved.Target.Label(), given[0].Target.Label())
		}
		file.Steps[i].Step = given[match]
	}
	return nil
}
