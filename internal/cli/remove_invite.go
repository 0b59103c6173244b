package cli

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
)

func newRemoveInviteCommand(parent *removeCommand) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "invite EMAIL…" + eitherScope,
		Short: "Cancel invitations, whether pending, expired, rejected or legacy",
		Long: "Cancel an address's invitations to one project. With --org-wide, cancel all invitations for the address.\n" +
			"Someone who has accepted is not removed.",
		Example: "  atlas-access remove invite kai@example.com max@example.com --org-wide",
		Args:    takes(1, unlimited),
	}
	requireScope(cmd)
	parent.bind(cmd, describeInviteRemoval)
	return cmd
}

func describeInviteRemoval(globalOptions, []string) (removal, error) {
	steps := func(_ context.Context, s selection, names []string) ([]plan.Step, error) {
		return stepsForEach(names, s.cancelInvitations)
	}
	return removal{title: "Cancel invitations", reads: kind.Invitation, steps: steps}, nil
}

// cancelInvitations returns a step for each invitation of an address in the scope.
func (s selection) cancelInvitations(name string) ([]plan.Step, error) {
	projectID := s.view.ProjectID
	invitations := s.view.Listed(kind.Invitation, projectID)
	var steps []plan.Step
	for _, p := range access.Matches(invitations, name) {
		err := s.view.OnlyIndirectly(p, projectID, "")
		if errors.Is(err, access.ErrOrgWide) {
			return nil, refusedf("%w. To cancel the whole invitation, use --org-wide", err)
		}
		if err != nil {
			return nil, err
		}
		steps = append(steps, plan.Cancel(p.Ref, projectID))
	}
	if len(steps) > 0 {
		return steps, nil
	}

	isMember := slices.ContainsFunc(s.view.Named(kind.User, name), func(p *kind.Principal) bool { return !p.Invited() })
	if isMember {
		err := oneLine("%s is a member and has no invitation in this scope; use remove user", strings.ToLower(name))
		return s.resumeOr(err, func(step plan.Step) bool { return s.removes(step, kind.Invitation, name) })
	}
	return s.resumeOr(access.NotFound(invitations, "invitation", name), func(step plan.Step) bool {
		isInScope := projectID == "" || step.Project.ID == projectID
		return step.InvitationOnly && step.Names(name) && isInScope
	})
}
