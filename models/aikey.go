package models

import "time"

// AIKey is a project's key to the AI models that Atlas serves.
type AIKey struct {
	ID, Name, ProjectID string
	// Mask is the value as Atlas shows it, with most of it left out.
	Mask string
	// Creator is a display name or a user's ID.
	Creator           string
	Created, LastUsed time.Time
}
