package xslices

import (
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
)

func isEven(n int) bool { return n%2 == 0 }

func TestMapKeepsTheOrderAndIsNeverNil(t *testing.T) {
	assert.Equal(t, []string{"2", "1"}, Map([]int{2, 1}, strconv.Itoa))
	assert.NotNil(t, Map(nil, strconv.Itoa), "JSON must say [], not null")
}

func TestFilterLeavesItsInputAlone(t *testing.T) {
	numbers := []int{1, 2, 3, 4}
	assert.Equal(t, []int{2, 4}, Filter(numbers, isEven))
	assert.Equal(t, []int{1, 2, 3, 4}, numbers)
}

func TestAll(t *testing.T) {
	assert.True(t, All([]int{2, 4}, isEven))
	assert.True(t, All(nil, isEven))
	assert.False(t, All([]int{2, 3}, isEven))
}
