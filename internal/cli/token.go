package cli

import (
	"cmp"
	"context"
	"errors"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/config"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/models"
)

// secretVariable holds the secret of a service account other than the one in use.
const secretVariable = "ATLAS_ACCESS_CLIENT_SECRET"

func (a *app) revokeCommand() *cobra.Command {
	var clientID string
	cmd := a.changing(&cobra.Command{
		Use:   "revoke-token",
		Short: "Revoke a service account's access token",
		Long: "Revoke the token on standard input or at a hidden prompt, then try it to see that Atlas refuses it.\n" +
			"This takes a secret of the token's own service account. For another account than the one in use,\n" +
			"that comes from " + secretVariable + ", a second line of standard input, or a hidden prompt.",
		Example: "  atlas-access revoke-token\n  atlas-access revoke-token --client-id mdb_sa_id_00000000000000000000d004 --yes < token.txt",
		Args:    takes(0, 0),
		RunE: a.run(func(ctx context.Context, _ []string) error {
			if err := a.noProject("a token works in every project of its account"); err != nil {
				return err
			}
			step, err := a.tokenStep(ctx, clientID)
			if err != nil {
				return err
			}
			p, err := a.prepare(ctx, access.New(models.Org{}), plan.Plan{Title: "Revoke a token", Steps: []plan.Step{step}})
			if err != nil {
				return err
			}
			return a.change(ctx, p)
		}),
	})
	cmd.Flags().StringVar(&clientID, "client-id", "", "the client `ID` of the token's account, if the token does not say and it is not the one in use")
	return cmd
}

// tokenStep asks for a token and its account's secret, and connects. That account will do where no other is set up.
func (a *app) tokenStep(ctx context.Context, clientID string) (plan.Step, error) {
	own, ownErr := a.credential(ctx)
	if ownErr != nil && !errors.Is(ownErr, config.ErrNoCredentials) {
		return plan.Step{}, ownErr
	}
	input, err := a.readSecret(ctx, "Access token")
	if err != nil {
		return plan.Step{}, err
	}
	token, secondLine, _ := strings.Cut(input, "\n")
	account := api.Credentials{ClientID: cmp.Or(clientID, plan.AccountOf(token), own.ClientID)}
	if account.ClientID == "" && token != "" {
		return plan.Step{}, usagef("revoking takes the client ID and a secret of the token's service account, and none is in use; give --client-id")
	}
	if account.ClientSecret = strings.TrimSpace(cmp.Or(secondLine, os.Getenv(secretVariable))); account.ClientID == own.ClientID {
		account.ClientSecret = own.ClientSecret
	}
	if account.ClientSecret == "" && token != "" && plan.IsClientID(account.ClientID) {
		if !isTerminal(os.Stdin) {
			return plan.Step{}, usagef("give a secret of %s in %s, or on a second line of standard input", account.ClientID, secretVariable)
		}
		if account.ClientSecret, err = a.readSecret(ctx, "A secret of "+account.ClientID); err != nil {
			return plan.Step{}, err
		}
	}
	step, err := plan.RevokeToken(token, account)
	if err != nil {
		return step, usage(err)
	}
	return step, a.connectAs(cmp.Or(own.Credentials, account))
}
