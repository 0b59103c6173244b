package models

import (
	"net/netip"
	"regexp"
	"strings"
	"time"
)

// IPEntry is an entry of the IP access list of a project, an API key or a service account.
type IPEntry struct {
	// Address is a block in CIDR notation, or an AWS security group.
	Address string `json:"address"`
	// Comment and Expires are set only on a project's entry. Expires is zero for a permanent entry.
	Comment string    `json:"comment,omitempty"`
	Expires time.Time `json:"expires,omitzero"`
	// Created, LastUsed and LastFrom are set only on a credential's entry. Atlas records a key's use nowhere else.
	Created  time.Time `json:"created,omitzero"`
	LastUsed time.Time `json:"lastUsed,omitzero"`
	LastFrom string    `json:"lastFrom,omitempty"`
}

// Block returns the entry's addresses. It is not valid for a security group.
func (e IPEntry) Block() netip.Prefix {
	block, _ := netip.ParsePrefix(e.Address)
	return block
}

var securityGroup = regexp.MustCompile(`^(\d+/)?sg-[0-9a-f]+$`)

// ParseIPEntry returns the standard spelling of an address, a block or a security group. A single address
// becomes a block. A block keeps its host bits, because Atlas may have stored the entry with them.
func ParseIPEntry(text string) (address string, ok bool) {
	text = strings.ToLower(strings.TrimSpace(text))
	if ip, err := netip.ParseAddr(text); err == nil && ip.Zone() == "" {
		return netip.PrefixFrom(ip, ip.BitLen()).String(), true
	}
	if block, err := netip.ParsePrefix(text); err == nil {
		return block.String(), true
	}
	return text, securityGroup.MatchString(text)
}
