package e2e_test

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/sandbox"
)

func TestAListTooLongForExcelContinuesInFurtherRows(t *testing.T) {
	s := newShell(t)
	s.EditOrg(func(org *sandbox.Org) {
		for i := range 400 {
			name := fmt.Sprintf("%s-%03d", strings.Repeat("long", 14), i)
			org.Projects = append(org.Projects, &sandbox.Project{ID: sandbox.ID(name), Name: name})
		}
	})
	cmd := s.command("list", "api-keys", "-o", "csv")
	var notes bytes.Buffer
	cmd.Stderr = &notes
	out, err := cmd.Output()
	require.NoError(t, err, notes.String())
	rows, err := csv.NewReader(bytes.NewReader(out)).ReadAll()
	require.NoError(t, err)
	name, grants := slices.Index(rows[0], "name"), slices.Index(rows[0], "grants")
	reached := 0
	for _, row := range rows {
		require.LessOrEqual(t, len(row[grants]), 32_767)
		if row[name] == sandbox.DemoPublicKey {
			reached += strings.Count(row[grants], strings.Repeat("long", 14))
		}
	}
	assert.Equal(t, 400, reached)
	assert.Contains(t, notes.String(), "in further rows")
}
