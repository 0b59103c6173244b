package kind

import (
	"time"

	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// State is what a step touches of its target: enough to word the step, to see that it has
// changed, and to undo it. Its JSON form is part of the plan and journal formats.
type State struct {
	Status      models.Status `json:"status,omitempty"`
	Description string        `json:"description,omitempty"`
	models.Access
	Teams []Named `json:"teams,omitempty"`
	// Members are the e-mail addresses in a team.
	Members      []string             `json:"members,omitempty"`
	DatabaseUser *models.DatabaseUser `json:"databaseUser,omitempty"`
	DatabaseRole *models.DatabaseRole `json:"databaseRole,omitempty"`
	// UsedBy are, for a custom role, the database users and custom roles that hold or inherit it.
	// For an MCP configuration, they are its service accounts.
	UsedBy []Ref `json:"usedBy,omitempty"`
	// Through is what the step's teams give their members.
	Through models.Access `json:"through,omitzero"`
	// Secrets are the IDs of a service account's secrets.
	Secrets []string `json:"secrets,omitempty"`
	// Made is when a secret was made.
	Made    time.Time       `json:"made,omitzero"`
	IPEntry *models.IPEntry `json:"ipEntry,omitempty"`
}

// Expires is when Atlas would have deleted the target, and zero for never.
func (s State) Expires() time.Time {
	switch {
	case s.DatabaseUser != nil:
		return s.DatabaseUser.DeleteAfter
	case s.IPEntry != nil:
		return s.IPEntry.Expires
	default:
		return time.Time{}
	}
}

// Outlasts reports whether the target would have existed after end. A zero end means never.
func (s State) Outlasts(end time.Time) bool {
	if end.IsZero() {
		return false
	}
	return s.Expires().IsZero() || s.Expires().After(end)
}

// Invited reports whether the state is that of an invitation which was not accepted.
func (s State) Invited() bool { return isInvited(s.Status) }

// TeamIDs returns the IDs of Teams.
func (s State) TeamIDs() []string {
	return xslices.Map(s.Teams, func(team Named) string { return team.ID })
}

func (s State) holdings() string {
	parts := xslices.Map(s.OrgRoles, models.Role.Label)
	n := len(s.ProjectRoles)
	if n > 0 {
		parts = append(parts, "roles in "+words.Count(n, "project"))
	}
	for _, team := range s.Teams {
		parts = append(parts, "team "+team.Name)
	}
	if len(parts) == 0 {
		return "all its roles"
	}
	return words.Some(parts, 5)
}

// expiryGains describes an expiry that someone has removed or moved to a later time. The zero time is no expiry.
func expiryGains(now, earlier time.Time) []string {
	switch {
	case earlier.IsZero():
		return nil
	case now.IsZero():
		return []string{"it is no longer temporary"}
	case now.After(earlier):
		return []string{"a later expiry"}
	default:
		return nil
	}
}
