package tabular

import (
	"bytes"
	"errors"
	"math"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"

	"github.com/atlas-access/atlas-access/internal/textfile"
	"github.com/atlas-access/atlas-access/internal/textnorm"
)

// codePages are the encodings in which spreadsheets save "plain" CSV. The more likely ones come first.
var codePages = []encoding.Encoding{
	charmap.Windows1252, japanese.ShiftJIS, japanese.EUCJP, simplifiedchinese.GB18030, korean.EUCKR,
	traditionalchinese.Big5, charmap.Windows1251, charmap.Windows1250, charmap.Macintosh, charmap.CodePage850,
}

var lineBreaks = strings.NewReplacer("\u2028", "\n", "\u2029", "\n", "\v", "\n", "\f", "\n")

// Decode returns the text of a file, with "\n" between its lines. A file that is not Unicode is read in the code page
// whose cells get the highest total from score. A garbled cell scores -1, and a cell that shows nothing should score 0.
func Decode(raw []byte, score func(cell string) int) (string, error) {
	const iso2022JPEscape = "\x1b$B"
	text, err := textfile.Decode(raw)
	switch {
	case errors.Is(err, textfile.ErrEncoding):
		text, err = decodeAs(likeliestCodePage(raw, score), raw)
	case bytes.Contains(raw, []byte(iso2022JPEscape)):
		text, err = decodeAs(japanese.ISO2022JP, raw)
	}

	isDocument := strings.HasPrefix(text, "%PDF") || strings.HasPrefix(text, `{\rtf`)
	if err != nil || isDocument || strings.ContainsRune(text, 0) {
		return "", errors.New("the file is not plain text; save it as CSV or .xlsx")
	}
	return lineBreaks.Replace(text), nil
}

func decodeAs(page encoding.Encoding, raw []byte) (string, error) {
	decoded, err := page.NewDecoder().Bytes(raw)
	if err != nil {
		return "", err
	}
	return textfile.Decode(decoded)
}

// likeliestCodePage can be wrong. ASCII is the same in every code page, so only other characters are then garbled.
func likeliestCodePage(raw []byte, score func(cell string) int) encoding.Encoding {
	sample := raw[:min(len(raw), 1<<16)]
	var best encoding.Encoding
	bestTotal := math.MinInt
	for _, page := range codePages {
		text, _ := decodeAs(page, sample) // A code page that fails scores as an empty text.
		total := totalScore(text, score)
		if total > bestTotal {
			best = page
			bestTotal = total
		}
	}
	return best
}

func totalScore(text string, score func(cell string) int) int {
	endsCell := func(r rune) bool { return strings.ContainsRune(",;\t\n\"", r) }
	total := 0
	for cell := range strings.FieldsFuncSeq(text, endsCell) {
		cell = textnorm.Tidy(cell)
		if isGarbled(cell) {
			total--
		} else {
			total += score(cell)
		}
	}
	return total
}

// isGarbled reports a character that the code page does not define, or three accented letters or signs in a row.
func isGarbled(text string) bool {
	run := 0
	for _, r := range text {
		run++
		isOtherScript := unicode.IsLetter(r) && !unicode.Is(unicode.Latin, r)
		if r < utf8.RuneSelf || isOtherScript {
			run = 0
		}
		if run == 3 || r == utf8.RuneError {
			return true
		}
	}
	return false
}
