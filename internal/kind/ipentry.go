package kind

import (
	"context"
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
	lists := ipLists{
		kind: IPEntry,
		of:   func(_, projectID string) api.IPList { return api.ProjectIPList(projectID) },
	}
	spec := lists.spec()
	spec.Home = InProject
	spec.SerialWrites = true
	spec.Listing.InProject = readProjectIPEntries
	spec.Needs = "Project Owner or Network Access Manager"
	spec.Gives = alwaysGives("network access")
	spec.Traits = func(p *Principal) []string { return []string{lifespan(entryExpiry(p))} }
	spec.Origin = &Origin{
		Added:      "NETWORK_PERMISSION_ENTRY_ADDED",
		Removed:    "NETWORK_PERMISSION_ENTRY_REMOVED",
		AddedAgain: "NETWORK_PERMISSION_ENTRY_UPDATED",
		Named:      entryOfEvent,
	}
	spec.Wording.Caveat = "Open connections may stay open after the deletion."
	spec.Table = &Table{
		Tab:    10,
		Plural: "ip-entries",
		Title:  "IP entries",
		Also:   []Kind{KeyIPEntry, AccountIPEntry},
		columns: []Column{
			nameColumn("ADDRESS"),
			{Title: "LETS IN TO", Shows: Place, Text: entryPlace},
			plain("COMMENT", (*Principal).Description),
			dated("EXPIRES", "", entryExpiry).showing(Expiry),
			dated("LAST USE", "", entryLastUse).showing(LastUse),
		},
	}
	return spec
}

func keyIPEntry() *Spec {
	return credentialIPEntry(ipLists{kind: KeyIPEntry, of: api.KeyIPList}, APIKey, "API_KEY")
}

func accountIPEntry() *Spec {
	lists := ipLists{kind: AccountIPEntry, of: api.ServiceAccountIPList}
	return credentialIPEntry(lists, ServiceAccount, "SERVICE_ACCOUNT")
}

func credentialIPEntry(lists ipLists, holder Kind, eventPrefix string) *Spec {
	spec := lists.spec()
	spec.Home = InHolder
	spec.Holder = holder
	spec.Restricts = true
	spec.Listing.OfHolder = lists.readOfHolder
	spec.Gives = alwaysGives("API access")
	spec.Origin = &Origin{
		Added:   eventPrefix + "_ACCESS_LIST_ENTRY_ADDED",
		Removed: eventPrefix + "_ACCESS_LIST_ENTRY_DELETED",
		Named:   entryOfEvent,
		Made:    func(p *Principal) time.Time { return p.IPEntry().Created },
	}
	spec.Wording.Deletion = func(c Change) string { return "Delete " + c.Target.Label() }
	return spec
}

// ipLists are the access lists that hold the entries of one of the three kinds.
type ipLists struct {
	kind Kind
	// of returns the list of a project, a key or a service account.
	of func(orgID, parent string) api.IPList
}

// spec returns what the three kinds share.
func (lists ipLists) spec() *Spec {
	return &Spec{
		Kind:        lists.kind,
		Noun:        "IP entry",
		Nouns:       "IP entries",
		HoldsAccess: true,
		Naming: Naming{
			IDFits:    func(r Ref) bool { return r.Name == shortAddress(r.ID) },
			Canonical: canonicalAddress,
		},
		Delete: lists.deleteEntry,
		Restore: &Restoring{
			Op:       lists.restoreEntry,
			Valid:    lists.canRestore,
			Complete: lastsLongEnough,
			Note:     describeLongerLife,
		},
		Record: recordIPEntry,
		Gains:  ipEntryGains,
		Wording: Wording{
			Takes: describeIPEntry,
		},
		Facts:  ipEntryFacts,
		Export: exportIPEntry,
	}
}

func readProjectIPEntries(ctx context.Context, c *api.Client, projectID string) ([]*Principal, error) {
	entries, err := c.IPEntries(ctx, api.ProjectIPList(projectID))
	return ofIPEntries(IPEntry, projectID, entries), err
}

