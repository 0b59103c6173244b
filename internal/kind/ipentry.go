package kind

import (
	"cmp"
	"context"
	"errors"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

// The entries of IP access lists. An entry's ID is its address as a block. The table of IPEntry shows all three.
const (
	// IPEntry says from where a project's clusters may be reached.
	IPEntry Kind = "ip-entry"
	// KeyIPEntry and AccountIPEntry say from where a credential may be used. With none, that is anywhere.
	KeyIPEntry     Kind = "key-ip-entry"
	AccountIPEntry Kind = "account-ip-entry"
)

func projectIPEntry() *Spec {
	spec := ipEntry(IPEntry, func(_, projectID string) api.IPList { return api.ProjectIPList(projectID) })
	spec.Home = InProject
	spec.SerialWrites = true
	spec.Needs = "Project Owner or Network Access Manager"
	spec.Listing.InProject = func(ctx context.Context, c *api.Client, projectID string) ([]*Principal, error) {
		entries, err := c.IPEntries(ctx, api.ProjectIPList(projectID))
		return ofIPEntries(IPEntry, projectID, entries), err
	}
	spec.Gives = fixed("network access")
	spec.Traits = func(p *Principal) []string { return []string{lifespan(p.IPEntry().Expires)} }
	spec.Origin = &Origin{
		Added: "NETWORK_PERMISSION_ENTRY_ADDED", Removed: "NETWORK_PERMISSION_ENTRY_REMOVED",
		AddedAgain: "NETWORK_PERMISSION_ENTRY_UPDATED", Named: entryOfEvent,
	}
	spec.Wording.Caveat = "Open connections can outlast the deletion."
	spec.Table = &Table{Tab: 10, Plural: "ip-entries", Title: "IP entries", Also: []Kind{KeyIPEntry, AccountIPEntry}, columns: []Column{
		nameColumn("ADDRESS"),
		{Title: "LETS IN TO", Shows: Place, Text: func(v View, p *Principal) string {
			if p.Kind == IPEntry {
				return "project " + v.ProjectName(p.Parent)
			}
			return p.Holder().Label()
		}},
		plain("COMMENT", (*Principal).Description),
		dated("EXPIRES", "", func(p *Principal) time.Time { return p.IPEntry().Expires }).showing(Expiry),
		dated("LAST USE", "", func(p *Principal) time.Time { return p.IPEntry().LastUsed }).showing(LastUse),
	}}
	return spec
}

func keyIPEntry() *Spec {
	return credentialIPEntry(KeyIPEntry, APIKey, api.KeyIPList, "API_KEY")
}

func accountIPEntry() *Spec {
	return credentialIPEntry(AccountIPEntry, ServiceAccount, api.ServiceAccountIPList, "SERVICE_ACCOUNT")
}

func credentialIPEntry(k, holder Kind, list func(orgID, id string) api.IPList, eventPrefix string) *Spec {
	spec := ipEntry(k, list)
	spec.Home = InHolder
	spec.Holder = holder
	spec.Restricts = true
	spec.Listing.OfHolder = func(ctx context.Context, c *api.Client, orgID, id string) ([]*Principal, error) {
		entries, err := c.IPEntries(ctx, list(orgID, id))
		return ofIPEntries(k, id, entries), unlessHolderIsGone(ctx, c, orgID, Key{Kind: holder, ID: id}, err)
	}
	spec.Gives = fixed("API access")
	spec.Origin = &Origin{
		Added: eventPrefix + "_ACCESS_LIST_ENTRY_ADDED", Removed: eventPrefix + "_ACCESS_LIST_ENTRY_DELETED",
		Named: entryOfEvent, Made: func(p *Principal) time.Time { return p.IPEntry().Created },
	}
	spec.Wording.Deletion = func(c Change) string { return "Delete " + c.Target.Label() }
	return spec
}

// ipEntry is what the three kinds share.
func ipEntry(k Kind, list func(orgID, parent string) api.IPList) *Spec {
	return &Spec{
		Kind: k, Noun: "IP entry", Nouns: "IP entries", HoldsAccess: true,
		Naming: Naming{
			IDFits: func(r Ref) bool { return r.Name == shortAddress(r.ID) },
			Canonical: func(name string) (string, bool) {
				address, ok := models.ParseIPEntry(name)
				return shortAddress(address), ok
			},
		},
		Delete: func(ctx context.Context, c Change) error {
			return c.Client.DeleteIPEntry(ctx, list(c.OrgID, c.Target.Parent), c.Live.IPEntry().Address)
		},
		Restore: &Restoring{
			Op: func(ctx context.Context, c Change) error {
				return c.Client.AddIPEntry(ctx, list(c.OrgID, c.Target.Parent), *c.Wanted.IPEntry)
			},
			Valid: func(c Change) bool {
				return c.Wanted.IPEntry != nil && ofIPEntries(k, c.Target.Parent, []models.IPEntry{*c.Wanted.IPEntry})[0].Key() == c.Target.Key()
			},
			// Atlas has no call that edits an entry, but it accepts an address again. The read afterwards shows whether the expiry changed.
			Complete: func(p *Principal, wanted State) bool { return !wanted.Outlasts(p.IPEntry().Expires) },
			Note:     describeLongerLife,
		},
		Record: func(_ Inventory, p *Principal, state *State, _ bool) {
			state.IPEntry = p.IPEntry()
			state.Description = p.Description()
		},
		Gains: func(now, earlier State) []string {
			if earlier.IPEntry != nil && !earlier.IPEntry.Expires.IsZero() && now.IPEntry.Expires.IsZero() {
				return []string{"it is no longer temporary"}
			}
			return nil
		},
		Wording: Wording{Takes: describeIPEntry},
		Facts: func(v View, p *Principal) []Fact {
			e := p.IPEntry()
			lastUse := agoOr(e.LastUsed, v.Now, "")
			if lastUse != "" {
				lastUse += ". " + lastUseCaveat
			}
			return []Fact{
				{"Expires", agoOr(e.Expires, v.Now, "")}, {"Made", agoOr(e.Created, v.Now, "")},
				{"Last use", lastUse}, {"Last from", e.LastFrom},
			}
		},
		Export: func(_ View, p *Principal, a *Attributes) {
			e := p.IPEntry()
			a.Created = e.Created
			a.Expires = e.Expires
			a.LastUsed = e.LastUsed
		},
	}
}

// LastUseLag is how late Atlas can be in showing the use of a credential's IP entry.
const LastUseLag = 5 * time.Minute

const lastUseCaveat = "A use in the last five minutes may not show yet."

type ipEntryDetail struct{ *models.IPEntry }

func (d ipEntryDetail) description() string { return d.Comment }

// IPEntry returns the detail of an IP entry, and nil for any other kind.
func (p *Principal) IPEntry() *models.IPEntry {
	d, _ := p.detail.(ipEntryDetail)
	return d.IPEntry
}

func ofIPEntries(k Kind, parent string, entries []models.IPEntry) []*Principal {
	principals := make([]*Principal, len(entries))
	for i := range entries {
		address, _ := models.ParseIPEntry(entries[i].Address)
		principals[i] = &Principal{Ref: Ref{Kind: k, ID: address, Name: shortAddress(address), Parent: parent}, detail: ipEntryDetail{&entries[i]}}
	}
	return principals
}

// shortAddress writes a block of one address as that address.
func shortAddress(address string) string {
	block := (models.IPEntry{Address: address}).Block()
	if block.IsSingleIP() {
		return block.Addr().String()
	}
	return address
}

func entryOfEvent(e models.Event) string {
	address, _ := models.ParseIPEntry(e.IPEntry)
	return address
}

func describeIPEntry(c Change) string {
	e := cmp.Or(c.Prior.IPEntry, &models.IPEntry{})
	var notes []string
	if e.Comment != "" {
		notes = append(notes, words.Sentence("Comment: "+e.Comment))
	}
	if !e.Expires.IsZero() {
		notes = append(notes, "It would expire at "+words.Stamp(e.Expires)+".")
	}
	if !e.LastUsed.IsZero() {
		notes = append(notes, "Last recorded use "+c.when(e.LastUsed)+". "+lastUseCaveat)
	}
	return strings.TrimSpace(strings.Join(append(notes, c.Target.Kind.Spec().Wording.Caveat), " "))
}

// describeLongerLife words the restoring of an entry whose address is on the list again for a shorter time.
func describeLongerLife(c Change) string {
	if c.Prior.IPEntry == nil {
		return ""
	}
	now := "The address is on the list now, but only until " + words.Stamp(c.Prior.Expires()) + ". "
	if c.Wanted.Expires().IsZero() {
		return now + "This step makes the entry permanent again."
	}
	return now + "This step makes the entry last until " + words.Stamp(c.Wanted.Expires()) + " again."
}

// unlessHolderIsGone drops the error of reading about a key or account that no longer exists.
// Atlas's code for a missing account is unconfirmed, so the organization's listing decides.
func unlessHolderIsGone(ctx context.Context, c *api.Client, orgID string, holder Key, err error) error {
	refusal, refused := errors.AsType[*api.Error](err)
	if !refused || (!refusal.Gone() && !refusal.NotOffered()) {
		return err
	}
	holders, listErr := holder.Kind.Spec().Listing.InOrg(ctx, c, orgID)
	for _, p := range holders {
		if p.Key() == holder {
			return err
		}
	}
	if listErr != nil {
		return err
	}
	return nil
}
