package leaks

import (
	"regexp"
	"strings"
)

// setting is a key with its value.
type setting struct {
	key, value string
	block      *block
	// Blank lines end a paragraph.
	line, paragraph int
	quoted          bool
	// commented means that the line is a comment, and inCode that a bare word there may name a variable.
	commented, inCode bool
	// goesOn means that more words follow the value, as in a sentence.
	goesOn bool
}

// block is an object, a list item, a section or a document.
type block struct {
	parent *block
	name   string
	depth  int
	// kind, image and resource are what the block says that it is: for Kubernetes, Compose and Terraform.
	kind, image, resource string
}

// isInSecret reports a block directly inside a Kubernetes Secret.
func (b *block) isInSecret() bool { return b.parent != nil && b.parent.kind == "Secret" }

// frame is a block that is open. A bracket or the indentation of a later line closes it.
type frame struct {
	*block
	indent  int
	bracket bool
}

// settingsReader reads JSON, YAML, HCL, TOML, INI, properties, .env and simple XML alike. A leak is often a fragment,
// a template or a paste within a message, which the parsers of those formats refuse as a whole.
type settingsReader struct {
	settings        []setting
	open            []frame
	line, paragraph int
	commented       bool
	// nesting counts the quoted strings around the text.
	nesting int
}

const (
	maxBlockDepth = 48
	maxNesting    = 2
	maxKey        = 200
	maxValue      = 4096
	// lookAhead is how much of a value is read to tell what sort of value it is.
	lookAhead = 80
)

func readSettings(text string) []setting {
	r := &settingsReader{open: []frame{{block: &block{}, indent: -2, bracket: true}}}
	r.push("", -1, false)
	for line := range strings.Lines(strings.Map(plainRune, colour.ReplaceAllString(text, ""))) {
		r.line++
		r.readLine(line)
	}
	return normalize(r.settings)
}

var (
	colour        = regexp.MustCompile(`\x1b\[[0-9;?]*[a-zA-Z]`)
	sectionHeader = regexp.MustCompile(`^\[+([A-Za-z][\w. "-]*)\]+$`)
	hclHeader     = regexp.MustCompile(`^(resource|data|variable|output|module|provider)\s+"([\w-]+)"[^{=]*\{`)
	xmlElement    = compile(`^<([\w.:-]+)>([^<]*)</[\w.:-]+>`).needs("</")
	xmlOpening    = regexp.MustCompile(`^<([\w.:-]+)[^<>]*>$`)
	// divider is a line between two files, or between two parts of a message.
	divider = regexp.MustCompile("^(?:---|```|==>|diff --git )")
)

func (r *settingsReader) top() frame { return r.open[len(r.open)-1] }

func (r *settingsReader) push(name string, indent int, bracket bool) {
	parent := r.top().block
	if parent.depth >= maxBlockDepth {
		parent = parent.parent
	}
	opened := &block{parent: parent, name: name, depth: parent.depth + 1}
	r.open = append(r.open, frame{block: opened, indent: indent, bracket: bracket})
}

func (r *settingsReader) closeIndented(indent int) {
	for !r.top().bracket && r.top().indent >= indent {
		r.open = r.open[:len(r.open)-1]
	}
}

func (r *settingsReader) closeBracket() {
	r.closeIndented(0)
	if len(r.open) > 1 && r.top().bracket {
		r.open = r.open[:len(r.open)-1]
	}
}

func (r *settingsReader) readLine(line string) {
	line = strings.TrimRight(line, " \t\n\v")
	rest := strings.TrimLeft(line, " \t>+")
	if rest == "" {
		r.paragraph++
		return
	}

	r.commented = rest[0] == '#' || rest[0] == ';' || strings.HasPrefix(rest, "//")
	section := sectionHeader.FindStringSubmatch(rest)
	switch {
	case r.commented:
		r.readComment(strings.TrimLeft(rest, "#;/ \t"))
		return
	case divider.MatchString(rest):
		r.open = r.open[:1]
		r.push("", -1, false)
		return
	case section != nil:
		r.closeIndented(0)
		r.push(section[1], 0, false)
		return
	}

	// Columns count double, so that a list item stands within a key of its own column.
	indent := 2*(len(line)-len(rest)) + 1
	if rest == "-" || strings.HasPrefix(rest, "- ") {
		r.closeIndented(indent + 1)
		rest = strings.TrimLeft(rest[1:], " ")
		if !isAssignment(strings.TrimLeft(rest, `"'`)) {
			r.push("", indent+1, false)
		}
		indent = 2*(len(line)-len(rest)) + 1
	} else {
		r.closeIndented(indent)
	}
	r.readItems(rest, indent)
}

// readComment reads the settings of a comment, whose brackets and keys open nothing for the lines after it.
func (r *settingsReader) readComment(text string) { r.readWithin(text, r.top().block) }

