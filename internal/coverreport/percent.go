package main

import (
	"fmt"
	"io"
	"maps"
	"path"
	"slices"

	"golang.org/x/tools/cover"
)

// statementCount is how many statements some code has, and how many of them were run.
type statementCount struct{ reached, total int }

func (c *statementCount) add(block cover.ProfileBlock) {
	c.total += block.NumStmt
	if block.Count > 0 {
		c.reached += block.NumStmt
	}
}

func (c *statementCount) print(out io.Writer, name string) {
	if c.total == 0 {
		return
	}
	percent := 100 * float64(c.reached) / float64(c.total)
	fmt.Fprintf(out, "%5.1f%%  %s (%d of %d statements)\n", percent, name, c.reached, c.total)
}

func printPercentages(out io.Writer, files []*cover.Profile) {
	var all statementCount
	byPackage := map[string]*statementCount{}
	for _, file := range files {
		dir := path.Dir(file.FileName)
		if byPackage[dir] == nil {
			byPackage[dir] = &statementCount{}
		}
		for _, block := range file.Blocks {
			byPackage[dir].add(block)
			all.add(block)
		}
	}

	for _, dir := range slices.Sorted(maps.Keys(byPackage)) {
		byPackage[dir].print(out, dir)
	}
	all.print(out, "total")
}
