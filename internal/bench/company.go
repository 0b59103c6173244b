//go:build unix

package main

import (
	"fmt"
	"slices"
	"strings"

	demo "github.com/atlas-access/atlas-access/internal/sandbox"
)

// measureCompany compares commands with --all-orgs on one sandbox and on ten, each with a profile of its own.
func measureCompany(t *table, binary string) error {
	const hosts = 10
	var all []*sandbox
	var profiles []string
	for i := range hosts {
		atlas, err := startSandbox(binary, "medium", 1)
		if err != nil {
			return err
		}
		defer atlas.stop()
		_, url, _ := strings.Cut(atlas.env[slices.IndexFunc(atlas.env, func(v string) bool { return strings.Contains(v, "_BASE_URL=") })], "=")
		all = append(all, atlas)
		// The key to contain is the first organization's alone.
		if i > 0 {
			if _, err := atlas.run(concurrency, "remove", "api-key", "key00007", "--org-wide", "--yes"); err != nil {
				return err
			}
		}
		profiles = append(profiles, fmt.Sprintf("[profiles.p%d]\nbase_url = %q\npublic_api_key = %q\nprivate_api_key = %q\n", i, url, demo.DemoPublicKey, demo.DemoPrivateKey))
	}
	for _, command := range []string{"who person0007@example.com", "offboard person0007@example.com --dry-run", "contain key00007 --dry-run", "audit"} {
		args := append(strings.Fields(command), "--all-orgs")
		all[0].profiles = ""
		one, err := all[0].run(concurrency, args...)
		if err != nil {
			return err
		}
		all[0].profiles = strings.Join(profiles[1:], "")
		ten, err := all[0].run(concurrency, args...)
		if err != nil {
			return err
		}
		t.row("Ten organizations: `"+args[0]+"`", fmt.Sprintf("%.2f× the time of one (%.2f s), %.1f× the requests", ratio(ten.took, one.took), ten.took.Seconds(), float64(ten.requests)/float64(one.requests)),
			"at most 2×", ratio(ten.took, one.took) <= 2)
	}
	return nil
}
