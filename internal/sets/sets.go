// Package sets treats short slices as sets, and keeps their order.
package sets

import (
	"slices"
)

// Without returns the items that are not among the unwanted.
func Without[T comparable](items, unwanted []T) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return slices.Contains(unwanted, item) })
}

// Union returns a, and then the items of b that it lacks.
func Union[T comparable](a, b []T) []T { return slices.Concat(a, Without(b, a)) }

// Covers reports whether items has all of the wanted.
func Covers[T comparable](items, wanted []T) bool { return len(Without(wanted, items)) == 0 }

// Equal reports whether a and b have the same items in any order.
func Equal[T comparable](a, b []T) bool { return Covers(a, b) && Covers(b, a) }

// Distinct returns each item once.
func Distinct[T comparable](items []T) []T {
	seen := make(map[T]bool, len(items))
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool {
		repeated := seen[item]
		seen[item] = true
		return repeated
	})
}

// Ordered gathers items, each once, in the order in which they first came.
type Ordered[T comparable] struct {
	Items []T
	seen  map[T]bool
}

// Add adds those of the items that are new.
func (o *Ordered[T]) Add(items ...T) {
	if o.seen == nil {
		o.seen = map[T]bool{}
	}
	for _, item := range items {
		if !o.seen[item] {
			o.seen[item] = true
			o.Items = append(o.Items, item)
		}
	}
}
