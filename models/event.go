package models

import "time"

// Event is an entry of an organization's or project's activity feed.
type Event struct {
	ID   string
	Type string
	Time time.Time
	// ProjectID is empty for what happened in the organization itself.
	ProjectID string
	// Actor is an e-mail address, a public key or a client ID, and empty for Atlas itself.
	Actor string
	// Address is the IP address that the actor came from.
	Address string
	// Target is the public key, e-mail address or database user name acted on, if any.
	Target string
}
