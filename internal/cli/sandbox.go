package cli

import (
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

// worlds are the values of --size.
var worlds = map[string]func(now time.Time, scale int) *sandbox.World{
	"demo":   func(now time.Time, _ int) *sandbox.World { return sandbox.Demo(now) },
	"medium": sandbox.Medium,
	"large":  sandbox.Large,
	"sparse": sandbox.Sparse,
}

func (a *app) sandboxCommand() *cobra.Command {
	var options sandbox.Options
	var size string
	var scale int
	cmd := &cobra.Command{
		Use:   "sandbox",
		Short: "Serve a made-up Atlas on loopback",
		Long: "Serve the demo organizations until interrupted, and print the variables that point atlas-access at them.\n" +
			"Unlike with --demo, changes last from one command to the next.",
		Example: "  atlas-access sandbox\n  atlas-access sandbox --size large --fault-rate 0.05",
		Args:    takes(0, 0),
		RunE: a.run(func(ctx context.Context, _ []string) error {
			world := worlds[size]
			switch {
			case world == nil:
				return usagef("--size must be demo, medium, large or sparse, not %q", size)
			case scale < 1 || scale > 20 || (scale > 1 && size == "demo"):
				return usagef("--scale goes with --size medium, large or sparse, and is from 1 to 20")
			case !(options.FaultRate >= 0 && options.FaultRate <= 1):
				return usagef("--fault-rate is from 0 to 1")
			case options.Latency < 0:
				return usagef("--latency cannot be negative")
			default:
				return a.serve(ctx, world(time.Now(), scale), options)
			}
		}, asTable),
	}
	f := cmd.Flags()
	f.StringVar(&options.Address, "listen", "127.0.0.1:0", "the loopback `ADDRESS`; port 0 takes a free one")
	f.StringVar(&size, "size", "demo", "`SIZE`: demo, large (at Atlas's limits), medium (a tenth of that) or sparse (large, with no team and one service account)")
	f.IntVar(&scale, "scale", 1, "make the large organization `N` times larger")
	f.DurationVar(&options.Latency, "latency", 100*time.Millisecond, "the `TIME` that each reply takes")
	f.Float64Var(&options.FaultRate, "fault-rate", 0, "the `SHARE` of requests that meet a 429, a 5xx, a dropped connection, a delay or an expired sign-in")
	f.Uint64Var(&options.Seed, "seed", 1, "the faults' seed `N`")
	return cmd
}

func (a *app) serve(ctx context.Context, world *sandbox.World, options sandbox.Options) error {
	orgID := world.Orgs[0].ID
	server, err := sandbox.Start(world, options)
	if err != nil {
		return usage(err)
	}
	defer server.Close()
	// Both spellings of the host are set, since a stray one would send these commands elsewhere.
	fmt.Fprintf(a.stdout, `export MONGODB_ATLAS_BASE_URL=%[1]s
export MONGODB_ATLAS_OPS_MANAGER_URL=%[1]s
export MONGODB_ATLAS_PUBLIC_API_KEY=%[2]s
export MONGODB_ATLAS_PRIVATE_API_KEY=%[3]s
export MONGODB_ATLAS_ORG_ID=%[4]s
# Or, in place of the key, a service account:
# export MONGODB_ATLAS_CLIENT_ID=%[5]s
# export MONGODB_ATLAS_CLIENT_SECRET=%[6]s
# For a second profile, the demo's key that owns Wingtip Labs:
# public_api_key = "%[7]s"
# private_api_key = "%[8]s"
`, server.URL, sandbox.DemoPublicKey, sandbox.DemoPrivateKey, orgID, sandbox.DemoClientID, sandbox.DemoClientSecret, sandbox.LabsPublicKey, sandbox.LabsPrivateKey)
	a.warn(report.Say(report.Plain, "", "The sandbox is serving. Its credentials are made up. Ctrl+C stops it."))
	<-ctx.Done()
	return nil
}
