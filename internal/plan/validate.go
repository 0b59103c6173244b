package plan

import (
	"errors"
	"fmt"
	"regexp"
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/models"
)

var atlasID = regexp.MustCompile(`^[a-f0-9]{24}$`)

// validate checks that a step is whole and agrees with itself, as an edited one may not.
func (s Step) validate() error {
	kind, inProject := s.Target.Kind, s.Project.ID != ""
	onRoles, onTeam := s.Action == AddRole || s.Action == RemoveRole, s.Action == JoinTeam || s.Action == LeaveTeam
	for _, check := range []struct {
		broken bool
		cause  string
	}{
		{senders[kind] == nil, fmt.Sprintf("unknown kind %q", kind)},
		{senders[kind][s.Action] == nil, fmt.Sprintf("the action %q does not apply to the kind %q", s.Action, kind)},
		{s.Target.ID == "" || s.Target.Name == "", "the target needs an id and a name"},
		{slices.Contains([]access.Kind{access.User, access.APIKey, access.Team, access.Invitation}, kind) && !atlasID.MatchString(s.Target.ID),
			"the target's id must be 24 hexadecimal digits"},
		{inProject && !atlasID.MatchString(s.Project.ID), "the project's id must be 24 hexadecimal digits"},
		{onTeam != (s.Team.ID != ""), "a team belongs on steps about team membership, and only there"},
		{onRoles != (len(s.Roles) > 0) || slices.Contains(s.Roles, ""), "roles belong on steps about roles, and only there"},
		{s.Action == RemoveRole && len(s.Roles) > 1, "a remove-role step takes one role"},
		{!inProject && (s.Action == Unassign || kind == access.Team && onRoles || kind == access.DatabaseUser || kind == access.DatabaseRole ||
			kind == access.Invitation && s.Action == Restore), "the step needs a project"},
		{inProject && (kind.HoldsRoles() && !onRoles && s.Action != Unassign || kind == access.Secret || kind == access.Token),
			"the step acts on the whole organization, so it takes no project"},
		{!s.parentFits(), "the target's parent does not agree with the step"},
		{kind == access.DatabaseUser && s.Target.ID != s.Target.AuthDB()+"/"+s.Target.Name ||
			kind == access.DatabaseRole && s.Target.ID != s.Target.Name, "the target's id and name do not agree"},
		{s.Action == Restore && !s.wantedFits(), "what is wanted does not agree with the target"},
	} {
		if check.broken {
			return errors.New(check.cause)
		}
	}
	return nil
}

func (s Step) parentFits() bool {
	switch kind := s.Target.Kind; {
	case kind.HoldsRoles():
		return s.Target.Parent == ""
	case kind == access.Secret || kind == access.Token:
		return s.Target.Parent != ""
	default:
		return s.Target.Parent == s.Project.ID
	}
}

func (s Step) wantedFits() bool {
	switch user, role := s.Wanted.DatabaseUser, s.Wanted.DatabaseRole; s.Target.Kind {
	case access.DatabaseUser:
		return user != nil && user.ProjectID == s.Project.ID && user.AuthDB+"/"+user.Name == s.Target.ID && user.Auth != models.Auth{}
	case access.DatabaseRole:
		return role != nil && role.ProjectID == s.Project.ID && role.Name == s.Target.ID
	case access.Team:
		return len(s.Wanted.Members) > 0
	default:
		return len(s.Wanted.In(s.Project.ID)) > 0
	}
}
