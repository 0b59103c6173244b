package plan

import (
	"errors"
	"fmt"
	"regexp"
	"slices"

	"github.com/atlas-access/atlas-access/internal/kind"
)

var atlasID = regexp.MustCompile(`^[a-f0-9]{24}$`)

// validate checks that a step is whole and agrees with itself, as an edited one may not.
func (s Step) validate() error {
	spec := s.spec()
	inProject := s.Project.ID != ""
	onRoles := s.Action == AddRole || s.Action == RemoveRole
	onTeam := s.Action == JoinTeam || s.Action == LeaveTeam
	switch {
	case spec.Kind == "":
		return fmt.Errorf("unknown kind %q", s.Target.Kind)
	case s.operation() == nil:
		return fmt.Errorf("the action %q does not apply to the kind %q", s.Action, s.Target.Kind)
	case s.Target.ID == "" || s.Target.Name == "":
		return errors.New("the target needs an id and a name")
	case spec.Naming.AtlasID && !atlasID.MatchString(s.Target.ID):
		return errors.New("the target's id must be 24 hexadecimal digits")
	case inProject && !atlasID.MatchString(s.Project.ID):
		return errors.New("the project's id must be 24 hexadecimal digits")
	case onTeam != (s.Team.ID != ""):
		return errors.New("a team belongs on steps about team membership, and only there")
	case onRoles != (len(s.Roles) > 0) || slices.Contains(s.Roles, ""):
		return errors.New("roles belong on steps about roles, and only there")
	case (s.Action == Rotate) != (s.SecretFile != ""):
		return errors.New("a secret file belongs on a rotate step, and only there")
	case s.Action == RemoveRole && len(s.Roles) > 1:
		return errors.New("a remove-role step takes one role")
	case !inProject && (s.Action == Unassign || (onRoles && !spec.Roles.InOrg) || spec.Home == kind.InProject || (spec.Home == kind.InOrgOrProject && s.Action == Restore)):
		return errors.New("the step needs a project")
	case inProject && ((spec.Home == kind.InOrg && !onRoles && s.Action != Unassign) || spec.Home == kind.InHolder):
		return errors.New("the step acts on the whole organization, so it takes no project")
	case !s.parentFits():
		return errors.New("the target's parent does not agree with the step")
	case spec.Naming.IDFits != nil && !spec.Naming.IDFits(s.Target):
		return errors.New("the target's id and name do not agree")
	case s.Action == Restore && !spec.Restore.Valid(s.change()):
		return errors.New("what is wanted does not agree with the target")
	default:
		return nil
	}
}

func (s Step) parentFits() bool {
	switch s.spec().Home {
	case kind.InOrg:
		return s.Target.Parent == ""
	case kind.InHolder:
		return s.Target.Parent != ""
	default:
		return s.Target.Parent == s.Project.ID
	}
}