// readWithin reads a text that is part of one line.
func (r *settingsReader) readWithin(text string, in *block) {
	inner := *r
	inner.open = []frame{{block: in, indent: -2, bracket: true}}
	inner.nesting++
	if inner.nesting > maxNesting {
		return
	}
	if strings.Contains(text, "\n") {
		for line := range strings.Lines(text) {
			inner.readLine(line)
		}
	} else {
		inner.readItems(text, 1)
	}
	r.settings = inner.settings
}

func isAssignment(text string) bool {
	return strings.HasPrefix(text[keyLength(text):], "=")
}

func keyLength(text string) int {
	n := 0
	for n < len(text) && (isURLSafe(text[n]) || text[n] == '.') {
		n++
	}
	return n
}

func (r *settingsReader) readItems(rest string, indent int) {
	header := hclHeader.FindStringSubmatch(rest)
	if header != nil {
		r.push(header[2], indent, true)
		if header[1] == "resource" || header[1] == "data" {
			r.top().resource = header[2]
		}
		rest = rest[len(header[0]):]
	}
	opening := xmlOpening.FindStringSubmatch(rest)
	if opening != nil && !strings.HasSuffix(rest, "/>") {
		r.push(opening[1], indent, false)
	}

	// name is the last word, which names a block that opens after it.
	name := ""
	inline := 0
	for rest != "" {
		c := rest[0]
		switch {
		case c == '{', c == '[', c == '(':
			r.push(name, indent, true)
			name = ""
			rest = rest[1:]
			inline++
		case c == '}', c == ']', c == ')':
			r.closeBracket()
			name = ""
			rest = rest[1:]
			inline--
		case c == '<':
			rest = r.readElement(rest)
		case c == '\\':
			rest = rest[min(len(rest), 2):] // An escaped quote opens no string.
		case c == '"', c == '\'', isURLSafe(c):
			name, rest = r.readPair(rest, indent, inline > 0)
		default:
			rest = rest[1:]
		}
	}
}

func (r *settingsReader) readElement(text string) (rest string) {
	m := xmlElement.FindStringSubmatch(head(text, maxValue))
	if m == nil {
		return text[1:]
	}
	r.add(setting{key: m[1], value: unescape(m[2]), quoted: true})
	return text[len(m[0]):]
}

// readPair reads a word and, if it is a key, its value. It returns the word if no value came with it.
func (r *settingsReader) readPair(text string, indent int, inline bool) (name, rest string) {
	key, rest, quoted := cutQuoted(text)
	if !quoted {
		n := max(keyLength(text), 1)
		key = text[:n]
		rest = text[n:]
	}
	after := strings.TrimLeft(rest, " \t")
	sign := signAt(after, quoted)
	if sign == "" {
		if quoted {
			r.readString(key)
		}
		return key, rest
	}

	value := strings.TrimLeft(after[len(sign):], " \t")
	spaced := len(value) < len(after)-len(sign)
	inBrackets := r.top().bracket && r.nesting == 0
	s := setting{key: key, inCode: inline || inBrackets || (sign != ":" && spaced)}
	spacedOnlyAfterEquals := sign == "=" && spaced && len(after) == len(rest)
	inShell := sign == "=" && !spaced && !inline
	switch {
	case sign == ":" && opensIndented.MatchString(head(value, lookAhead)):
		r.add(s)
		r.push(key, indent, false)
		return "", ""
	case spacedOnlyAfterEquals && (isAssignment(value) || strings.HasPrefix(value, "#")):
		r.add(s) // A shell's empty value.
		return "", value
	case opensBracket(value, inShell), driverCall.MatchString(head(value, lookAhead)):
		return key, value
	}

	s.value, rest, s.quoted = cutQuoted(value)
	if !s.quoted {
		inList := inline || (s.inCode && strings.HasSuffix(value, ","))
		s.value, rest = cutBare(value, inList)
		s.goesOn = sign == ":" && moreWords.MatchString(head(rest, lookAhead))
	}
	r.add(s)

	// A quoted value may hold settings of its own, unless it is a connection string.
	if s.quoted && strings.ContainsAny(s.value, "=:") && !scheme.MatchString(head(s.value, len("mongodb+srv://"))) {
		r.readWithin(s.value, &block{parent: r.top().block, name: key, depth: r.top().depth + 1})
	}
	return "", rest
}

// readString reads a quoted string that is neither a key nor the value of a key.
func (r *settingsReader) readString(text string) {
	// A driver takes the address as its first argument, and the user and the password after it.
	if r.top().bracket && r.nesting == 0 && isMongoAddress(text) {
		r.add(setting{key: "uri", value: text, quoted: true, inCode: true})
	}
	if strings.ContainsAny(text, "=:") {
		r.readWithin(text, r.top().block)
	}
}

func (r *settingsReader) add(s setting) {
	if len(s.key) > maxKey || len(s.value) > maxValue {
		return
	}
	s.block = r.top().block
	s.line = r.line
	s.paragraph = r.paragraph
	s.commented = r.commented
	r.settings = append(r.settings, s)
}
