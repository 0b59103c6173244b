package ipranges_test

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/ipranges"
)

// blocks gives a security group the block that is not valid.
func blocks(text string) []netip.Prefix {
	var list []netip.Prefix
	for field := range strings.FieldsSeq(text) {
		block, _ := netip.ParsePrefix(field)
		list = append(list, block)
	}
	return list
}

func TestWhatStillAdmitsARemovedBlock(t *testing.T) {
	const halves, office = "0.0.0.0/1 128.0.0.0/1", " 198.51.100.0/24"
	const twoCovers = "10.0.0.0/31 10.0.0.2/31 10.0.0.0/32 10.0.0.1/32 10.0.0.2/32 10.0.0.3/32"
	const quarters = " 0.0.0.0/2 64.0.0.0/2 128.0.0.0/2 192.0.0.0/2"
	for _, c := range []struct {
		removed, list, around, inside string
		all                           bool
	}{
		{removed: "203.0.113.7/32", list: "203.0.113.0/24 0.0.0.0/0" + office, around: "203.0.113.0/24 0.0.0.0/0"},
		{removed: "203.0.113.7/32", list: "203.0.113.200/24", around: "203.0.113.200/24"},
		{removed: "203.0.113.7/32", list: "203.0.113.8/29 ::/0 sg-1"},
		{removed: "203.0.113.7/32", list: "::ffff:203.0.113.0/120", around: "::ffff:203.0.113.0/120"},
		{removed: "::ffff:203.0.113.7/128", list: "203.0.113.0/24 ::/0", around: "203.0.113.0/24 ::/0"},
		{removed: "2001:db8::7/128", list: "2001:db8::/32 0.0.0.0/0", around: "2001:db8::/32"},
		{removed: "203.0.113.0/24", list: "203.0.113.0/25"},
		{removed: "10.0.0.0/24", list: "10.0.0.0/25 10.0.0.128/25 10.0.0.7/32", inside: "10.0.0.0/25 10.0.0.128/25", all: true},
		{removed: "10.0.0.0/30", list: twoCovers, inside: twoCovers, all: true},
		{removed: "0.0.0.0/0", list: halves + office, inside: halves, all: true},
		{removed: "0.0.0.0/0", list: halves + quarters + office, inside: halves + quarters, all: true},
		{removed: "0.0.0.0/0", list: "0.0.0.0/1" + office, inside: "0.0.0.0/1"},
		{removed: "0.0.0.0/0", list: "10.0.0.0/8 172.16.0.0/12 52.0.0.0/9" + office},
		{removed: "0.0.0.0/0", list: "52.0.0.0/9 54.0.0.0/9" + office, inside: "52.0.0.0/9 54.0.0.0/9"},
		{removed: "::/0", list: "::/1 8000::/1 2001:db8::/32", inside: "::/1 8000::/1", all: true},
		{removed: "::/0", list: "2000::/3 fc00::/7 2001:db8::/32", inside: "2000::/3"},
		{removed: "::/0", list: "2001::/17 0.0.0.0/0"},
		{removed: "sg-1", list: "sg-2 0.0.0.0/0"},
	} {
		want := ipranges.Remainder{Around: blocks(c.around), Inside: blocks(c.inside), InsideIsAll: c.all}
		assert.Equal(t, want, ipranges.StillAdmitting(blocks(c.removed)[0], blocks(c.list)), "%s beside %s", c.removed, c.list)
	}
}

func TestWhatOpensAList(t *testing.T) {
	for list, want := range map[string]string{
		"0.0.0.0/0 198.51.100.0/24 sg-1":         "0.0.0.0/0",
		"::ffff:0.0.0.0/96":                      "::ffff:0.0.0.0/96",
		"0.0.0.0/4 48.0.0.0/4 198.51.100.0/24":   "0.0.0.0/4 48.0.0.0/4",
		"2000::/4 3000::/4 0.0.0.0/4":            "2000::/4 3000::/4",
		"0.0.0.0/4 0.0.0.0/5 8.0.0.0/5":          "",
		"0.0.0.0/4 2000::/4 10.0.0.0/8 fc00::/7": "",
	} {
		assert.Equal(t, blocks(want), ipranges.Opening(blocks(list)), list)
	}
}

// space is a block cut into cells, few enough to try an address of each.
type space struct {
	base netip.Prefix
	// veryLarge is the number of cells that make a very large part of the internet.
	veryLarge int
}

const cellBits, cells = 6, 1 << 6

func (s space) block(cell, bits int) netip.Prefix {
	raw := s.base.Addr().AsSlice()
	for i := range cellBits {
		position := s.base.Bits() + i
		raw[position/8] |= byte(cell>>(cellBits-1-i)&1) << (7 - position%8)
	}
	address, _ := netip.AddrFromSlice(raw)
	return netip.PrefixFrom(address, s.base.Bits()+bits)
}

func (s space) random(random *rand.Rand) netip.Prefix {
	block := s.block(random.IntN(cells), random.IntN(cellBits+1))
	if block.Addr().Is4() && random.IntN(4) == 0 {
		return netip.PrefixFrom(netip.AddrFrom16(block.Addr().As16()), block.Bits()+96)
	}
	return block
}

// admitted counts the cells of one block that a list admits.
func (s space) admitted(of netip.Prefix, list ...netip.Prefix) int {
	count := 0
	for cell := range cells {
		address := s.block(cell, cellBits).Addr()
		admits := func(b netip.Prefix) bool { return b.Contains(address) || b.Contains(netip.AddrFrom16(address.As16())) }
		if admits(of) && slices.ContainsFunc(list, admits) {
			count++
		}
	}
	return count
}

func TestTheRemainderAgreesWithTryingEveryAddress(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	spaces := []space{
		{base: netip.MustParsePrefix("203.0.113.64/26"), veryLarge: cells + 1},
		{base: netip.MustParsePrefix("2001:db8::/122"), veryLarge: cells + 1},
		{base: netip.MustParsePrefix("48.0.0.0/6"), veryLarge: 16},
		{base: netip.MustParsePrefix("2400::/14"), veryLarge: 16},
	}
	seen := map[string]int{}
	for range 4000 {
		s := spaces[random.IntN(len(spaces))]
		removed := s.random(random)
		var list, around, narrower []netip.Prefix
		for range random.IntN(14) {
			list = append(list, s.random(random))
		}
		whole := s.admitted(removed, removed)
		for _, block := range list {
			if s.admitted(removed, block) == whole {
				around = append(around, block)
			} else {
				narrower = append(narrower, block)
			}
		}
		defeats := func(list []netip.Prefix) bool { return s.admitted(removed, list...) >= min(whole, s.veryLarge) }
		story := fmt.Sprint(removed, " beside ", list)

		r := ipranges.StillAdmitting(removed, list)
		require.Equal(t, around, r.Around, story)
		require.Equal(t, defeats(narrower), len(r.Inside) > 0, story)
		require.Equal(t, s.admitted(removed, narrower...) == whole, r.InsideIsAll, story)
		require.Equal(t, r.InsideIsAll, s.admitted(removed, r.Inside...) == whole, story)
		for _, block := range r.Inside {
			require.Positive(t, s.admitted(removed, block), story)
		}
		rest := slices.DeleteFunc(narrower, func(b netip.Prefix) bool { return slices.Contains(r.Inside, b) })
		require.False(t, defeats(rest), story)
		seen[fmt.Sprint(len(r.Inside) > 0, r.InsideIsAll)]++
	}
	assert.Len(t, seen, 3, "the cases must have no cover, a large part and a whole cover")
}
