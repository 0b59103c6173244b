//go:build unix

package main

import (
	"io"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/snapshot"
)

func TestOneMissedTargetFailsTheTable(t *testing.T) {
	var out strings.Builder
	results := &table{out: &out}
	results.memoryRow("first", 99, 100)
	assert.False(t, results.missed)
	results.memoryRow("second", 100, 100)
	results.memoryRow("third", 1, 100)
	assert.True(t, results.missed)
	assert.Contains(t, out.String(), "| second | 100 MB | under 100 MB | NO |\n")
}

func TestGrowthIsLimitedInTimeAndInMemory(t *testing.T) {
	usual := cost{took: time.Second, megabytes: 10}
	for tenfold, missed := range map[cost]bool{
		{took: 12 * time.Second, megabytes: 120}: false,
		{took: 13 * time.Second, megabytes: 10}:  true,
		{took: time.Second, megabytes: 130}:      true,
	} {
		results := &table{out: io.Discard}
		results.tenfoldRow("growth", usual, tenfold)
		assert.Equal(t, missed, results.missed, tenfold)
	}
}

func TestPercentiles(t *testing.T) {
	var times []time.Duration
	for n := range 100 {
		times = append(times, time.Duration(99-n))
	}
	assert.Equal(t, keyCost{name: "key", median: 50, p95: 95}, costOf("key", times))
}

func TestTheProductReadsTheGeneratedFiles(t *testing.T) {
	dir := t.TempDir()
	for _, file := range savedFiles {
		require.NoError(t, writeParts(filepath.Join(dir, file.path), file.parts, 3))
	}

	saved, err := plan.Load(filepath.Join(dir, "plan.json"))
	require.NoError(t, err)
	assert.Len(t, saved.Steps, 3)
	taken, err := snapshot.Load(filepath.Join(dir, "snapshot.json"))
	require.NoError(t, err)
	assert.Len(t, taken.Grants, 3)
}
