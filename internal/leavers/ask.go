package leavers

import (
	"fmt"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// ChoiceError means that a file can be read in several ways, between which only the user can choose.
type ChoiceError struct {
	// Problem says what is unclear, and Advice which flag settles it.
	Problem, Advice string
	// Columns describe each column with a few of its values.
	Columns []string
	Choices []Choice
}

func (e *ChoiceError) Error() string { return words.Clean(e.Problem + ". " + e.Advice) }

// Choice is one way of reading a file or, with Then, leads to more choices.
type Choice struct {
	Label   string
	Options Options
	Then    []Choice
}

// askUnlessClear returns the question that the chosen rows raise, if any. Under a filter, other columns raise none.
func (t *table) askUnlessClear(chosen []row) error {
	if t.options.AllRows {
		return nil
	}
	if marked, found := t.setApart(chosen); found {
		return t.askAll(fmt.Sprintf("some rows are set apart: line %d is %s", marked.line, marked.marking))
	}
	if !slices.ContainsFunc(chosen, func(r row) bool { return t.standingOf(r) != t.others }) && len(t.statuses) > 0 {
		return t.askAll(fmt.Sprintf("every row says that the person %s: %s", t.other, t.statuses[0].describe(chosen)))
	}
	switch {
	case t.goesByKnownStatus() && !t.options.staff:
		return t.askWhoLeft(chosen)
	case t.export.name != "" || len(t.options.Where) > 0:
		return nil
	}
	// A status is the likeliest way to choose, so it is named first.
	for _, c := range slices.Concat(t.columnsOf(status), t.columnsOf(leavingDate, otherDate), t.columnsOf(unknown)) {
		if err := t.askIfRowsDiffer(c, chosen); err != nil {
			return err
		}
	}
	return t.askAboutRemarks(chosen)
}

// setApart finds a row that a workbook hides, or marks unlike the others. Under a filter, colours do not count.
func (t *table) setApart(rows []row) (row, bool) {
	alike := all(rows, func(r row) bool { return r.marking == rows[0].marking })
	for _, r := range rows {
		if r.hidden || (r.marking != "" && !alike && (r.struck || len(t.options.Where) == 0)) {
			return r, true
		}
	}
	return row{}, false
}

// askWhoLeft refuses a known export in which not everyone has left, with the filter that picks those who have.
func (t *table) askWhoLeft(chosen []row) error {
	if all(chosen, func(r row) bool { return t.standingOf(r) == left }) {
		return nil
	}
	c := t.statuses[0]
	conditions := t.conditionsFor(c, chosen)
	problem := "it looks like " + t.export.name + ", and not everyone in it has left: column " + c.describe(chosen)
	if len(conditions) == 0 {
		return t.askRows(problem, c, chosen)
	}
	return &ChoiceError{
		Problem: problem,
		Advice:  "Add " + strings.Join(xslices.Map(conditions, Condition.flag), " ") + " to take only those who have left",
		Choices: []Choice{t.choiceOf("Only those who have left: "+quote(c.name)+" is "+valuesOf(conditions), conditions...), t.everyRow()},
	}
}

// conditionsFor returns a condition for each value of a status that belongs on the list.
func (t *table) conditionsFor(c *column, rows []row) []Condition {
	var conditions []Condition
	for _, v := range c.tally(rows) {
		if c.role == status && c.meaning(v.text) == t.theirStanding {
			conditions = append(conditions, Condition{Column: t.reference(c.index), Value: v.text})
		}
	}
	return conditions
}

func valuesOf(conditions []Condition) string {
	return words.List(xslices.Map(conditions, func(c Condition) string { return quote(c.Value) }))
}

func (t *table) askIfRowsDiffer(c *column, rows []row) error {
	values := c.tally(rows)
	undatedRow := slices.IndexFunc(rows, func(r row) bool { return lacksDate(r.cell(c.index)) })
	switch {
	case c.role == leavingDate && t.options.staff:
		i := slices.IndexFunc(rows, func(r row) bool { return t.tenureOf(r).mayHaveLeft() && !t.holds(r, c, "") })
		if i >= 0 {
			cell := quote(rows[i].cell(c.index))
			problem := fmt.Sprintf("line %d has %s under %s, so that person may have left", rows[i].line, cell, quote(c.name))
			return t.askDated(problem, "Only those whose date has not come", Condition{Column: c.name}, rows)
		}
	case (c.role == leavingDate || c.role == otherDate) && undatedRow >= 0:
		problem := fmt.Sprintf("some rows have no date under %s, the first on line %d", quote(c.name), rows[undatedRow].line)
		if c.role == otherDate {
			return t.askRows(problem, c, rows)
		}
		return t.askDated(problem, "Only those with a date", Condition{Column: c.name, Not: true}, rows)
	case c.role == leavingDate, c.role == otherDate && all(values, func(v value) bool { return isDate(v.text) }):
	case len(values) > 1:
		return t.askRows("its rows are not all of one kind: column "+c.describe(rows), c, rows)
	case len(t.heading.cells) > 0 || c.role != unknown || values[0].text == "":
	case len(rows) == 1 || strings.Contains(values[0].text, "@"):
		// Without headings, a lone row shows nothing about its other cells, and an address inside one may be prose.
		return fmt.Errorf("it is not a list or a table: line %d has more than addresses: %s. %s",
			rows[0].line, quote(rows[0].String()), saveInstead)
	}
	return nil
}

// askAboutRemarks is a last net under free text, which the plan also shows beside each person.
func (t *table) askAboutRemarks(rows []row) error {
	for _, r := range rows {
		remarks := []string{t.noteOf(r)}
		for _, c := range t.columnsOf(descriptive, unknown, status) {
			remarks = append(remarks, t.remarkIn(c, r.cell(c.index)))
		}
		i := slices.IndexFunc(remarks, t.saysOtherwise)
		if i >= 0 {
			return t.askAll(fmt.Sprintf("line %d may say that %s %s: %s", r.line, t.addressOf(r), t.other, quote(remarks[i])))
		}
	}
	return nil
}

// remarkIn returns the part of a cell that may say who belongs on the list.
func (t *table) remarkIn(c *column, cell string) string {
	switch {
	case isSecretHeading(c.name), strings.Contains(cell, "@"):
		return ""
	case c.role == unknown && isYes(cell):
		return c.name
	case c.role != descriptive, t.options.staff: // A directory moves those who have left to a folder of their own.
		return cell
	default:
		return aside.FindString(cell)
	}
}

// askAll is the refusal that --all-rows lifts.
func (t *table) askAll(problem string) *ChoiceError {
	advice := "Take out the rows that do not belong. If every row is " + t.one + ", add --all-rows"
	if len(t.options.Where) > 0 {
		problem = "of the rows that the filter keeps, " + problem
		advice = "Check --where. If each of those rows is " + t.one + ", add --all-rows"
	}
	return &ChoiceError{Problem: problem, Advice: advice, Choices: []Choice{t.everyRow()}}
}

func (t *table) askRows(problem string, c *column, rows []row) *ChoiceError {
	advice := fmt.Sprintf("Pick %s with %s or %s, or take every row with --all-rows",
		t.they, Condition{Column: c.name, Value: "VALUE"}.flag(), Condition{Column: c.name, Value: "VALUE", Not: true}.flag())
	return t.withColumns(&ChoiceError{Problem: problem, Advice: advice, Choices: append(t.valueChoices(c, rows), t.otherChoices(rows)...)})
}

func (t *table) askDated(problem, label string, condition Condition, rows []row) *ChoiceError {
	advice := "Pick " + t.they + " with " + condition.flag() + " or by another column, or take every row with --all-rows"
	choices := append([]Choice{t.choiceOf(label, condition)}, t.otherChoices(rows)...)
	return t.withColumns(&ChoiceError{Problem: problem, Advice: advice, Choices: choices})
}

func (t *table) askColumn(problem, advice string) *ChoiceError {
	question := &ChoiceError{Problem: problem, Advice: advice}
	for _, index := range t.addressColumns {
		chosen := t.options
		chosen.Column = t.reference(index)
		question.Choices = append(question.Choices, Choice{Label: "Column " + t.columns[index].describe(t.people), Options: chosen})
	}
	return t.withColumns(question)
}

func (t *table) withColumns(question *ChoiceError) *ChoiceError {
	for _, c := range t.columns {
		question.Columns = append(question.Columns, words.Clean(c.describe(t.people)))
	}
	return question
}

// valueChoices offer each value of a column and, where there are more than two, all but each.
func (t *table) valueChoices(c *column, rows []row) []Choice {
	const most = 20
	values := c.tally(rows)
	var with, without []Choice
	several := t.conditionsFor(c, rows)
	if len(several) > 1 && len(several) < len(values) {
		with = append(with, t.choiceOf("Only where "+quote(c.name)+" is one of "+valuesOf(several), several...))
	}
	for _, v := range values[:min(len(values), most)] {
		condition := Condition{Column: t.reference(c.index), Value: v.text}
		with = append(with, t.choiceOf("Only where "+quote(c.name)+" is "+v.String(), condition))
		condition.Not = true
		without = append(without, t.choiceOf("All except where "+quote(c.name)+" is "+v.String(), condition))
	}
	if len(values) <= 2 {
		return with
	}
	return append(with, without...)
}

// otherChoices offer to choose by any column in which the rows differ, or to take them all.
func (t *table) otherChoices(rows []row) []Choice {
	another := Choice{Label: "Choose by another column…"}
	for _, c := range t.columns {
		if len(c.tally(rows)) > 1 && !isSecretHeading(c.name) {
			another.Then = append(another.Then, Choice{Label: c.describe(rows), Then: t.valueChoices(c, rows)})
		}
	}
	if len(another.Then) == 0 {
		return []Choice{t.everyRow()}
	}
	return []Choice{another, t.everyRow()}
}

func (t *table) choiceOf(label string, conditions ...Condition) Choice {
	chosen := t.options
	chosen.Where = slices.Concat(chosen.Where, conditions)
	return Choice{Label: label, Options: chosen}
}

func (t *table) everyRow() Choice {
	chosen := t.options
	chosen.AllRows = true
	if len(chosen.Where) > 0 {
		return Choice{Label: "Every row that the filter keeps is " + t.one, Options: chosen}
	}
	return Choice{Label: "Every row is " + t.one, Options: chosen}
}
