package leavers

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/dates"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// askUnlessClear returns the question that the chosen rows raise, or nil.
func (t *table) askUnlessClear(chosen, others []row) error {
	if t.options.AllRows {
		return nil
	}
	marked, found := t.findSetApart(chosen)
	if found {
		return t.askAll(fmt.Sprintf("some rows are formatted differently: line %d is %s", marked.Line, marked.Marking))
	}
	if len(t.statuses) > 0 && t.allHave(chosen, t.opposite) {
		return t.askAllOpposite(t.statuses[0], chosen)
	}

	if !t.options.staff {
		if t.followsExportStatus() && !t.allHave(chosen, left) {
			return t.askWhoLeft(chosen)
		}
		if t.onlyOthersHaveLeft(chosen, others) {
			return t.askAll("none of the chosen rows has a leaving date, but other rows do")
		}
	}

	// In a known export, and once the user has given a filter, the other columns raise no question.
	if t.export.isKnown() || t.hasFilter() {
		return nil
	}
	return t.askAboutOtherColumns(chosen)
}

func (t *table) allHave(rows []row, wanted standing) bool {
	return xslices.All(rows, func(r row) bool { return t.standingOf(r) == wanted })
}

// findSetApart finds a row that a workbook hides, or marks unlike the other rows. Under a filter, colours do not count.
func (t *table) findSetApart(rows []row) (row, bool) {
	alike := xslices.All(rows, func(r row) bool { return r.Marking == rows[0].Marking })
	for _, r := range rows {
		isMarked := r.Struck || (r.Marking != "" && !t.hasFilter())
		if r.Hidden || (isMarked && !alike) {
			return r, true
		}
	}
	return row{}, false
}

// onlyOthersHaveLeft reports a filter that leaves out every row with a leaving date, and keeps no sign of a leaver.
func (t *table) onlyOthersHaveLeft(chosen, others []row) bool {
	mayBeLeaver := func(r row) bool { return t.isDated(r) || t.isChosenByStatus(r) || t.standingOf(r) == left }
	return !slices.ContainsFunc(chosen, mayBeLeaver) && slices.ContainsFunc(others, t.isDated)
}

// askAboutOtherColumns asks if anything beside the addresses may say that some rows do not belong on the list.
func (t *table) askAboutOtherColumns(rows []row) error {
	// A status is the most likely way to choose, so it is named first.
	for _, c := range slices.Concat(t.columnsOf(status), t.columnsOf(leavingDate, otherDate), t.columnsOf(unknown)) {
		if err := t.askIfRowsDiffer(c, rows); err != nil {
			return err
		}
	}
	return t.askAboutRemarks(rows)
}

func (t *table) askIfRowsDiffer(c *column, rows []row) error {
	if c.role == leavingDate {
		return t.askAboutLeavingDates(c, rows)
	}
	values := c.tally(rows)
	if c.role == otherDate {
		problem, found := findMissingDate(c, rows)
		if found {
			return t.askRows(problem, c, rows)
		}
		if xslices.All(values, func(v value) bool { return dates.IsDate(v.text) }) {
			return nil
		}
	}
	if len(values) > 1 {
		return t.askRows("the rows have different values: column "+c.describe(rows), c, rows)
	}

	text := values[0].text
	if isNo(strings.ToLower(text)) && t.isTitle(c.heading) {
		// Such as "To be removed: no".
		return t.askAllOpposite(c, rows)
	}

	// Without headings, a single row shows nothing about its other cells, and a cell with an @ may be prose.
	isUnexplained := !t.hasHeading() && c.role == unknown && text != ""
	if isUnexplained && (len(rows) == 1 || strings.Contains(text, "@")) {
		return fmt.Errorf("the file is not a list or a table: line %d has text other than addresses: %s. %s",
			rows[0].Line, quote(rows[0].String()), saveInstead)
	}
	return nil
}

// askAboutLeavingDates asks about a leaver without a leaving date, and about a member of staff whose date has come.
func (t *table) askAboutLeavingDates(c *column, rows []row) error {
	if !t.options.staff {
		problem, found := findMissingDate(c, rows)
		if found {
			return t.askDated(problem, "Only people with a date", Condition{Column: c.name, Not: true}, rows)
		}
		return nil
	}
	for _, r := range rows {
		if t.tenureOf(r).mayHaveLeft() && !t.hasValue(r, c, "") {
			problem := fmt.Sprintf("line %d has %s under %s, so that person may have left", r.Line, quote(c.of(r)), quote(c.name))
			return t.askDated(problem, "Only people whose leaving date has not passed", Condition{Column: c.name}, rows)
		}
	}
	return nil
}

func findMissingDate(c *column, rows []row) (problem string, found bool) {
	for _, r := range rows {
		if lacksDate(c.of(r)) {
			return fmt.Sprintf("some rows have no date under %s, the first on line %d", quote(c.name), r.Line), true
		}
	}
	return "", false
}

// askAboutRemarks asks about free text that may speak against its row. The plan also shows each person's note.
func (t *table) askAboutRemarks(rows []row) error {
	columns := t.columnsOf(descriptive, unknown, status)
	for _, r := range rows {
		remarks := []string{t.noteOf(r)}
		for _, c := range columns {
			remarks = append(remarks, t.remarkIn(c, c.of(r)))
		}
		i := slices.IndexFunc(remarks, t.saysOpposite)
		if i >= 0 {
			return t.askAll(fmt.Sprintf("line %d may say that %s %s: %s", r.Line, t.addressOf(r), t.oppositeVerb, quote(remarks[i])))
		}
	}
	return nil
}

// aside is what someone added to a name or a job title.
var aside = regexp.MustCompile(`(?:[(\[*]| [-–] ).*`)

// remarkIn returns the part of a cell that may say whether its row belongs on the list.
func (t *table) remarkIn(c *column, cell string) string {
	switch {
	case isSecretHeading(c.name), strings.Contains(cell, "@"):
		return ""
	case c.role == unknown && isYes(strings.ToLower(cell)):
		return c.name
	case c.role == descriptive && !t.options.staff:
		return aside.FindString(cell)
	default:
		// On a roster even a descriptive cell counts whole: a directory moves leavers to a folder of their own.
		return cell
	}
}
