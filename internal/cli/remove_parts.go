package cli

import (
	"cmp"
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
	"github.com/atlas-access/atlas-access/internal/sets"
)

func (a *app) removeMemberCommand() *cobra.Command {
	var teamName string
	cmd := &cobra.Command{
		Use: "member USER… --team T", Short: "Take people out of a team", Args: takes(1, -1),
		Example: "  atlas-access remove member dana@example.com --team Platform",
		RunE: a.run(func(ctx context.Context, names []string) error {
			if err := a.noProject("a team has the same members in every project"); err != nil {
				return err
			}
			return a.remove(ctx, "Remove team members", []kind.Kind{kind.Team}, names, func(s selection, name string) ([]plan.Step, error) {
				team, teamErr := s.find(kind.Team, teamName)
				user, err := s.find(kind.User, name)
				if err := errors.Join(teamErr, err); err != nil {
					return nil, err
				}
				return []plan.Step{plan.RemoveMember(user.Ref, team.ID)}, nil
			})
		}),
	}
	cmd.Flags().StringVar(&teamName, "team", "", "the team's `NAME` or ID")
	_ = cmd.MarkFlagRequired("team")
	return cmd
}

func (a *app) removeSecretCommand() *cobra.Command {
	var accountName string
	cmd := &cobra.Command{
		Use: "secret ID… --service-account S", Short: "Delete secrets of a service account", Args: takes(1, -1),
		Long:    "Delete secrets of a service account by their masks, which list secrets shows, or by their IDs.",
		Example: "  atlas-access remove secret mdb_sa_sk_...0ld1 --service-account reports",
		RunE: a.run(func(ctx context.Context, ids []string) error {
			if err := a.noProject("a secret works in every project of its account"); err != nil {
				return err
			}
			return a.remove(ctx, "Delete secrets", []kind.Kind{kind.ServiceAccount}, ids, func(s selection, id string) ([]plan.Step, error) {
				account, err := s.find(kind.ServiceAccount, accountName)
				if err != nil {
					return nil, err
				}
				secret, err := s.Resolve(s.Owned(kind.Secret, account.ID), "secret of "+account.Label(), id)
				if err != nil {
					return s.orResumed(err, func(step plan.Step) bool {
						return s.removed(kind.Secret, id)(step) && step.Target.Parent == account.ID
					})
				}
				return []plan.Step{plan.Remove(secret.Ref, "")}, nil
			})
		}),
	}
	cmd.Flags().StringVar(&accountName, "service-account", "", "the service account's `NAME` or client ID")
	_ = cmd.MarkFlagRequired("service-account")
	return cmd
}

func (a *app) removeIPEntryCommand() *cobra.Command {
	var key, account string
	cmd := &cobra.Command{
		Use: "ip-entry ADDRESS… (--project P | --api-key K | --service-account S)", Short: "Delete entries of an IP access list", Args: takes(1, -1),
		Long:    "Delete addresses, blocks or security groups from one list. An address never stands for a block that holds it.",
		Example: "  atlas-access remove ip-entry 0.0.0.0/0 --project payments-prod\n  atlas-access remove ip-entry 203.0.113.66 --api-key grafanak",
		RunE: a.run(func(ctx context.Context, addresses []string) error {
			given := sets.Without([]string{a.flags.project, key, account}, []string{""})
			if len(given) != 1 {
				return usagef("say whose list with one of --project P, --api-key K and --service-account S")
			}
			for _, address := range addresses {
				if _, valid := kind.IPEntry.Spell(address); !valid {
					return usagef("%q is no IP address, block or security group", address)
				}
			}
			switch {
			case key != "":
				return a.removeIPEntries(ctx, kind.KeyIPEntry, key, addresses)
			case account != "":
				return a.removeIPEntries(ctx, kind.AccountIPEntry, account, addresses)
			default:
				return a.removeIPEntries(ctx, kind.IPEntry, "", addresses)
			}
		}),
	}
	cmd.Flags().StringVar(&key, "api-key", "", "the key's public key, description or `ID`")
	cmd.Flags().StringVar(&account, "service-account", "", "the service account's `NAME` or client ID")
	return cmd
}

// removeIPEntries takes entries off the list of --project or, where one is named, of a credential.
func (a *app) removeIPEntries(ctx context.Context, k kind.Kind, holderName string, addresses []string) error {
	holderKind := k.Spec().Holder
	var list *access.Inventory
	return a.remove(ctx, "Delete IP entries", []kind.Kind{cmp.Or(holderKind, k)}, addresses, func(s selection, address string) ([]plan.Step, error) {
		parent := s.ProjectID
		owner := "project " + s.ProjectName(s.ProjectID)
		if holderKind != "" {
			holder, err := s.find(holderKind, holderName)
			if err != nil {
				return nil, err
			}
			parent = holder.ID
			owner = holder.Label()
		}
		parts := []access.Part{{Kind: k, Scope: parent}}
		list = a.engine.Reader.Read(api.Urgent(ctx), cmp.Or(list, s.Inventory), parts, nil)
		s.Inventory = list
		if err := gapsError(list.Gaps(parts)); err != nil {
			return nil, err
		}
		entry, err := s.Resolve(s.Owned(k, parent), "IP entry of "+owner, address)
		if err != nil {
			return s.orResumed(err, func(step plan.Step) bool { return s.removed(k, address)(step) && step.Target.Parent == parent })
		}
		return []plan.Step{plan.Remove(entry.Ref, "")}, nil
	})
}

func (a *app) removeInviteCommand() *cobra.Command {
	return a.scoped(&cobra.Command{
		Use: "invite EMAIL…" + eitherScope, Short: "Cancel invitations, whether pending, expired, rejected or legacy", Args: takes(1, -1),
		Long:    "Cancel an address's invitations to a project or, with --org-wide, all of them.\nSomeone who has accepted is not removed.",
		Example: "  atlas-access remove invite kai@example.com max@example.com --org-wide",
		RunE: a.run(func(ctx context.Context, names []string) error {
			return a.remove(ctx, "Cancel invitations", []kind.Kind{kind.Invitation}, names, func(s selection, name string) ([]plan.Step, error) {
				among := s.Listed(kind.Invitation, s.ProjectID)
				var steps []plan.Step
				for _, p := range access.Matches(among, name) {
					err := s.OnlyIndirectly(p, s.ProjectID, "")
					if errors.Is(err, access.ErrOrgWide) {
						err = exitError{exitRefused, fmt.Errorf("%w. To cancel all of it, use --org-wide", err)}
					}
					if err != nil {
						return nil, err
					}
					steps = append(steps, plan.Cancel(p.Ref, s.ProjectID))
				}
				if len(steps) > 0 {
					return steps, nil
				}
				if slices.ContainsFunc(s.Named(kind.User, name), func(p *kind.Principal) bool { return !p.Invited() }) {
					return s.orResumed(oneLine("%s is a member and has no invitation there; use remove user", strings.ToLower(name)), s.removed(kind.Invitation, name))
				}
				return s.orResumed(access.NotFound(among, "invitation", name), func(step plan.Step) bool {
					return step.InvitationOnly && step.Names(name) && (s.ProjectID == "" || step.Project.ID == s.ProjectID)
				})
			})
		}),
	})
}
