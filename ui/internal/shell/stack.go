package shell

import (
	"slices"
)

// screenStack is the open screens, from the first one to the one that gets the keys. It is never empty after Begin.
type screenStack []Screen

func (s screenStack) top() Screen { return s[len(s)-1] }

func (s screenStack) contains(screen Screen) bool { return slices.Contains(s, screen) }

// front is what the user is looking at, behind any dialog: the uppermost screen, or its open tab.
func (s screenStack) front() Screen {
	for _, screen := range slices.Backward(s) {
		if tabbed, ok := screen.(TabbedScreen); ok {
			return tabbed.Tab()
		}
		if !isModal(screen) {
			return screen
		}
	}
	return nil
}

func isModal(s Screen) bool {
	_, is := s.(modal)
	return is
}

// inModal reports whether a dialog is on top.
func (s screenStack) inModal() bool { return isModal(s.top()) }

// inField reports whether the top screen has a text field that takes the keys.
func (s screenStack) inField() bool {
	typist, ok := s.top().(Typist)
	return ok && typist.TakesText()
}

// isWaiting reports whether the top screen stands in for a dialog that is being prepared.
func (s screenStack) isWaiting() bool {
	_, is := s.top().(*waiting)
	return is
}

// pop closes the top screen, unless it is the only one.
func (s *screenStack) pop() {
	if len(*s) > 1 {
		s.remove(s.top())
	}
}

func (s *screenStack) remove(screen Screen) {
	*s = slices.DeleteFunc(*s, func(other Screen) bool { return other == screen })
}
