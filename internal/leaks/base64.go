package leaks

import (
	"encoding/base64"
	"iter"
	"regexp"
	"strings"
	"unicode/utf8"
)

// base64Run is long enough for the shortest secret. It goes on over lines that hold nothing else, as base64(1) and mail wrap it.
var base64Run = regexp.MustCompile(`[\w+/-]{32,}(?:[\n\v][ \t]*[\w+/-]{32,})*(?:[\n\v][ \t]*[\w+/-]+=*(?:$|[\n\v"]))?`)

var toStandard = strings.NewReplacer("-", "+", "_", "/", "\n", "", string(softBreak), "", " ", "", "\t", "", "=", "", `"`, "")

// base64Texts gives the texts that stand in base64, as in a Kubernetes secret or a Basic header, each with its line.
func base64Texts(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		line := 1
		counted := 0
		for _, match := range base64Run.FindAllStringIndex(text, -1) {
			line += strings.Count(text[counted:match[0]], "\n")
			counted = match[0]
			run := text[match[0]:match[1]]
			// The claims of a token hold IDs that look like keys.
			if strings.HasPrefix(run, jsonObject) && strings.HasSuffix(text[:match[0]], ".") {
				continue
			}
			// Lines that follow each other may be one value or several.
			readings := strings.Fields(run)
			if len(readings) > 1 && len(readings[0])%4 == 0 && len(readings[0]) >= 60 {
				readings = []string{run}
			}
			for i, reading := range readings {
				decoded, _ := base64.RawStdEncoding.DecodeString(toStandard.Replace(reading)) // What came before a fault is still text.
				if isText(decoded) && !yield(line+i, string(decoded)) {
					return
				}
			}
		}
	}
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
