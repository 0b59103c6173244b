package leaks

import (
	"regexp"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/textfile"
)

// variables has the settings of a text by their keys, for the values that refer to them.
type variables struct {
	byName  map[string]*definition
	byBlock map[blockName]*definition
	shared  *scanState
}

// scanState is shared by all parts of one scan. A short variable can stand for a long value any number
// of times, so without it the work would not be bounded by the length of the text.
type scanState struct {
	// passwords has the values that were judged already.
	passwords map[string]Password
	// references has the values that were parsed as a variable already.
	references map[string]reference
	// expansionLeft is how many more bytes may be put in the place of variables for users, hosts and projects.
	// After that, a leaked password is still reported, but with a user or a host that cannot be read.
	expansionLeft int
}

func newScanState(text string) *scanState {
	return &scanState{
		passwords:     map[string]Password{},
		references:    map[string]reference{},
		expansionLeft: len(text) + textfile.MB,
	}
}

type blockName struct {
	block *block
	name  string
}

// definition has the first few different values of a name.
type definition struct {
	values []string
	// used means that a value refers to it, so it is accounted for.
	used bool
	// mayBeName means that a value is a bare word in a program, which may be another variable.
	mayBeName bool
}

func variablesOf(settings []setting, shared *scanState) variables {
	v := variables{byName: map[string]*definition{}, byBlock: map[blockName]*definition{}, shared: shared}
	for _, s := range settings {
		// DB_PASSWORD: ${DB_PASSWORD} hands a variable on, and does not define it.
		name, fallback := v.referenceIn(s.value)
		handsOn := name == s.key && fallback == ""
		if s.value == "" || s.isCall() || handsOn {
			continue
		}

		define(v.byName, s.key, s.value)
		isBareWord := s.inCode && !s.quoted && lettersOnly.MatchString(s.value)
		if isBareWord && v.judge(s.value) == RealPassword {
			v.byName[s.key].mayBeName = true
		}
		if !s.commented {
			define(v.byBlock, blockName{block: s.block, name: s.key}, s.value)
		}
	}
	return v
}

var lettersOnly = regexp.MustCompile(`^[A-Za-z_][A-Za-z_.]*$`)

func define[K comparable](definitions map[K]*definition, key K, value string) {
	const most = 4
	d := definitions[key]
	if d == nil {
		d = &definition{}
		definitions[key] = d
	}
	if len(d.values) < most && !slices.Contains(d.values, value) {
		d.values = append(d.values, value)
	}
}

// referenceShapes match a value that is one variable. The first group is its name, and the second its default.
var referenceShapes = []*regexp.Regexp{
	regexp.MustCompile(`^\$\{(?:(?:var|local|env|process\.env)[.:])?([\w.-]*\w)(?::\?.*|:[-=]?(.*))?\}$`),
	regexp.MustCompile(`^\$?\{\{-?\s*(?:\.Values|env|vars)?\.?([\w.]+)\s*(?:\|[^}]*)?\}\}()$`),
	regexp.MustCompile(`^(?:\$(?:env:)?|var\.|local\.|process\.env\.)(\w+)()$`),
	regexp.MustCompile(`^(?:\$\(|%\(|%|#?\{)(?:\w+\()?(\w+)\)?(?:\)s?|%|\})()$`),
}

// reference is a value that is one variable, with its default if it has one.
type reference struct{ name, fallback string }

// referenceIn returns an empty name for a value that is not a variable.
func (v variables) referenceIn(value string) (name, fallback string) {
	if value == "" || !strings.ContainsAny(value[:1], "${%#vlp") {
		return "", ""
	}
	found, known := v.shared.references[value]
	if !known {
		found = parseReference(value)
		v.shared.references[value] = found
	}
	return found.name, found.fallback
}

func parseReference(value string) reference {
	for _, shape := range referenceShapes {
		m := shape.FindStringSubmatch(value)
		if m != nil {
			return reference{name: m[1], fallback: m[2]}
		}
	}
	return reference{}
}

// readings returns what a value may stand for: the definitions of its variable, else its default, else the value itself.
// The definitions in the value's own block hide the others.
func (v variables) readings(value string, in *block) []string {
	const mostHops = 3
	for range mostHops {
		name, fallback := v.referenceIn(value)
		d := v.byBlock[blockName{block: in, name: name}]
		if d == nil {
			d = v.byName[name]
		}
		if d != nil {
			v.byName[name].used = true
		}
		switch {
		case d != nil && len(d.values) > 1:
			return d.values
		case d != nil && d.values[0] != value:
			value = d.values[0]
		case fallback != "":
			value = fallback
		default:
			return []string{value}
		}
	}
	return []string{value}
}

// notExpanded stands for a variable after the scan has used up its expansionLeft. It reads as a placeholder.
const notExpanded = "${unexpanded}"

// resolve leaves a variable as it is if the text gives it several values.
func (v variables) resolve(value string, in *block) string {
	readings := v.readings(value, in)
	if len(readings) > 1 || readings[0] == value {
		return value
	}
	if len(readings[0]) > v.shared.expansionLeft {
		return notExpanded
	}
	v.shared.expansionLeft -= len(readings[0])
	return readings[0]
}

// judge is judgePassword, done once for each value.
func (v variables) judge(value string) Password {
	judged, known := v.shared.passwords[value]
	if !known {
		judged = judgePassword(value)
		v.shared.passwords[value] = judged
	}
	return judged
}

// password is doubtful where only some definitions of its variable are real.
func (v variables) password(value string, in *block) Password {
	var judged []Password
	for _, reading := range v.readings(value, in) {
		judged = append(judged, v.judge(reading))
	}
	name, _ := v.referenceIn(value)
	mayBeName := v.byName[name] != nil && v.byName[name].mayBeName
	if slices.Max(judged) == RealPassword && (slices.Min(judged) != RealPassword || mayBeName) {
		return DoubtfulPassword
	}
	return slices.Max(judged)
}

func (v variables) isUsed(name string) bool { return v.byName[name] != nil && v.byName[name].used }
