package cli

import (
	"context"
	"errors"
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

type removeRoleOptions struct {
	// holders has a flag for each kind that holds roles. cobra makes sure that exactly one is given.
	holders     []*roleHolder
	replacement string
}

type roleHolder struct {
	kind kind.Kind
	name string
}

func newRemoveRoleCommand(parent *removeCommand) *cobra.Command {
	o := &removeRoleOptions{}
	cmd := &cobra.Command{
		Use:   "role ROLE… (--user U | --api-key K | --service-account S | --team T)" + eitherScope,
		Short: "Remove single roles",
		Long: "Remove roles. Give each role's API name (GROUP_OWNER) or its display name (\"Project Owner\").\n" +
			"Atlas does not remove a principal's last role. Use --replace-with to add another role first.",
		Example: "  atlas-access remove role GROUP_BACKUP_MANAGER --user eli@example.com --project payments-prod\n" +
			"  atlas-access remove role ORG_OWNER --api-key oldadmin --org-wide --replace-with ORG_MEMBER",
		Args: takes(1, unlimited),
	}

	kinds := kind.Where(func(s *kind.Spec) bool { return s.Roles != nil })
	for _, k := range kinds {
		holder := &roleHolder{kind: k}
		o.holders = append(o.holders, holder)
		cmd.Flags().StringVar(&holder.name, string(k), "", "the `NAME` or ID of the "+k.Noun()+" that holds the role")
	}
	cmd.MarkFlagsOneRequired(asStrings(kinds)...)
	cmd.MarkFlagsMutuallyExclusive(asStrings(kinds)...)

	cmd.Flags().StringVar(&o.replacement, "replace-with", "", "add `ROLE` first, and remove nothing if the role cannot be added")
	requireScope(cmd)
	parent.bind(cmd, o.describe)
	return cmd
}

// holder returns the holder whose flag was given. checkValues has refused an empty name.
func (o *removeRoleOptions) holder() *roleHolder {
	i := slices.IndexFunc(o.holders, func(h *roleHolder) bool { return h.name != "" })
	return o.holders[i]
}

func (o *removeRoleOptions) describe(global globalOptions, _ []string) (removal, error) {
	k := o.holder().kind
	if global.project == "" && !k.Spec().Roles.InOrg {
		return removal{}, usagef("a %s has roles in projects only; give --project P", k.Noun())
	}
	return removal{title: "Remove roles", reads: k, steps: o.steps}, nil
}

func (o *removeRoleOptions) steps(_ context.Context, s selection, names []string) ([]plan.Step, error) {
	holder := o.holder()
	p, err := s.find(holder.kind, holder.name)
	if err != nil {
		return nil, err
	}
	projectID := s.view.ProjectID
	held := p.In(projectID)

	replacement, replacementErr := o.findReplacement(projectID, held, names)
	needsReplacement := false
	steps, err := stepsForEach(names, func(name string) ([]plan.Step, error) {
		role, err := findRole(projectID, held, name)
		if err == nil {
			err = s.view.OnlyIndirectly(p, projectID, role)
		}
		if err != nil {
			return s.resumeOr(err, func(step plan.Step) bool {
				isSameHolder := step.Target == p.Ref && step.Project.ID == projectID
				return step.Action == plan.RemoveRole && isSameHolder && isNameOfRole(name, step.Roles[0])
			})
		}

		// A role that is not held needs no replacement: adding one would only give access.
		if !slices.Contains(held, role) {
			return plan.RemoveRoles(p.Ref, projectID, []models.Role{role}, ""), nil
		}
		needsReplacement = true
		return plan.RemoveRoles(p.Ref, projectID, []models.Role{role}, replacement), nil
	})
	if needsReplacement {
		err = errors.Join(err, replacementErr)
	}
	return steps, err
}

// findReplacement resolves --replace-with. The role is empty without that flag.
func (o *removeRoleOptions) findReplacement(projectID string, held []models.Role, removedNames []string) (models.Role, error) {
	if o.replacement == "" {
		return "", nil
	}
	role, err := findRole(projectID, held, o.replacement)
	if err != nil {
		if !looksLikeRoleOf(projectID, o.replacement) {
			return "", err
		}
		role = models.Role(o.replacement) // Atlas may know a role that this release does not.
	}
	if slices.ContainsFunc(removedNames, func(name string) bool { return isNameOfRole(name, role) }) {
		return "", usagef("%s cannot be both the role to remove and its replacement", role.Label())
	}
	return role, nil
}

var (
	orgRoleName     = regexp.MustCompile(`^ORG_[A-Z_]+$`)
	projectRoleName = regexp.MustCompile(`^GROUP_[A-Z_]+$`)
)

// looksLikeRoleOf reports whether a name has the API's form for a role in a project or, for an empty ID, the organization.
func looksLikeRoleOf(projectID, name string) bool {
	if projectID == "" {
		return orgRoleName.MatchString(name)
	}
	return projectRoleName.MatchString(name)
}

func isNameOfRole(name string, role models.Role) bool {
	return strings.EqualFold(name, string(role)) || strings.EqualFold(name, role.Label()) || strings.EqualFold(name, role.Short())
}

// findRole finds a name among the roles held and the well-known roles of the scope.
func findRole(projectID string, held []models.Role, name string) (models.Role, error) {
	roles := slices.Concat(held, plan.WellKnownRoles(projectID))
	for _, role := range roles {
		if isNameOfRole(name, role) {
			return role, nil
		}
	}

	noun := "project role"
	if projectID == "" {
		noun = "organization role"
	}
	names := append(asStrings(roles), xslices.Map(roles, models.Role.Short)...)
	return "", &access.NotFoundError{Noun: noun, Name: name, Near: words.Near(name, names)}
}
