package plan

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

// Planned is a step of a plan, with the planner's notes. A step from the journal has no notes.
type Planned struct {
	Step

	// Done means that the step's goal was met already when the plan was made. Such a step is never sent.
	Done bool
	// Self means that the step is on the credential in use, and so runs last.
	Self bool
	// SignIns are the recent sign-ins of a database user that the step deletes.
	SignIns *access.SignIns

	// judgedAt is when the notes were made.
	judgedAt time.Time
	// wasMember means that an invited person had a role in the step's scope already, or may have had one.
	// A role there later does not show, then, that the person accepted the invitation.
	wasMember bool
	// keeps are the roles that the target has in the step's scope after the whole plan.
	keeps []models.Role
	// teamGives describes what the step's team gives its members.
	teamGives []string
	// replaces are the roles that the role of an AddRole replaces.
	replaces []models.Role
}

// withoutNotes returns steps as Planned steps whose notes are still empty.
func withoutNotes(steps []Step) []Planned {
	planned := make([]Planned, len(steps))
	for i := range steps {
		planned[i].Step = steps[i]
	}
	return planned
}

// RemovesMember reports a step that takes a member out of the organization. Undo can only invite them again.
func (s *Planned) RemovesMember() bool {
	return s.deletes(kind.User) && !s.Done && !s.Prior.Invited()
}

// change is Step.change with the plan's time, so that a kind can say how long ago a date was.
func (s Planned) change() kind.Change {
	change := s.Step.change()
	change.Now = s.judgedAt
	return change
}

// fillIn records what inv says of the step's target, project and team. live is the target, and nil if it is gone.
func (s *Planned) fillIn(live *kind.Principal, inv *access.Inventory) error {
	if s.Project.ID != "" {
		if !inv.HasProject(s.Project.ID) {
			missing := fmt.Errorf("project %s is not in %s", cmp.Or(s.Project.Name, s.Project.ID), inv.Org.Name)
			return errors.Join(missing, inv.Listing(projectsPart).Err)
		}
		s.Project.Name = inv.ProjectName(s.Project.ID)
	}
	s.fillInTeam(inv)

	// A saved rotation keeps the secrets that it saw, so that a secret which someone else adds stands out.
	isSavedRotation := s.Action == Rotate && s.Prior.Secrets != nil
	if s.Action == Restore || (live != nil && !isSavedRotation) {
		s.Prior = stateOf(s.Step, live, inv)
	}

	wasRead := inv.Has(decisivePart(s.Step))
	if s.deletes(kind.Invitation) && (live != nil || !wasRead) {
		s.wasMember = !inv.HasAll(kind.User) || isMember(s.Step, inv)
	}
	s.Done = wasRead && s.goalMet(live) && s.mismatch(live, inv) == nil
	return nil
}

func (s *Planned) fillInTeam(inv *access.Inventory) {
	// TeamName gives the ID of a team whose name is unknown. The name that the step has is better than that.
	name := inv.TeamName(s.Team.ID)
	if name != s.Team.ID || s.Team.Name == "" {
		s.Team.Name = name
	}

	team := inv.Team(s.Team.ID)
	if team == nil {
		return
	}
	s.teamGives = nil
	for _, projectID := range inv.Reached(team) {
		s.teamGives = append(s.teamGives, words.Roles(team.In(projectID))+" in "+inv.ProjectName(projectID))
	}
}
