package models

import "time"

// APIKey is an organization's programmatic key.
type APIKey struct {
	ID          string
	PublicKey   string
	Description string
	// PrivateTail is the end of the private key, which Atlas leaves unmasked.
	PrivateTail string
	Access
}

// AccessListEntry is an address range from which a key may be used.
// Atlas records a key's last use nowhere else.
type AccessListEntry struct {
	CIDR    string
	Created time.Time
	// LastUsed is zero when no use from the range is recorded.
	LastUsed time.Time
}
