package e2e_test

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/audit"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// staffWithout lists everyone that Northwind knows, but for some.
func (s *shell) staffWithout(absent ...string) []string {
	org := s.Org()
	people := xslices.Map(org.Users, func(u *sandbox.User) string { return u.Email })
	people = append(people, "omar@example.com") // He has only a database user.
	for _, project := range org.Projects {
		people = append(people, xslices.Map(project.Invites, func(i *sandbox.Invite) string { return i.Email })...)
	}
	return sets.Without(sets.Distinct(people), absent)
}

// rosterFindings returns those of the roster's rules, by ID.
func (s *shell) rosterFindings(code int, flags string) map[string]audit.Finding {
	s.t.Helper()
	found := map[string]audit.Finding{}
	for _, f := range decode[struct{ Items []audit.Finding }](s.t, s.stdout(code, "audit -o json "+flags)).Items {
		if strings.HasPrefix(f.Rule, "not-in-roster") {
			found[f.ID] = f
		}
	}
	return found
}

func TestTheAuditFindsWhoIsNotOnTheRosterAndWhatOutlivesThem(t *testing.T) {
	s := newShell(t)
	s.write("staff.txt", strings.ToUpper(strings.Join(append(s.staffWithout(dana), "dana.lee@example.com"), "\n")))
	found := s.rosterFindings(0, "--roster staff.txt")
	const made = "not-in-roster-db-user:analytics/admin/nightly-etl"
	const certificate = "not-in-roster-db-user:payments-prod/$external/CN=dana@example.com,O=Northwind"
	const similarName = "not-in-roster-db-user:payments-staging/admin/dana-test"
	const key = "not-in-roster-key:loadtest"
	assert.Equal(t, []string{made, certificate, similarName, key, "not-in-roster:" + dana}, slices.Sorted(maps.Keys(found)))
	person := found["not-in-roster:"+dana]
	assert.Contains(t, person.Evidence, "The roster has dana.lee@example.com")
	const remedy = "Cancel the legacy invitation of dana@example.com to analytics; Remove dana@example.com from the organization"
	assert.Equal(t, remedy, person.Remedy())
	assert.Len(t, found[certificate].Fix, 1)
	assert.Empty(t, found[similarName].Fix, "a similar name is no evidence")
	assert.Empty(t, found[key].Fix, "it may be running production")
	assert.Empty(t, s.Writes())

	s.does(0, "offboard "+dana+" --yes")
	found = s.rosterFindings(0, "--roster staff.txt")
	assert.Equal(t, []string{made, certificate, similarName, key}, slices.Sorted(maps.Keys(found)), "they remain after her removal")
	found = s.rosterFindings(0, "--roster staff.txt --project payments-prod")
	assert.Equal(t, []string{certificate}, slices.Sorted(maps.Keys(found)))
}

func TestARosterThatLeavesOutMostMembersIsDoubtedFirst(t *testing.T) {
	s := newShell(t)
	s.write("few.txt", "ada@example.com\nben@example.com\n")
	assert.Regexp(t, `^Warning: few.txt is probably the wrong file`, string(s.stdout(0, "audit --roster few.txt")))
	assert.Contains(t, string(s.stdout(0, "audit --roster few.txt -o html")), "is probably the wrong file")
	s.write("all.txt", strings.Join(s.staffWithout(dana), "\n"))
	assert.NotContains(t, s.does(0, "audit --roster all.txt"), "wrong file")
}

func TestAnUnreadRowOfTheRosterFailsTheAuditAndWithholdsItsFix(t *testing.T) {
	s := newShell(t)
	s.write("staff.txt", strings.Join(append(s.staffWithout(dana), dana+" "+"someone@example.com"), "\n"))
	found := s.rosterFindings(1, "--roster staff.txt --fail-on high")
	require.Contains(t, found, "not-in-roster:"+dana)
	for id, f := range found {
		assert.Empty(t, f.Fix, id)
	}
}

func TestOnePageOfARosterProposesNoRemoval(t *testing.T) {
	s := newShell(t)
	s.write("page.json", `{"users":["`+strings.Join(s.staffWithout(dana), `","`)+`"],"next":"2"}`)
	found := s.rosterFindings(1, "--roster page.json")
	require.Contains(t, found, "not-in-roster:"+dana)
	for id, f := range found {
		assert.Empty(t, f.Fix, id)
	}
}

func TestThePageNamesTheRoster(t *testing.T) {
	s := newShell(t)
	staff := s.staffWithout(dana)
	text := "Email,Status\n" + strings.Join(staff, ",Active\n") + ",Active\n" + dana + ",Terminated\n"
	s.write("<b>.csv", text)
	assert.Contains(t, s.does(2, "audit --roster <b>.csv"), "--where")
	for _, command := range []string{"audit", "export"} {
		page := string(s.stdout(0, command+" -o html --roster <b>.csv --where Status=Active"))
		const format = "<b>&lt;b&gt;.csv</b>: %d rows, %d counted as staff. SHA-256: <code>%x</code>"
		assert.Contains(t, page, fmt.Sprintf(format, len(staff)+1, len(staff), sha256.Sum256([]byte(text))))
		assert.Contains(t, page, "of &lt;b&gt;.csv, but the filter leaves that line out.")
	}
	s.does(2, "export --roster <b>.csv")
	s.does(2, "audit --where Status=Active")
}

func TestARosterIsHeldAgainstEveryOrganization(t *testing.T) {
	f := newFirm(t)
	f.write("staff.txt", strings.Join(f.staffWithout(), "\n"))
	out := f.does(4, "audit --all-orgs --roster staff.txt --fail-on high")
	assert.Regexp(t, `(?s)In Woodgrove Bank\n\nNot on the roster \(1\).*\nhigh +tom@example.com`, out)
}
