package atlastest

import (
	"errors"
	"flag"
	"strconv"
	"testing"

	"pgregory.net/rapid"
)

var (
	cases = flag.Int("cases", 0, "how many random cases each property test runs, in place of its own number")
	seed  = flag.String("seed", "1", "the property tests' seed")
)

// Check runs a property on a number of seeded cases, which -cases and -seed can change.
func Check(t *testing.T, count int, property func(*rapid.T)) {
	t.Helper()
	if *cases > 0 {
		count = *cases
	}
	err := errors.Join(
		flag.Set("rapid.checks", strconv.Itoa(count)),
		flag.Set("rapid.seed", *seed),
		flag.Set("rapid.nofailfile", "true"),
	)
	if err != nil {
		t.Fatal(err)
	}
	rapid.Check(t, property)
}
