package leavers

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/atlas-access/atlas-access/internal/words"
)

// columnKind is what a column beside the leavers' addresses says.
type columnKind int

const (
	// An unknown column may say who leaves, so rows that differ in it are not of one kind.
	unknown columnKind = iota
	// A descriptive column says who someone is, as a name or a department does.
	descriptive
	status
	freeText
	leavingDate
	// An otherDate has dates under a heading that is not known.
	otherDate
)

type column struct {
	index  int
	name   string
	kind   columnKind
	values []value
	dates  dateOrder
}

// value is a text of a column, and how many rows have it.
type value struct {
	text  string
	count int
}

func (c column) decides() bool { return c.kind != descriptive }

// identifier is a number, a date, a telephone number or a code with at least three digits.
var identifier = regexp.MustCompile(`^[+#(]?[A-Za-z]{0,4}[-_]?\d[\d ()./-]{2,}$|^[0-9a-fA-F-]{20,}$`)

// tally counts texts regardless of case, in the order in which they come.
func tally(people []person, textOf func(person) string) []value {
	var values []value
	index := map[string]int{}
	for _, p := range people {
		text := textOf(p)
		key := strings.ToLower(text)
		if _, seen := index[key]; !seen {
			index[key] = len(values)
			values = append(values, value{text: text})
		}
		values[index[key]].count++
	}
	return values
}

func describe(values []value) string {
	const most = 6
	parts := make([]string, len(values))
	for i, v := range values[:min(len(values), most)] {
		text := quote(v.text)
		if v.text == "" {
			text = "empty"
		}
		parts[i] = fmt.Sprintf("%s (%s)", text, words.Count(v.count, "row"))
	}
	return words.Some(parts, most)
}

// classify says what each column beside the leavers' is.
func (t *table) classify(people []person) []column {
	var columns []column
	for _, index := range t.columns() {
		if slices.Contains(t.own, index) {
			continue
		}
		c := column{index: index, name: t.name(index), values: tally(people, func(p person) string { return p.cell(index) })}
		c.kind = t.kindOf(c, people)
		if c.kind == leavingDate || c.kind == otherDate || isStartDateHeading(c.name) {
			c.dates = orderOf(t.body, index)
		}
		columns = append(columns, c)
	}
	return columns
}

func (t *table) kindOf(c column, people []person) columnKind {
	heading := t.heading.cell(c.index)
	filled := slices.DeleteFunc(words.Map(c.values, func(v value) string { return v.text }), func(text string) bool { return text == "" })
	all := func(is func(string) bool) bool {
		return len(filled) > 0 && !slices.ContainsFunc(filled, func(text string) bool { return !is(text) })
	}
	isDate := func(text string) bool { return readDate(text, t.options.Now.Location()).valid() }
	switch {
	case isSecretHeading(heading):
		return descriptive
	case all(isBoolean), all(isStatusWord) && !isNoteHeading(heading):
		return status
	case isLeavingDateHeading(heading):
		return leavingDate
	case isNoteHeading(heading):
		return freeText
	case slices.ContainsFunc(filled, isStatusWord):
		return status
	case isDescriptive(heading), all(func(text string) bool { return addressIn(text) != "" }):
		return descriptive
	case slices.ContainsFunc(filled, isDate):
		return otherDate
	case isStatusHeading(heading):
		return status
	case len(filled) < len(c.values):
		return unknown
	case all(identifier.MatchString) && len(filled) == len(people), isNumbering(filled, len(people)), all(isDepartment), areNames(people, c.index):
		return descriptive
	default:
		return unknown
	}
}

// isNumbering recognises 1, 2, 3 and so on. Two rows are too few: 1 and 2 can be a status.
func isNumbering(texts []string, rows int) bool {
	for i, text := range texts {
		if strings.TrimSuffix(text, ".") != strconv.Itoa(i+1) {
			return false
		}
	}
	return len(texts) == rows && rows > 2
}

// areNames recognises a column of names by most of them resembling their row's address.
func areNames(people []person, column int) bool {
	alike := 0
	for _, p := range people {
		name := p.cell(column)
		if len(name) > maxGap || saysStay(name) || strings.Contains(name, "@") {
			return false
		}
		if resembles(name, p.email) {
			alike++
		}
	}
	return 2*alike > len(people)
}

