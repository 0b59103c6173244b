package cli

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
)

type removeMemberOptions struct {
	team string
}

func newRemoveMemberCommand(parent *removeCommand) *cobra.Command {
	o := &removeMemberOptions{}
	cmd := &cobra.Command{
		Use:     "member USER… --team T",
		Short:   "Remove people from a team",
		Example: "  atlas-access remove member dana@example.com --team Platform",
		Args:    takes(1, unlimited),
	}
	cmd.Flags().StringVar(&o.team, "team", "", "the team's `NAME` or ID")
	_ = cmd.MarkFlagRequired("team")
	parent.bind(cmd, o.describe)
	return cmd
}

func (o *removeMemberOptions) describe(global globalOptions, _ []string) (removal, error) {
	if err := global.refuseProject("a team has the same members in every project"); err != nil {
		return removal{}, err
	}
	return removal{title: "Remove team members", reads: kind.Team, steps: o.steps}, nil
}

func (o *removeMemberOptions) steps(_ context.Context, s selection, names []string) ([]plan.Step, error) {
	// The users are resolved even without the team, so that one error lists every wrong name.
	team, teamErr := s.find(kind.Team, o.team)
	steps, err := stepsForEach(names, func(name string) ([]plan.Step, error) {
		user, err := s.find(kind.User, name)
		if err != nil || teamErr != nil {
			return nil, err
		}
		return []plan.Step{plan.RemoveMember(user.Ref, team.ID)}, nil
	})
	return steps, errors.Join(teamErr, err)
}
