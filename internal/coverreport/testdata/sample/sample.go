package sample

import "errors"

type plan struct{ Refusals []string }

func (p *plan) refuse(reason string) {
	p.Refusals = append(p.Refusals, reason)
}

func check(p *plan, n int) (int, error) {
	if n == 1 {
		return 0, errors.New("reached")
	}
	if n == 2 {
		return 0, errors.New("unreached")
	}
	if n == 3 {
		p.refuse("unreached")
	}
	double := func() int { return 2 * n }
	return double(), nil
}
