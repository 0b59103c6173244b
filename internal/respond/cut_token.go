package respond

import (
	"slices"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// hasUnrevokedToken reports whether a token of a service account leaked, and no secret of that account is at hand.
func (in *Incident) hasUnrevokedToken() bool {
	return slices.ContainsFunc(in.Suspects, func(s *Suspect) bool {
		return s.Kind == kind.ServiceAccount && s.HasToken() && !in.canRevoke(s)
	})
}

// canRevoke reports whether a suspect has a leaked token that the cut can revoke.
func (in *Incident) canRevoke(s *Suspect) bool {
	return s.Kind == kind.ServiceAccount && s.HasToken() && in.credentialsOf(s).ClientSecret != ""
}

// credentialsOf returns the credentials that revoke the tokens of a service account. Their secret is empty if none is at hand.
func (in *Incident) credentialsOf(account *Suspect) api.Credentials {
	leaked := ""
	for _, other := range in.Suspects {
		if other.Kind == kind.Secret && other.Parent == account.ID {
			leaked = other.secret
		}
	}
	return secretFor(account.ID, in.Org.Engine.Reader.Client.Credentials(), leaked)
}

// revocations returns the steps that revoke leaked tokens. They must come first in a plan, while the secret that they use still exists.
func (in *Incident) revocations() []plan.Step {
	var steps []plan.Step
	for _, s := range xslices.Filter(in.Suspects, in.canRevoke) {
		for _, c := range s.Found {
			steps = append(steps, plan.RevokeToken(c.Token.Value, c.Token.Whole, in.credentialsOf(s)))
		}
	}
	return steps
}

// tokenWarnings say which tokens may still work after the cut.
func (in *Incident) tokenWarnings() []string {
	var warnings sets.Ordered[string]
	for _, s := range in.Suspects {
		switch {
		case in.canRevoke(s):
			warnings.Add("Other tokens already issued may work for up to an hour.")
		case s.HasToken():
			warnings.Add("The token cannot be revoked without a secret of its account. " +
				"This token and other tokens already issued may work for up to an hour.")
		}
	}
	return warnings.Items
}
