package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
)

type removeSecretOptions struct {
	account string
}

func newRemoveSecretCommand(parent *removeCommand) *cobra.Command {
	o := &removeSecretOptions{}
	cmd := &cobra.Command{
		Use:     "secret ID… --service-account S",
		Short:   "Delete secrets of a service account",
		Long:    "Delete secrets of a service account by ID or by mask. To see the masks, run: atlas-access list secrets",
		Example: "  atlas-access remove secret mdb_sa_sk_...0ld1 --service-account reports",
		Args:    takes(1, unlimited),
	}
	cmd.Flags().StringVar(&o.account, "service-account", "", "the service account's `NAME` or client ID")
	_ = cmd.MarkFlagRequired("service-account")
	parent.bind(cmd, o.describe)
	return cmd
}

func (o *removeSecretOptions) describe(global globalOptions, _ []string) (removal, error) {
	if err := global.refuseProject("a secret works in every project of its account"); err != nil {
		return removal{}, err
	}
	return removal{title: "Delete secrets", reads: kind.ServiceAccount, steps: o.steps}, nil
}

func (o *removeSecretOptions) steps(_ context.Context, s selection, ids []string) ([]plan.Step, error) {
	account, err := s.find(kind.ServiceAccount, o.account)
	if err != nil {
		return nil, err
	}
	return stepsForEach(ids, func(id string) ([]plan.Step, error) {
		return s.removeChild(kind.Secret, account.ID, "secret of "+account.Label(), id)
	})
}
