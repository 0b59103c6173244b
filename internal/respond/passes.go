package respond

import (
	"context"
)

// maxPasses bounds how often one job removes what it has found and looks again.
const maxPasses = 8

// repeatPasses looks at the sites, and acts on each. It repeats this for the sites in which a plan was applied, until there is none.
func repeatPasses[S *Contained | *Offboarded](
	ctx context.Context,
	sites []S,
	look func(ctx context.Context, sites []S, pass int) error,
	act func(ctx context.Context, site S, pass int) (applied bool, err error),
) error {
	for pass := 1; len(sites) > 0; pass++ {
		if err := look(ctx, sites, pass); err != nil {
			return err
		}
		var changed []S
		for _, site := range sites {
			applied, err := act(ctx, site, pass)
			if err != nil {
				return err
			}
			if applied {
				changed = append(changed, site)
			}
		}
		sites = changed
	}
	return nil
}
