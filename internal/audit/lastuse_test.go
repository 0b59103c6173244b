package audit_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/audit"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

// evidenceOf returns the evidence of the finding with an ID, and nothing if there is no such finding.
func evidenceOf(t *testing.T, atlas *atlastest.Atlas, options audit.Options, id string) string {
	reader := &access.Reader{Client: atlas.Client(atlastest.Key)}
	inv := reader.Read(t.Context(), atlastest.Inventory(reader, atlastest.Northwind), audit.KeyParts(""), nil)
	for _, f := range audit.Run(inv, "", options, atlas.Clock.Now()) {
		if f.ID == id {
			return f.Evidence
		}
	}
	return ""
}

func TestAKeysLastUseMayBeLate(t *testing.T) {
	const finding = "unused-key:grafanak"
	atlas := atlastest.Start(t, sandbox.Demo(time.Now()), sandbox.Options{LastUseLag: 5 * time.Minute})
	lastUsed := func(at time.Time) {
		atlas.EditOrg(func(o *sandbox.Org) {
			o.Key("grafanak").AccessList = []sandbox.AccessEntry{{CIDR: "127.0.0.0/8", Created: ago(200), LastUsed: at}}
		})
	}
	lastUsed(time.Now().Add(-62 * time.Minute))
	assert.Empty(t, evidenceOf(t, atlas, audit.Options{StaleAfter: time.Hour}, finding), "only 57 minutes are known to be without use")

	lastUsed(ago(95))
	key := atlas.Org().Key("grafanak")
	_, err := atlas.Client(api.Credentials{PublicKey: key.Public, PrivateKey: key.Private}).Orgs(t.Context())
	assert.NoError(t, err)
	assert.Contains(t, evidenceOf(t, atlas, audit.Options{}, finding), "Last recorded use 95 days ago.")

	assert.NoError(t, atlas.Clock.Sleep(t.Context(), 5*time.Minute))
	assert.Empty(t, evidenceOf(t, atlas, audit.Options{}, finding))
}
