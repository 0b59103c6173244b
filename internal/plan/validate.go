package plan

import (
	"errors"
	"fmt"
	"regexp"
	"slices"

	"github.com/atlas-access/atlas-access/internal/kind"
)

var atlasID = regexp.MustCompile(`^[a-f0-9]{24}$`)

// validate checks that a step is whole and agrees with itself. A step from an edited file may not.
func validate(s Step) error {
	for _, check := range []func(Step) error{validateAction, validateIDs, validateArguments, validateScope, validateTarget} {
		if err := check(s); err != nil {
			return err
		}
	}
	return nil
}

func validateAction(s Step) error {
	switch {
	case s.spec().Kind == "":
		return fmt.Errorf("unknown kind %q", s.Target.Kind)
	case operationOf(s) == nil:
		return fmt.Errorf("the action %q does not apply to the kind %q", s.Action, s.Target.Kind)
	default:
		return nil
	}
}

func validateIDs(s Step) error {
	switch {
	case s.Target.ID == "" || s.Target.Name == "":
		return errors.New("the target needs an id and a name")
	case s.spec().Naming.IDShape == kind.AtlasID && !atlasID.MatchString(s.Target.ID):
		return errors.New("the target's id must be 24 hexadecimal digits")
	case s.Project.ID != "" && !atlasID.MatchString(s.Project.ID):
		return errors.New("the project's id must be 24 hexadecimal digits")
	default:
		return nil
	}
}

// validateArguments checks that a step has what its action needs, and nothing that belongs to another action.
func validateArguments(s Step) error {
	needsTeam := s.Action == JoinTeam || s.Action == LeaveTeam
	needsRoles := s.Action == AddRole || s.Action == RemoveRole
	needsFile := s.Action == Rotate
	hasTeam := s.Team.ID != ""
	hasRoles := len(s.Roles) > 0
	hasFile := s.SecretFile != ""
	switch {
	case needsTeam != hasTeam:
		return errors.New("a team belongs on steps about team membership, and only there")
	case needsRoles != hasRoles, slices.Contains(s.Roles, ""):
		return errors.New("roles belong on steps about roles, and only there")
	case needsFile != hasFile:
		return errors.New("a secret file belongs on a rotate step, and only there")
	case s.Action == RemoveRole && len(s.Roles) > 1:
		return errors.New("a remove-role step takes one role")
	default:
		return nil
	}
}

func validateScope(s Step) error {
	switch {
	case s.Project.ID == "" && needsProject(s):
		return errors.New("the step needs a project")
	case s.Project.ID != "" && !allowsProject(s):
		return errors.New("the step acts on the whole organization, so it takes no project")
	case !parentFits(s):
		return errors.New("the target's parent does not agree with the step")
	default:
		return nil
	}
}

func needsProject(s Step) bool {
	spec := s.spec()
	switch {
	case spec.Home == kind.InProject, s.Action == Unassign:
		return true
	case s.Action == AddRole, s.Action == RemoveRole:
		return !spec.Roles.InOrg
	default:
		return s.Action == Restore && spec.Home == kind.InOrgOrProject
	}
}

func allowsProject(s Step) bool {
	switch s.spec().Home {
	case kind.InHolder:
		return false
	case kind.InOrg:
		return s.Action == AddRole || s.Action == RemoveRole || s.Action == Unassign
	default:
		return true
	}
}

func parentFits(s Step) bool {
	switch s.spec().Home {
	case kind.InOrg:
		return s.Target.Parent == ""
	case kind.InHolder:
		return s.Target.Parent != ""
	default:
		return s.Target.Parent == s.Project.ID
	}
}

// validateTarget runs the checks that the target's kind supplies.
func validateTarget(s Step) error {
	spec := s.spec()
	switch {
	case spec.Naming.IDFits != nil && !spec.Naming.IDFits(s.Target):
		return errors.New("the target's id and name do not agree")
	case s.Action == Restore && !spec.Restore.Valid(s.change()):
		return errors.New("the wanted state does not agree with the target")
	default:
		return nil
	}
}
