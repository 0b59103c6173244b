//go:build unix

package main

import (
	"fmt"
	"strings"

	demo "github.com/atlas-access/atlas-access/internal/sandbox"
)

// measureCompany compares commands with --all-orgs on one sandbox and on ten, each with a profile of its own.
func measureCompany(t *table, binary string) error {
	// The single sandbox is not one of the ten, so that all sandboxes have used the same share of their rate limits.
	var all []*sandbox
	for range 1 + 10 {
		atlas, err := startSandbox(binary, "medium", 1)
		if err != nil {
			return err
		}
		defer atlas.stop()
		all = append(all, atlas)
	}
	alone := all[0]
	first := all[1]
	others := all[2:]
	for i, atlas := range others {
		// Only the first organization keeps the key that is to be contained.
		if _, err := atlas.run(concurrency, "remove", "api-key", "key00007", "--org-wide", "--yes"); err != nil {
			return err
		}
		const profile = "[profiles.p%d]\nbase_url = %q\npublic_api_key = %q\nprivate_api_key = %q\n"
		first.profiles += fmt.Sprintf(profile, i, atlas.url(), demo.DemoPublicKey, demo.DemoPrivateKey)
	}

	for _, command := range []string{
		"who person0007@example.com",
		"offboard person0007@example.com --dry-run",
		"contain key00007 --dry-run",
		"audit",
	} {
		args := append(strings.Fields(command), "--all-orgs")
		one, err := alone.fastest(args...)
		if err != nil {
			return err
		}
		ten, err := first.fastest(args...)
		if err != nil {
			return err
		}
		times := ratio(ten.took, one.took)
		result := fmt.Sprintf("%.2f× the time of one (%.2f s and %.2f s)", times, ten.took.Seconds(), one.took.Seconds())
		t.row("Ten organizations: `"+args[0]+"`", result, "at most 2×", times <= 2)
	}
	return nil
}
