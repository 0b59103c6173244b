package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
)

func newRemoveCommand(p *program) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "remove",
		Short: "Remove principals, roles, team members, secrets, IP entries or invitations",
		Long: "Remove things by e-mail address, public key, client ID, name or ID, never by prefix or pattern.\n" +
			"All names are looked up before anything changes. The scope comes only from the command line, never from settings.",
		Example: "  atlas-access remove user eli@example.com --project payments-prod\n" +
			"  atlas-access remove api-key oldadmin --org-wide --dry-run",
		Args: subcommandsOnly,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return usagef("say what to remove: %s", strings.Join(subcommandNames(cmd), ", "))
		},
	}
	parent := &removeCommand{program: p}
	parent.change.register(cmd)
	addOutputFlag(cmd, usualFormats)

	for _, spec := range kind.All() {
		if spec.Command == nil {
			continue
		}
		if spec.Home == kind.InProject {
			cmd.AddCommand(newRemoveFromProjectCommand(parent, spec))
		} else {
			cmd.AddCommand(newRemovePrincipalCommand(parent, spec))
		}
	}
	cmd.AddCommand(
		newRemoveRoleCommand(parent),
		newRemoveMemberCommand(parent),
		newRemoveSecretCommand(parent),
		newRemoveIPEntryCommand(parent),
		newRemoveInviteCommand(parent),
	)
	return cmd
}

// removal is what a subcommand of remove asks for.
type removal struct {
	title string
	// reads is the kind to read before the names can be resolved.
	reads kind.Kind
	// steps resolves the names. If it returns an error, nothing is changed.
	steps func(ctx context.Context, s selection, names []string) ([]plan.Step, error)
}

// describeFunc checks a subcommand's flags and names, and says what it removes. It does not contact Atlas.
type describeFunc func(global globalOptions, names []string) (removal, error)

// removeCommand has what the subcommands of remove share.
type removeCommand struct {
	program *program
	change  changeOptions
}

// bind makes a subcommand carry out the removal that describe returns.
func (c *removeCommand) bind(cmd *cobra.Command, describe describeFunc) {
	run := func(ctx context.Context, s session, names []string) error {
		r, err := describe(s.global, names)
		if err != nil {
			return err
		}
		return c.run(ctx, s, r, names)
	}
	c.program.bind(cmd, run, usualFormats)
}

func (c *removeCommand) run(ctx context.Context, s session, r removal, names []string) error {
	connector, err := newConnector(s, c.change.connectMode())
	if err != nil {
		return err
	}
	defer connector.close()
	target, err := connector.target(ctx)
	if err != nil {
		return err
	}

	view, gaps := readShowingProgress(api.Urgent(ctx), s.out, target, access.PartsFor(target.View.ProjectID, r.reads))
	if ctx.Err() != nil {
		return ctx.Err()
	}
	steps, err := r.steps(ctx, selection{view: view, engine: target.Org.Engine, journal: connector.journal}, names)
	if _, notFound := errors.AsType[*access.NotFoundError](err); notFound {
		err = access.Incomplete(err, gaps)
	}
	if err != nil {
		return fmt.Errorf("%w\nNothing was changed", err)
	}

	changes := newChanger(s, c.change, target.Org.Login)
	return changes.prepareAndChange(ctx, plan.Request{Title: r.title, Steps: steps}, view.Inventory)
}

// eitherScope ends the usage line of a command that calls requireScope.
const eitherScope = " (--project P | --org-wide)"

// requireScope adds --org-wide to a command, which then runs only with exactly one of --org-wide and --project.
// It looks at values and not at cobra's flag groups, because --org-wide=false must not count as a scope.
func requireScope(cmd *cobra.Command) {
	orgWide := cmd.Flags().Bool("org-wide", false, "act on the whole organization")
	cmd.PreRunE = func(cmd *cobra.Command, _ []string) error {
		hasProject := cmd.Flag("project").Value.String() != ""
		if *orgWide == hasProject {
			return usagef("give either --project P or --org-wide: remove never uses a default scope")
		}
		return nil
	}
}
