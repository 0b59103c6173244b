// Package guarantees has no code. Its test compares docs/guarantees.md with testdata/tests.tsv, which names the tests
// of each guarantee.
//
// A line of tests.tsv has three tab-separated fields:
//
//   - the nearest heading above the guarantee;
//   - the guarantee's first words, as many as make it unique under that heading;
//   - its tests, comma-separated, each as DIRECTORY.TestName.
//
// Each bullet and each table row needs a line. A paragraph that promises something should have a line too.
package guarantees
