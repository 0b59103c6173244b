package cli

import (
	"context"
	"os"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

// limitGarbage trades time for memory, unless the user has said how with GOGC. Go's default lets the heap double.
// One lower percentage will not do: on the small heap of an inventory that is still loading, it collects so often
// that keys lag.
func limitGarbage() (stop func()) {
	ctx, stop := context.WithCancel(context.Background())
	if os.Getenv("GOGC") != "" {
		return stop
	}
	go func() {
		live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		ticks := time.Tick(50 * time.Millisecond)
		for percent := 100; ; {
			select {
			case <-ctx.Done():
				return
			case <-ticks:
			}
			metrics.Read(live)
			wanted := garbagePercent(live[0].Value.Uint64())
			if wanted != percent {
				percent = wanted
				debug.SetGCPercent(percent)
			}
		}
	}()
	return stop
}

// garbagePercent allows 16 MB of garbage, but no more than the live heap and no less than a fifth of it.
func garbagePercent(live uint64) int {
	return int(min(max(100*(16<<20)/max(live, 1), 20), 100))
}
