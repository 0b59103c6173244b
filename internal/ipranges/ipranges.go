// Package ipranges reasons about the addresses that the blocks of an IP access list admit, alone and together.
//
// An IPv4-mapped block, such as ::ffff:203.0.113.0/120, counts as its IPv4 block. Otherwise the two families are
// apart: ::/0 admits no IPv4 address. Host bits are ignored. A block that is not valid, which is
// what a security group has, admits nothing.
package ipranges

import (
	"maps"
	"math/big"
	"net/netip"
	"slices"
)

// size is a number of addresses, as the length of a prefix that has so many, for each family.
type size struct{ v4, v6 int }

var (
	// open is an eighth of all addresses, which counts as open to the internet. All public IPv6 addresses are in one /3.
	open = size{v4: 3, v6: 3}
	// veryLarge is more than the networks of a company have.
	veryLarge = size{v4: 8, v6: 16}
	// wide is more than one site has.
	wide = size{v4: 15, v6: 31}
)

func (s size) bitsFor(block netip.Prefix) int {
	if block.Addr().Is4() {
		return s.v4
	}
	return s.v6
}

var private = []netip.Prefix{
	netip.MustParsePrefix("10.0.0.0/8"),
	netip.MustParsePrefix("100.64.0.0/10"),
	netip.MustParsePrefix("172.16.0.0/12"),
	netip.MustParsePrefix("192.168.0.0/16"),
	netip.MustParsePrefix("fc00::/7"),
}

// mappedBits is the length of the prefix that all IPv4-mapped addresses share.
const mappedBits = 96

// canonical returns the one spelling of a block's addresses.
func canonical(block netip.Prefix) netip.Prefix {
	block = block.Masked()
	if block.Addr().Is4In6() {
		return netip.PrefixFrom(block.Addr().Unmap(), block.Bits()-mappedBits)
	}
	return block
}

func encloses(outer, inner netip.Prefix) bool {
	return outer.Bits() <= inner.Bits() && outer.Contains(inner.Addr())
}

// Contains reports whether outer admits every address of inner.
func Contains(outer, inner netip.Prefix) bool {
	// Whichever way Atlas reads a mapped block, an IPv6 block around it may admit it.
	return encloses(canonical(outer), canonical(inner)) || encloses(outer.Masked(), inner.Masked())
}

// Overlap reports whether two blocks share an address.
func Overlap(a, b netip.Prefix) bool { return Contains(a, b) || Contains(b, a) }

func isPublic(block netip.Prefix) bool {
	return block.IsValid() && !slices.ContainsFunc(private, func(p netip.Prefix) bool { return Contains(p, block) })
}

func (s size) reachedBy(block netip.Prefix) bool {
	block = canonical(block)
	return isPublic(block) && block.Bits() <= s.bitsFor(block)
}

// IsOpen reports whether one block counts as open to the internet: /3 or wider.
func IsOpen(block netip.Prefix) bool { return open.reachedBy(block) }

// IsWide reports whether one block is public and wider than /16, or /32 in IPv6.
func IsWide(block netip.Prefix) bool { return wide.reachedBy(block) }

// Opening returns the blocks that, alone or together, count as open to the internet, in the order of the list.
// It leaves out the narrow blocks beside them, and returns none for a list that is not open.
func Opening(list []netip.Prefix) []netip.Prefix {
	chosen := blockSet{}
	for _, everyone := range []netip.Prefix{netip.MustParsePrefix("0.0.0.0/0"), netip.MustParsePrefix("::/0")} {
		family := setOf(list).within(everyone).public()
		if family.reaches(open) {
			maps.Copy(chosen, family.widest())
		}
	}
	return chosen.pick(list)
}

// Remainder is the blocks of a list that still admit the addresses of a block that was removed from it.
type Remainder struct {
	// Around are the blocks that each admit all of the removed block.
	Around []netip.Prefix
	// Inside are narrower blocks that together admit all of the removed block, or a very large part of the internet.
	Inside []netip.Prefix
	// InsideIsAll means that the blocks of Inside admit all of the removed block.
	InsideIsAll bool
}

