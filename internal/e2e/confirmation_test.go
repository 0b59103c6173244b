package e2e_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/sandbox"
)

// A long plan is laid out in another way than a short plan.
func TestAPlanNamesItsOrganizationItsProjectAndEveryTarget(t *testing.T) {
	for _, size := range []int{1, 60} {
		s := newShell(t)
		var names []string
		s.EditOrg(func(o *sandbox.Org) {
			project := o.Project(prod)
			for i := range size {
				user := *project.DBUser("admin", "support")
				user.Name = fmt.Sprintf("app-%02d", i)
				project.DBUsers = append(project.DBUsers, &user)
				names = append(names, user.Name)
			}
		})

		shown := string(s.stdout(0, "remove db-user "+strings.Join(names, " ")+" --project "+prod+" --dry-run"))
		for _, name := range append(names, sandbox.DemoOrg, "payments-prod") {
			assert.Contains(t, shown, name)
		}
	}
}

func TestAPlanSaysWhichAccessStaysAndWhichStepIsFinal(t *testing.T) {
	s := newShell(t)
	const finalStep = "Cannot be undone"
	reversible := flat(s.does(0, "remove user dana@example.com --project payments-prod --dry-run"))
	assert.Contains(t, reversible, "team Platform")
	assert.NotContains(t, reversible, finalStep)

	mixed := s.does(0, "remove db-user support arn:aws:iam::123456789012:role/billing --project payments-prod --dry-run")
	assert.Equal(t, 1, strings.Count(mixed, finalStep), "only the user with a password:\n%s", mixed)
}

func TestYesConfirmsEvenAPlanThatTakesATypedWord(t *testing.T) {
	s := newShell(t)
	const line = "remove api-key loadtest --org-wide"
	s.does(2, line)
	assert.Empty(t, s.Writes())

	s.does(0, line+" --yes")
	assert.Equal(t, []string{"- api-key loadtest"}, s.Changes())
}

func TestAnUndoMeetsTheGuardsAndNeedsConfirmation(t *testing.T) {
	s := newShell(t)
	s.does(0, "remove role GROUP_OWNER --api-key tfdeploy --project payments-staging --replace-with GROUP_READ_ONLY --yes")
	writes := len(s.Writes())

	s.does(2, "undo")
	s.does(3, "undo --yes --read-only")
	s.protects("tfdeploy")
	s.does(3, "undo --yes")
	assert.Len(t, s.Writes(), writes)
}

func TestReadOnlyModeStopsEveryCommandThatChangesAtlas(t *testing.T) {
	for name, flags := range map[string]string{"flag": " --read-only", "setting": " --config read-only.toml"} {
		t.Run(name, func(t *testing.T) {
			s := newShell(t)
			s.write("read-only.toml", "read_only = true\n")
			s.does(0, "remove api-key loadtest --org-wide --save-plan plan.json")
			s.does(0, removeEli)
			writes := len(s.Writes())

			for _, line := range []string{
				"remove api-key loadtest --org-wide",
				"apply plan.json",
				"undo",
				"offboard dana@example.com --include-related",
				"contain ciupload --include-related",
				"contain support --rotate --secret-file new.txt",
				"revoke-token",
			} {
				s.gives("{TOKEN}\n{CLIENT_SECRET}", 3, strings.Fields(line+" --yes"+flags)...)
			}
			assert.Len(t, s.Writes(), writes)
		})
	}
}
