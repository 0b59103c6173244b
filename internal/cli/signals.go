package cli

import (
	"os"
	"os/signal"
	"syscall"
)

// stopSignals lists the signals that stop a run. nohup ignores SIGHUP, and a script ignores SIGINT for a job in the
// background; listening for either would undo that. Go does not keep an ignored SIGTERM ignored.
func stopSignals() []os.Signal {
	signals := []os.Signal{syscall.SIGTERM}
	for _, s := range []os.Signal{os.Interrupt, syscall.SIGHUP} {
		if !signal.Ignored(s) {
			signals = append(signals, s)
		}
	}
	return signals
}