func (lists ipLists) readOfHolder(ctx context.Context, c *api.Client, orgID, id string) ([]*Principal, error) {
	entries, err := c.IPEntries(ctx, lists.of(orgID, id))
	holder := Key{Kind: lists.kind.Spec().Holder, ID: id}
	return ofIPEntries(lists.kind, id, entries), unlessHolderIsGone(ctx, c, orgID, holder, err)
}

func (lists ipLists) deleteEntry(ctx context.Context, c Change) error {
	return c.Client.DeleteIPEntry(ctx, lists.of(c.OrgID, c.Target.Parent), c.Live.IPEntry().Address)
}

func (lists ipLists) restoreEntry(ctx context.Context, c Change) error {
	return c.Client.AddIPEntry(ctx, lists.of(c.OrgID, c.Target.Parent), *c.Wanted.IPEntry)
}

func (lists ipLists) canRestore(c Change) bool {
	entry := c.Wanted.IPEntry
	return entry != nil && ofIPEntry(lists.kind, c.Target.Parent, entry).Key() == c.Target.Key()
}

// lastsLongEnough checks the expiry of a restored entry. Atlas has no call that edits an entry, but it
// accepts an address again. Only the read afterwards shows whether that changed the expiry.
func lastsLongEnough(p *Principal, wanted State) bool { return !wanted.Outlasts(entryExpiry(p)) }

func recordIPEntry(_ Inventory, p *Principal, state *State, _ bool) {
	state.IPEntry = p.IPEntry()
	state.Description = p.Description()
}

func ipEntryGains(now, earlier State) []string {
	if earlier.IPEntry == nil {
		return nil
	}
	gains := expiryGains(now.IPEntry.Expires, earlier.IPEntry.Expires)
	if now.IPEntry.Comment != earlier.IPEntry.Comment {
		gains = append(gains, "another comment")
	}
	return gains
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
		principals[i] = ofIPEntry(k, parent, &entries[i])
	}
	return principals
}

func ofIPEntry(k Kind, parent string, entry *models.IPEntry) *Principal {
	address, _ := models.ParseIPEntry(entry.Address)
	return &Principal{
		Ref:    Ref{Kind: k, ID: address, Name: shortAddress(address), Parent: parent},
		detail: ipEntryDetail{entry},
	}
}

func canonicalAddress(name string) (string, bool) {
	address, ok := models.ParseIPEntry(name)
	return shortAddress(address), ok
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
	var e models.IPEntry
	if c.Prior.IPEntry != nil {
		e = *c.Prior.IPEntry
	}

	var notes []string
	if e.Comment != "" {
		notes = append(notes, words.Sentence("Comment: "+e.Comment))
	}
	if !e.Expires.IsZero() {
		notes = append(notes, "The entry is set to expire at "+words.Stamp(e.Expires)+".")
	}
	if !e.LastUsed.IsZero() {
		notes = append(notes, "Last recorded use "+c.when(e.LastUsed)+". "+lastUseCaveat)
	}
	notes = append(notes, c.Target.Kind.Spec().Wording.Caveat)
	return strings.TrimSpace(strings.Join(notes, " "))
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

func entryExpiry(p *Principal) time.Time  { return p.IPEntry().Expires }
func entryLastUse(p *Principal) time.Time { return p.IPEntry().LastUsed }

func entryPlace(v View, p *Principal) string {
	if p.Kind == IPEntry {
		return "project " + v.ProjectName(p.Parent)
	}
	return p.Holder().Label()
}

func ipEntryFacts(v View, p *Principal) []Fact {
	e := p.IPEntry()
	lastUse := ""
	if !e.LastUsed.IsZero() {
		lastUse = words.Ago(e.LastUsed, v.Now) + ". " + lastUseCaveat
	}
	return []Fact{
		{"Expires", agoOr(e.Expires, v.Now, "")},
		{"Made", agoOr(e.Created, v.Now, "")},
		{"Last use", lastUse},
		{"Last from", e.LastFrom},
	}
}

func exportIPEntry(_ View, p *Principal, a *Attributes) {
	e := p.IPEntry()
	a.Created = e.Created
	a.Expires = e.Expires
	a.LastUsed = e.LastUsed
}
