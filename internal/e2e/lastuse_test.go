package e2e_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/sandbox"
)

func TestAContainmentSaysThatAnEntrysLastUseMayBeLate(t *testing.T) {
	s := newShell(t)
	s.EditOrg(func(o *sandbox.Org) {
		for i := range o.Key("grafanak").AccessList {
			o.Key("grafanak").AccessList[i].LastUsed = time.Now().Add(-3 * time.Hour)
		}
	})
	out, _ := s.command("contain", "ciupload", "--include-related", "--yes").CombinedOutput()
	assert.Contains(t, string(out), "Last recorded use 3 hours ago. A use in the last five minutes may not show yet.")
}
