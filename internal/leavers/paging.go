package leavers

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
)

// pagingFields are the names, in letters only, by which JSON says that it is one page of several.
var pagingFields = struct{ next, previous, last, people, pages *regexp.Regexp }{
	next: regexp.MustCompile(`^(?:(?:odata)?next(?:page)?(?:link|token|cursor|url|uri|offset|start|index|number|marker|key)?|` +
		`aftercursor|(?:continuation|pagination|paging)(?:token|key|cursor)|hasnext(?:page)?|hasmore)$`),
	previous: regexp.MustCompile(`^(?:prev(?:ious)?(?:page)?(?:link|url)?|beforecursor|hasprevious(?:page)?)$`),
	last:     regexp.MustCompile(`^(?:islast(?:page)?|done)$`),
	people: regexp.MustCompile(`^(?:total(?:results|count|number|elements|items|objects|records|rows|size|entries|hits|users|employees)?|` +
		`(?:odata|record|user)?count)$`),
	pages: regexp.MustCompile(`^(?:totalpages|pagecount)$`),
}

// paging is what the pages in a file say of those that it lacks.
type paging struct {
	pagesRead                     int
	next, previous, people, pages *node
}

// startPage forgets the link to the next page, which has now come.
func (p *paging) startPage() {
	p.pagesRead++
	p.next = nil
}

// notePaging reports whether a field outside the people's array is about paging.
func (p *paging) notePaging(n *node) bool {
	name := lettersOf(n.key)
	switch {
	case n.isArray && n.holdsAddress():
		return false
	case pagingFields.next.MatchString(name) && n.isSet(), n.isArray && n.linksToNext():
		p.next = n
	case pagingFields.last.MatchString(name) && n.text == "false":
		p.next = n
	case pagingFields.previous.MatchString(name) && n.isSet() && p.pagesRead == 1:
		p.previous = n
	case pagingFields.people.MatchString(name) && n.number() > p.people.number():
		p.people = n
	case pagingFields.pages.MatchString(name):
		p.pages = n
	default:
		return false
	}
	return true
}

// missing says why a file with some people is not the whole list, and is nil for one that is.
func (p *paging) missing(people int) *Line {
	said := func(n *node, reason string) *Line {
		return &Line{Place: Place{Line: n.line}, Text: n.key, Reason: reason}
	}
	switch {
	case p.next != nil:
		return said(p.next, "says that the list goes on in another page, which is not in the file")
	case p.previous != nil:
		return said(p.previous, "says that the list starts in another page, which is not in the file")
	case p.people.number() > people:
		return said(p.people, fmt.Sprintf("says that the list has %d people, and the file has %d", p.people.number(), people))
	case p.pages.number() > p.pagesRead:
		return said(p.pages, fmt.Sprintf("says that the list has %d pages, and the file has %d", p.pages.number(), p.pagesRead))
	default:
		return nil
	}
}

func (n *node) isSet() bool {
	return (n.text != "" && !isNo(n.text)) || slices.ContainsFunc(n.children, (*node).isSet)
}

// linksToNext finds {"rel": "next"} in an array of links.
func (n *node) linksToNext() bool {
	return (n.key == "rel" && n.text == "next") || slices.ContainsFunc(n.children, (*node).linksToNext)
}

// number is zero for a field that is absent or no number.
func (n *node) number() int {
	if n == nil {
		return 0
	}
	number, _ := strconv.Atoi(n.text)
	return number
}
