//go:build unix

package main

import (
	"fmt"
	"io"
	"time"
)

// table prints the rows of a Markdown table, and remembers whether any row missed its target.
type table struct {
	out    io.Writer
	missed bool
}

func (t *table) row(measure, result, target string, met bool) {
	verdict := "yes"
	if !met {
		verdict = "NO"
		t.missed = true
	}
	fmt.Fprintf(t.out, "| %s | %s | %s | %s |\n", measure, result, target, verdict)
}

func (t *table) memoryRow(measure string, megabytes, limit float64) {
	t.row(measure, fmt.Sprintf("%.0f MB", megabytes), fmt.Sprintf("under %.0f MB", limit), megabytes < limit)
}

// tenfoldRow checks that ten times the input costs about ten times as much.
func (t *table) tenfoldRow(measure string, usual, tenfold cost) {
	slower := ratio(tenfold.took, usual.took)
	bigger := tenfold.megabytes / usual.megabytes
	result := fmt.Sprintf("%.1f× the time, %.1f× the memory", slower, bigger)
	t.row(measure, result, "at most 12×", slower <= 12 && bigger <= 12)
}

func (t *table) keyRow(k keyCost, budget time.Duration) {
	const format = "%.2f× the budget (95th percentile %.1f ms, median %.1f ms)"
	result := fmt.Sprintf(format, ratio(k.p95, budget), millis(k.p95), millis(k.median))
	target := fmt.Sprintf("under %.0f ms", millis(budget))
	t.row("Key to frame, 25,000 rows: "+k.name, result, target, k.p95 < budget)
}
