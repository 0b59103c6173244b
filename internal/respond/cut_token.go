package respond

import (
	"slices"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
)

// hasUnrevokedToken reports whether a leaked token is that of a service account of which no secret is at hand.
func (in *Incident) hasUnrevokedToken() bool {
	own := in.Org.Engine.Reader.Client.Credentials()
	return slices.ContainsFunc(in.Suspects, func(s *Suspect) bool {
		steps, _ := in.revoke(s, own)
		return s.Kind == kind.ServiceAccount && s.HasToken() && len(steps) == 0
	})
}

// revoke returns the steps for a suspect's leaked tokens, if a secret of its account is at hand.
func (in *Incident) revoke(s *Suspect, own api.Credentials) (steps []plan.Step, warning string) {
	if !s.HasToken() {
		return nil, ""
	}
	leaked := ""
	for _, other := range in.Suspects {
		if other.Kind == kind.Secret && other.Parent == s.ID {
			leaked = other.secret
		}
	}
	account := secretFor(s.ID, own, leaked)
	if s.Kind != kind.ServiceAccount || account.ClientSecret == "" {
		return nil, "The token cannot be revoked without a secret of its account. It and other tokens already issued may work for up to an hour."
	}
	for _, c := range s.Found {
		steps = append(steps, plan.RevokeToken(c.Token.Value, c.Token.Whole, account))
	}
	return steps, "Other tokens already issued may work for up to an hour."
}
