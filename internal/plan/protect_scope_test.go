package plan_test

import (
	"testing"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
)

func TestProtectCoversEachKindByItsNameItsProjectAndItsOrganization(t *testing.T) {
	r := newRig(t, atlastest.Key)
	for _, c := range []struct {
		step    plan.Step
		name    string
		project string
	}{
		{plan.Remove(userEli, prod), eli, "payments-prod"},
		{plan.Remove(keyLoadtest, ""), "loadtest", "payments-staging"},
		{plan.Remove(accountScaler, ""), "autoscaler", "payments-prod"},
		{plan.Remove(teamData, ""), "Data", "analytics"},
		{plan.Remove(inviteDana, ""), dana, "analytics"},
		{plan.Remove(dbUserReporting, ""), "reporting", "payments-prod"},
		{plan.Remove(roleMigration, ""), "migration2023", "payments-prod"},
		{projectList.removal(r, "192.0.2.10/32"), "192.0.2.10", "payments-prod"},
		{r.remove(kind.MCPConfig, "ops-agent", ""), "ops-agent", "analytics"},
	} {
		r.checkProtect(t, protectCase{
			name:     c.step.Sentence(),
			steps:    []plan.Step{c.step},
			refusing: []string{c.name, c.project, "Northwind"},
			allowing: []string{"Wingtip Labs", ben},
		})
	}
}
