package api

import (
	"context"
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
	maxPages = 200
	// maxListed is what that many full pages hold. A server can send fuller ones.
	maxListed = maxPages * pageSize
)

type page[W any] struct {
	Links []link `json:"links"`
	// Results is nil where the reply is no listing at all, which must not pass for an empty one.
	Results    *[]W `json:"results"`
	TotalCount *int `json:"totalCount"`
}

type link struct {
	Rel string `json:"rel"`
}

// identified is a listed item. Pages can shift under a reader, so one may come twice.
type identified interface{ identity() string }

// list reads every page. No one sign of the last page can be trusted: totalCount is an
// estimate, and Atlas sends full pages of events without a next link. So it goes on while
// any sign points further, and builds each address itself.
func list[W identified, M any](ctx context.Context, c *Client, r route, filter url.Values, convert func(W) M) ([]M, error) {
	var all []M
	seen := map[string]bool{}
	query := url.Values{"itemsPerPage": {strconv.Itoa(pageSize)}}
	maps.Copy(query, filter)
	for number := 1; number <= maxPages; number++ {
		query.Set("pageNum", strconv.Itoa(number))
		p, err := get[page[W]](ctx, c, r, query)
		if err != nil {
			return nil, err
		}
		if p.Results == nil {
			if p.TotalCount != nil && *p.TotalCount <= len(all) {
				return all, nil
			}
			return nil, fmt.Errorf("%w: the listing has no results field", errBadReply)
		}
		results, before := *p.Results, len(all)
		all = slices.Grow(all, len(results))
		for _, item := range results {
			id := item.identity()
			if strings.Trim(id, "/") == "" {
				return nil, fmt.Errorf("%w: an item of the listing has no name or ID", errBadReply)
			}
			if !seen[id] {
				seen[id] = true
				all = append(all, convert(item))
			}
		}
		promised := len(results) >= pageSize || slices.Contains(p.Links, link{Rel: "next"})
		counted := p.TotalCount != nil && *p.TotalCount > len(all)
		switch {
		case len(all) > maxListed:
			return nil, fmt.Errorf("%w: the listing %w", errBadReply, limits.TooMany(maxListed, "items"))
		case len(results) == 0 && !promised, !promised && (!counted || len(all) == before):
			return all, nil
		case len(results) > 0 && len(all) == before:
			return nil, fmt.Errorf("%w: the listing does not end, as page %d repeats earlier ones", errBadReply, number)
		case len(results) == 0 && number > 1:
			return all, nil
		}
	}
	return nil, fmt.Errorf("%w: the listing does not end within %d pages", errBadReply, maxPages)
}

// array reads a listing that comes whole, as a bare array.
func array[W, M any](ctx context.Context, c *Client, r route, convert func(W) M) ([]M, error) {
	items, err := get[[]W](ctx, c, r, nil)
	if err != nil {
		return nil, err
	}
	if items == nil {
		return nil, fmt.Errorf("%w: it is no listing", errBadReply)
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
