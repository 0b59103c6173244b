package atlastest

import (
	"context"
	"os"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/journal"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/models"
)

// Engine returns an engine on this sandbox, and the empty journal that it writes.
func (a *Atlas) Engine(creds api.Credentials) (*plan.Engine, journal.Journal) {
	a.t.Helper()
	dir, err := os.MkdirTemp("", "journal")
	if err != nil {
		a.t.Fatalf("%v", err)
	}
	a.t.Cleanup(func() { _ = os.RemoveAll(dir) })
	j := journal.Journal{Dir: dir}
	reader := &access.Reader{Client: a.Client(creds), Now: a.Clock.Now}
	return &plan.Engine{Reader: reader, Journal: j, Host: "sandbox", Now: a.Clock.Now}, j
}

// Inventory reads all of an organization.
func Inventory(reader *access.Reader, org models.Org) *access.Inventory {
	return reader.Read(context.Background(), access.New(org), access.Everything(""), nil)
}

// Named returns the one principal of a kind with a name.
func Named(t T, inv *access.Inventory, k kind.Kind, name string) *kind.Principal {
	t.Helper()
	p, err := inv.Resolve(inv.Of(k), k.Noun(), name)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return p
}
