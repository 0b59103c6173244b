package ui

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/models"
)

// revokeToken asks for a token and, unless it is the account in use, for its account.
func (m *model) revokeToken() {
	if !m.mayChange() {
		return
	}
	own := m.Engine.Reader.Client.Credentials()
	help := "Paste the token, or any text that holds it. Atlas also wants a secret of the token's own service account, and its client ID if the token does not name it."
	if own.ClientID != "" {
		help += " Leave those empty for the account in use."
	}
	f := m.newForm("Revoke an access token", help)
	token, id, secret := f.field("Access token", true), f.field("Client ID", false), f.field("Client secret", true)
	// A secret that is pasted here by mistake must not show.
	id.MaskUnless("mdb_sa_id_")
	if m.Demo != nil {
		f.example = []string{m.Demo.Token, m.Demo.ClientID, m.Demo.Secret}
	}
	f.submit = func() (event, error) {
		const idField, secretField = 1, 2
		tokens, err := respond.ReadTokens(context.Background(), token.Value(), trimmed(id), own)
		if errors.Is(err, respond.ErrNoClientID) {
			f.focus = idField
		}
		if err != nil {
			return nil, err
		}
		// A secret in its own field comes before one in the text or the environment.
		other := slices.IndexFunc(tokens.Tokens, func(t respond.OwnedToken) bool { return t.Account.ClientID != own.ClientID })
		if other >= 0 && trimmed(secret) != "" {
			tokens.Give(tokens.Tokens[other].Account.ClientID, secret.Value())
		}
		if account := tokens.NeedsSecret(); account != "" {
			f.focus = secretField
			return nil, fmt.Errorf("revoking takes a secret of %s", account)
		}
		return func() { m.propose(proposal{draft: tokens.Draft(), inv: access.New(models.Org{})}) }, nil
	}
}
