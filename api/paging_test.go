package api_test

import (
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/atlas-access/atlas-access/internal/atlastest"
)

// shiftingList serves organizations by position, as Atlas does, and can change after each page.
type shiftingList struct {
	rows []int
	// largestPage caps the size that is asked for. With ignoresSize it is the only size.
	largestPage int
	ignoresSize bool
	afterPage   func()
	requests    int
}

func newShiftingList(rows int) *shiftingList {
	l := &shiftingList{largestPage: 500, afterPage: func() {}}
	for row := range rows {
		l.rows = append(l.rows, row)
	}
	return l
}

func idOfRow(row int) string { return fmt.Sprintf("%024x", row+1) }

func (l *shiftingList) serve(w http.ResponseWriter, r *http.Request) {
	number := must(strconv.Atoi(r.URL.Query().Get("pageNum")))
	size := min(must(strconv.Atoi(r.URL.Query().Get("itemsPerPage"))), l.largestPage)
	if l.ignoresSize {
		size = l.largestPage
	}
	from, until := min((number-1)*size, len(l.rows)), min(number*size, len(l.rows))
	var results []string
	for _, row := range l.rows[from:until] {
		results = append(results, `{"id":"`+idOfRow(row)+`","name":"n"}`)
	}
	fmt.Fprintf(w, `{"totalCount":%d,"results":[%s]}`, len(l.rows), strings.Join(results, ","))
	l.requests++
	l.afterPage()
}

func TestNoRowIsMissedWhateverChangesBetweenPages(t *testing.T) {
	var list *shiftingList
	client := serve(t, bearer, func(w http.ResponseWriter, r *http.Request) { list.serve(w, r) })
	atlastest.Check(t, 200, func(rt *rapid.T) {
		list = newShiftingList(rapid.SampledFrom([]int{499, 500, 501, 620, 900, 1000, 1700}).Draw(rt, "rows"))
		list.largestPage = rapid.SampledFrom([]int{500, 500, 100}).Draw(rt, "largest page")
		list.ignoresSize = rapid.IntRange(0, 3).Draw(rt, "ignores size") == 0
		// A change above zero deletes that many of the first rows, and one below zero puts new rows in front.
		changes := rapid.SliceOfN(rapid.SampledFrom([]int{0, 1, 2, 49, 50, 51, 130, -1, -30}), 1, 4).Draw(rt, "changes")
		const firstNewRow = 10_000
		newRow := firstNewRow
		list.afterPage = func() {
			if list.requests > len(changes) {
				return
			}
			change := changes[list.requests-1]
			list.rows = list.rows[min(max(change, 0), len(list.rows)):]
			for range -change {
				list.rows = slices.Insert(list.rows, 0, newRow)
				newRow++
			}
		}

		orgs, err := client.Orgs(t.Context())
		require.NoError(rt, err)
		listed := map[string]int{}
		for _, org := range orgs {
			listed[org.ID]++
		}
		for _, row := range list.rows {
			if row < firstNewRow && listed[idOfRow(row)] != 1 {
				rt.Fatalf("row %d was there all the while, and is listed %d times", row, listed[idOfRow(row)])
			}
		}
	})
}

func TestAListingThatNeverHoldsStillIsAnError(t *testing.T) {
	list := newShiftingList(5000)
	list.afterPage = func() { list.rows = list.rows[60:] }
	_, err := serve(t, bearer, list.serve).Orgs(t.Context())
	assert.ErrorContains(t, err, "kept changing")
}

func TestOverlapCostsFewRequests(t *testing.T) {
	for rows, requests := range map[int]int{499: 1, 500: 2, 620: 2, 1000: 3, 5000: 13} {
		list := newShiftingList(rows)
		assert.Len(t, must(serve(t, bearer, list.serve).Orgs(t.Context())), rows)
		assert.Equal(t, requests, list.requests, rows)
	}
}
