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
	return &Spec{
		Kind:        ServiceAccount,
		Noun:        "service account",
		Home:        InOrg,
		HoldsAccess: true,
		Containable: true,
		Naming: Naming{
			Ambiguous:  true,
			Identifies: func(name string) bool { return strings.HasPrefix(name, "mdb_sa_id_") },
			SignsInAs:  func(r Ref, name string) bool { return r.ID == name },
		},
		Listing: Listing{
			InOrg:     lister((*api.Client).OrgServiceAccounts, ofAccount),
			InProject: lister((*api.Client).ProjectServiceAccounts, ofAccount),
			Shortcut: &Shortcut{
				Choose:    askAccountsOrProjects,
				ReadExtra: readAccountProjects,
				Reach:     func(r Ref) []Source { return []Source{projectsOfAccount(r.ID)} },
			},
		},
		Delete: remove((*api.Client).DeleteServiceAccount),
		Roles: wholeLists(roleLists{
			unassign:     (*api.Client).UnassignServiceAccount,
			assign:       (*api.Client).AssignServiceAccount,
			setInProject: (*api.Client).SetServiceAccountProjectRoles,
			setInOrg:     (*api.Client).SetServiceAccountOrgRoles,
			assignNeeds:  models.OrgOwner,
		}),
		Rotate: &Rotating{
			Op:    addSecret,
			Noun:  "secret",
			Note:  "The account keeps its roles. Atlas shows the secret only once.",
			Done:  "Atlas lists the new secret.",
			Shows: hasNewSecret,
		},
		Needs:  projectOwner,
		Record: recordAccount,
		Gains:  accountGains,
		Wording: Wording{
			Stays:  keepsCredentials,
			Caveat: tokensLinger,
		},
		Table: &Table{
			Tab:    4,
			Plural: "service-accounts",
			Title:  "Service accounts",
			Short:  "Accounts",
			columns: []Column{
				nameColumn("NAME"),
				rolesColumn,
				viaColumn,
				projectsColumn,
				counted("SECRETS", func(_ View, p *Principal) int { return len(secretsOf(p)) }),
			},
		},
		Facts:  accountFacts,
		Export: exportAccount,
		Command: &Command{
			Short:   "Take service accounts out of a project (--project), or delete them for good (--org-wide)",
			Example: "autoscaler --project web-store",
		},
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
	return &Principal{
		Ref:    Ref{Kind: ServiceAccount, ID: a.ClientID, Name: a.Name},
		Access: a.Access,
		detail: accountDetail{a},
	}
}

// maxAskedOneByOne bounds the accounts that are asked for their projects. Those requests count against the
// organization's rate limit of 500, which deleting an account needs too. Each project has its own limit.
const maxAskedOneByOne = 100

// askAccountsOrProjects finds the accounts' project roles, which the organization's listing lacks.
// It asks each account or each project, whichever takes fewer requests.
func askAccountsOrProjects(s Survey) {
	accounts := s.Listed(Source{Kind: ServiceAccount})
	if len(accounts) >= len(s.Projects()) || len(accounts) > maxAskedOneByOne {
		s.AskEveryProject()
		return
	}

	for _, account := range accounts {
		projects := projectsOfAccount(account.ID)
		if s.Failed(projects) {
			s.AskEveryProject()
		} else {
			s.Ask(projects)
		}
	}
}

func projectsOfAccount(id string) Source { return Source{Kind: ServiceAccount, Scope: id, Extra: true} }

func readAccountProjects(ctx context.Context, c *api.Client, orgID, id string) ([]*Principal, error) {
	access, err := c.ServiceAccountProjects(ctx, orgID, id)
	account := &Principal{Ref: Ref{Kind: ServiceAccount, ID: id}, Access: access}
	return []*Principal{account}, unlessHolderIsGone(ctx, c, orgID, account.Key(), err)
}

func recordAccount(_ Inventory, p *Principal, state *State, deleting bool) {
	if deleting {
		state.Secrets = secretIDs(p)
	}
}

func accountGains(now, earlier State) []string {
	added := sets.Without(now.Secrets, earlier.Secrets)
	return xslices.Map(added, func(id string) string { return "the secret " + id })
}

func hasNewSecret(before, now *Principal) bool {
	return !sets.Covers(secretIDs(before), secretIDs(now))
}

func secretIDs(account *Principal) []string {
	return xslices.Map(secretsOf(account), func(s *Principal) string { return s.ID })
}

func addSecret(ctx context.Context, c Change) error {
	_, value, err := c.Client.CreateServiceAccountSecret(ctx, c.OrgID, c.Live.ID, newSecretLife(ctx, c))
	if err != nil {
		return err
	}
	if value == "" {
		return errors.New("the reply from Atlas does not contain the secret")
	}
	return c.Keep(value)
}

// newSecretLife is the life of the account's longest secret, and at least 30 days, within the organization's limit.
func newSecretLife(ctx context.Context, c Change) time.Duration {
	life := 30 * words.Day
	for _, s := range c.Live.ServiceAccount().Secrets {
		if !s.Created.IsZero() {
			life = max(life, s.Expires.Sub(s.Created))
		}
	}

	// If the settings cannot be read, Atlas says whether the life is too long.
	settings, _ := c.Client.Settings(ctx, c.OrgID)
	if settings.MaxSecretHours != nil && *settings.MaxSecretHours > 0 {
		life = min(life, time.Duration(*settings.MaxSecretHours)*time.Hour)
	}
	return life
}

func accountFacts(v View, p *Principal) []Fact {
	config := ManagerOf(v, p.ID)
	if config == nil {
		return nil
	}
	return []Fact{{"Part of", config.Label()}}
}

func exportAccount(_ View, p *Principal, a *Attributes) {
	a.Secrets = xslices.Map(secretsOf(p), (*Principal).SecretInfo)
}
