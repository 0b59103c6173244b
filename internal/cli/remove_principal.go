package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// newRemovePrincipalCommand is the command for a kind that can be removed from a project or from the organization.
func newRemovePrincipalCommand(parent *removeCommand, spec *kind.Spec) *cobra.Command {
	o := &removePrincipalOptions{kind: spec.Kind}
	cmd := &cobra.Command{
		Use:     string(spec.Kind) + " NAME…" + eitherScope,
		Short:   spec.Command.Short,
		Example: "  atlas-access remove " + string(spec.Kind) + " " + spec.Command.Example,
		Args:    takesNamesOf(spec.Kind),
	}
	requireScope(cmd)
	parent.bind(cmd, o.describe)
	return cmd
}

type removePrincipalOptions struct {
	kind kind.Kind
}

func (o *removePrincipalOptions) describe(globalOptions, []string) (removal, error) {
	return removal{title: "Remove " + o.kind.Noun() + "s", reads: o.kind, steps: o.steps}, nil
}

func (o *removePrincipalOptions) steps(_ context.Context, s selection, names []string) ([]plan.Step, error) {
	return stepsForEach(names, func(name string) ([]plan.Step, error) {
		p, err := o.findInScope(s, name)
		if err != nil {
			return s.resumeOr(err, func(step plan.Step) bool { return s.removes(step, o.kind, name) })
		}
		return []plan.Step{plan.Remove(p.Ref, s.view.ProjectID)}, nil
	})
}

// findInScope finds a principal, and refuses one that a removal in this scope would not take out.
func (o *removePrincipalOptions) findInScope(s selection, name string) (*kind.Principal, error) {
	p, err := s.find(o.kind, name)
	if err != nil {
		return nil, err
	}
	if err := s.view.OnlyIndirectly(p, s.view.ProjectID, ""); err != nil {
		return nil, err
	}
	if p.Parent != s.view.ProjectID && !o.kind.HoldsRoles() {
		return nil, oneLine("%s is in project %s; give that project with --project", p.Label(), s.view.ProjectName(p.Parent))
	}
	return p, nil
}

// newRemoveFromProjectCommand is the command for a kind that exists in one project only.
func newRemoveFromProjectCommand(parent *removeCommand, spec *kind.Spec) *cobra.Command {
	o := &removeFromProjectOptions{kind: spec.Kind}
	cmd := &cobra.Command{
		Use:     string(spec.Kind) + " NAME… --project P",
		Short:   spec.Command.Short,
		Example: "  atlas-access remove " + string(spec.Kind) + " " + spec.Command.Example,
		Args:    takesNamesOf(spec.Kind),
	}
	if spec.Kind == kind.DatabaseUser {
		cmd.Use += " [--auth-db admin|$external]"
		cmd.Flags().StringVar(&o.authDB, "auth-db", "", "the authentication database `DB`, admin or '$external', if both have the name")
	}
	parent.bind(cmd, o.describe)
	return cmd
}

type removeFromProjectOptions struct {
	kind   kind.Kind
	authDB string
}

func (o *removeFromProjectOptions) describe(global globalOptions, _ []string) (removal, error) {
	noun := o.kind.Noun()
	if global.project == "" {
		return removal{}, usagef("give --project P: each %s exists in one project, "+
			"and remove never uses a default project", noun)
	}
	if err := checkAuthDB(o.authDB); err != nil {
		return removal{}, err
	}
	return removal{title: "Delete " + noun + "s", reads: o.kind, steps: o.steps}, nil
}

func (o *removeFromProjectOptions) steps(_ context.Context, s selection, names []string) ([]plan.Step, error) {
	inProject := s.view.Owned(o.kind, s.view.ProjectID)
	candidates := xslices.Filter(inProject, func(p *kind.Principal) bool { return o.fitsAuthDB(p.Ref) })

	return stepsForEach(names, func(name string) ([]plan.Step, error) {
		p, err := s.view.Resolve(candidates, o.kind.Noun(), name)
		if isAmbiguous(err) && o.kind == kind.DatabaseUser {
			return nil, fmt.Errorf("%w; choose with --auth-db", err)
		}
		if err != nil {
			return s.resumeOr(err, func(step plan.Step) bool { return s.removes(step, o.kind, name) && o.fitsAuthDB(step.Target) })
		}
		return []plan.Step{plan.Remove(p.Ref, "")}, nil
	})
}

func (o *removeFromProjectOptions) fitsAuthDB(ref kind.Ref) bool {
	return o.authDB == "" || ref.AuthDB() == o.authDB
}
