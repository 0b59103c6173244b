package cli

import (
	"os"
	"runtime/debug"
)

// How far the heap may grow beyond what is live, in percent. Go's default of 100 misses the memory targets in
// docs/performance.md, and lower values than these miss the targets for time.
//
// A memory limit would not do: an organization whose inventory is larger than the limit would be collected nonstop.
const (
	commandGCPercent = 50
	// The console holds more: its tables, and a second inventory during a refresh.
	consoleGCPercent = 25
)

// limitGarbage trades time for memory, unless the user has set the garbage collector up.
func limitGarbage(percent int) {
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetGCPercent(percent)
	}
}
