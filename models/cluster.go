package models

// Cluster is a dedicated, shared or flex cluster, and the hosts at which it can be reached.
type Cluster struct {
	Name string
	// Hosts are in lower case, without ports.
	Hosts []string
}
