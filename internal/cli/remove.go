package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

const eitherScope = " (--project P | --org-wide)"

func (a *app) removeCommand() *cobra.Command {
	remove := a.changing(&cobra.Command{
		Use:   "remove",
		Short: "Remove principals, roles, team members, secrets, IP entries or invitations",
		Long: "Remove things by e-mail address, public key, client ID, name or ID, never by prefix or pattern.\n" +
			"All names are resolved before anything changes. The scope comes from the command line alone.",
		Example: "  atlas-access remove user eli@example.com --project payments-prod\n  atlas-access remove api-key oldadmin --org-wide --dry-run",
		Args:    subcommandsOnly,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return usagef("say what to remove: %s", strings.Join(xslices.Map(cmd.Commands(), (*cobra.Command).Name), ", "))
		},
	})
	for _, spec := range kind.All() {
		switch {
		case spec.Command == nil:
		case spec.Home == kind.InProject:
			remove.AddCommand(a.removeOwned(spec.Kind, spec.Command.Short, spec.Command.Example))
		default:
			remove.AddCommand(a.removeHolders(spec.Kind, spec.Command.Short, spec.Command.Example))
		}
	}
	remove.AddCommand(a.removeRoleCommand(), a.removeMemberCommand(), a.removeSecretCommand(), a.removeIPEntryCommand(), a.removeInviteCommand())
	return remove
}

// scoped adds --org-wide to a command, and has it refuse to run without exactly one scope.
func (a *app) scoped(cmd *cobra.Command) *cobra.Command {
	cmd.Flags().BoolVar(&a.flags.orgWide, "org-wide", false, "act on the whole organization")
	cmd.PreRunE = func(*cobra.Command, []string) error {
		if a.flags.orgWide == (a.flags.project != "") {
			return usagef("give either --project P or --org-wide: a removal takes its scope from the command line alone")
		}
		return nil
	}
	return cmd
}

// selection is a removal whose names are being resolved.
type selection struct {
	report.View
	app *app
}

// remove reads the kinds, turns every name into steps, and goes on only if all could be.
func (a *app) remove(ctx context.Context, title string, kinds []kind.Kind, names []string, resolve func(selection, string) ([]plan.Step, error)) error {
	v, err := a.scope(ctx)
	if err != nil {
		return err
	}
	gaps := a.read(api.Urgent(ctx), &v, access.PartsFor(v.ProjectID, kinds...))
	if ctx.Err() != nil {
		return ctx.Err()
	}
	draft := plan.Plan{Title: title}
	var errs []error
	for _, name := range names {
		steps, err := resolve(selection{v, a}, name)
		draft.Steps = append(draft.Steps, steps...)
		if err != nil && !slices.ContainsFunc(errs, func(seen error) bool { return seen.Error() == err.Error() }) {
			errs = append(errs, err)
		}
	}
	if err := errors.Join(errs...); err != nil {
		if _, unknown := errors.AsType[*access.NotFoundError](err); unknown {
			err = access.Incomplete(err, gaps)
		}
		return fmt.Errorf("%w\nNothing was changed", err)
	}
	p, err := a.prepare(ctx, v.Inventory, draft)
	if err != nil {
		return err
	}
	return a.change(ctx, p)
}

func (s selection) find(k kind.Kind, name string) (*kind.Principal, error) {
	name = strings.TrimSpace(name)
	among := s.Of(k)
	// Where a kind exists both in the organization and in projects, the scope says which is meant.
	here := s.Owned(k, s.ProjectID)
	if k.Spec().Home == kind.InOrgOrProject && len(access.Matches(here, name)) > 0 {
		among = here
	}
	return s.Resolve(among, k.Noun(), name)
}

// orResumed returns, in place of an error, the steps by which an unfinished run may have removed the name.
func (s selection) orResumed(err error, match func(plan.Step) bool) ([]plan.Step, error) {
	if _, ambiguous := errors.AsType[*access.AmbiguousError](err); ambiguous {
		return nil, err
	}
	runs, _ := s.app.journal.Runs() // A run that cannot be read vouches for nothing.
	steps := s.app.engine.Resume(runs, s.Inventory, match)
	if len(steps) > 0 {
		return steps, nil
	}
	return nil, err
}

// removed matches a step that removed a name of a kind from the scope.
func (s selection) removed(k kind.Kind, name string) func(plan.Step) bool {
	return func(step plan.Step) bool {
		return step.Target.Kind == k && step.Project.ID == s.ProjectID && (step.Action == plan.Delete || step.Action == plan.Unassign) && step.Names(name)
	}
}

func (a *app) removeHolders(k kind.Kind, short, example string) *cobra.Command {
	return a.scoped(&cobra.Command{
		Use: string(k) + " NAME…" + eitherScope, Short: short, Args: takes(1, -1),
		Example: "  atlas-access remove " + string(k) + " " + example,
		RunE: a.run(func(ctx context.Context, names []string) error {
			return a.remove(ctx, "Remove "+k.Noun()+"s", []kind.Kind{k}, names, func(s selection, name string) ([]plan.Step, error) {
				p, err := s.find(k, name)
				if err == nil {
					err = s.OnlyIndirectly(p, s.ProjectID, "")
				}
				if err == nil && p.Parent != s.ProjectID && !k.HoldsRoles() {
					err = oneLine("%s is in project %s; name that with --project", p.Label(), s.ProjectName(p.Parent))
				}
				if err != nil {
					return s.orResumed(err, s.removed(k, name))
				}
				return []plan.Step{plan.Remove(p.Ref, s.ProjectID)}, nil
			})
		}),
	})
}

func (a *app) removeOwned(k kind.Kind, short, example string) *cobra.Command {
	var authDB string
	cmd := &cobra.Command{
		Use: string(k) + " NAME… --project P", Short: short, Args: takes(1, -1),
		Example: "  atlas-access remove " + string(k) + " " + example,
		RunE: a.run(func(ctx context.Context, names []string) error {
			if a.flags.project == "" {
				return usagef("give --project P: each %s exists in one project, and a removal takes its scope from the command line alone", k.Noun())
			}
			if err := checkAuthDB(authDB); err != nil {
				return err
			}
			return a.remove(ctx, "Delete "+k.Noun()+"s", []kind.Kind{k}, names, func(s selection, name string) ([]plan.Step, error) {
				among := slices.DeleteFunc(slices.Clone(s.Owned(k, s.ProjectID)), func(p *kind.Principal) bool { return authDB != "" && p.AuthDB() != authDB })
				p, err := s.Resolve(among, k.Noun(), name)
				if _, ambiguous := errors.AsType[*access.AmbiguousError](err); ambiguous && k == kind.DatabaseUser {
					return nil, fmt.Errorf("%w; choose with --auth-db", err)
				} else if err != nil {
					return s.orResumed(err, func(step plan.Step) bool {
						return s.removed(k, name)(step) && (authDB == "" || step.Target.AuthDB() == authDB)
					})
				}
				return []plan.Step{plan.Remove(p.Ref, "")}, nil
			})
		}),
	}
	if k == kind.DatabaseUser {
		cmd.Use += " [--auth-db admin|$external]"
		cmd.Flags().StringVar(&authDB, "auth-db", "", "the authentication database `DB`, admin or '$external', where a name is in both")
	}
	return cmd
}

func checkAuthDB(authDB string) error {
	if authDB != "" && authDB != "admin" && authDB != "$external" {
		return usagef("--auth-db must be admin or '$external', not %q", authDB)
	}
	return nil
}
