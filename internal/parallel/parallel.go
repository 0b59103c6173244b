// Package parallel runs one function on many items at the same time.
package parallel

import "sync"

// Map calls work for every item in its own goroutine, and returns the results in the items' order.
func Map[T, R any](items []T, work func(i int, item T) R) []R {
	results := make([]R, len(items))
	var group sync.WaitGroup
	for i, item := range items {
		group.Go(func() { results[i] = work(i, item) })
	}
	group.Wait()
	return results
}
