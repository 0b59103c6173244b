//go:build unix

// Command bench measures a built atlas-access against its own large sandbox, each in a process
// of its own, and prints the table in docs/performance.md. It exits 1 if a target is missed.
package main

import (
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"time"
)

const (
	latency       = 100 * time.Millisecond
	concurrency   = 64
	frameBudget   = 16 * time.Millisecond
	loadingBudget = 50 * time.Millisecond
	startBudget   = 100 * time.Millisecond
)

func main() {
	quick := flag.Bool("quick", false, "leave out the serial and tenfold runs, which take minutes")
	bulk := flag.Bool("bulk", false, "measure removal in bulk alone")
	flag.Parse()
	if flag.NArg() != 1 {
		log.Fatal("usage: bench [-quick | -bulk] BINARY")
	}
	fmt.Printf("%s/%s, %d cores, %s\n\n", runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), runtime.Version())
	fmt.Print("| Measure | Result | Target | Met |\n|---|---|---|---|\n")
	binary, err := filepath.Abs(flag.Arg(0))
	if err != nil {
		log.Fatal(err)
	}
	t := &table{out: os.Stdout}
	if *bulk {
		err = measureBulk(t, binary)
	} else {
		err = measure(t, binary, *quick)
	}
	if err != nil {
		log.Fatal(err)
	}
	if t.missed {
		os.Exit(1)
	}
}

func measure(t *table, binary string, quick bool) error {
	atlas, err := startSandbox(binary, "large", 1)
	if err != nil {
		return err
	}
	defer atlas.stop()

	whole, err := measureInventory(t, atlas, quick)
	if err != nil {
		return err
	}
	if err := countRequests(t, atlas); err != nil {
		return err
	}
	if err := measureSmallCommands(t, atlas, whole); err != nil {
		return err
	}
	t.memoryRow("Peak memory of `export`", whole.megabytes, 100)
	if err := measureBulk(t, binary); err != nil {
		return err
	}
	if err := measureCompany(t, binary); err != nil {
		return err
	}
	if err := measureConsole(t, atlas); err != nil {
		return err
	}
	if err := measureFiles(t, atlas); err != nil {
		return err
	}
	if quick {
		return nil
	}
	return measureTenfold(t, binary, whole)
}

// measureInventory returns the cost of reading the whole inventory, which other rows are compared with.
func measureInventory(t *table, atlas *sandbox, quick bool) (cost, error) {
	whole, err := atlas.median("export")
	if err != nil {
		return cost{}, err
	}
	floor := time.Duration(math.Ceil(float64(whole.requests)/concurrency)+3) * latency
	times := ratio(whole.took, floor)
	result := fmt.Sprintf("%.2f× (%.2f s, floor %.2f s)", times, whole.took.Seconds(), floor.Seconds())
	t.row("Whole inventory, against the floor", result, "within 1.15×", times <= 1.15)

	if !quick {
		serial, err := atlas.run(1, "export")
		if err != nil {
			return cost{}, err
		}
		faster := ratio(serial.took, whole.took)
		result = fmt.Sprintf("%.1f× faster (%.1f s)", faster, serial.took.Seconds())
		t.row("Whole inventory, against one request at a time", result, "at least 45×", faster >= 45)
	}

	result = fmt.Sprintf("%d, of which %d challenge", whole.requests, whole.challenges)
	t.row("Requests: `export`", result, "at most 1520, one challenge", whole.requests <= 1520 && whole.challenges == 1)
	return whole, nil
}

// measureSmallCommands checks that a command about one thing does not read the whole inventory.
func measureSmallCommands(t *table, atlas *sandbox, whole cost) error {
	for _, c := range []struct{ name, command string }{
		{name: "One project's users", command: "list users --project project-0007"},
		{name: "Deleting one key", command: "remove api-key key00007 --org-wide --yes"},
	} {
		part, err := atlas.run(concurrency, strings.Fields(c.command)...)
		if err != nil {
			return err
		}
		result := fmt.Sprintf("%.2f× the inventory's time, %d requests", ratio(part.took, whole.took), part.requests)
		t.row(c.name, result, "does not wait for it", part.requests < 20)
	}
	return nil
}

func measureTenfold(t *table, binary string, whole cost) error {
	larger, err := startSandbox(binary, "large", 10)
	if err != nil {
		return err
	}
	defer larger.stop()
	tenfold, err := larger.run(concurrency, "export")
	if err != nil {
		return err
	}
	t.tenfoldRow("Ten times the size", whole, tenfold)
	return nil
}

func measureConsole(t *table, atlas *sandbox) error {
	console, err := atlas.console()
	if err != nil {
		return err
	}
	for _, k := range console.keys {
		t.keyRow(k, frameBudget)
	}
	t.keyRow(console.loading, loadingBudget)

	result := fmt.Sprintf("%.2f× the budget (%.0f ms)", ratio(console.firstFrame, startBudget), millis(console.firstFrame))
	t.row("First frame", result, "under 100 ms", console.firstFrame < startBudget)
	t.memoryRow("Peak memory of the console", console.megabytes, 100)
	t.memoryRow("The same, with a plan for all 25,000 rows", console.planMegabytes, 150)
	return nil
}

func ratio(a, b time.Duration) float64 { return float64(a) / float64(b) }

func millis(d time.Duration) float64 { return ratio(d, time.Millisecond) }
