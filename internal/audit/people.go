package audit

import (
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

const (
	// longestWait is how long an invitation may wait before it is a finding.
	longestWait = 7 * words.Day
	// mostOwners is the most owners that are no finding.
	mostOwners = 5
)

func (a *auditor) people() {
	for _, p := range a.inv.Listed(kind.User, a.projectID) {
		last := p.User().LastSignIn
		switch {
		case p.Invited():
		case last.IsZero():
			a.report(unknownSignIn, Low, p, "The last sign-in is unknown: Atlas gives no date.")
		case a.stale(last):
			a.reportRaised(staleUser, Medium, p, "Last signed in "+a.ago(last)+".", remove(p))
		}
	}
	for _, p := range slices.Concat(a.inv.Listed(kind.User, a.projectID), a.inv.In(kind.Invitation, a.projectID)) {
		domain := strings.ToLower(p.Name[strings.LastIndex(p.Name, "@")+1:])
		if len(a.Domains) > 0 && !slices.Contains(a.Domains, domain) {
			evidence := domain + " is not one of the domains in your config: " + words.Some(a.Domains, 5) + "."
			a.reportRaised(outsideDomain, Medium, p, evidence, remove(p))
		}
	}
}

func (a *auditor) invitations() {
	for _, p := range a.inv.Listed(kind.Invitation, a.projectID) {
		cancel := plan.Cancel(p.Ref, "")
		cancel.Prior.Status = p.Status()
		inviter, sent := p.Inviter()
		origin := inviter + " sent it " + a.ago(sent) + "."
		switch {
		case p.Status().Lapsed():
			a.report(lapsedInvitation, Low, p, "The invitation is "+kind.StatusWord(p.Status())+". "+origin, cancel)
		case !sent.IsZero() && a.now.Sub(sent) > longestWait:
			a.reportRaised(oldInvitation, Low, p, "Still pending. "+origin, cancel)
		}
	}
}

func (a *auditor) owners() {
	var owners []string
	for _, p := range a.inv.Of(kind.User) {
		if isOwner(p) && !p.Invited() {
			owners = append(owners, p.Name)
		}
	}
	switch {
	case a.projectID != "" || !a.inv.HasAll(kind.User):
	case len(owners) == 1:
		a.report(singleOwner, Medium, nil, owners[0]+" is the only active Organization Owner.")
	case len(owners) > mostOwners:
		count := words.Count(len(owners), "active Organization Owner")
		a.report(manyOwners, Medium, nil, count+": "+words.Some(owners, 10)+".")
	}

	for _, p := range slices.Concat(a.inv.In(kind.APIKey, a.projectID), a.ownAccounts()) {
		if isOwner(p) {
			fix := plan.Demote(p, models.OrgOwner)
			a.report(ownerCredential, High, p, "It is Organization Owner, so a leak gives full control of the organization.", fix...)
		}
	}
}

func (a *auditor) redundantRoles() {
	for _, p := range a.inv.Listed(kind.User, a.projectID) {
		for _, id := range a.inv.Reached(p) {
			if a.covers(id) {
				a.redundantRolesIn(p, id)
			}
		}
	}
}

// redundantRolesIn reports the roles that a user holds in a project both directly and through a team.
func (a *auditor) redundantRolesIn(p *kind.Principal, projectID string) {
	direct := p.In(projectID)
	var roles []models.Role
	var teams []string
	for _, g := range a.inv.GrantsIn(p, projectID) {
		if g.Route == kind.ViaTeam && slices.Contains(direct, g.Role) {
			roles = append(roles, g.Role)
			teams = append(teams, g.Via)
		}
	}
	if len(roles) == 0 {
		return
	}
	slices.Sort(roles)
	roles = slices.Compact(roles)

	fix := plan.RemoveRoles(p.Ref, projectID, roles, "")
	if len(roles) == len(direct) {
		fix = []plan.Step{plan.Remove(p.Ref, projectID)}
	}
	evidence := "Holds " + words.Roles(roles) + " directly and through team " + words.List(slices.Compact(teams)) +
		". After the fix, the person keeps this access through the team."
	f := a.report(redundantRole, Low, p, evidence, fix...)
	f.Project = a.project(projectID)
	f.ID = f.Rule + ":" + f.Project.Name + "/" + p.Name
}

func (a *auditor) emptyTeams() {
	for _, p := range a.inv.In(kind.Team, a.projectID) {
		if a.inv.HasAll(kind.User) && len(a.inv.Members(p.ID)) == 0 {
			a.report(emptyTeam, Low, p, "The team has no members.", remove(p))
		}
	}
}
