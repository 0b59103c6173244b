package sets_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/sets"
)

func TestResultsKeepTheOrderAndLeaveTheInputAlone(t *testing.T) {
	items := []int{3, 1, 3, 2}
	assert.Equal(t, []int{1, 2}, sets.Without(items, []int{3, 9}))
	assert.Equal(t, []int{3, 1, 2}, sets.Distinct(items))
	assert.Equal(t, []int{3, 1, 9}, sets.Union(items[:2], []int{1, 9}))
	assert.Equal(t, []int{3, 1, 3, 2}, items)
}

func TestComparisonsIgnoreOrderAndRepeats(t *testing.T) {
	assert.True(t, sets.Covers([]int{1, 2}, []int{2, 2}))
	assert.True(t, sets.Covers([]int{1}, nil))
	assert.False(t, sets.Covers([]int{2}, []int{1, 2}))

	assert.True(t, sets.Equal([]int{1, 2, 1}, []int{2, 1}))
	assert.False(t, sets.Equal([]int{1, 2}, []int{1}))
	assert.False(t, sets.Equal([]int{1}, []int{1, 2}))
}

func TestOrderedKeepsTheFirstOfEachItem(t *testing.T) {
	var ordered sets.Ordered[string]
	ordered.Add("b", "a", "b")
	ordered.Add("c", "a")
	assert.Equal(t, []string{"b", "a", "c"}, ordered.Items)
}
