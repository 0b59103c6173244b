package leavers

import (
	"fmt"
	"regexp"
	"strconv"

	"github.com/atlas-access/atlas-access/internal/tabular"
	"github.com/atlas-access/atlas-access/internal/textnorm"
)

// The names, in letters only, of the fields by which JSON says that it is one page of several.
var (
	nextPageField = regexp.MustCompile(`^(?:` +
		`(?:odata)?next(?:page)?(?:link|token|cursor|url|uri|offset|start|index|number|marker|key)?|` +
		`aftercursor|(?:continuation|pagination|paging)(?:token|key|cursor)|hasnext(?:page)?|hasmore)$`)
	previousPageField = regexp.MustCompile(`^(?:prev(?:ious)?(?:page)?(?:link|url)?|beforecursor|hasprevious(?:page)?)$`)
	lastPageField     = regexp.MustCompile(`^(?:islast(?:page)?|done)$`)
	totalPeopleField  = regexp.MustCompile(`^(?:` +
		`total(?:results|count|number|elements|items|objects|records|rows|size|entries|hits|users|employees)?|` +
		`(?:odata|record|user)?count)$`)
	totalPagesField = regexp.MustCompile(`^(?:totalpages|pagecount)$`)
)

// paging holds the fields in which the pages of a file speak of other pages. A field that was not seen is nil.
type paging struct {
	pagesRead               int
	next, previous          *tabular.Node
	totalPeople, totalPages *tabular.Node
}

// startPage forgets the link to the next page, because that page has now come.
func (p *paging) startPage() {
	p.pagesRead++
	p.next = nil
}

// note records a field outside the array of people, and reports whether the field is about paging.
func (p *paging) note(field *tabular.Node) bool {
	name := textnorm.Letters(field.Key)
	switch {
	case nextPageField.MatchString(name) && field.Contains(isSet),
		field.IsArray && field.Contains(isLinkToNext),
		lastPageField.MatchString(name) && field.Text == "false":
		p.next = field
	case previousPageField.MatchString(name) && field.Contains(isSet) && p.pagesRead == 1:
		p.previous = field
	case totalPeopleField.MatchString(name) && numberIn(field) > numberIn(p.totalPeople):
		p.totalPeople = field
	case totalPagesField.MatchString(name):
		p.totalPages = field
	default:
		return false
	}
	return true
}

// partial says why a file with this many people is not the whole list. It returns nil for a whole list.
func (p *paging) partial(people int) *Line {
	totalPeople := numberIn(p.totalPeople)
	totalPages := numberIn(p.totalPages)
	switch {
	case p.next != nil:
		return lineOf(p.next, "says that the list continues on another page, which is not in the file")
	case p.previous != nil:
		return lineOf(p.previous, "says that the list starts on another page, which is not in the file")
	case totalPeople > people:
		return lineOf(p.totalPeople, fmt.Sprintf("says that the list has %d people, and the file has %d", totalPeople, people))
	case totalPages > p.pagesRead:
		return lineOf(p.totalPages, fmt.Sprintf("says that the list has %d pages, and the file has %d", totalPages, p.pagesRead))
	default:
		return nil
	}
}

func lineOf(field *tabular.Node, reason string) *Line {
	return &Line{Place: Place{Line: field.Line}, Text: field.Key, Reason: reason}
}

func isSet(n *tabular.Node) bool { return n.Text != "" && !isNoWord(n.Text) }

func isLinkToNext(n *tabular.Node) bool { return n.Key == "rel" && n.Text == "next" }

// numberIn is zero for a field that is absent or holds no number.
func numberIn(field *tabular.Node) int {
	if field == nil {
		return 0
	}
	number, _ := strconv.Atoi(field.Text)
	return number
}
