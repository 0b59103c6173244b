package squeezed

func brackets(a, b, c bool) []bool {
	return []bool{
		a && b || c, // want "put brackets"
		a || b && c, // want "put brackets"
		(a && b) || c,
		a && (b || c),
	}
}

type pair struct{ x, y int }

type triple struct{ x, y, z int }

var (
	_ = triple{1, 2, 3}      // want "name the fields"
	_ = []*triple{{4, 5, 6}} // want "name the fields"
	_ = triple{x: 1, y: 2, z: 3}
	_ = pair{1, 2}
	_ = []int{1, 2, 3}
)

func two() (int, error) { return 0, nil }

func assignments(a, b int, done chan bool) (int, error) {
	a, b = 1, 2 // want "one value in each statement"
	a, b = b, a
	switch a {
	case 1:
		a, b = 3, 4 // want "one value in each statement"
	}
	select {
	case <-done:
		a, b = 5, 6 // want "one value in each statement"
	}
	n, err := two()
	return a + b + n, err
}

func heads(m map[int]int, value any) {
	if n := len(m); n > 0 { // want "a line of its own"
	}
	if empty := len(m) == 0; empty { // want "a line of its own"
	}
	switch n := len(m); n { // want "a line of its own"
	}
	if _, err := two(); err != nil {
	}
	if _, ok := m[1]; ok {
	}
	if n, ok := value.(int); ok && n > 0 {
	}
}
