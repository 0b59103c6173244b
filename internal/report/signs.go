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
		audit.You:       {Glyph: "◉", Meaning: "you", Tone: Good},
		audit.Owner:     {Glyph: "★", Meaning: "owner", Tone: Power},
		audit.Stale:     {Glyph: "☾", Meaning: "stale", Tone: Warning},
		audit.Pending:   {Glyph: "◌", Meaning: "pending", Tone: Accent},
		audit.Expiring:  {Glyph: "◔", Meaning: "expiring", Tone: Warning},
		audit.Protected: {Glyph: "■", Meaning: "protected", Tone: Good},
	}[mark]
}

// LevelSign is the sign of a finding's level.
func LevelSign(level audit.Level) Sign {
	switch level {
	case audit.High:
		return Sign{Glyph: "▲", Meaning: "high", Tone: Bad}
	case audit.Medium:
		return Sign{Glyph: "△", Meaning: "medium", Tone: Warning}
	default:
		return Sign{Glyph: "·", Meaning: "low", Tone: Plain}
	}
}
