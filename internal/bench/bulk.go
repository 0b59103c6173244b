//go:build unix

package main

import (
	"fmt"
	"math"
	"os"
	"time"

	demo "github.com/atlas-access/atlas-access/internal/sandbox"
)

const (
	writesInFlight = 16
	// spareRoundTrips are what the floor allows for signing in, the plan, and the last read.
	spareRoundTrips = 10
	bulkTarget      = 1.25
)

// bulkRemoval is one command that removes many things.
type bulkRemoval struct {
	name         string
	writes       int
	mostRequests int
	// prepare shapes the organization, and returns the command.
	prepare func(org *demo.Org, writes int) []string
}

func measureBulk(t *table, binary string) error {
	removals := []bulkRemoval{
		{name: "Deleting 1,000 database users", writes: 1000, mostRequests: 1150, prepare: manyDatabaseUsers},
		{name: "Offboarding 200 people", writes: 200, mostRequests: 300, prepare: manyLeavers},
	}
	for _, removal := range removals {
		c, err := removal.run(binary)
		if err != nil {
			return err
		}
		roundTrips := math.Ceil(float64(removal.writes)/writesInFlight) + spareRoundTrips
		floor := time.Duration(roundTrips) * latency
		times := ratio(c.took, floor)
		result := fmt.Sprintf("%.2f× (%.2f s, floor %.2f s), %d requests", times, c.took.Seconds(), floor.Seconds(), c.requests)
		target := fmt.Sprintf("within %.2f×, %d requests", bulkTarget, removal.mostRequests)
		t.row(removal.name, result, target, times <= bulkTarget && c.requests <= removal.mostRequests)
	}
	return nil
}

// run serves a new organization from this process, since no size of the sandbox command has the shape.
func (b bulkRemoval) run(binary string) (cost, error) {
	const projects = 10
	world := demo.Generated(time.Now(), projects, 500)
	args := b.prepare(world.Orgs[0], b.writes)
	server, err := demo.Start(world, demo.Options{Latency: latency})
	if err != nil {
		return cost{}, err
	}
	defer server.Close()
	home, err := os.MkdirTemp("", "bench")
	if err != nil {
		return cost{}, err
	}
	defer os.RemoveAll(home)
	atlas := &sandbox{
		binary: binary,
		home:   home,
		env: []string{
			"HOME=" + home,
			"MONGODB_ATLAS_BASE_URL=" + server.URL,
			"MONGODB_ATLAS_PUBLIC_API_KEY=" + demo.DemoPublicKey,
			"MONGODB_ATLAS_PRIVATE_API_KEY=" + demo.DemoPrivateKey,
		},
	}
	return atlas.run(concurrency, append(args, "--yes")...)
}

// manyDatabaseUsers puts them all in one project, so that each read takes several pages.
func manyDatabaseUsers(org *demo.Org, count int) []string {
	project := org.Projects[0]
	args := []string{"remove", "db-user", "--project", project.Name}
	for i := range count {
		user := *project.DBUsers[0]
		user.Name = fmt.Sprintf("retired-%04d", i+1)
		project.DBUsers = append(project.DBUsers, &user)
		args = append(args, user.Name)
	}
	return args
}

func manyLeavers(org *demo.Org, count int) []string {
	args := []string{"offboard"}
	for _, user := range org.Users[len(org.Users)-count:] {
		args = append(args, user.Email)
	}
	return args
}
