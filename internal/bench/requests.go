//go:build unix

package main

import (
	"fmt"
	"strings"

	demo "github.com/atlas-access/atlas-access/internal/sandbox"
)

// countRequests measures the commands that must not ask for what cannot matter.
func countRequests(t *table, large *sandbox) error {
	sparse, err := startSandbox(large.binary, "sparse", 1)
	if err != nil {
		return err
	}
	defer sparse.stop()
	for _, c := range []struct {
		name    string
		atlas   *sandbox
		command string
		most    int
	}{
		{name: "`export`, no team and one service account", atlas: sparse, command: "export", most: 1020},
		{name: "`list users` there", atlas: sparse, command: "list users", most: 10},
		{name: "`list service-accounts` there", atlas: sparse, command: "list service-accounts", most: 10},
		{name: "`who` on a public key", atlas: large, command: "who key00007", most: 10},
		{name: "`who` on a client ID", atlas: large, command: "who " + demo.DemoClientID, most: 10},
		{name: "`who` on a key's ID", atlas: large, command: "who " + demo.ID("key00007"), most: 10},
		// Atlas lists legacy invitations, database users and a team's roles only by project, and there are 250 projects.
		{name: "`who` on a person", atlas: large, command: "who person0007@example.com", most: 765},
		{name: "`who` on a person in no team", atlas: sparse, command: "who person0007@example.com", most: 515},
		{name: "`who --kind user` on a person", atlas: large, command: "who person0007@example.com --kind user", most: 260},
		{
			name:    "`who --kind user` on a person in no team",
			atlas:   sparse,
			command: "who person0007@example.com --kind user",
			most:    10,
		},
	} {
		cost, err := c.atlas.run(concurrency, strings.Fields(c.command)...)
		if err != nil {
			return fmt.Errorf("%s: %w", c.command, err)
		}
		t.row("Requests: "+c.name, fmt.Sprint(cost.requests), fmt.Sprint("at most ", c.most), cost.requests <= c.most)
	}
	return nil
}
