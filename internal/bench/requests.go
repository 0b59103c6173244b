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
		{"`export`, no team and one service account", sparse, "export", 1020},
		{"`list users` there", sparse, "list users", 10},
		{"`list service-accounts` there", sparse, "list service-accounts", 10},
		{"`who` on a public key", large, "who key00007", 10},
		{"`who` on a client ID", large, "who " + demo.DemoClientID, 10},
		{"`who` on a key's ID", large, "who " + demo.ID("key00007"), 10},
		// Atlas lists legacy invitations, database users and a team's roles only by project, and there are 250 projects.
		{"`who` on a person", large, "who person0007@example.com", 765},
		{"`who` on a person in no team", sparse, "who person0007@example.com", 515},
		{"`who --kind user` on a person", large, "who person0007@example.com --kind user", 260},
		{"`who --kind user` on a person in no team", sparse, "who person0007@example.com --kind user", 10},
	} {
		cost, err := c.atlas.run(concurrency, strings.Fields(c.command)...)
		if err != nil {
			return fmt.Errorf("%s: %w", c.command, err)
		}
		t.row("Requests: "+c.name, fmt.Sprint(cost.requests), fmt.Sprint("at most ", c.most), cost.requests <= c.most)
	}
	return nil
}
