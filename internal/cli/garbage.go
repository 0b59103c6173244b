package cli

import (
	"os"
	"runtime/debug"
)

// gcPercent is how far the heap may grow beyond what is live, where Go's default is 100. The program mostly waits for
// Atlas, so there is time to collect more often. A higher value misses the memory targets in docs/performance.md,
// and a lower one makes keys lag while an inventory loads.
//
// A memory limit would not do: an organization whose inventory is larger than the limit would be collected nonstop.
const gcPercent = 25

// limitGarbage trades time for memory, unless the user has set the garbage collector up.
func limitGarbage() {
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetGCPercent(gcPercent)
	}
}
