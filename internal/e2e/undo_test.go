package e2e_test

import (
	"encoding/json"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

const (
	removeEli          = "remove user eli@example.com --project payments-prod --yes"
	removePasswordUser = "remove db-user support --project payments-prod --yes"
)

// runIDs lists the journal, newest first.
func (s *shell) runIDs() []string {
	var ids []string
	for _, run := range decode[struct{ Items []report.Run }](s.t, s.stdout(0, "history -o json")).Items {
		ids = append(ids, run.ID)
	}
	return ids
}

func (s *shell) runFile(id string) string {
	return filepath.Join("state", "atlas-access", "runs", id+".jsonl")
}

// setHeader changes fields in the first line of a run's record. Nil takes a field out.
func (s *shell) setHeader(id string, fields map[string]any) {
	text, err := os.ReadFile(filepath.Join(s.home, s.runFile(id)))
	require.NoError(s.t, err)
	first, rest, _ := strings.Cut(string(text), "\n")
	header := decode[map[string]any](s.t, []byte(first))
	for name, value := range fields {
		header[name] = value
		if value == nil {
			delete(header, name)
		}
	}
	line, err := json.Marshal(header)
	require.NoError(s.t, err)
	s.write(s.runFile(id), string(line)+"\n"+rest)
}

// undoesNothing runs a bare undo that must send no change, and returns its output on one line.
func (s *shell) undoesNothing(code int, flags string) string {
	s.t.Helper()
	writes := len(s.Writes())
	out := s.does(code, "undo --yes "+flags)
	assert.Len(s.t, s.Writes(), writes, out)
	return flat(out)
}

func TestBareUndoStopsAtTheLastCommand(t *testing.T) {
	editLast := func(fields map[string]any) func(*shell) {
		return func(s *shell) {
			s.does(0, removeEli)
			s.setHeader(s.runIDs()[0], fields)
		}
	}
	for name, c := range map[string]struct {
		last func(*shell)
		code int
		why  string
	}{
		"irreversible": {code: 1, why: "what it removed cannot come back", last: func(s *shell) { s.does(0, removePasswordUser) }},
		"failed": {code: 0, why: "it left nothing to restore", last: func(s *shell) {
			s.Fail(http.MethodDelete, "/users/", sandbox.Fault{Status: http.StatusForbidden})
			s.does(1, removeEli)
			s.Intercept(nil)
		}},
		"skipped": {code: 0, why: "it left nothing to restore", last: func(s *shell) {
			s.does(0, removeEli)
			file := s.runFile(s.runIDs()[0])
			text, err := os.ReadFile(filepath.Join(s.home, file))
			require.NoError(s.t, err)
			first, _, _ := strings.Cut(string(text), "\n")
			s.write(file, first+"\n")
		}},
		"back already": {code: 0, why: "what it removed is back already", last: func(s *shell) {
			roles := s.Org().User("eli@example.com").Roles
			s.does(0, removeEli)
			s.EditOrg(func(o *sandbox.Org) { o.User("eli@example.com").Roles = roles })
		}},
		"blocked": {code: 1, why: "another team now has that name", last: func(s *shell) {
			s.does(0, "remove team Platform --org-wide --yes")
			s.EditOrg(func(o *sandbox.Org) {
				o.Teams = append(o.Teams, &sandbox.Team{ID: sandbox.ID("stranger"), Name: "Platform", Roles: sandbox.Roles{}})
			})
		}},
		"another host": {code: 2, why: "is for the host", last: editLast(map[string]any{"host": "https://atlas.example.com"})},
		"another organization": {code: 2, why: "is for the organization Other", last: editLast(map[string]any{
			"org": map[string]string{"id": sandbox.ID("other"), "name": "Other"},
		})},
		"another host, behind an undone run": {code: 2, why: "is for the host", last: func(s *shell) {
			editLast(map[string]any{"host": "https://atlas.example.com"})(s)
			s.does(0, "remove member dana@example.com --team Platform --yes")
			s.does(0, "undo --yes")
		}},
		"unreadable": {code: 1, why: "may be the last run", last: func(s *shell) {
			s.write(s.runFile("29990101-000000-torn"), "{\n")
		}},
	} {
		t.Run(name, func(t *testing.T) {
			s := newShell(t)
			s.does(0, sweep)
			cleanUp := s.runIDs()[0]
			c.last(s)
			out := s.undoesNothing(c.code, "--org Northwind")
			assert.Contains(t, out, c.why)
			assert.Contains(t, out, "To undo that run: atlas-access undo "+cleanUp+" --org Northwind")
		})
	}
}

func TestBareUndoStaysWithinOneJob(t *testing.T) {
	s := newShell(t)
	s.does(0, "remove member dana@example.com --team Platform --yes")
	s.does(0, removeEli)
	s.does(0, removePasswordUser)
	s.does(0, "remove api-key loadtest --org-wide --yes")
	ids := s.runIDs()
	setJobs := func(jobs ...any) {
		for i, job := range jobs {
			s.setHeader(ids[i], map[string]any{"job": job})
		}
	}
	for _, jobs := range [][]any{{nil, nil, nil}, {"a", "a", nil}, {"a", "a", "b"}, {"a", "b", "a"}} {
		setJobs(jobs...)
		assert.Contains(t, s.undoesNothing(1, ""), "atlas-access undo "+ids[2], jobs)
	}
	setJobs("a", "a", "a")
	assert.Equal(t, 2, strings.Count(s.does(0, "undo --yes"), "what it removed cannot come back"))
	assert.NotEmpty(t, s.Org().User("eli@example.com").Roles[prod])

	change := decode[report.Change](t, s.stdout(1, "undo --yes -o json"))
	assert.Len(t, change.LeftOut, 2, "the key and the password user")
	assert.Contains(t, s.undoesNothing(1, ""), "atlas-access undo "+ids[3])
}

func TestBareUndoKnowsTheSecondRunOfAnOffboardingWithoutAJob(t *testing.T) {
	s := newShell(t)
	s.does(0, removeEli)
	s.Fail(http.MethodDelete, "/users/", sandbox.Fault{Status: http.StatusForbidden})
	s.does(1, "remove user dana@example.com --org-wide --yes")
	s.Intercept(nil)
	ids := s.runIDs()
	s.setHeader(ids[0], map[string]any{"job": nil, "title": "Offboard two, who accepted an invitation meanwhile"})
	s.setHeader(ids[1], map[string]any{"job": nil, "title": "Offboard two"})
	s.undoesNothing(0, "")

	text, err := os.ReadFile(filepath.Join(s.home, s.runFile(ids[1])))
	require.NoError(t, err)
	const accepted = `"outcome":"unknown","errorCode":"INVITATION_ACCEPTED"`
	s.write(s.runFile(ids[1]), strings.Replace(string(text), `"outcome":"removed"`, accepted, 1))
	assert.Contains(t, s.does(0, "undo --yes"), "1 restored")
}

func TestBareUndoUnderAllOrgsTakesTheSelectedOrganizationAndNoOlderCommand(t *testing.T) {
	f := newFirm(t)
	f.does(0, removeEli)
	f.does(0, "offboard "+dana+" --all-orgs --yes")
	for _, id := range f.runIDs() {
		f.setHeader(id, map[string]any{"job": nil})
	}
	// The runs of one confirmation have no order, so each organization is tried.
	for _, org := range []string{"Northwind", "Woodgrove Bank"} {
		assert.Contains(t, f.run(0, "undo", "--dry-run", "--org", org), "in "+org+"\n")
	}
	f.does(0, "undo --yes --org Northwind")
	assert.Contains(t, f.undoesNothing(2, "--org Northwind"), "is for the organization Woodgrove Bank")
}

func TestTheCommandForAnOlderRunNamesItsOrganization(t *testing.T) {
	s := newShell(t)
	s.does(0, removeEli)
	s.does(0, removePasswordUser)
	older := s.runIDs()[1]
	s.setHeader(older, map[string]any{"org": map[string]string{"id": sandbox.ID("other"), "name": "Other"}})
	s.write("own.toml", "")
	assert.Contains(t, s.undoesNothing(1, "--config own.toml"), "undo "+older+" --org "+sandbox.ID("other")+" --config own.toml")
}

func TestSavingAnUndoOfUndoneRunsChangesNothing(t *testing.T) {
	s := newShell(t)
	s.does(0, removeEli)
	assert.NotContains(t, s.does(0, "undo --yes"), "Gives access back")
	s.undoesNothing(0, "--save-plan plan.json")
}

func TestAnUndoSaysFirstWhomItLetsBackIn(t *testing.T) {
	for _, c := range []struct {
		command string
		code    int
		want    []string
	}{
		{command: sweep, code: 1, want: []string{", as Organization Owner.", "0.0.0.0/0 (every address), to project payments-prod."}},
		{command: "contain ciupload --quarantine --yes", want: []string{"API key ciupload, as Organization Owner."}},
		{command: "offboard dana@example.com --yes", want: []string{"dana@example.com, as Project Owner in ", "in team Platform"}},
	} {
		s := newShell(t)
		s.does(0, c.command)
		check := func(line string) {
			said := strings.Join(decode[report.Change](t, s.stdout(c.code, line+" -o json")).LetsBackIn, "\n")
			for _, want := range c.want {
				assert.Contains(t, said, want, line)
			}
		}
		check("undo --save-plan plan.json")
		check("apply plan.json --dry-run")
		// The first release recorded no purpose.
		s.setHeader(s.runIDs()[0], map[string]any{"purpose": nil, "incident": nil, "job": nil})
		check("undo --dry-run")
		assert.Regexp(t, `^Undo run .*\n.*\n\s*Gives access back: `, string(s.stdout(c.code, "undo --dry-run")))
	}
}

func TestAnEntryThatExpiresSoonerIsNotBackAlready(t *testing.T) {
	const address = "198.51.100.9/32"
	soon := time.Now().Add(time.Hour).UTC().Truncate(time.Second)
	later := soon.Add(24 * time.Hour)
	var never time.Time
	for name, c := range map[string]struct {
		former, now, want time.Time
		ignored           bool
		code              int
	}{
		"was permanent":     {former: never, now: soon, want: never},
		"lasted longer":     {former: later, now: soon, want: later},
		"lasts longer now":  {former: soon, now: later, want: later},
		"is permanent now":  {former: soon, now: never, want: never},
		"Atlas keeps it so": {former: never, now: soon, want: soon, ignored: true, code: 1},
	} {
		t.Run(name, func(t *testing.T) {
			s := newShell(t)
			add := func(expires time.Time) {
				s.EditOrg(func(o *sandbox.Org) {
					entry := sandbox.AccessEntry{CIDR: address, DeleteAfter: expires}
					o.Project(prod).AccessList = append(o.Project(prod).AccessList, entry)
				})
			}
			add(c.former)
			s.does(0, "remove ip-entry "+address+" --project payments-prod --yes")
			add(c.now)
			if c.ignored {
				// Atlas takes the entry, and the next read finds the shorter expiry again.
				s.Intercept(func(sandbox.Request) sandbox.Fault {
					s.EditOrg(func(o *sandbox.Org) {
						entries := slices.Clone(o.Project(prod).AccessList)
						i := slices.IndexFunc(entries, func(e sandbox.AccessEntry) bool { return e.CIDR == address })
						entries[i].DeleteAfter = c.now
						o.Project(prod).AccessList = entries
					})
					return sandbox.Fault{}
				})
			}
			s.does(c.code, "undo --yes")
			entries := s.Org().Project(prod).AccessList
			at := slices.IndexFunc(entries, func(e sandbox.AccessEntry) bool { return e.CIDR == address })
			assert.WithinDuration(t, c.want, entries[at].DeleteAfter, 0)
		})
	}
}

func TestADatabaseUserThatExpiresSoonerIsNotBackAlready(t *testing.T) {
	const arn = "arn:aws:iam::123456789012:role/billing"
	s := newShell(t)
	user := s.Org().Project(prod).DBUser("$external", arn)
	s.does(0, "remove db-user "+arn+" --project payments-prod --yes")
	user.DeleteAfter = time.Now().Add(time.Hour)
	s.EditOrg(func(o *sandbox.Org) { o.Project(prod).DBUsers = append(o.Project(prod).DBUsers, user) })
	assert.Contains(t, s.undoesNothing(1, ""), "is back, but only until")
}

func TestOneBareUndoTooManyLetsNobodyBackIn(t *testing.T) {
	s := newShell(t)
	s.does(0, sweep)
	cleanUp := s.runIDs()[0]
	s.does(0, removeEli)
	s.does(0, "undo --yes")
	assert.Contains(t, s.undoesNothing(0, ""), "To undo that run: atlas-access undo "+cleanUp)
}
