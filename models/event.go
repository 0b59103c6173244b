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
	// Account and OnBehalfOf are who else the event names as acting: a service account, by its client
	// ID, and whom an application acted for. Atlas does not document where an account appears.
	Account, OnBehalfOf string
	// Address is the IP address that the actor came from.
	Address string
	// Target is the public key, client ID, e-mail address or database user name acted on, if any.
	Target string
	// IPEntry and TeamID are the entry of an access list and the team that it concerns, if it names one.
	IPEntry, TeamID string
}
