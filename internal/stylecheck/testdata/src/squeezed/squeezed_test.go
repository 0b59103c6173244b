package squeezed

// In a test file, only the rule on brackets applies.
func inTest(a, b, c bool) (triple, bool) {
	a, b = c, c
	if both := a && b; both {
	}
	return triple{1, 2, 3}, a && b || c // want "put brackets"
}
