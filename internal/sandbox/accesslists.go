package sandbox

import (
	"cmp"
	"net/http"
	"net/netip"
	"slices"
	"strings"
	"time"
)

// wireEntry has the fields of the entries of a project, a key and an account.
type wireEntry struct {
	CIDR        string    `json:"cidrBlock,omitempty"`
	IP          string    `json:"ipAddress,omitempty"`
	Group       string    `json:"awsSecurityGroup,omitempty"`
	GroupID     string    `json:"groupId,omitempty"`
	Comment     string    `json:"comment,omitempty"`
	DeleteAfter time.Time `json:"deleteAfterDate,omitzero"`
	Created     time.Time `json:"created,omitzero"`
	LastUsed    time.Time `json:"lastUsed,omitzero"`
	CreatedAt   time.Time `json:"createdAt,omitzero"`
	LastUsedAt  time.Time `json:"lastUsedAt,omitzero"`
	LastFrom    string    `json:"lastUsedAddress,omitempty"`
}

// wire lists a lone address both as itself and as a block.
func (e AccessEntry) wire() wireEntry {
	block, err := netip.ParsePrefix(e.CIDR)
	switch {
	case err != nil:
		return wireEntry{Group: e.CIDR}
	case block.IsSingleIP():
		return wireEntry{CIDR: e.CIDR, IP: block.Addr().String()}
	default:
		return wireEntry{CIDR: e.CIDR}
	}
}

func (e AccessEntry) wireOfKey() wireEntry {
	w := e.wire()
	w.Created = e.Created
	w.LastUsed = e.LastUsed
	w.LastFrom = e.LastFrom
	return w
}

func (e AccessEntry) wireOfAccount() wireEntry {
	w := e.wire()
	w.CreatedAt = e.Created
	w.LastUsedAt = e.LastUsed
	w.LastFrom = e.LastFrom
	return w
}

func (e AccessEntry) admits(address netip.Addr) bool {
	block, err := netip.ParsePrefix(e.CIDR)
	return err == nil && block.Contains(address)
}

// asBlock writes a lone address as a block.
func asBlock(text string) string {
	if address, err := netip.ParseAddr(text); err == nil {
		return netip.PrefixFrom(address, address.BitLen()).String()
	}
	return text
}

// accessList is the list that a request is about.
type accessList struct {
	entries *[]AccessEntry
	wire    func(AccessEntry) wireEntry
	// owner is the public key or client ID of the list's credential. It is empty for a project's list.
	owner string
	// missing is the error code for an entry that is not on the list.
	missing string
	holder  target
	events  listEventTypes
}

// listEventTypes are the types of the events of one sort of access list. Only a project's has a type for an update.
type listEventTypes struct{ added, addedAgain, deleted string }

var (
	projectListEvents = listEventTypes{
		added:      "NETWORK_PERMISSION_ENTRY_ADDED",
		addedAgain: "NETWORK_PERMISSION_ENTRY_UPDATED",
		deleted:    "NETWORK_PERMISSION_ENTRY_REMOVED",
	}
	keyListEvents = listEventTypes{
		added:      "API_KEY_ACCESS_LIST_ENTRY_ADDED",
		addedAgain: "API_KEY_ACCESS_LIST_ENTRY_ADDED",
		deleted:    "API_KEY_ACCESS_LIST_ENTRY_DELETED",
	}
	accountListEvents = listEventTypes{
		added:      "SERVICE_ACCOUNT_ACCESS_LIST_ENTRY_ADDED",
		addedAgain: "SERVICE_ACCOUNT_ACCESS_LIST_ENTRY_ADDED",
		deleted:    "SERVICE_ACCOUNT_ACCESS_LIST_ENTRY_DELETED",
	}
)

type listHandler func(*call, accessList) reply

func ofProject(handle listHandler) func(*call) reply {
	return func(c *call) reply {
		wire := func(e AccessEntry) wireEntry {
			w := e.wire()
			w.GroupID = c.project.ID
			w.Comment = e.Comment
			w.DeleteAfter = e.DeleteAfter
			return w
		}
		return handle(c, accessList{
			entries: &c.project.AccessList,
			wire:    wire,
			missing: "ATLAS_NETWORK_PERMISSION_ENTRY_NOT_FOUND",
			holder:  c.project,
			events:  projectListEvents,
		})
	}
}

func ofKey(handle listHandler) func(*call) reply {
	return onKey(func(c *call, k *Key) reply {
		return handle(c, accessList{
			entries: &k.AccessList,
			wire:    AccessEntry.wireOfKey,
			owner:   k.Public,
			missing: "API_KEY_ACCESS_LIST_NOT_FOUND",
			holder:  k,
			events:  keyListEvents,
		})
	})
}

