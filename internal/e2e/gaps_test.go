package e2e_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

func TestAGapIsNamedAndMakesTheExitCodeOne(t *testing.T) {
	for _, line := range []string{
		"list db-users",
		"who payments-prod",
		"who storefront",
		"audit",
		"export",
		"diff before.json",
		"offboard dana@example.com --yes",
	} {
		t.Run(line, func(t *testing.T) {
			s := newShell(t)
			s.write("before.json", string(s.stdout(0, "export")))
			s.Fail(http.MethodGet, prod+"/databaseUsers", sandbox.Fault{Status: http.StatusConflict, Code: "MADE_UP_REASON"})
			assert.Contains(t, s.does(1, line), "MADE_UP_REASON")
		})
	}
}

func TestAPlainRemovalThatSucceededNamesItsGapAndExitsZero(t *testing.T) {
	s := newShell(t)
	s.Fail(http.MethodGet, prod+"/teams", sandbox.Fault{Status: http.StatusConflict, Code: "MADE_UP_REASON"})
	assert.Contains(t, s.does(0, "remove user dana@example.com --project payments-prod --yes"), "MADE_UP_REASON")
	assert.Equal(t, []string{"- user dana@example.com payments-prod GROUP_OWNER"}, s.Changes())
}

// writeDatabaseUsers writes one page of a listing that has a next page.
func writeDatabaseUsers(w http.ResponseWriter, first, count int) {
	users := make([]sandbox.DBUser, count)
	for i := range users {
		users[i] = sandbox.DBUser{DB: "admin", Name: fmt.Sprint("unreliable-", first+i)}
	}
	results, _ := json.Marshal(users) // These values always encode.
	fmt.Fprintf(w, `{"links":[{"rel":"next"}],"results":%s}`, results)
}

func TestAnUnusableListingIsAGapAndTheRestIsShown(t *testing.T) {
	var requests atomic.Int32
	for name, servePage := range map[string]func(w http.ResponseWriter, page int){
		"repeats itself":  func(w http.ResponseWriter, _ int) { writeDatabaseUsers(w, 0, 3) },
		"never ends":      func(w http.ResponseWriter, page int) { writeDatabaseUsers(w, page, 1) },
		"keeps changing":  func(w http.ResponseWriter, _ int) { writeDatabaseUsers(w, int(requests.Add(1)), 1) },
		"is far too long": func(w http.ResponseWriter, _ int) { writeDatabaseUsers(w, 0, 10_001) },
	} {
		t.Run(name, func(t *testing.T) {
			wrap := func(next http.Handler) http.Handler {
				return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
					if !strings.HasSuffix(r.URL.Path, prod+"/databaseUsers") {
						next.ServeHTTP(w, r)
						return
					}
					page, _ := strconv.Atoi(r.URL.Query().Get("pageNum")) // The client always sends a number.
					servePage(w, page)
				})
			}
			s := newShellOn(t, atlastest.StartUnchecked(t, sandbox.Demo(time.Now()), sandbox.Options{Wrap: wrap}))

			out := s.stdout(1, "list db-users -o json")
			gaps := decode[struct{ Gaps []access.Gap }](t, out).Gaps
			if assert.Len(t, gaps, 1) {
				assert.Equal(t, prod, gaps[0].Scope)
			}
			assert.Contains(t, string(out), "storefront")
			assert.NotContains(t, string(out), "unreliable-")
		})
	}
}
