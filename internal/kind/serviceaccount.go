package kind

import (
	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

// ServiceAccount signs in with OAuth. Its ID is its client ID.
const ServiceAccount Kind = "service-account"

const tokensLinger = "Access tokens already issued may work for up to an hour."

func serviceAccount() *Spec {
	roles := wholeLists((*api.Client).UnassignServiceAccount, (*api.Client).AssignServiceAccount,
		(*api.Client).SetServiceAccountOrgRoles, (*api.Client).SetServiceAccountProjectRoles)
	roles.AssignNeeds = models.OrgOwner
	return &Spec{
		Kind: ServiceAccount, Noun: "service account", HoldsAccess: true, Containable: true,
		Naming:  Naming{Ambiguous: true, SignsInAs: func(r Ref, name string) bool { return r.ID == name }},
		Listing: Listing{InOrg: lister((*api.Client).OrgServiceAccounts, ofAccount), InProject: lister((*api.Client).ProjectServiceAccounts, ofAccount)},
		Delete:  remove((*api.Client).DeleteServiceAccount),
		Roles:   roles,
		Needs:   projectOwner,
		Record: func(_ Inventory, p *Principal, state *State, deleting bool) {
			if deleting {
				state.Secrets = words.Map(secretsOf(p), func(s *Principal) string { return s.ID })
			}
		},
		Gains: func(now, earlier State) []string {
			return words.Map(sets.Without(now.Secrets, earlier.Secrets), func(id string) string { return "the secret " + id })
		},
		Wording: Wording{Stays: keepsCredentials, Caveat: tokensLinger},
		Table: &Table{Tab: 4, Plural: "service-accounts", Title: "Service accounts", columns: []Column{
			nameColumn("NAME"), rolesColumn, viaColumn, projectsColumn, counted("SECRETS", func(_ View, p *Principal) int { return len(secretsOf(p)) }),
		}},
		Export: func(_ View, p *Principal, a *Attributes) {
			a.Secrets = words.Map(secretsOf(p), (*Principal).SecretInfo)
		},
		Command: &Command{"Unassign service accounts from a project, or delete them", "autoscaler --project web-store"},
	}
}

type accountDetail struct{ *models.ServiceAccount }

func (d accountDetail) description() string { return d.Description }

// ServiceAccount returns the detail of a service account, and nil for any other kind.
func (p *Principal) ServiceAccount() *models.ServiceAccount {
	d, _ := p.detail.(accountDetail)
	return d.ServiceAccount
}

func ofAccount(a *models.ServiceAccount) *Principal {
	return &Principal{Ref: Ref{Kind: ServiceAccount, ID: a.ClientID, Name: a.Name}, Access: a.Access, detail: accountDetail{a}}
}
