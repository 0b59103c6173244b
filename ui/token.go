package ui

import (
	"cmp"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/models"
)

// revokeToken asks for a token and, unless it is the account in use, for its account.
func (m *model) revokeToken() {
	if !m.mayChange() {
		return
	}
	own := m.Engine.Reader.Client.Credentials()
	help := "Paste the token. Atlas also wants the client ID and a secret of the token's own service account."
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
		account := api.Credentials{ClientID: cmp.Or(trimmed(id), plan.AccountOf(token.Value()), own.ClientID), ClientSecret: trimmed(secret)}
		if account.ClientID == own.ClientID {
			account.ClientSecret = cmp.Or(account.ClientSecret, own.ClientSecret)
		}
		if account.ClientSecret == "" && trimmed(token) != "" && f.focus < 2 {
			if id.Set(account.ClientID); f.focus == 0 && account.ClientID == "" {
				f.focus = 1
			} else {
				f.focus = 2
			}
			return nil, nil
		}
		step, err := plan.RevokeToken(token.Value(), account)
		return func() {
			m.propose(proposal{draft: plan.Plan{Title: "Revoke a token", Steps: []plan.Step{step}}, inv: access.New(models.Org{})})
		}, err
	}
}
