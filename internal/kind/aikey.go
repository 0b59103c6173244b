package kind

import (
	"cmp"
	"time"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/models"
)

// AIKey is a project's key to AI models.
const AIKey Kind = "ai-key"

func aiKey() *Spec {
	return &Spec{
		Kind:        AIKey,
		Noun:        "AI model key",
		Home:        InProject,
		HoldsAccess: true,
		Naming: Naming{
			Ambiguous: true,
			IDShape:   MaybeUUID,
		},
		Listing: Listing{
			InOrg:          optional(lister((*api.Client).OrgAIKeys, ofAIKey)),
			InProject:      optional(lister((*api.Client).ProjectAIKeys, ofAIKey)),
			OrgHasAllRoles: true,
		},
		Delete: remove((*api.Client).DeleteAIKey),
		Needs:  "Project Owner or Model Owner",
		Gives:  alwaysGives("use of AI models"),
		Traits: func(p *Principal) []string { return []string{"the key " + aiKeyMask(p)} },
		Origin: &Origin{
			Added:   "AI_MODELS_APIS_API_KEY_CREATED",
			Removed: "AI_MODELS_APIS_API_KEY_DELETED",
			Made:    aiKeyMade,
			Maker:   func(p *Principal) string { return p.AIKey().Creator },
		},
		Wording: Wording{
			Takes: func(Change) string { return "The key stops working." },
		},
		Table: &Table{
			Tab:    12,
			Plural: "ai-keys",
			Title:  "AI keys",
			columns: []Column{
				nameColumn("NAME"),
				homeColumn,
				plain("KEY", aiKeyMask),
				dated("MADE", "unknown", aiKeyMade),
				dated("LAST USE", "unknown", aiKeyLastUse).showing(LastUse),
			},
		},
		Facts:  aiKeyFacts,
		Export: exportAIKey,
		Command: &Command{
			Short:   "Delete AI model keys",
			Example: "old-prototype --project analytics",
		},
	}
}

type aiKeyDetail struct{ *models.AIKey }

func (aiKeyDetail) description() string { return "" }

// AIKey returns the detail of an AI model key, and nil for any other kind.
func (p *Principal) AIKey() *models.AIKey {
	d, _ := p.detail.(aiKeyDetail)
	return d.AIKey
}

func ofAIKey(k *models.AIKey) *Principal {
	return &Principal{
		Ref:    Ref{Kind: AIKey, ID: k.ID, Name: cmp.Or(k.Name, k.ID), Parent: k.ProjectID},
		detail: aiKeyDetail{k},
	}
}

func aiKeyMask(p *Principal) string       { return p.AIKey().Mask }
func aiKeyMade(p *Principal) time.Time    { return p.AIKey().Created }
func aiKeyLastUse(p *Principal) time.Time { return p.AIKey().LastUsed }

func aiKeyFacts(v View, p *Principal) []Fact {
	key := p.AIKey()
	return []Fact{
		{"Key", key.Mask},
		{"Made", agoOr(key.Created, v.Now, "")},
		{"Made by", key.Creator},
		{"Last use", agoOr(key.LastUsed, v.Now, "unknown")},
		{"ID", p.ID},
	}
}

func exportAIKey(_ View, p *Principal, a *Attributes) {
	a.Created = aiKeyMade(p)
	a.LastUsed = aiKeyLastUse(p)
}
