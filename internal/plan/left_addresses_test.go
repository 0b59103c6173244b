package plan_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/atlastest"
)

func TestNarrowerEntriesAreLeftFromASlash8OrInIPv6ASlash16(t *testing.T) {
	for _, c := range []struct {
		removed, beside string
		left            int
	}{
		{"0.0.0.0/0", "52.0.0.0/9 54.0.0.0/9", 2},
		{"0.0.0.0/0", "52.0.0.0/9 54.0.0.0/10", 0},
		{"::/0", "2001::/17 2003::/17", 2},
		{"::/0", "2001::/17 2003::/18", 0},
	} {
		r := newRig(t, atlastest.Key, projectList.holding(c.removed+" "+c.beside))
		assert.Len(t, r.prepare(projectList.removal(r, c.removed)).Left, c.left, c.beside)
	}
}
