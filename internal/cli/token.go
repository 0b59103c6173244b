package cli

import (
	"cmp"
	"context"
	"errors"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/config"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/models"
)

func (a *app) revokeCommand() *cobra.Command {
	var clientID string
	cmd := a.changing(&cobra.Command{
		Use:   "revoke-token",
		Short: "Revoke a service account's access token",
		Long: "Find the token in standard input or at a hidden prompt, revoke it, then try it to see that Atlas refuses it.\n" +
			"This takes a secret of the token's own service account. For another account than the one in use,\n" +
			"that comes from the same text, " + respond.SecretVariable + ", or a hidden prompt.",
		Example: "  atlas-access revoke-token\n  atlas-access revoke-token --client-id mdb_sa_id_00000000000000000000d004 --yes < token.txt",
		Args:    takes(0, 0),
		RunE: a.run(func(ctx context.Context, _ []string) error {
			if err := a.noProject("a token works in every project of its account"); err != nil {
				return err
			}
			tokens, err := a.readTokens(ctx, clientID)
			if err != nil {
				return err
			}
			p, err := a.prepare(ctx, access.New(models.Org{}), tokens.Draft())
			if err != nil {
				return err
			}
			return errors.Join(a.change(ctx, p), tokens.Incomplete())
		}),
	})
	cmd.Flags().StringVar(&clientID, "client-id", "", "the client `ID` of the token's account, if the token does not say and it is not the one in use")
	return cmd
}

// readTokens asks for tokens and their account's secret, and connects. That account will do where no other is set up.
func (a *app) readTokens(ctx context.Context, clientID string) (*respond.Revocation, error) {
	own, err := a.credential(ctx)
	if err != nil && !errors.Is(err, config.ErrNoCredentials) {
		return nil, err
	}
	text, err := a.readSecret(ctx, "Access token")
	if err != nil {
		return nil, err
	}
	tokens, err := respond.ReadTokens(ctx, text, clientID, own.Credentials)
	_, notRevocable := errors.AsType[respond.NotRevocableError](err)
	switch {
	case notRevocable:
		return nil, err
	case errors.Is(err, respond.ErrNoClientID):
		return nil, usagef("%w; give --client-id", err)
	case err != nil:
		return nil, usageUnlessInterrupted(ctx, err)
	}
	for account := tokens.NeedsSecret(); account != ""; account = tokens.NeedsSecret() {
		secret := ""
		if isTerminal(os.Stdin) {
			if secret, err = a.readSecret(ctx, "A secret of "+account); err != nil {
				return nil, err
			}
		}
		if strings.TrimSpace(secret) == "" {
			return nil, usagef("give one secret of %s, in %s or on another line of standard input", account, respond.SecretVariable)
		}
		tokens.Give(account, secret)
	}
	return tokens, a.connectAs(cmp.Or(own.Credentials, tokens.Tokens[0].Account))
}
