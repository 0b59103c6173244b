package browse

import (
	"cmp"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/audit"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
	"github.com/atlas-access/atlas-access/ui/internal/table"
)

// holding is a row of the grants screen: a role that its holder has directly, or else something with its own steps.
type holding struct {
	holder    *kind.Principal
	projectID string
	role      models.Role
	steps     []plan.Step
	// reaches is the project that the row gives access to, which may be access.Every.
	reaches string
}

// holdings lists a principal's grants, teams, members and secrets.
func holdings(v report.View, p *kind.Principal) []*table.Row[holding] {
	var rows []*table.Row[holding]
	seen := map[string]bool{}
	add := func(row *table.Row[holding]) {
		if !seen[row.ID] {
			seen[row.ID] = true
			rows = append(rows, row)
		}
	}
	addStep := func(id string, step plan.Step, cells ...string) {
		add(table.NewRow(id, holding{holder: p, steps: []plan.Step{step}}, "", cells...))
	}

	for _, grant := range v.Grants(p) {
		add(grantRow(v, p, grant))
	}
	if p.Kind.Spec().Teams != nil {
		for _, id := range p.TeamIDs {
			addStep(id, plan.RemoveMember(p.Ref, id), "team "+v.TeamName(id), "membership", "direct")
		}
	}
	for _, member := range v.Members(p.ID) {
		addStep(member.ID, plan.RemoveMember(member.Ref, p.ID), "(member)", member.Name, "")
	}
	for _, secret := range v.Owned(kind.Secret, p.ID) {
		expiry, use := secret.SecretInfo().Dates(v.Now)
		dates := "made " + words.Ago(secret.Secret().Created, v.Now) + ", " + expiry
		addStep(secret.ID, plan.Remove(secret.Ref, ""), secret.Name, dates, use)
	}
	return rows
}

// grantRow is the row of a grant. Removing the row removes what the grant comes from, which may be a team or an organization role.
func grantRow(v report.View, p *kind.Principal, grant kind.Grant) *table.Row[holding] {
	h := holding{holder: p, reaches: grant.ProjectID}
	where := cmp.Or(v.ProjectName(grant.ProjectID), "(organization)")
	switch {
	case grant.Route == kind.ViaOrgRole && p.Kind.HoldsRoles():
		h.role = models.Role(grant.Via)
		h.reaches = access.Every
		where = "(every project)"
	case grant.Route == kind.ViaTeam || !p.Kind.HoldsRoles():
		h.steps = plan.CloseRoute(v.Inventory, p, grant)
	default:
		h.projectID = grant.ProjectID
		h.role = grant.Role
	}

	id := h.reaches + " " + string(grant.Role) + " " + grant.TeamID
	row := table.NewRow(id, h, "", where, grant.Role.Label(), grant.Way())
	if grant.Role == models.OrgOwner || grant.Role == models.ProjectOwner {
		row.Sign(report.MarkSign(audit.Owner))
		row.Tones = []report.Tone{report.Plain, report.Power, report.Plain}
	}
	return row
}
