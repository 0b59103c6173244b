package cli

import (
	"context"
	"errors"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/config"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/models"
)

const revokeCommandName = "revoke-token"

type revokeOptions struct {
	change   changeOptions
	clientID string
}

func newRevokeCommand(p *program) *cobra.Command {
	o := &revokeOptions{}
	cmd := &cobra.Command{
		Use:   revokeCommandName,
		Short: "Revoke a service account's access token",
		Long: "Read a token from standard input or a hidden prompt, revoke it, and check that Atlas refuses the token.\n" +
			"Revoking needs a secret of the token's own service account. If that account is not the credential in use,\n" +
			"the secret comes from the same text as the token, " + respond.SecretVariable + ", or a hidden prompt.",
		Example: "  atlas-access revoke-token\n" +
			"  atlas-access revoke-token --client-id mdb_sa_id_00000000000000000000d004 --yes < token.txt",
		Args: takes(0, 0),
	}
	cmd.Flags().StringVar(&o.clientID, "client-id", "",
		"the client `ID` of the token's account, if the token does not name it and it is not the credential in use")
	o.change.register(cmd)
	p.bind(cmd, o.run, usualFormats)
	return cmd
}

func (o *revokeOptions) run(ctx context.Context, s session, _ []string) error {
	if err := s.global.refuseProject("a token works in every project of its account"); err != nil {
		return err
	}
	c, err := newConnector(s, o.change.connectMode())
	if err != nil {
		return err
	}
	defer c.close()
	tokens, conn, err := connectForTokens(ctx, c, s.in, o.clientID)
	if err != nil {
		return err
	}

	changes := newChanger(s, o.change, conn.in(models.Org{}).Login)
	plans, err := changes.prepare(ctx, plan.Draft{
		Request:   tokens.Draft(),
		Engine:    conn.login.Engine,
		Inventory: access.New(models.Org{}),
	})
	if err != nil {
		return err
	}
	return errors.Join(changes.changeAndPrint(ctx, plans[0]), tokens.Incomplete())
}

// connectForTokens asks for tokens and for their accounts' secrets, and connects. If no credential is set up, it
// connects as the first token's account.
func connectForTokens(ctx context.Context, c *connector, in *input, clientID string) (*respond.Revocation, connection, error) {
	own, err := c.credential(ctx)
	if err != nil && !errors.Is(err, config.ErrNoCredentials) {
		return nil, connection{}, err
	}
	tokens, err := readTokens(ctx, in, clientID, own.Credentials)
	if err != nil {
		return nil, connection{}, err
	}
	if err := askForSecrets(ctx, in, tokens); err != nil {
		return nil, connection{}, err
	}

	if own.Credentials == (api.Credentials{}) {
		own.Credentials = tokens.Tokens[0].Account
	}
	conn, err := c.connectAs(own)
	return tokens, conn, err
}

func readTokens(ctx context.Context, in *input, clientID string, own api.Credentials) (*respond.Revocation, error) {
	text, err := in.readSecret(ctx, "Access token")
	if err != nil {
		return nil, err
	}
	tokens, err := respond.ReadTokens(ctx, text, clientID, own)
	_, notRevocable := errors.AsType[respond.NotRevocableError](err)
	switch {
	case notRevocable:
		return nil, err
	case errors.Is(err, respond.ErrNoClientID):
		return nil, usagef("%w; give --client-id", err)
	case err != nil:
		return nil, usageUnlessInterrupted(ctx, err)
	default:
		return tokens, nil
	}
}

// askForSecrets gets a secret for each account that still needs one.
func askForSecrets(ctx context.Context, in *input, tokens *respond.Revocation) error {
	for account := tokens.NeedsSecret(); account != ""; account = tokens.NeedsSecret() {
		missing := usagef("give one secret of %s, in %s or on another line of standard input", account, respond.SecretVariable)
		if !isTerminal(os.Stdin) {
			return missing
		}
		secret, err := in.readSecret(ctx, "A secret of "+account)
		if err != nil {
			return err
		}
		if strings.TrimSpace(secret) == "" {
			return missing
		}
		tokens.Give(account, secret)
	}
	return nil
}
