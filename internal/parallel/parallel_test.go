package parallel

import (
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAllItemsRunAtOnceAndKeepTheirOrder(t *testing.T) {
	items := []string{"a", "b", "c"}
	var started sync.WaitGroup
	started.Add(len(items))
	results := Map(items, func(i int, item string) string {
		started.Done()
		started.Wait()
		return item + items[i]
	})
	assert.Equal(t, []string{"aa", "bb", "cc"}, results)
}
