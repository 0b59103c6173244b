package audit

import (
	"slices"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

// longestAllowed is the longest life that an organization may allow a secret without a finding.
const longestAllowed = 180 * words.Day

func (a *auditor) settings() {
	if a.projectID != "" || !a.inv.Has(access.Part{Topic: access.Settings}) {
		return
	}
	s := a.inv.Settings()
	if s.SecondFactorRequired != nil && !*s.SecondFactorRequired {
		a.report(secondFactorOptional, Medium, nil, "People can sign in without a second factor.")
	}
	if s.AccessListRequired != nil && !*s.AccessListRequired {
		a.report(accessListOptional, Medium, nil, "API access lists are not required, so a credential without a list works from anywhere.")
	}
	if s.MaxSecretHours != nil && *s.MaxSecretHours > int(longestAllowed/time.Hour) {
		a.report(longSecretLifetime, Low, nil, "A service account's secret may last "+words.Count(*s.MaxSecretHours/24, "day")+".")
	}
	if s.SecurityContact == "" {
		a.report(noSecurityContact, Low, nil, "There is no security contact for MongoDB to warn.")
	}
}

// defaultOwnerID has the rule's former name, since configs silence a finding by its ID.
const defaultOwnerID = "sso-owner:everyone who signs in"

func (a *auditor) signOnRules() {
	const anyMember = "Whoever the identity provider puts in this group is "
	for _, p := range a.inv.In(kind.SignOnRule, a.projectID) {
		var owned []string
		for _, id := range a.inv.Reached(p) {
			if a.covers(id) && slices.Contains(p.In(id), models.ProjectOwner) {
				owned = append(owned, a.inv.ProjectName(id))
			}
		}
		switch {
		case isOwner(p) && p.ID == kind.DefaultRoles:
			const evidence = "Whoever signs in by single sign-on and gets no role from a mapping is Organization Owner."
			finding := a.report(ssoOwner, High, p, evidence)
			finding.ID = defaultOwnerID
		case isOwner(p):
			a.report(ssoOwner, Medium, p, anyMember+"Organization Owner.")
		case len(owned) > 0:
			a.report(ssoOwner, Low, p, anyMember+"Project Owner of "+words.Some(owned, 5)+".")
		}
	}
}
