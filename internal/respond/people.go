package respond

import (
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
)

// byAddress returns the memberships and invitations of every address, in lower case.
func byAddress(inv *access.Inventory) map[string][]*kind.Principal {
	byEmail := map[string][]*kind.Principal{}
	// Invitations come first, so that none can be accepted after the membership has gone.
	for _, p := range slices.Concat(inv.Of(kind.Invitation), inv.Of(kind.User)) {
		address := strings.ToLower(p.Name)
		byEmail[address] = append(byEmail[address], p)
	}
	return byEmail
}

// findNow returns the principals that a target is now. A person who was invited again may have another ID.
func findNow(inv *access.Inventory, target kind.Ref) []*kind.Principal {
	if target.Kind.IsPerson() {
		return byAddress(inv)[strings.ToLower(target.Name)]
	}
	p := inv.Find(target.Key())
	if p != nil {
		return []*kind.Principal{p}
	}
	return nil
}

func domainOf(address string) string { return address[strings.LastIndex(address, "@")+1:] }

func localPart(address string) string {
	return address[:strings.IndexAny(address+"@", "+@")]
}
