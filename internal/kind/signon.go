package kind

import (
	"cmp"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/models"
)

// SignOnRule is the roles that an identity provider gives at each sign-in: to one of its groups, or to everyone else.
// It is never changed, because a wrong change to a federation can lock everybody out.
const SignOnRule Kind = "sso-rule"

// DefaultRoles is the ID of the rule for those who get no role from a mapping.
const DefaultRoles = "default"

func signOnRule() *Spec {
	return &Spec{
		Kind:        SignOnRule,
		Noun:        "single sign-on rule",
		Home:        InOrg,
		HoldsAccess: true,
		Listing: Listing{
			InOrg: ownersOnly(lister((*api.Client).SignOnRules, ofSignOnRule)),
		},
		Table: &Table{
			Tab:    14,
			Plural: "sso-rules",
			Title:  "Single sign-on",
			columns: []Column{
				nameColumn("FOR"),
				rolesColumn,
				viaColumn,
				projectsColumn,
			},
		},
		Facts: signOnFacts,
	}
}

type signOnDetail struct{}

func (signOnDetail) description() string { return "" }

func ofSignOnRule(r *models.SignOnRule) *Principal {
	name := "anyone with no mapped role"
	if r.Group != "" {
		name = "group " + r.Group
	}
	ref := Ref{Kind: SignOnRule, ID: cmp.Or(r.ID, r.Group, DefaultRoles), Name: name}
	return &Principal{Ref: ref, Access: r.Access, detail: signOnDetail{}}
}

func signOnFacts(_ View, p *Principal) []Fact {
	applies := "at each sign-in"
	if p.ID == DefaultRoles {
		applies += ", to people who get no role from a mapping"
	}
	return []Fact{{"Applies", applies + ". Change the rule in Atlas's federation settings."}}
}
