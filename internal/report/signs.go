package report

import "github.com/atlas-access/atlas-access/internal/audit"

// Sign says something in one cell, by shape as well as by tone.
type Sign struct {
	Glyph, Meaning string
	Tone           Tone
}

// String is the sign as a legend has it.
func (s Sign) String() string { return s.Glyph + " " + s.Meaning }

// MarkSign is the sign of a mark.
func MarkSign(mark audit.Mark) Sign {
	return [...]Sign{
		audit.You:       {"◉", "you", Good},
		audit.Owner:     {"★", "owner", Power},
		audit.Stale:     {"☾", "stale", Warning},
		audit.Pending:   {"◌", "pending", Accent},
		audit.Expiring:  {"◔", "expiring", Warning},
		audit.Protected: {"■", "protected", Good},
	}[mark]
}

// LevelSign is the sign of a finding's level.
func LevelSign(level audit.Level) Sign {
	return [...]Sign{{"▲", "high", Bad}, {"△", "medium", Warning}, {"·", "low", Plain}}[level.Rank()]
}
