package models

import "time"

// Cluster is a dedicated, shared or flex cluster, and the hosts at which it can be reached.
type Cluster struct {
	Name string
	// Hosts are in lower case, without ports.
	Hosts []string
}

// SignIn is a line of a cluster's access history.
type SignIn struct {
	// Time is zero if the time that Atlas sent could not be parsed.
	Time                  time.Time
	User, AuthDB, Address string
}
