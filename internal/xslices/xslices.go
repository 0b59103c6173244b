// Package xslices has the operations on slices that the standard package lacks. None changes its input.
package xslices

// Map converts each item. The result is never nil.
func Map[T, U any](items []T, convert func(T) U) []U {
	converted := make([]U, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}

// Filter returns the items that fit.
func Filter[T any](items []T, fits func(T) bool) []T {
	var kept []T
	for _, item := range items {
		if fits(item) {
			kept = append(kept, item)
		}
	}
	return kept
}

// All reports whether every item fits. It is true for no items.
func All[T any](items []T, fits func(T) bool) bool {
	for _, item := range items {
		if !fits(item) {
			return false
		}
	}
	return true
}
