package leavers

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// ChoiceError means that a file can be read in several ways, between which only the user can choose.
type ChoiceError struct {
	// Problem says what is unclear, and Advice says which flag settles it.
	Problem, Advice string
	// Source names the file or the sheet that is unclear.
	Source string
	// Columns describe each column with a few of its values.
	Columns []string
	Choices []Choice
}

func (e *ChoiceError) Error() string { return words.Clean(e.Problem + ". " + e.Advice) }

// inSource says which file or sheet an error is about.
func inSource(source string, err error) error {
	if unclear, isUnclear := errors.AsType[*ChoiceError](err); isUnclear {
		unclear.Source = source
	}
	return fmt.Errorf("%s: %w", words.Clean(source), err)
}

// Choice is one way of reading a file or, with Then, leads to more choices.
type Choice struct {
	Label   string
	Options Options
	Then    []Choice
}

// asker words a question about a table, and lists the options that answer it.
type asker struct {
	subject
	table   *table
	options Options
}

func newAsker(t *table, options Options) asker {
	return asker{subject: options.subject(), table: t, options: options}
}

// askAll is the refusal that --all-rows lifts.
func (a asker) askAll(problem string) *ChoiceError {
	advice := "Delete the rows that do not belong on the list. If every row is " + a.one + ", add --all-rows"
	if a.options.hasFilter() {
		problem = "of the rows that the filter keeps, " + problem
		advice = "Check --where. If every row that the filter keeps is " + a.one + ", add --all-rows"
	}
	return &ChoiceError{Problem: problem, Advice: advice, Choices: []Choice{a.everyRow()}}
}

// askAllOpposite refuses a list in which a column says of every row that it does not belong.
func (a asker) askAllOpposite(c *column, rows []row) *ChoiceError {
	return a.askAll("every row says that the person " + a.oppositeVerb + ": " + c.describe(rows))
}

// askWhoLeft refuses a known export in which not everyone has left, and gives the filter that picks the leavers.
func (a asker) askWhoLeft(c *column, rows []row) *ChoiceError {
	problem := "the file looks like " + c.export.name + ", and not everyone in it has left: column " + c.describe(rows)
	conditions := a.conditionsFor(c, rows)
	if len(conditions) == 0 {
		return a.askRows(problem, c, rows)
	}
	label := "Only people who have left: " + quote(c.name) + " is " + valuesOf(conditions)
	return &ChoiceError{
		Problem: problem,
		Advice:  "Add " + strings.Join(xslices.Map(conditions, Condition.flag), " ") + " to use only the people who have left",
		Choices: []Choice{a.choiceOf(label, conditions...), a.everyRow()},
	}
}

// askRows asks which values of a column to take.
func (a asker) askRows(problem string, c *column, rows []row) *ChoiceError {
	equal := Condition{Column: c.name, Value: "VALUE"}
	unequal := Condition{Column: c.name, Value: "VALUE", Not: true}
	return &ChoiceError{
		Problem: problem,
		Advice:  fmt.Sprintf("Pick %s with %s or %s, or use every row with --all-rows", a.they, equal.flag(), unequal.flag()),
		Columns: a.table.describeColumns(),
		Choices: append(a.valueChoices(c, rows), a.otherChoices(rows)...),
	}
}

// askDated proposes a condition on the leaving date.
func (a asker) askDated(problem, label string, condition Condition, rows []row) *ChoiceError {
	return &ChoiceError{
		Problem: problem,
		Advice:  "Pick " + a.they + " with " + condition.flag() + " or by another column, or use every row with --all-rows",
		Columns: a.table.describeColumns(),
		Choices: append([]Choice{a.choiceOf(label, condition)}, a.otherChoices(rows)...),
	}
}

// askColumn asks which column holds the people's addresses.
func (a asker) askColumn(problem, advice string) *ChoiceError {
	question := &ChoiceError{Problem: problem, Advice: advice, Columns: a.table.describeColumns()}
	for _, c := range a.table.addressColumns {
		chosen := a.options
		chosen.Column = a.table.reference(c)
		question.Choices = append(question.Choices, Choice{Label: "Column " + c.describe(a.table.people), Options: chosen})
	}
	return question
}

// conditionsFor returns a condition for each value of a status that belongs on the list.
func (a asker) conditionsFor(c *column, rows []row) []Condition {
	var conditions []Condition
	for _, v := range c.tally(rows) {
		if c.role == status && c.meaning(v.text) == a.expected {
			conditions = append(conditions, Condition{Column: a.table.reference(c), Value: v.text})
		}
	}
	return conditions
}

func valuesOf(conditions []Condition) string {
	return words.List(xslices.Map(conditions, func(c Condition) string { return quote(c.Value) }))
}

// valueChoices offer each value of a column. If there are more than two values, they also offer to leave out each.
func (a asker) valueChoices(c *column, rows []row) []Choice {
	const mostValues = 20
	values := c.tally(rows)
	var with, without []Choice

	belonging := a.conditionsFor(c, rows)
	if len(belonging) > 1 && len(belonging) < len(values) {
		with = append(with, a.choiceOf("Only where "+quote(c.name)+" is one of "+valuesOf(belonging), belonging...))
	}
	for _, v := range values[:min(len(values), mostValues)] {
		condition := Condition{Column: a.table.reference(c), Value: v.text}
		with = append(with, a.choiceOf("Only where "+quote(c.name)+" is "+v.String(), condition))
		condition.Not = true
		without = append(without, a.choiceOf("All except where "+quote(c.name)+" is "+v.String(), condition))
	}

	if len(values) <= 2 {
		return with
	}
	return append(with, without...)
}

// otherChoices offer to choose by any column in which the rows differ, or to take every row.
func (a asker) otherChoices(rows []row) []Choice {
	another := Choice{Label: "Choose by another column…"}
	for _, c := range a.table.columns {
		if len(c.tally(rows)) > 1 && !isSecretHeading(c.name) {
			another.Then = append(another.Then, Choice{Label: c.describe(rows), Then: a.valueChoices(c, rows)})
		}
	}
	if len(another.Then) == 0 {
		return []Choice{a.everyRow()}
	}
	return []Choice{another, a.everyRow()}
}

func (a asker) choiceOf(label string, conditions ...Condition) Choice {
	chosen := a.options
	chosen.Where = slices.Concat(chosen.Where, conditions)
	return Choice{Label: label, Options: chosen}
}

func (a asker) everyRow() Choice {
	chosen := a.options
	chosen.AllRows = true
	if a.options.hasFilter() {
		return Choice{Label: "Every row that the filter keeps is " + a.one, Options: chosen}
	}
	return Choice{Label: "Every row is " + a.one, Options: chosen}
}
