package leaks

import (
	"regexp"
	"slices"
	"strings"
)

// variables has the settings of a text by their keys, for the values that refer to them.
type variables struct {
	byName  map[string]*definition
	byBlock map[blockName]*definition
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

func variablesOf(settings []setting) variables {
	v := variables{byName: map[string]*definition{}, byBlock: map[blockName]*definition{}}
	for _, s := range settings {
		// DB_PASSWORD: ${DB_PASSWORD} hands a variable on, and does not define it.
		name, fallback := referenceIn(s.value)
		if s.value == "" || s.isCall() || (name == s.key && fallback == "") {
			continue
		}
		define(v.byName, s.key, s.value)
		if s.inCode && !s.quoted && lettersOnly.MatchString(s.value) && judgePassword(s.value) == RealPassword {
			v.byName[s.key].mayBeName = true
		}
		if !s.commented {
			define(v.byBlock, blockName{s.block, s.key}, s.value)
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

// references match a value that is one variable. The first group is its name, and the second its default.
var references = []*regexp.Regexp{
	regexp.MustCompile(`^\$\{(?:(?:var|local|env|process\.env)[.:])?([\w.-]*\w)(?::\?.*|:[-=]?(.*))?\}$`),
	regexp.MustCompile(`^\$?\{\{-?\s*(?:\.Values|env|vars)?\.?([\w.]+)\s*(?:\|[^}]*)?\}\}()$`),
	regexp.MustCompile(`^(?:\$(?:env:)?|var\.|local\.|process\.env\.)(\w+)()$`),
	regexp.MustCompile(`^(?:\$\(|%\(|%|#?\{)(?:\w+\()?(\w+)\)?(?:\)s?|%|\})()$`),
}

func referenceIn(value string) (name, fallback string) {
	if value == "" || !strings.ContainsAny(value[:1], "${%#vlp") {
		return "", ""
	}
	for _, shape := range references {
		m := shape.FindStringSubmatch(value)
		if m != nil {
			return m[1], m[2]
		}
	}
	return "", ""
}

// readings returns what a value may stand for: the definitions of its variable, else its default, else the value itself.
// The definitions in the value's own block hide the others.
func (v variables) readings(value string, in *block) []string {
	const mostHops = 3
	for range mostHops {
		name, fallback := referenceIn(value)
		d := v.byBlock[blockName{in, name}]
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

// resolve leaves a variable as it is if the text gives it several values.
func (v variables) resolve(value string, in *block) string {
	readings := v.readings(value, in)
	if len(readings) > 1 {
		return value
	}
	return readings[0]
}

// password is doubtful where only some definitions of its variable are real.
func (v variables) password(value string, in *block) Password {
	var judged []Password
	for _, reading := range v.readings(value, in) {
		judged = append(judged, judgePassword(reading))
	}
	name, _ := referenceIn(value)
	mayBeName := v.byName[name] != nil && v.byName[name].mayBeName
	if slices.Max(judged) == RealPassword && (slices.Min(judged) != RealPassword || mayBeName) {
		return DoubtfulPassword
	}
	return slices.Max(judged)
}

func (v variables) isUsed(name string) bool { return v.byName[name] != nil && v.byName[name].used }
