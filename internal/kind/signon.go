package kind

import (
	"cmp"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/models"
)

// SignOnRule is what an identity provider gives at each sign-in: to everyone, or to one of its groups.
// It is only ever read, since a wrong change to a federation can lock everybody out.
const SignOnRule Kind = "sso-rule"

// Everyone is the ID of the rule for the default roles.
const Everyone = "default"

func signOnRule() *Spec {
	return &Spec{
		Kind: SignOnRule, Noun: "single sign-on rule", HoldsAccess: true,
		Listing: Listing{InOrg: lister((*api.Client).SignOnRules, ofSignOnRule), NeedsOwner: true},
		Table: &Table{Tab: 14, Plural: "sso-rules", Title: "Single sign-on", columns: []Column{
			nameColumn("FOR"), rolesColumn, viaColumn, projectsColumn,
		}},
		Facts: func(View, *Principal) []Fact {
			return []Fact{{"Applies", "at each sign-in. Change it in Atlas's federation settings."}}
		},
	}
}

type signOnDetail struct{}

func (signOnDetail) description() string { return "" }

func ofSignOnRule(r *models.SignOnRule) *Principal {
	name := "everyone who signs in"
	if r.Group != "" {
		name = "group " + r.Group
	}
	return &Principal{Ref: Ref{Kind: SignOnRule, ID: cmp.Or(r.ID, r.Group, Everyone), Name: name}, Access: r.Access, detail: signOnDetail{}}
}
