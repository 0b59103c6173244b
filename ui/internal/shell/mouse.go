package shell

import (
	tea "github.com/charmbracelet/bubbletea"
)

func takeMouse(config Config) tea.Cmd {
	if !config.Mouse {
		return nil
	}
	return tea.EnableMouseCellMotion
}

// mouse only ever moves: the wheel as the arrow keys do, and a click to a row or a tab.
func (m *Model) mouse(msg tea.MouseMsg) {
	const rowsPerNotch = 3
	_, inForm := m.stack.top().(*Form)
	if !m.config.Mouse || msg.Action != tea.MouseActionPress || inForm {
		return
	}
	switch {
	case msg.Button == tea.MouseButtonWheelUp:
		m.deliver(m.stack.top(), KeyMsg{KeyMsg: tea.KeyMsg{Type: tea.KeyUp}, Distance: -rowsPerNotch})
	case msg.Button == tea.MouseButtonWheelDown:
		m.deliver(m.stack.top(), KeyMsg{KeyMsg: tea.KeyMsg{Type: tea.KeyDown}, Distance: rowsPerNotch})
	case msg.Button == tea.MouseButtonLeft && !m.stack.inModal():
		m.deliver(m.stack.top(), ClickMsg{X: msg.X - 1, Y: msg.Y - 1}) // Less the margin and the header.
	}
}
