package cli

import (
	"context"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

func (a *app) removeRoleCommand() *cobra.Command {
	kinds := kind.Where(func(s *kind.Spec) bool { return s.Roles != nil })
	holders := make([]string, len(kinds))
	var replacement string
	cmd := a.scoped(&cobra.Command{
		Use:   "role ROLE… (--user U | --api-key K | --service-account S | --team T)" + eitherScope,
		Short: "Remove single roles",
		Long: "Remove roles, named as the API does (GROUP_OWNER) or as the console does (\"Project Owner\").\n" +
			"Atlas keeps a principal's last role: --replace-with adds another first.",
		Example: "  atlas-access remove role GROUP_BACKUP_MANAGER --user eli@example.com --project payments-prod\n" +
			"  atlas-access remove role ORG_OWNER --api-key oldadmin --org-wide --replace-with ORG_MEMBER",
		Args: takes(1, -1),
		RunE: a.run(func(ctx context.Context, names []string) error {
			i := slices.IndexFunc(holders, func(name string) bool { return name != "" })
			switch {
			case i < 0 || strings.Join(holders, "") != holders[i]:
				return usagef("say whose role with one of --user, --api-key, --service-account and --team")
			case !kinds[i].Spec().Roles.InOrg && a.flags.orgWide:
				return usagef("a %s has roles in projects only; give --project P", kinds[i].Noun())
			}
			return a.remove(ctx, "Remove roles", kinds[i:i+1], names, func(s selection, name string) ([]plan.Step, error) {
				p, err := s.find(kinds[i], holders[i])
				if err != nil {
					return nil, err
				}
				return s.roleSteps(p, name, replacement, names)
			})
		}),
	})
	for i, k := range kinds {
		cmd.Flags().StringVar(&holders[i], string(k), "", "the `NAME` or ID of the "+k.Noun()+" that holds the role")
	}
	cmd.Flags().StringVar(&replacement, "replace-with", "", "add `ROLE` first, and remove nothing unless that works")
	return cmd
}

func (s selection) roleSteps(p *kind.Principal, name, replacementName string, all []string) ([]plan.Step, error) {
	held := p.In(s.ProjectID)
	role, err := s.role(name, held)
	if err == nil {
		err = s.OnlyIndirectly(p, s.ProjectID, role)
	}
	if err != nil {
		return s.orResumed(err, func(step plan.Step) bool {
			return step.Action == plan.RemoveRole && step.Target == p.Ref && step.Project.ID == s.ProjectID && calls(name, step.Roles[0])
		})
	}
	// A role that is not held needs no replacement: adding one would only give access.
	if replacementName == "" || !slices.Contains(held, role) {
		return plan.RemoveRoles(p.Ref, s.ProjectID, []models.Role{role}, ""), nil
	}
	replacement, err := s.role(replacementName, held)
	prefix := apiRole.FindStringSubmatch(replacementName)
	if err != nil && prefix != nil && (prefix[1] == "ORG") == (s.ProjectID == "") {
		replacement = models.Role(replacementName)
		err = nil // Atlas may know a role that this release does not.
	}
	if slices.ContainsFunc(all, func(removed string) bool { return calls(removed, replacement) }) {
		return nil, usagef("%s cannot be both removed and the replacement", replacement.Label())
	}
	return plan.RemoveRoles(p.Ref, s.ProjectID, []models.Role{role}, replacement), err
}

var apiRole = regexp.MustCompile(`^(ORG|GROUP)_[A-Z_]+$`)

func calls(name string, role models.Role) bool {
	return strings.EqualFold(name, string(role)) || strings.EqualFold(name, role.Label()) || strings.EqualFold(name, role.Short())
}

// role finds a name among the roles held and the well-known ones of the scope.
func (s selection) role(name string, held []models.Role) (models.Role, error) {
	noun := "project role"
	if s.ProjectID == "" {
		noun = "organization role"
	}
	roles := slices.Concat(held, plan.WellKnownRoles(s.ProjectID))
	i := slices.IndexFunc(roles, func(role models.Role) bool { return calls(name, role) })
	if i >= 0 {
		return roles[i], nil
	}
	names := append(xslices.Map(roles, func(role models.Role) string { return string(role) }), xslices.Map(roles, models.Role.Short)...)
	return "", &access.NotFoundError{Noun: noun, Name: name, Near: words.Near(name, names)}
}
