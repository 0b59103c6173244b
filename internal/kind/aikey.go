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
	made := func(p *Principal) time.Time { return p.AIKey().Created }
	used := func(p *Principal) time.Time { return p.AIKey().LastUsed }
	return &Spec{
		Kind: AIKey, Noun: "AI model key", Home: InProject, HoldsAccess: true,
		Naming: Naming{Ambiguous: true, UUID: true},
		Listing: Listing{
			InOrg: lister((*api.Client).OrgAIKeys, ofAIKey), InProject: lister((*api.Client).ProjectAIKeys, ofAIKey),
			OrgHasAllRoles: true, Optional: true,
		},
		Delete: remove((*api.Client).DeleteAIKey),
		Needs:  "Project Owner or Model Owner",
		Gives:  fixed("use of AI models"),
		Traits: func(p *Principal) []string { return []string{"the key " + p.AIKey().Mask} },
		Origin: &Origin{
			Added: "AI_MODELS_APIS_API_KEY_CREATED", Removed: "AI_MODELS_APIS_API_KEY_DELETED",
			Made: made, Maker: func(p *Principal) string { return p.AIKey().Creator },
		},
		Wording: Wording{Takes: func(Change) string { return "The key stops working." }},
		Table: &Table{Tab: 12, Plural: "ai-keys", Title: "AI keys", columns: []Column{
			nameColumn("NAME"), homeColumn, plain("KEY", func(p *Principal) string { return p.AIKey().Mask }),
			dated("MADE", "unknown", made), dated("LAST USE", "unknown", used).showing(LastUse),
		}},
		Facts: func(v View, p *Principal) []Fact {
			return []Fact{
				{"Key", p.AIKey().Mask}, {"Made", agoOr(made(p), v.Now, "")}, {"Made by", p.AIKey().Creator},
				{"Last use", agoOr(used(p), v.Now, "unknown")}, {"ID", p.ID},
			}
		},
		Export: func(_ View, p *Principal, a *Attributes) {
			a.Created = made(p)
			a.LastUsed = used(p)
		},
		Command: &Command{"Delete AI model keys", "old-prototype --project analytics"},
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
	return &Principal{Ref: Ref{Kind: AIKey, ID: k.ID, Name: cmp.Or(k.Name, k.ID), Parent: k.ProjectID}, detail: aiKeyDetail{k}}
}
