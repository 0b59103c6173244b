package e2e_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

// leftOutByUndo runs an undo that must exit 1 and send nothing, and returns what it lists as not restored.
func (s *shell) leftOutByUndo() string {
	s.t.Helper()
	writes := len(s.Writes())
	change := decode[report.Change](s.t, s.stdout(1, "undo --yes -o json"))
	assert.Len(s.t, s.Writes(), writes)
	return strings.Join(change.LeftOut, "\n")
}

func TestUndoListsWhatStaysGoneAndExitsOne(t *testing.T) {
	for _, c := range []struct{ command, listed string }{
		{command: "remove api-key loadtest --org-wide", listed: "loadtest"},
		{command: "remove service-account sync-helper --org-wide", listed: "sync-helper"},
		{command: "remove secret 8e8ee8444916f36b4eb36dfd --service-account reports", listed: "reports"},
		{command: "revoke-token", listed: "token"},
		{command: "remove mcp-config ops-agent --project analytics", listed: "ops-agent"},
		{command: "contain support --rotate --secret-file new.txt", listed: "support"},
		{command: "remove db-user support --project payments-prod", listed: "support"},
		{command: "remove team Vacant --org-wide", listed: "Vacant"},
		{command: "remove invite kai@example.com --org-wide", listed: "kai@example.com"},
	} {
		t.Run(c.command, func(t *testing.T) {
			s := newShell(t)
			s.EditOrg(func(o *sandbox.Org) {
				o.Teams = append(o.Teams, &sandbox.Team{ID: sandbox.ID("Vacant"), Name: "Vacant", Roles: sandbox.Roles{}})
			})
			s.gives("{TOKEN}\n{CLIENT_SECRET}", 0, strings.Fields(c.command+" --yes")...)
			assert.Contains(t, s.leftOutByUndo(), c.listed)
		})
	}
}

func TestUndoListsACustomRoleWhoseNameWasTakenAndExitsOne(t *testing.T) {
	s := newShell(t)
	s.does(0, "remove db-role migration2023 --project payments-prod --yes")
	s.EditOrg(func(o *sandbox.Org) {
		namesake := &sandbox.DBRole{
			Name:     "migration2023",
			Actions:  []sandbox.DBAction{},
			Inherits: []sandbox.DBInherited{{DB: "other", Role: "read"}},
		}
		o.Project(prod).DBRoles = append(o.Project(prod).DBRoles, namesake)
	})
	assert.Contains(t, s.leftOutByUndo(), "migration2023")
}

func TestUndoExitsOneWhileTheLastRunIsStillRunning(t *testing.T) {
	s := newShell(t)
	s.does(0, "remove member dana@example.com --team Platform --yes")

	sent := make(chan struct{})
	hold := make(chan struct{})
	s.Intercept(func(r sandbox.Request) sandbox.Fault {
		if !r.Write() {
			return sandbox.Fault{}
		}
		s.Intercept(nil)
		close(sent)
		return sandbox.Fault{Hold: hold}
	})
	running := s.command(strings.Fields(removeEli)...)
	require.NoError(t, running.Start())
	<-sent

	s.does(1, "undo --yes")
	close(hold)
	require.NoError(t, running.Wait())
	assert.Len(t, s.Writes(), 2, "the two removals")
}

func TestAJournalFileThatEndsInItsFirstLineStopsUndoUntilItIsDeleted(t *testing.T) {
	s := newShell(t)
	s.does(0, removeEli)
	torn := s.runFile("20200101-000000-torn")
	s.write(torn, `{"format":"atlas-access-journal","vers`)

	assert.Contains(t, s.does(1, "history"), filepath.Base(torn))
	s.undoesNothing(1, "")

	require.NoError(t, os.Remove(filepath.Join(s.home, torn)))
	s.does(0, "undo --yes")
	assert.Empty(t, s.Changes())
}

func TestUndoOfANamedRunWorksOnlyOnItsHostAndInItsOrganization(t *testing.T) {
	s := newShell(t)
	s.does(0, removeEli)
	id := s.runIDs()[0]
	s.run(2, "undo", id, "--yes", "--org", "Woodgrove Bank")

	// The second sandbox has the same organization, with the same IDs.
	other := newShell(t)
	other.EditOrg(func(o *sandbox.Org) { delete(o.User("eli@example.com").Roles, prod) })
	s.env = append(s.env, "MONGODB_ATLAS_BASE_URL="+other.URL)
	s.does(2, "undo "+id+" --yes")

	assert.Len(t, s.Writes(), 1)
	assert.Empty(t, other.Writes())
}
