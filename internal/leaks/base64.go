package leaks

import (
	"encoding/base64"
	"regexp"
	"strings"
	"unicode/utf8"
)

// minBase64 is the length of the shortest secret in base64.
const minBase64 = 32

// base64Run goes on over lines that hold nothing else, because base64(1) and mail wrap a long value.
var base64Run = regexp.MustCompile(`^[\w+/-]{32,}(?:[\n\v][ \t]*[\w+/-]{32,})*(?:[\n\v][ \t]*[\w+/-]+=*(?:$|[\n\v"]))?`)

var toStandard = strings.NewReplacer("-", "+", "_", "/", "\n", "", string(softBreak), "", " ", "", "\t", "", "=", "", `"`, "")

// decodedText is a text that stood in base64, with the line on which it began.
type decodedText struct {
	text string
	line int
}

// base64Texts decodes the texts that stand in base64, as in a Kubernetes Secret or a Basic header.
func base64Texts(text string) []decodedText {
	var found []decodedText
	lines := lineCounter{text: text}
	for start := nextBase64(text, 0); start < len(text); {
		run := base64Run.FindString(text[start:])
		// The claims of a token hold IDs that look like keys.
		isClaims := strings.HasPrefix(run, jsonObject) && strings.HasSuffix(text[:start], ".")
		if !isClaims {
			found = append(found, decodeRun(run, lines.at(start))...)
		}
		start = nextBase64(text, start+len(run))
	}
	return found
}

// nextBase64 returns where the next run of minBase64 characters begins, or the length of the text.
func nextBase64(text string, from int) int {
	start := from
	for i := from; i < len(text); i++ {
		if !isURLSafe(text[i]) && text[i] != '+' && text[i] != '/' {
			start = i + 1
		} else if i+1-start == minBase64 {
			return start
		}
	}
	return len(text)
}

// decodeRun reads lines that follow each other as one value if they look wrapped, and otherwise as one value each.
func decodeRun(run string, firstLine int) []decodedText {
	const narrowestWrap = 60
	values := strings.Fields(run)
	width := len(values[0])
	if width%4 == 0 && width >= narrowestWrap {
		values = []string{run}
	}

	var found []decodedText
	for i, value := range values {
		decoded, _ := base64.RawStdEncoding.DecodeString(toStandard.Replace(value)) // The part before an error is still text.
		if isText(decoded) {
			found = append(found, decodedText{text: string(decoded), line: firstLine + i})
		}
	}
	return found
}

func isText(decoded []byte) bool {
	const sample = 20
	start := string(decoded[:min(len(decoded), sample)])
	odd := 0
	for _, r := range start {
		if r == utf8.RuneError || (r < ' ' && !strings.ContainsRune("\n\r\t", r)) {
			odd++
		}
	}
	return len(start) == sample && odd < 2
}