func ofAccount(handle listHandler) func(*call) reply {
	return onAccount(func(c *call, a *Account) reply {
		return handle(c, accessList{
			entries: &a.AccessList,
			wire:    AccessEntry.wireOfAccount,
			owner:   a.ClientID,
			missing: "RESOURCE_NOT_FOUND",
			holder:  a,
			events:  accountListEvents,
		})
	})
}

func listEntries(c *call, l accessList) reply {
	for i := range *l.entries {
		(*l.entries)[i].showUse(c.now)
	}
	return paged(c, *l.entries, l.wire)
}

func addEntries(c *call, l accessList) reply {
	body, valid := decode[[]wireEntry](c)
	if !valid || len(body) == 0 {
		return invalid("accessList")
	}
	entries := *l.entries
	for _, w := range body {
		address := asBlock(cmp.Or(w.CIDR, w.IP, w.Group))
		_, err := netip.ParsePrefix(address)
		isSecurityGroup := c.project != nil && strings.Contains(w.Group, "sg-")
		if err != nil && !isSecurityGroup {
			return invalid("cidrBlock")
		}
		withinAWeek := !w.DeleteAfter.Before(c.now) && !w.DeleteAfter.After(c.now.Add(7*day))
		if !w.DeleteAfter.IsZero() && (w.Group != "" || !withinAWeek) {
			return invalid("deleteAfterDate")
		}

		entry := AccessEntry{CIDR: address, Comment: w.Comment, DeleteAfter: w.DeleteAfter, Created: c.now}
		others := filter(entries, func(e AccessEntry) bool { return e.CIDR != address })
		if len(others) == len(entries) {
			c.note(l.events.added, l.holder, entry)
		} else {
			c.note(l.events.addedAgain, l.holder, entry)
		}
		others = append(others, entry)
		entries = others
	}
	*l.entries = entries
	out := listEntries(c, l)
	if c.project != nil {
		out.status = http.StatusCreated // As recorded.
	}
	return out
}

func deleteEntry(c *call, l accessList) reply {
	address := asBlock(c.args[len(c.args)-1])
	left := filter(*l.entries, func(e AccessEntry) bool { return e.CIDR != address })
	switch {
	case len(left) == len(*l.entries):
		return refuse(http.StatusNotFound, l.missing, "IP address %s is not on the access list.", address)
	case l.owner == c.caller.name && !slices.ContainsFunc(left, func(e AccessEntry) bool { return e.admits(c.from()) }):
		const detail = "Cannot remove the caller's IP address %s from the access list."
		return refuse(http.StatusBadRequest, "CANNOT_REMOVE_CALLER_FROM_ACCESS_LIST", detail, c.from().String())
	}
	*l.entries = left
	c.note(l.events.deleted, l.holder, AccessEntry{CIDR: address})
	return noContent()
}

func (c *call) from() netip.Addr {
	from, _ := netip.ParseAddrPort(c.r.RemoteAddr) // The server sets it, so it parses.
	return from.Addr()
}

// admit checks the caller's address against the access list of its credential, and records the use.
// The server's lock must be held.
func (c *call) admit(org *Org, entries []AccessEntry) (reply, bool) {
	i := slices.IndexFunc(entries, func(e AccessEntry) bool { return e.admits(c.from()) })
	switch {
	case i >= 0:
		now := c.server.options.Now().UTC().Truncate(time.Second)
		entries[i].noteUse(Use{Time: now, ShownFrom: now.Add(c.server.options.LastUseLag), Address: c.from().String()})
	case len(entries) > 0:
		const detail = "IP address %s is not allowed to access this resource."
		return refuse(http.StatusForbidden, "IP_ADDRESS_NOT_ON_ACCESS_LIST", detail, c.from().String()), false
	case org.Settings.AccessListRequired:
		const detail = "The organization requires an access list, and %s is on none."
		return refuse(http.StatusForbidden, "ORG_REQUIRES_ACCESS_LIST", detail, c.from().String()), false
	}
	return reply{}, true
}

// noteUse keeps one late use at a time, so that steady use still shows after the lag.
func (e *AccessEntry) noteUse(use Use) {
	e.showUse(use.Time)
	if e.LateUse == nil {
		e.LateUse = &use
	}
	e.showUse(use.Time)
}

func (e *AccessEntry) showUse(now time.Time) {
	if e.LateUse != nil && !now.Before(e.LateUse.ShownFrom) {
		e.LastUsed = e.LateUse.Time
		e.LastFrom = e.LateUse.Address
		e.LateUse = nil
	}
}
