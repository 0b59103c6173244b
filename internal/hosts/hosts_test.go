package hosts_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/hosts"
)

func TestOnlySpellingsOfOneHostAreTheSame(t *testing.T) {
	// The first of each group is canonical.
	groups := [][]string{
		{"https://atlas.example", "HTTPS://Atlas.Example/", "https://atlas.example.:443//", "https://atlas.example:"},
		{"http://atlas.example", "http://atlas.example:80/", "http://atlas.example:080"},
		{"https://atlas.example:80"}, {"http://atlas.example:443"}, {"https://atlas.example:0"}, {"https://atlas.example.org"},
		{"https://atlas.example/eu", "https://atlas.example/eu/"}, {"https://atlas.example/EU"},
		{"http://[::1]:8080", "http://[0:0::1]:8080/"}, {"http://127.0.0.1:8080"}, {"http://localhost:8080"},
		{"demo"}, {""}, {"://"},
	}
	for i, group := range groups {
		for _, spelling := range group {
			assert.Equal(t, group[0], hosts.Canonical(spelling))
			for j, other := range groups {
				assert.Equal(t, i == j, hosts.Same(spelling, other[0]), "%s and %s", spelling, other[0])
			}
		}
	}
}
