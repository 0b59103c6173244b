package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
)

type removeIPEntryOptions struct {
	key     string
	account string
}

func newRemoveIPEntryCommand(parent *removeCommand) *cobra.Command {
	o := &removeIPEntryOptions{}
	cmd := &cobra.Command{
		Use:   "ip-entry ADDRESS… (--project P | --api-key K | --service-account S)",
		Short: "Delete entries of an IP access list",
		Long: "Delete addresses, CIDR blocks or security groups from one access list.\n" +
			"Name the exact entry: an address never matches a larger block that contains the address.",
		Example: "  atlas-access remove ip-entry 0.0.0.0/0 --project payments-prod\n" +
			"  atlas-access remove ip-entry 203.0.113.66 --api-key grafanak",
		Args: takes(1, unlimited),
	}
	cmd.Flags().StringVar(&o.key, "api-key", "", "the key's public key, description or `ID`")
	cmd.Flags().StringVar(&o.account, "service-account", "", "the service account's `NAME` or client ID")
	parent.bind(cmd, o.describe)
	return cmd
}

func (o *removeIPEntryOptions) describe(global globalOptions, addresses []string) (removal, error) {
	var lists []ipList
	if global.project != "" {
		lists = append(lists, ipList{entries: kind.IPEntry})
	}
	if o.key != "" {
		lists = append(lists, ipList{entries: kind.KeyIPEntry, holder: kind.APIKey, holderName: o.key})
	}
	if o.account != "" {
		lists = append(lists, ipList{entries: kind.AccountIPEntry, holder: kind.ServiceAccount, holderName: o.account})
	}
	if len(lists) != 1 {
		return removal{}, usagef("choose the access list with exactly one of --project P, --api-key K and --service-account S")
	}

	for _, address := range addresses {
		if _, valid := kind.IPEntry.Spell(address); !valid {
			return removal{}, usagef("%q is not an IP address, a CIDR block or a security group", address)
		}
	}

	list := lists[0]
	r := removal{title: "Delete IP entries", reads: list.entries, steps: list.steps}
	if list.holder != "" {
		r.reads = list.holder
	}
	return r, nil
}

// ipList is the access list of a key or a service account. Without a holder, it is that of the scope's project.
type ipList struct {
	entries    kind.Kind
	holder     kind.Kind
	holderName string
}

func (l ipList) steps(ctx context.Context, s selection, addresses []string) ([]plan.Step, error) {
	ownerID := s.view.ProjectID
	ownerLabel := "project " + s.view.ProjectName(ownerID)
	if l.holder != "" {
		holder, err := s.find(l.holder, l.holderName)
		if err != nil {
			return nil, err
		}
		ownerID = holder.ID
		ownerLabel = holder.Label()
	}

	parts := []access.Part{{Kind: l.entries, Scope: ownerID}}
	s.view.Inventory = s.engine.Reader.Read(api.Urgent(ctx), s.view.Inventory, parts, nil)
	if err := gapsError(s.view.Gaps(parts)); err != nil {
		return nil, err
	}
	return stepsForEach(addresses, func(address string) ([]plan.Step, error) {
		return s.removeChild(l.entries, ownerID, "IP entry of "+ownerLabel, address)
	})
}
