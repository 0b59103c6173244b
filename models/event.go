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
	// Account is the client ID of a service account that the event names as acting, in any of its fields.
	// Atlas does not document which field names a service account.
	Account string
	// OnBehalfOf is who an application acted for.
	OnBehalfOf string
	// Address is the IP address that the actor came from.
	Address string
	// Target is the public key, client ID, e-mail address or database user name acted on, if any.
	Target string
	// IPEntry and TeamID are the entry of an access list and the team that it concerns, if it names one.
	IPEntry, TeamID string
}
