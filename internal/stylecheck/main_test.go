package main

import (
	"testing"

	"golang.org/x/tools/go/analysis/analysistest"
)

// Each "want" comment in testdata is an expected report, and the .golden file is the result of -fix.
func TestRulesAndFixes(t *testing.T) {
	analysistest.RunWithSuggestedFixes(t, analysistest.TestData(), analyzer, "squeezed")
}
