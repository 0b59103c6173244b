package leavers

import (
	"bytes"
	"errors"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/width"

	"github.com/atlas-access/atlas-access/internal/textfile"
)

// codePages are what spreadsheets save "plain" CSV in, the likelier first.
var codePages = []encoding.Encoding{
	charmap.Windows1252, japanese.ShiftJIS, japanese.EUCJP, simplifiedchinese.GB18030, korean.EUCKR, traditionalchinese.Big5,
	charmap.Windows1251, charmap.Windows1250, charmap.Macintosh, charmap.CodePage850,
}

func decode(raw []byte) (string, error) {
	text, err := textfile.Decode(raw)
	switch {
	case errors.Is(err, textfile.ErrEncoding):
		text, err = decodeAs(likeliestCodePage(raw), raw)
	case bytes.Contains(raw, []byte("\x1b$B")):
		text, err = decodeAs(japanese.ISO2022JP, raw)
	}
	if err != nil || strings.ContainsRune(text, 0) || strings.HasPrefix(text, "%PDF") || strings.HasPrefix(text, `{\rtf`) {
		return "", errors.New("it is not plain text; save it as CSV or .xlsx")
	}
	return strings.NewReplacer("\u2028", "\n", "\u2029", "\n", "\v", "\n", "\f", "\n").Replace(text), nil
}

func decodeAs(page encoding.Encoding, raw []byte) (string, error) {
	decoded, err := page.NewDecoder().Bytes(raw)
	if err != nil {
		return "", err
	}
	return textfile.Decode(decoded)
}

// likeliestCodePage picks the code page in which most of the file makes sense. An ASCII address
// is the same in all of them, so a wrong pick garbles a heading or a name, and the file is refused.
func likeliestCodePage(raw []byte) encoding.Encoding {
	sample := raw[:min(len(raw), 1<<16)]
	best := codePages[0]
	bestScore := 0
	for i, page := range codePages {
		text, _ := decodeAs(page, sample) // A page that fails scores as an empty text.
		score := sense(text)
		if i == 0 || score > bestScore {
			best = page
			bestScore = score
		}
	}
	return best
}

// sense counts the known words and the addresses in a text, less the signs of a wrong code page.
func sense(text string) int {
	score := 0
	for cell := range strings.FieldsFuncSeq(text, func(r rune) bool { return strings.ContainsRune(",;\t\n\"", r) }) {
		cell = tidy(cell)
		switch {
		case addressIn(cell) != "":
			score += 2
		case strings.Contains(cell, "@"), isGarbled(cell):
			score--
		case !isASCII(cell) && (isHeading(cell) || isStatusWord(cell)):
			score += 100
		}
	}
	return score
}

// isGarbled reports characters that no code page defines, or three accented letters or signs in a row.
func isGarbled(text string) bool {
	run := 0
	for _, r := range text {
		run++
		if r < utf8.RuneSelf || (unicode.IsLetter(r) && !unicode.Is(unicode.Latin, r)) || r == 'ー' {
			run = 0
		}
		if run == 3 || r == utf8.RuneError {
			return true
		}
	}
	return false
}

func isASCII(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf })
}

// tidy undoes what keyboards and editors do to text: full-width forms, invisible marks, odd spaces and curly quotes.
func tidy(text string) string {
	if isASCII(text) {
		return strings.TrimSpace(text)
	}
	return strings.TrimSpace(strings.Map(func(r rune) rune {
		switch {
		case unicode.Is(unicode.Cf, r):
			return -1
		case unicode.Is(unicode.Zs, r):
			return ' '
		case r == '’' || r == '‘':
			return '\''
		case r == '“' || r == '”' || r == '„':
			return '"'
		default:
			return r
		}
	}, width.Fold.String(text)))
}
