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
	fmt.Printf("%s/%s, %d cores, %s\n\n| Measure | Result | Target | Met |\n|---|---|---|---|\n", runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), runtime.Version())
	binary, err := filepath.Abs(flag.Arg(0))
	if err != nil {
		log.Fatal(err)
	}
	t := &table{}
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

type table struct{ missed bool }

func (t *table) row(measure, result, target string, met bool) {
	verdict := "yes"
	if !met {
		verdict = "NO"
		t.missed = true
	}
	fmt.Printf("| %s | %s | %s | %s |\n", measure, result, target, verdict)
}

func measure(t *table, binary string, quick bool) error {
	atlas, err := startSandbox(binary, "large", 1)
	if err != nil {
		return err
	}
	defer atlas.stop()
	whole, err := atlas.median("export")
	if err != nil {
		return err
	}
	floor := time.Duration(math.Ceil(float64(whole.requests)/concurrency)+3) * latency
	t.row("Whole inventory, against the floor", fmt.Sprintf("%.2f× (%.2f s, floor %.2f s)", ratio(whole.took, floor), whole.took.Seconds(), floor.Seconds()),
		"within 1.15×", ratio(whole.took, floor) <= 1.15)
	if !quick {
		serial, err := atlas.run(1, "export")
		if err != nil {
			return err
		}
		t.row("Whole inventory, against one request at a time", fmt.Sprintf("%.1f× faster (%.1f s)", ratio(serial.took, whole.took), serial.took.Seconds()),
			"at least 45×", ratio(serial.took, whole.took) >= 45)
	}
	t.row("Requests: `export`", fmt.Sprintf("%d, of which %d challenge", whole.requests, whole.challenges), "at most 1520, one challenge", whole.requests <= 1520 && whole.challenges == 1)
	if err := countRequests(t, atlas); err != nil {
		return err
	}
	for _, c := range [][]string{
		{"One project's users", "list", "users", "--project", "project-0007"},
		{"Deleting one key", "remove", "api-key", "key00007", "--org-wide", "--yes"},
	} {
		part, err := atlas.run(concurrency, c[1:]...)
		if err != nil {
			return err
		}
		t.row(c[0], fmt.Sprintf("%.2f× the inventory's time, %d requests", ratio(part.took, whole.took), part.requests), "does not wait for it", part.requests < 20)
	}
	t.row("Peak memory of `export`", fmt.Sprintf("%.0f MB", whole.megabytes), "under 100 MB", whole.megabytes < 100)
	if err := measureBulk(t, binary); err != nil {
		return err
	}
	if err := measureCompany(t, binary); err != nil {
		return err
	}
	if err := measureConsole(t, atlas); err != nil {
		return err
	}
	if err := measureFiles(t, atlas); err != nil || quick {
		return err
	}
	larger, err := startSandbox(binary, "large", 10)
	if err != nil {
		return err
	}
	defer larger.stop()
	tenfold, err := larger.run(concurrency, "export")
	slower := ratio(tenfold.took, whole.took)
	bigger := tenfold.megabytes / whole.megabytes
	if err == nil {
		t.row("Ten times the size", fmt.Sprintf("%.1f× the time, %.1f× the memory", slower, bigger), "at most 12×", max(slower, bigger) <= 12)
	}
	return err
}

func measureConsole(t *table, atlas *sandbox) error {
	console, err := atlas.console()
	if err != nil {
		return err
	}
	keyRow := func(k keyCost, budget time.Duration) {
		t.row("Key to frame, 25,000 rows: "+k.name, fmt.Sprintf("%.2f× the budget (95th percentile %.1f ms, median %.1f ms)", ratio(k.p95, budget), millis(k.p95), millis(k.median)),
			fmt.Sprintf("under %.0f ms", millis(budget)), k.p95 < budget)
	}
	for _, k := range console.keys {
		keyRow(k, frameBudget)
	}
	keyRow(console.loading, loadingBudget)
	t.row("First frame", fmt.Sprintf("%.2f× the budget (%.0f ms)", ratio(console.firstFrame, startBudget), millis(console.firstFrame)), "under 100 ms", console.firstFrame < startBudget)
	t.row("Peak memory of the console", fmt.Sprintf("%.0f MB", console.megabytes), "under 100 MB", console.megabytes < 100)
	t.row("The same, with a plan for all 25,000 rows", fmt.Sprintf("%.0f MB", console.planMegabytes), "under 150 MB", console.planMegabytes < 150)
	return nil
}

func ratio(a, b time.Duration) float64 { return float64(a) / float64(b) }

func millis(d time.Duration) float64 { return ratio(d, time.Millisecond) }
