package models

import "time"

// ServiceAccount is an OAuth client of an organization.
type ServiceAccount struct {
	ClientID    string
	Name        string
	Description string
	Created     time.Time
	Access
	Secrets []Secret
}

// Secret describes a service account's secret. It never holds the value.
type Secret struct {
	ID string
	// Mask is the value as Atlas shows it, with most of it left out.
	Mask     string
	Created  time.Time
	Expires  time.Time
	LastUsed time.Time
}
