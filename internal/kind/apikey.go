package kind

import (
	"regexp"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/models"
)

// APIKey is a programmatic API key. Its name is its public key.
const APIKey Kind = "api-key"

var publicKey = regexp.MustCompile(`^[a-z0-9]{8}$`)

func apiKey() *Spec {
	return &Spec{
		Kind:        APIKey,
		Noun:        "API key",
		Home:        InOrg,
		HoldsAccess: true,
		Containable: true,
		Naming: Naming{
			IDShape:       AtlasID,
			Fixed:         true,
			ByDescription: true,
			Identifies:    publicKey.MatchString,
			SignsInAs:     func(r Ref, name string) bool { return r.Name == name },
		},
		Listing: Listing{
			InOrg:          lister((*api.Client).OrgAPIKeys, ofKey),
			InProject:      lister((*api.Client).ProjectAPIKeys, ofKey),
			OrgHasAllRoles: true,
		},
		Delete: remove((*api.Client).DeleteAPIKey),
		Roles: wholeLists(roleLists{
			unassign:     (*api.Client).UnassignAPIKey,
			assign:       (*api.Client).AssignAPIKey,
			setInProject: (*api.Client).SetAPIKeyProjectRoles,
			setInOrg:     (*api.Client).SetAPIKeyOrgRoles,
			assignNeeds:  models.ProjectOwner,
		}),
		Needs:  accessManager,
		Record: recordKey,
		Wording: Wording{
			Takes: keyTakes,
			Stays: keepsCredentials,
		},
		Table: &Table{
			Tab:    2,
			Plural: "api-keys",
			Title:  "API keys",
			Short:  "Keys",
			columns: []Column{
				nameColumn("KEY"),
				plain("DESCRIPTION", (*Principal).Description),
				rolesColumn,
				viaColumn,
				projectsColumn,
			},
		},
		Command: &Command{
			Short:   "Take keys out of a project (--project), or delete them for good (--org-wide)",
			Example: "oldadmin loadtest --org-wide",
		},
	}
}

type keyDetail struct{ *models.APIKey }

func (d keyDetail) description() string { return d.Description }

// APIKey returns the detail of a key, and nil for any other kind.
func (p *Principal) APIKey() *models.APIKey {
	d, _ := p.detail.(keyDetail)
	return d.APIKey
}

func ofKey(k *models.APIKey) *Principal {
	return &Principal{Ref: Ref{Kind: APIKey, ID: k.ID, Name: k.PublicKey}, Access: k.Access, detail: keyDetail{k}}
}

func recordKey(_ Inventory, p *Principal, state *State, _ bool) { state.Description = p.Description() }

func keyTakes(c Change) string {
	return "Takes away " + c.Prior.holdings() + ". The key stops working."
}
