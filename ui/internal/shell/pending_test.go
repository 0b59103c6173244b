package shell

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

// listScreen is a screen with a filter.
type listScreen struct {
	*Pager
	typing, filtered bool
}

func (s *listScreen) TakesText() bool { return s.typing }

func (s *listScreen) IsFiltered() bool { return s.filtered }

func TestWhenAPendingScreenOpens(t *testing.T) {
	plain := &listScreen{}
	typing := &listScreen{typing: true}
	filtered := &listScreen{filtered: true}
	form := NewForm("", "")
	cases := map[string]struct {
		over         Screen
		stack        screenStack
		isTyping     bool
		opens, waits bool
	}{
		"over its quiet screen":           {over: plain, stack: screenStack{plain}, opens: true},
		"over any quiet screen":           {stack: screenStack{plain}, opens: true},
		"not just after a key":            {over: plain, stack: screenStack{plain}, isTyping: true, waits: true},
		"not over a text field":           {over: typing, stack: screenStack{typing}, waits: true},
		"not over a filter":               {over: filtered, stack: screenStack{filtered}, waits: true},
		"not over a dialog":               {over: plain, stack: screenStack{plain, form}, waits: true},
		"never once its screen is closed": {over: filtered, stack: screenStack{plain}},
		"never once the user has gone on": {over: filtered, stack: screenStack{filtered, plain}},
	}
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			pending := pendingScreens{{over: c.over}}
			_, opens := pending.takeNext(c.stack, c.isTyping)
			assert.Equal(t, c.opens, opens)
			assert.Equal(t, c.waits, len(pending) == 1)
		})
	}
}
