package api

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/atlas-access/atlas-access/internal/limits"
)

const (
	pageSize = 500
	// maxPages ends a listing that would otherwise never end.
	maxPages = 250
	// maxListed is about as many rows as maxPages overlapping pages hold. It stops a server that sends larger pages.
	maxListed = 100_000
	// maxReadings bounds how often a listing is started again because its rows have moved.
	maxReadings = 8
)

// errRowsMoved means that a row may have slid from a page that was not yet read to one that was.
var errRowsMoved = errors.New("the listing kept changing while its pages were read, so it may be incomplete")

type page[W any] struct {
	Links []link `json:"links"`
	// Results is nil where the reply is no listing at all, which must not pass for an empty one.
	Results    *[]W `json:"results"`
	TotalCount *int `json:"totalCount"`
}

type link struct {
	Rel string `json:"rel"`
}

// identified is a listed item. Pages overlap, so one may come twice.
type identified interface{ identity() string }

// list reads every page. It never misses a row that exists during the whole reading, even if other rows are deleted.
func list[W identified, M any](ctx context.Context, c *Client, r route, filter url.Values, convert func(W) M) ([]M, error) {
	for range maxReadings {
		reading := &listing[W, M]{client: c, route: r, filter: filter, convert: convert, seen: map[string]bool{}}
		err := reading.readAll(ctx)
		if err == nil {
			return reading.items, nil
		}
		if !errors.Is(err, errRowsMoved) {
			return nil, err
		}
	}
	return nil, errRowsMoved
}

// listing is one reading of all pages.
type listing[W identified, M any] struct {
	client  *Client
	route   route
	filter  url.Values
	convert func(W) M

	items []M
	seen  map[string]bool
}

// sheet is one page, with the window that it was read from.
type sheet[W any] struct {
	window window
	rows   []W
	ids    []string
	// promised means that the page is full or has a next link, so more rows may follow.
	promised bool
	total    int
}

// readAll goes on while any sign points further, since no one sign of the last page can be trusted:
// totalCount is an estimate, and Atlas sends full pages of events without a next link.
func (l *listing[W, M]) readAll(ctx context.Context) error {
	pages := newPager()
	var previous sheet[W]
	for number := 1; number <= maxPages; number++ {
		current, err := l.read(ctx, pages.window)
		if err != nil {
			return err
		}
		if number > 1 {
			if err := l.checkSeam(ctx, previous, current); err != nil {
				return err
			}
		}

		added := l.add(current)
		empty := len(current.rows) == 0
		countSaysMore := current.total > len(l.items)
		switch {
		case len(l.items) > maxListed:
			return fmt.Errorf("%w: the listing %w", errBadReply, limits.TooMany(maxListed, "items"))
		case empty && number > 1:
			return nil
		case !current.promised && (!countSaysMore || added == 0):
			return nil
		case !empty && added == 0:
			return fmt.Errorf("%w: the listing does not end, because page %d repeats earlier pages", errBadReply, number)
		}
		pages.advance(len(current.rows))
		previous = current
	}
	return fmt.Errorf("%w: the listing does not end within %d pages", errBadReply, maxPages)
}

// checkSeam makes sure that no row was skipped between two pages. That is certain if the current page
// begins with a row that was seen, or if the previous page has not changed.
func (l *listing[W, M]) checkSeam(ctx context.Context, previous, current sheet[W]) error {
	if len(current.ids) > 0 && l.seen[current.ids[0]] {
		return nil
	}
	again, err := l.read(ctx, previous.window)
	if err != nil {
		return err
	}
	if !slices.Equal(again.ids, previous.ids) {
		return errRowsMoved
	}
	return nil
}

// read builds the page's address itself, since links can name another host.
func (l *listing[W, M]) read(ctx context.Context, w window) (sheet[W], error) {
	query := url.Values{"itemsPerPage": {strconv.Itoa(w.size)}, "pageNum": {strconv.Itoa(w.number)}}
	maps.Copy(query, l.filter)
	s := sheet[W]{window: w}
	p, err := get[page[W]](ctx, l.client, l.route, query)
	if err != nil {
		return s, err
	}
	if p.TotalCount != nil {
		s.total = *p.TotalCount
	}
	if p.Results == nil {
		if p.TotalCount != nil && s.total <= len(l.items) {
			return s, nil
		}
		return s, fmt.Errorf("%w: the listing has no results field", errBadReply)
	}
	s.rows = *p.Results
	s.ids = each(s.rows, W.identity)
	s.promised = len(s.rows) >= w.size || slices.Contains(p.Links, link{Rel: "next"})
	if slices.ContainsFunc(s.ids, func(id string) bool { return strings.Trim(id, "/") == "" }) {
		return s, fmt.Errorf("%w: an item of the listing has no name or ID", errBadReply)
	}
	return s, nil
}

// add keeps the rows that are new, and counts them.
func (l *listing[W, M]) add(s sheet[W]) int {
	before := len(l.items)
	l.items = slices.Grow(l.items, len(s.rows))
	for i, row := range s.rows {
		if !l.seen[s.ids[i]] {
			l.seen[s.ids[i]] = true
			l.items = append(l.items, l.convert(row))
		}
	}
	return len(l.items) - before
}

// array reads a listing that comes whole, as a bare array.
func array[W, M any](ctx context.Context, c *Client, r route, convert func(W) M) ([]M, error) {
	items, err := get[[]W](ctx, c, r, nil)
	if err != nil {
		return nil, err
	}
	if items == nil {
		return nil, fmt.Errorf("%w: the reply is not a listing", errBadReply)
	}
	return each(items, convert), nil
}

// each converts a slice. It never returns nil, since Atlas wants [] and not null.
func each[A, B any](items []A, convert func(A) B) []B {
	out := make([]B, len(items))
	for i, item := range items {
		out[i] = convert(item)
	}
	return out
}
