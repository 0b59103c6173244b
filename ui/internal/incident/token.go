package incident

import (
	"context"
	"errors"
	"fmt"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/models"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
)

// RevokeToken asks for a token and, unless it is the account in use, for its account.
func (s Screens) RevokeToken() tea.Cmd {
	own := s.Host.Org().Engine.Reader.Client.Credentials()
	help := "Paste the token, or any text that holds it. Atlas also needs a secret of the token's own service account, " +
		"and the account's client ID if the token does not include the ID."
	if own.ClientID != "" {
		help += " For the account in use, leave the ID and the secret empty."
	}
	f := shell.NewForm("Revoke an access token", help)
	token := f.Field("Access token", true)
	id := f.Field("Client ID", false)
	secret := f.Field("Client secret", true)
	// A secret that is pasted here by mistake must not show.
	id.MaskUnless("mdb_sa_id_")
	f.Example = s.TokenExample

	f.Submit = func() (tea.Cmd, error) {
		const idField, secretField = 1, 2
		tokens, err := respond.ReadTokens(context.Background(), token.Value(), id.Trimmed(), own)
		if errors.Is(err, respond.ErrNoClientID) {
			f.Focus = idField
		}
		if err != nil {
			return nil, err
		}

		// A secret in its own field comes before one in the text or the environment.
		ofOtherAccount := func(t respond.OwnedToken) bool { return t.Account.ClientID != own.ClientID }
		other := slices.IndexFunc(tokens.Tokens, ofOtherAccount)
		if other >= 0 && secret.Trimmed() != "" {
			tokens.Give(tokens.Tokens[other].Account.ClientID, secret.Value())
		}
		account := tokens.NeedsSecret()
		if account != "" {
			f.Focus = secretField
			return nil, fmt.Errorf("revoking needs a secret of %s", account)
		}

		draft := plan.Draft{Request: tokens.Draft(), Engine: s.Host.Org().Engine, Inventory: access.New(models.Org{})}
		return shell.Propose(shell.Proposal{Drafts: []plan.Draft{draft}}), nil
	}
	return shell.IfMayChange(shell.Push(f))
}