// refuseMixed refuses rows that are not all of one kind. Choosing by a column that decides settles
// what unknown columns might mean, but not a second status, nor rows that the sheet sets apart.
func (t *table) refuseMixed(people []person, columns []column, f filter) error {
	if t.options.AllRows {
		return nil
	}
	if markings := tally(people, func(p person) string { return p.marking }); len(markings) > 1 || strings.Contains(markings[0].text, "hidden") {
		marked := people[slices.IndexFunc(people, func(p person) bool { return p.marking != "" })]
		return t.rowChoice(fmt.Sprintf("some rows are set apart: line %d is %s", marked.line, marked.marking),
			"Save only "+t.theirs+" rows, pick them with --where COLUMN=VALUE, or take every row, hidden ones too, with --all-rows")
	}
	chosen := slices.ContainsFunc(columns, func(c column) bool { return c.decides() && f[c.index] != nil })
	open := slices.DeleteFunc(slices.Clone(columns), func(c column) bool { return f[c.index] != nil || chosen && c.kind != status && c.kind != freeText })
	// A status is the likeliest way to choose, so it is named first.
	for _, kind := range []columnKind{status, leavingDate, unknown, otherDate, freeText} {
		for _, c := range open {
			if c.kind != kind {
				continue
			}
			if err := t.refuseColumn(c, people, chosen); err != nil {
				return err
			}
		}
	}
	for _, c := range open {
		if c.kind != descriptive || isSecretHeading(c.name) {
			continue
		}
		if err := t.refuseNotes(people, func(p person) string { return t.remarkIn(p.cell(c.index)) }); err != nil {
			return err
		}
	}
	return t.refuseNotes(people, func(p person) string { return p.note })
}

// aside is what someone added to a name or a job title.
var aside = regexp.MustCompile(`(?:[(\[*]| [-–] ).*`)

// remarkIn returns the part of a descriptive cell that may say who belongs on the list. A directory moves those
// who have left to a department or folder of their own, so in a roster that is all of it.
func (t *table) remarkIn(cell string) string {
	if t.options.staff && addressIn(cell) == "" {
		return cell
	}
	return aside.FindString(cell)
}

func (t *table) refuseColumn(c column, people []person, chosen bool) error {
	switch c.kind {
	case freeText:
		return t.refuseNotes(people, func(p person) string { return p.cell(c.index) })
	case leavingDate, otherDate:
		if t.options.staff && c.kind == leavingDate {
			return t.refuseLeavingDates(c, people)
		}
		if i := slices.IndexFunc(people, func(p person) bool { return lacksDate(p.cell(c.index)) }); i >= 0 {
			return t.rowChoice(fmt.Sprintf("some rows have no date under %s, the first on line %d, so some of these people may %s", quote(c.name), people[i].line, t.others),
				"Save only "+t.theirs+" rows, pick them with --where COLUMN=VALUE, or take those without a date too with --all-rows")
		}
		return nil
	default:
		only := c.values[0].text
		// Without headings, a lone row shows nothing about its other cells, and an address inside one may be prose.
		unexplained := len(t.heading.cells) == 0 && c.kind == unknown && only != "" && (len(people) == 1 || strings.Contains(only, "@"))
		switch {
		case len(c.values) > 1:
			return t.valueChoice(c, "its rows are not all of one kind: column "+quote(c.name)+" is "+describe(c.values))
		case unexplained:
			return fmt.Errorf("it is not a list or a table: line %d has more than addresses: %s. %s", people[0].line, quote(people[0].String()), saveInstead)
		case !chosen && (t.saysOtherwise(only) && !isBoolean(only) || t.isTitle(c.name) && isNo(only) || t.saysOtherwise(c.name) && isBoolean(only) && !isNo(only)):
			return t.doubtAll("every row has " + quote(only) + " under " + quote(c.name) + ", so these people may " + t.others)
		default:
			return nil
		}
	}
}

// refuseNotes is a last net under free text, which the plan also shows beside each person.
func (t *table) refuseNotes(people []person, noteOf func(person) string) error {
	for _, p := range people {
		if note := noteOf(p); note != "" && t.saysOtherwise(note) {
			return t.rowChoice(fmt.Sprintf("line %d may say that %s %s: %s", p.line, p.email, t.other, quote(note)),
				"Take that row out, or say with --all-rows that every row is "+t.one)
		}
	}
	return nil
}

// rowChoice is a refusal that --all-rows lifts.
func (t *table) rowChoice(problem, advice string) *ChoiceError {
	all := t.options
	all.AllRows = true
	return &ChoiceError{problem, advice, []Choice{{"Every row is " + t.one, all}}}
}

// doubtAll is the refusal of a table that may list the wrong people altogether.
func (t *table) doubtAll(problem string) *ChoiceError {
	return t.rowChoice(problem, "If they all "+t.all+", say so with --all-rows")
}

// valueChoice is a refusal that --where on a column lifts too.
func (t *table) valueChoice(c column, problem string) *ChoiceError {
	err := t.rowChoice(problem, "Pick "+t.they+" with --where "+words.ShellQuote(words.Excerpt(c.name)+"=VALUE")+", or take every row with --all-rows")
	var choices []Choice
	for _, v := range c.values[:min(len(c.values), 20)] {
		chosen := t.options
		chosen.Where = append(slices.Clone(chosen.Where), Condition{c.name, v.text})
		choices = append(choices, Choice{"Only where " + quote(c.name) + " is " + describe([]value{v}), chosen})
	}
	err.Choices = append(choices, err.Choices...)
	return err
}
