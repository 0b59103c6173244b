package cli

import (
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

const demoSize = "demo"

// worlds are the values of --size.
var worlds = map[string]func(now time.Time, scale int) *sandbox.World{
	demoSize: func(now time.Time, _ int) *sandbox.World { return sandbox.Demo(now) },
	"medium": sandbox.Medium,
	"large":  sandbox.Large,
	"sparse": sandbox.Sparse,
}

type sandboxOptions struct {
	server sandbox.Options
	size   string
	scale  int
}

func newSandboxCommand(p *program) *cobra.Command {
	o := &sandboxOptions{}
	cmd := &cobra.Command{
		Use:   "sandbox",
		Short: "Serve an imitation of Atlas on this machine",
		Long: "Serve the demo organizations until interrupted, and print the variables that point atlas-access at them.\n" +
			"The sandbox keeps changes from one command to the next. --demo does not.",
		Example: "  atlas-access sandbox\n" +
			"  atlas-access sandbox --size large --fault-rate 0.05",
		Args: takes(0, 0),
	}
	f := cmd.Flags()
	f.StringVar(&o.server.Address, "listen", "127.0.0.1:0", "the loopback `ADDRESS`; port 0 picks a free port")
	f.StringVar(&o.size, "size", demoSize,
		"`SIZE`: demo, large (at Atlas's limits), medium (a tenth of large) or sparse (large, with no team and one service account)")
	f.IntVar(&o.scale, "scale", 1, "make the large organization `N` times larger")
	f.DurationVar(&o.server.Latency, "latency", 100*time.Millisecond, "the `TIME` that each reply takes")
	f.Float64Var(&o.server.FaultRate, "fault-rate", 0,
		"the `SHARE` of requests, from 0 to 1, that get a 429, a 5xx, a dropped connection, a delay or an expired sign-in")
	f.Uint64Var(&o.server.Seed, "seed", 1, "the random seed `N` that decides which requests get a fault")
	p.bind(cmd, o.run, []format{asTable})
	return cmd
}

func (o *sandboxOptions) check() error {
	const largestScale = 20
	scalesDemo := o.size == demoSize && o.scale > 1
	isValidRate := o.server.FaultRate >= 0 && o.server.FaultRate <= 1 // NaN is not valid.
	switch {
	case worlds[o.size] == nil:
		return usagef("--size must be demo, medium, large or sparse, not %q", o.size)
	case o.scale < 1 || o.scale > largestScale || scalesDemo:
		return usagef("--scale needs --size medium, large or sparse, and must be from 1 to %d", largestScale)
	case !isValidRate:
		return usagef("--fault-rate must be from 0 to 1")
	case o.server.Latency < 0:
		return usagef("--latency cannot be negative")
	default:
		return nil
	}
}

// sandboxVariables sets both spellings of the host, because a leftover value in either would send commands elsewhere.
const sandboxVariables = `export MONGODB_ATLAS_BASE_URL=%[1]s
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
`

func (o *sandboxOptions) run(ctx context.Context, s session, _ []string) error {
	if err := o.check(); err != nil {
		return err
	}
	world := worlds[o.size](time.Now(), o.scale)
	orgID := world.Orgs[0].ID
	server, err := sandbox.Start(world, o.server)
	if err != nil {
		return usage(err)
	}
	defer server.Close()

	fmt.Fprintf(s.out.stdout, sandboxVariables,
		server.URL,
		sandbox.DemoPublicKey, sandbox.DemoPrivateKey, orgID,
		sandbox.DemoClientID, sandbox.DemoClientSecret,
		sandbox.LabsPublicKey, sandbox.LabsPrivateKey,
	)
	s.out.Warn(report.Say(report.Plain, "", "The sandbox is serving. Its credentials are not real. Press Ctrl+C to stop."))
	<-ctx.Done()
	return nil
}
