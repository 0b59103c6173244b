package report

import (
	"slices"
	"strconv"

	"github.com/atlas-access/atlas-access/internal/leavers"
	"github.com/atlas-access/atlas-access/internal/words"
)

// mostRows bounds the rows that are quoted for each reason. The JSON has them all.
const mostRows = 50

// ListLines accounts for the rows of a list that offboard nobody.
func ListLines(list *leavers.List) []Line {
	return slices.Concat(
		Say(Faint, "", list.Notes...),
		rowLines(Faint, "", list.Passed),
		rowLines(Warning, "Not leaving yet: ", list.NotDue),
		rowLines(Warning, "Warning: ", list.Unread),
	)
}

func rowLines(tone Tone, lead string, rows []leavers.Line) []Line {
	return Say(tone, lead, describeRows(rows)...)
}

func describeRows(rows []leavers.Line) []string {
	var texts []string
	for _, row := range rows[:min(len(rows), mostRows)] {
		texts = append(texts, row.String()+" "+row.Reason+": "+row.Text)
	}
	if len(rows) > mostRows {
		texts = append(texts, "and "+words.Count(len(rows)-mostRows, "more row")+", which -o json lists")
	}
	return texts
}

// RosterLines names a roster, and accounts for the rows that it does not count as staff.
func RosterLines(r *leavers.Roster) []Line {
	named := "Compared with " + r.File + ": " + words.Count(r.Rows, "row") + ", " + strconv.Itoa(r.People) + " counted as staff."
	if len(r.Unread) > 0 {
		named += " " + words.Count(len(r.Unread), "row") + " could not be used."
	}
	return slices.Concat(Say(Plain, "", named), rowLines(Warning, "Warning: ", r.Unread), Say(Faint, "", r.Notes...))
}
