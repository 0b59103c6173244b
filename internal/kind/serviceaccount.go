package kind

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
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
		Naming: Naming{
			Ambiguous: true, SignsInAs: func(r Ref, name string) bool { return r.ID == name },
			Identifies: func(name string) bool { return strings.HasPrefix(name, "mdb_sa_id_") },
		},
		Listing: Listing{
			InOrg: lister((*api.Client).OrgServiceAccounts, ofAccount), InProject: lister((*api.Client).ProjectServiceAccounts, ofAccount),
			ProjectsOf: func(ctx context.Context, c *api.Client, orgID, id string) ([]*Principal, error) {
				access, err := c.ServiceAccountProjects(ctx, orgID, id)
				account := &Principal{Ref: Ref{Kind: ServiceAccount, ID: id}, Access: access}
				return []*Principal{account}, unlessHolderIsGone(ctx, c, orgID, account.Key(), err)
			},
		},
		Delete: remove((*api.Client).DeleteServiceAccount),
		Roles:  roles,
		Rotate: &Rotating{
			Op: addSecret, Noun: "secret", Note: "It keeps its roles. Atlas shows the secret once.", Done: "Atlas lists the new secret.",
			Shows: func(before, now *Principal) bool { return len(sets.Without(secretIDs(now), secretIDs(before))) > 0 },
		},
		Needs: projectOwner,
		Record: func(_ Inventory, p *Principal, state *State, deleting bool) {
			if deleting {
				state.Secrets = secretIDs(p)
			}
		},
		Gains: func(now, earlier State) []string {
			return xslices.Map(sets.Without(now.Secrets, earlier.Secrets), func(id string) string { return "the secret " + id })
		},
		Wording: Wording{Stays: keepsCredentials, Caveat: tokensLinger},
		Table: &Table{Tab: 4, Plural: "service-accounts", Title: "Service accounts", Short: "Accounts", columns: []Column{
			nameColumn("NAME"), rolesColumn, viaColumn, projectsColumn, counted("SECRETS", func(_ View, p *Principal) int { return len(secretsOf(p)) }),
		}},
		Facts: func(v View, p *Principal) []Fact {
			config := ManagerOf(v, p.ID)
			if config != nil {
				return []Fact{{"Part of", config.Label()}}
			}
			return nil
		},
		Export: func(_ View, p *Principal, a *Attributes) {
			a.Secrets = xslices.Map(secretsOf(p), (*Principal).SecretInfo)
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

func secretIDs(account *Principal) []string {
	return xslices.Map(secretsOf(account), func(s *Principal) string { return s.ID })
}

// addSecret makes one that lasts as long as the account's longest did, within what the organization allows.
func addSecret(ctx context.Context, c Change) error {
	life := 30 * words.Day
	for _, s := range c.Live.ServiceAccount().Secrets {
		if !s.Created.IsZero() {
			life = max(life, s.Expires.Sub(s.Created))
		}
	}
	// If the settings cannot be read, Atlas says whether the life is too long.
	if settings, _ := c.Client.Settings(ctx, c.OrgID); settings.MaxSecretHours != nil && *settings.MaxSecretHours > 0 {
		life = min(life, time.Duration(*settings.MaxSecretHours)*time.Hour)
	}
	_, value, err := c.Client.CreateServiceAccountSecret(ctx, c.OrgID, c.Live.ID, life)
	switch {
	case err != nil:
		return err
	case value == "":
		return errors.New("the reply does not hold the secret")
	default:
		return c.Keep(value)
	}
}
