package models_test

import (
	"net/netip"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/models"
)

func TestAnIPEntryHasOneSpelling(t *testing.T) {
	for _, c := range []struct{ given, want string }{
		{"192.0.2.1", "192.0.2.1/32"},
		{" 192.0.2.0/24\n", "192.0.2.0/24"},
		{"192.0.2.9/24", "192.0.2.9/24"}, // The host bits stay.
		{"2001:DB8:0::1", "2001:db8::1/128"},
		{"2001:DB8:42:0::/48", "2001:db8:42::/48"},
		{"SG-0123abc", "sg-0123abc"},
		{"123456789012/sg-01", "123456789012/sg-01"},
	} {
		address, ok := models.ParseIPEntry(c.given)
		assert.True(t, ok, c.given)
		assert.Equal(t, c.want, address)
	}
}

func TestWhatIsNoIPEntryIsRefused(t *testing.T) {
	for _, given := range []string{
		"", "192.0.2", "192.0.2.256", "192.0.02.1", "192.0.2.0/33", "192.0.2.1:27017", "fe80::1%eth0",
		"db.example.com", "sg-", "sg-xyz", "my sg-01", "sg-01 sg-02",
	} {
		_, ok := models.ParseIPEntry(given)
		assert.False(t, ok, given)
	}
}

func TestASecurityGroupHasNoBlock(t *testing.T) {
	assert.Equal(t, netip.MustParsePrefix("192.0.2.0/24"), models.IPEntry{Address: "192.0.2.0/24"}.Block())
	assert.False(t, models.IPEntry{Address: "sg-01"}.Block().IsValid())
}
