package api

import (
	"cmp"
	"context"
	"net/http"
	"slices"
	"time"

	"github.com/atlas-access/atlas-access/models"
)

// wireIPEntry has the fields of all three sorts of access list.
type wireIPEntry struct {
	CIDR    string    `json:"cidrBlock,omitempty"`
	IP      string    `json:"ipAddress,omitempty"`
	Group   string    `json:"awsSecurityGroup,omitempty"`
	Comment string    `json:"comment,omitempty"`
	Expires time.Time `json:"deleteAfterDate,omitzero"`

	Created    time.Time `json:"created,omitzero"`
	CreatedAt  time.Time `json:"createdAt,omitzero"`
	LastUsed   time.Time `json:"lastUsed,omitzero"`
	LastUsedAt time.Time `json:"lastUsedAt,omitzero"`
	LastFrom   string    `json:"lastUsedAddress,omitempty"`
}

func (w wireIPEntry) identity() string { return cmp.Or(w.Group, w.CIDR, w.IP) }

// model keeps Atlas's spelling of the address, under which the entry is deleted.
func (w wireIPEntry) model() models.IPEntry {
	return models.IPEntry{
		Address:  w.identity(),
		Comment:  w.Comment,
		Expires:  w.Expires,
		Created:  cmp.Or(w.Created, w.CreatedAt),
		LastUsed: cmp.Or(w.LastUsed, w.LastUsedAt),
		LastFrom: w.LastFrom,
	}
}

// IPList is the access list of a project, an API key or a service account. That of a credential
// shares its rate limit with deleting credentials.
type IPList struct {
	pattern string
	names   []string
}

// ProjectIPList says from where a project's clusters may be reached. Write to it one request at a time.
func ProjectIPList(projectID string) IPList {
	return IPList{"/groups/{}/accessList", []string{projectID}}
}

// KeyIPList says from where a key may be used.
func KeyIPList(orgID, keyID string) IPList {
	return IPList{"/orgs/{}/apiKeys/{}/accessList", []string{orgID, keyID}}
}

// ServiceAccountIPList says from where an account's tokens may be used.
func ServiceAccountIPList(orgID, clientID string) IPList {
	return IPList{"/orgs/{}/serviceAccounts/{}/accessList", []string{orgID, clientID}}
}

// IPEntries reads an access list.
func (c *Client) IPEntries(ctx context.Context, l IPList) ([]models.IPEntry, error) {
	return list(ctx, c, at(l.pattern, l.names...), nil, wireIPEntry.model)
}

// DeleteIPEntry takes an entry off a list, by its address as listed.
func (c *Client) DeleteIPEntry(ctx context.Context, l IPList, address string) error {
	names := slices.Concat(l.names, []string{address})
	return c.delete(ctx, at(l.pattern+"/{}", names...))
}

// AddIPEntry puts an entry on a list.
func (c *Client) AddIPEntry(ctx context.Context, l IPList, e models.IPEntry) error {
	w := wireIPEntry{Comment: e.Comment, Expires: e.Expires}
	address, _ := models.ParseIPEntry(e.Address)
	if (models.IPEntry{Address: address}).Block().IsValid() {
		w.CIDR = address
	} else {
		w.Group = address
	}
	return send(ctx, c, http.MethodPost, at(l.pattern, l.names...), []wireIPEntry{w})
}

// APIKeyAccessList reads a key's access list. It returns only the fields that show how the key was used.
func (c *Client) APIKeyAccessList(ctx context.Context, orgID, keyID string) ([]models.AccessListEntry, error) {
	entries, err := c.IPEntries(ctx, KeyIPList(orgID, keyID))
	if err != nil {
		return nil, err
	}
	return each(entries, func(e models.IPEntry) models.AccessListEntry {
		return models.AccessListEntry{CIDR: e.Address, Created: e.Created, LastUsed: e.LastUsed}
	}), nil
}
