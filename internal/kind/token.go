package kind

import "context"

// Token is an access token of a service account. Atlas lists none, so no inventory holds one.
const Token Kind = "token"

func token() *Spec {
	return &Spec{
		Kind:   Token,
		Noun:   "access token",
		Home:   InHolder,
		Holder: ServiceAccount,
		Revoke: revokeToken,
	}
}

func revokeToken(ctx context.Context, c Change) error {
	return c.Client.RevokeToken(ctx, c.Account, c.Token)
}