// StillAdmitting finds the blocks of a list that still admit the addresses of a removed block. A narrow block inside the
// removed one, such as an office inside 0.0.0.0/0, is normal and is left out.
// If the blocks that it returns are removed too, a second call finds nothing.
func StillAdmitting(removed netip.Prefix, list []netip.Prefix) Remainder {
	var r Remainder
	for _, block := range list {
		if Contains(block, removed) {
			r.Around = append(r.Around, block)
		}
	}

	removed = canonical(removed)
	inside := setOf(list).within(removed)
	delete(inside, removed)
	chosen := blockSet{}
	// A second cover can lie under the first, as four quarters do under two halves.
	for inside.covers(removed) {
		r.InsideIsAll = true
		for block := range inside.outermost() {
			chosen[block] = true
			delete(inside, block)
		}
	}
	maps.Copy(chosen, inside.public().widest())
	r.Inside = chosen.pick(list)
	return r
}

// blockSet holds canonical blocks. The methods that count addresses need them to be of one family.
type blockSet map[netip.Prefix]bool

func setOf(list []netip.Prefix) blockSet {
	set := blockSet{}
	for _, block := range list {
		set[canonical(block)] = true
	}
	return set
}

// pick returns the blocks of a list that are in the set, as the list spells them.
func (s blockSet) pick(list []netip.Prefix) []netip.Prefix {
	var picked []netip.Prefix
	for _, block := range list {
		if s[canonical(block)] {
			picked = append(picked, block)
		}
	}
	return picked
}

func (s blockSet) where(fits func(netip.Prefix) bool) blockSet {
	fitting := blockSet{}
	for block := range s {
		if fits(block) {
			fitting[block] = true
		}
	}
	return fitting
}

func (s blockSet) within(outer netip.Prefix) blockSet {
	return s.where(func(block netip.Prefix) bool { return encloses(outer, block) })
}

func (s blockSet) public() blockSet { return s.where(isPublic) }

// outermost leaves out each block that is inside another. Blocks nest or are apart, so the rest share no address.
func (s blockSet) outermost() blockSet {
	outermost := blockSet{}
	var last netip.Prefix
	for _, block := range slices.SortedFunc(maps.Keys(s), byAddress) {
		if !encloses(last, block) {
			outermost[block] = true
			last = block
		}
	}
	return outermost
}

// byAddress puts a block before those inside it.
func byAddress(a, b netip.Prefix) int {
	if a.Addr() == b.Addr() {
		return a.Bits() - b.Bits()
	}
	return a.Addr().Compare(b.Addr())
}

func addressesIn(block netip.Prefix) *big.Int {
	return new(big.Int).Lsh(big.NewInt(1), uint(block.Addr().BitLen()-block.Bits()))
}

func (s blockSet) addresses() *big.Int {
	total := new(big.Int)
	for block := range s.outermost() {
		total.Add(total, addressesIn(block))
	}
	return total
}

// covers reports whether blocks that are all inside outer leave none of its addresses out.
func (s blockSet) covers(outer netip.Prefix) bool {
	return len(s) > 0 && s.addresses().Cmp(addressesIn(outer)) == 0
}

func (s blockSet) reaches(limit size) bool {
	for block := range s { // Any block tells the family.
		least := addressesIn(netip.PrefixFrom(block.Addr(), limit.bitsFor(block)))
		return s.addresses().Cmp(least) >= 0
	}
	return false
}

// widest returns the widest blocks. It takes all blocks of one length at a time, until the rest is less than veryLarge.
func (s blockSet) widest() blockSet {
	taken := -1
	isLeft := func(block netip.Prefix) bool { return block.Bits() > taken }
	for s.where(isLeft).reaches(veryLarge) {
		taken++
	}
	return s.where(func(block netip.Prefix) bool { return block.Bits() <= taken })
}
