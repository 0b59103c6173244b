package models

import "time"

// Status is where a person stands with an organization.
type Status string

// The statuses that Atlas gives.
const (
	Active   Status = "ACTIVE"
	Pending  Status = "PENDING"
	Expired  Status = "INVITATION_EXPIRED"
	Rejected Status = "INVITATION_REJECTED"
)

// Lapsed reports whether the status is that of an invitation which can no longer be accepted.
func (s Status) Lapsed() bool { return s == Expired || s == Rejected }

// User is a person who is a member of an organization or was invited to it.
type User struct {
	ID       string
	Email    string
	FullName string
	Status   Status
	Access
	TeamIDs []string
	// Created is when the Atlas account was made, not when it joined the organization.
	Created time.Time
	// LastSignIn is zero where Atlas gives none.
	LastSignIn time.Time
	Invited    time.Time
	Expires    time.Time
	// Inviter is an e-mail address or an API key's public key.
	Inviter string
}

// Invitation comes from the legacy invitation endpoints. One to a project is invisible to
// the user endpoints and survives the person's removal from the organization.
type Invitation struct {
	ID    string
	Email string
	// ProjectID is empty for an invitation to the organization.
	ProjectID string
	Access
	TeamIDs []string
	Created time.Time
	Expires time.Time
	Inviter string
}
