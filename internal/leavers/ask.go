package leavers

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/dates"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// questions decides whether a table is clear enough to be used, or the user must be asked.
type questions struct {
	asker
	addresses *addressReader
	filter    *filter
	facts     *factReader
}

// askUnlessClear returns the question or the refusal that the chosen rows raise, or nil.
func (q *questions) askUnlessClear(chosen, others []row) error {
	switch {
	case len(chosen) == 0 && len(others) == 0:
		return errors.New("no row has a usable address under " + namesOf(q.addresses.own) + ". " + saveInstead)
	case len(chosen) == 0 && !q.options.hasFilter():
		return q.askAll("every row says that the person " + q.oppositeVerb)
	case len(chosen) == 0:
		return errors.New("no row with an address matches --where: " + q.filter.describe(others))
	case q.options.AllRows:
		return nil
	}

	if err := q.askAboutFormatting(chosen); err != nil {
		return err
	}
	if len(q.facts.statuses) > 0 && q.facts.allHave(chosen, q.opposite) {
		return q.askAllOpposite(q.facts.statuses[0], chosen)
	}

	if !q.options.staff {
		if q.filter.followsExportStatus() && !q.facts.allHave(chosen, left) {
			return q.askWhoLeft(q.filter.exportStatus, chosen)
		}
		if q.onlyOthersHaveLeft(chosen, others) {
			return q.askAll("none of the chosen rows has a leaving date, but other rows do")
		}
	}

	if q.filter.saysWhoIsMeant() {
		return nil
	}
	return q.askAboutOtherColumns(chosen)
}

// askAboutFormatting asks about a row that a workbook hides, or marks unlike the other rows. Under a filter, colours do not count.
func (q *questions) askAboutFormatting(rows []row) error {
	alike := xslices.All(rows, func(r row) bool { return r.Marking == rows[0].Marking })
	for _, r := range rows {
		isMarked := r.Struck || (r.Marking != "" && !q.options.hasFilter())
		if r.Hidden || (isMarked && !alike) {
			return q.askAll(fmt.Sprintf("some rows are formatted differently: line %d is %s", r.Line, r.Marking))
		}
	}
	return nil
}

// onlyOthersHaveLeft reports a filter that leaves out every row with a leaving date, and keeps no sign of a leaver.
func (q *questions) onlyOthersHaveLeft(chosen, others []row) bool {
	mayBeLeaver := func(r row) bool {
		return q.facts.isDated(r) || q.filter.isChosenByStatus(r) || q.facts.standingOf(r) == left
	}
	return !slices.ContainsFunc(chosen, mayBeLeaver) && slices.ContainsFunc(others, q.facts.isDated)
}

// askAboutOtherColumns asks if anything beside the addresses may say that some rows do not belong on the list.
func (q *questions) askAboutOtherColumns(rows []row) error {
	// A status is the most likely way to choose, so it is named first.
	for _, c := range slices.Concat(q.table.columnsOf(status), q.table.columnsOf(leavingDate, otherDate), q.table.columnsOf(unknown)) {
		if err := q.askIfRowsDiffer(c, rows); err != nil {
			return err
		}
	}
	return q.askAboutRemarks(rows)
}

func (q *questions) askIfRowsDiffer(c *column, rows []row) error {
	values := c.tally(rows)
	firstUndated := slices.IndexFunc(rows, func(r row) bool { return lacksDate(c.of(r)) })
	switch {
	case c.role == leavingDate && q.options.staff:
		return q.askIfStaffHaveLeft(c, rows)
	case (c.role == leavingDate || c.role == otherDate) && firstUndated >= 0:
		problem := fmt.Sprintf("some rows have no date under %s, the first on line %d", quote(c.name), rows[firstUndated].Line)
		if c.role == otherDate {
			return q.askRows(problem, c, rows)
		}
		return q.askDated(problem, "Only people with a date", Condition{Column: c.name, Not: true}, rows)
	case c.role == leavingDate, c.role == otherDate && xslices.All(values, func(v value) bool { return dates.IsDate(v.text) }):
		return nil
	case len(values) > 1:
		return q.askRows("the rows have different values: column "+c.describe(rows), c, rows)
	}

	text := values[0].text
	if isNo(strings.ToLower(text)) && q.isTitle(c.heading) {
		// Such as "To be removed: no".
		return q.askAllOpposite(c, rows)
	}

	// Without headings, a single row shows nothing about its other cells, and a cell with an @ may be prose.
	isUnexplained := !q.table.hasHeading() && c.role == unknown && text != ""
	if isUnexplained && (len(rows) == 1 || strings.Contains(text, "@")) {
		return fmt.Errorf("the file is not a list or a table: line %d has text other than addresses: %s. %s",
			rows[0].Line, quote(rows[0].String()), saveInstead)
	}
	return nil
}

// askIfStaffHaveLeft asks about a member of staff whose leaving date has come.
func (q *questions) askIfStaffHaveLeft(c *column, rows []row) error {
	for _, r := range rows {
		if q.facts.tenureOf(r).mayHaveLeft() && !q.filter.hasValue(r, c, "") {
			problem := fmt.Sprintf("line %d has %s under %s, so that person may have left", r.Line, quote(c.of(r)), quote(c.name))
			return q.askDated(problem, "Only people whose leaving date has not passed", Condition{Column: c.name}, rows)
		}
	}
	return nil
}

// askAboutRemarks asks about free text that may speak against its row. The plan also shows each person's note.
func (q *questions) askAboutRemarks(rows []row) error {
	columns := q.table.columnsOf(descriptive, unknown, status)
	for _, r := range rows {
		remarks := []string{q.facts.noteOf(r)}
		for _, c := range columns {
			remarks = append(remarks, q.remarkIn(c, c.of(r)))
		}
		i := slices.IndexFunc(remarks, q.saysOpposite)
		if i >= 0 {
			email := q.addresses.addressOf(r)
			return q.askAll(fmt.Sprintf("line %d may say that %s %s: %s", r.Line, email, q.oppositeVerb, quote(remarks[i])))
		}
	}
	return nil
}

// aside is what someone added to a name or a job title.
var aside = regexp.MustCompile(`(?:[(\[*]| [-–] ).*`)

// remarkIn returns the part of a cell that may say whether its row belongs on the list.
func (q *questions) remarkIn(c *column, cell string) string {
	switch {
	case isSecretHeading(c.name), strings.Contains(cell, "@"):
		return ""
	case c.role == unknown && isYes(strings.ToLower(cell)):
		return c.name
	case c.role == descriptive && !q.options.staff:
		return aside.FindString(cell)
	default:
		// On a roster even a descriptive cell counts whole: a directory moves leavers to a folder of their own.
		return cell
	}
}

// askAboutTitle asks about a title or a comment that may mean that the people below it do not belong on the list.
func (q *questions) askAboutTitle(r row, isAbovePeople bool) error {
	if q.options.AllRows || q.table.shape == records || (!isAbovePeople && !r.Comment) || len(r.Filled()) != 1 {
		return nil
	}
	text := r.Filled()[0]
	if isAbovePeople && !q.options.hasFilter() && q.saysOpposite(text) {
		return q.askAll(fmt.Sprintf("line %d may say that each person %s: %s", r.Line, q.oppositeVerb, quote(text)))
	}
	future := dates.FindAfter(text, q.options.Now)
	if future != "" && !q.options.staff && !strings.Contains(text, "@") {
		return q.askAll(fmt.Sprintf("line %d has the future date %s", r.Line, quote(future)))
	}
	return nil
}
