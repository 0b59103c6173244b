package noquery

import (
	"go/build"
	"reflect"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The init runs before Bubble Tea's only while both of these hold.
func TestThePackageIsInitialisedBeforeBubbleTea(t *testing.T) {
	source, err := build.ImportDir(".", 0)
	require.NoError(t, err)
	assert.Equal(t, []string{"github.com/charmbracelet/lipgloss"}, source.Imports)

	type here struct{}
	assert.Less(t, reflect.TypeFor[here]().PkgPath(), "github.com/charmbracelet/bubbletea")
}
