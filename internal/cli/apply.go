package cli

import (
	"context"
	"slices"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/models"
)

func (a *app) applyCommand() *cobra.Command {
	return a.changing(&cobra.Command{
		Use:   "apply PLAN",
		Short: "Apply a saved plan",
		Long: "Check a plan from --save-plan against Atlas as it is now, run the guards again, and apply it.\n" +
			"A plan holds no token, so one that revokes a token asks for it again.",
		Example: "  atlas-access remove user eli@example.com --org-wide --save-plan plan.json\n  atlas-access apply plan.json",
		Args:    takes(1, 1),
		RunE:    a.run(a.apply),
	})
}

func (a *app) apply(ctx context.Context, args []string) error {
	if err := a.noProject("a plan says where each step acts"); err != nil {
		return err
	}
	file, err := plan.Load(args[0])
	if err != nil {
		return usage(err)
	}
	if i := slices.IndexFunc(file.Steps, func(s plan.FileStep) bool { return s.Action == plan.Revoke }); i >= 0 {
		step, err := a.tokenStep(ctx, file.Steps[i].Target.Parent)
		if err != nil {
			return err
		}
		if step.Target != file.Steps[i].Target {
			return usagef("the plan is for %s, and this is %s; nothing was changed", file.Steps[i].Target.Label(), step.Target.Label())
		}
		file.Steps[i].Step = step
	}
	org, err := a.placeOf(ctx, "the plan", file.Host, file.Org)
	if err != nil {
		return err
	}
	a.busy("Checking the plan")
	p, err := a.engine.Check(ctx, org, file)
	if a.busy(""); err != nil {
		return refusedForOnlyRole(err)
	}
	return a.change(ctx, p)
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
