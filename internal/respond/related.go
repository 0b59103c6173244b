package respond

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

// Strength is how sure a link is.
type Strength string

// A strong link may be acted on when asked. A weak one is only ever listed.
const (
	Strong Strength = "strong"
	Weak   Strength = "weak"
)

// Related is something that outlives a person or a credential.
type Related struct {
	Target   kind.Ref   `json:"target"`
	Project  kind.Named `json:"project,omitzero"`
	Strength Strength   `json:"strength"`
	Evidence string     `json:"evidence"`
	// By is whoever made it, where an event says so.
	By string `json:"by,omitempty"`
	// removed means that a run saw it gone, and stays that it is weak only because it must not go.
	removed, stays bool
}

// markRemoved notes which of the items a run, which may be nil, saw gone.
func markRemoved(items []Related, run *plan.Run) {
	if run == nil {
		return
	}
	gone := map[kind.Key]bool{}
	for _, r := range run.Results {
		gone[r.Target.Key()] = r.Action == plan.Delete && r.Outcome.Succeeded()
	}
	for i, item := range items {
		items[i].removed = item.removed || gone[item.Target.Key()]
	}
}

// Label names the item and its project.
func (r Related) Label() string {
	if r.Project.ID == "" {
		return r.Target.Label()
	}
	return r.Target.Label() + " in " + r.Project.Name
}

// StrongSteps returns the steps that remove those of the items whose link is strong.
func StrongSteps(items []Related) []plan.Step {
	var steps []plan.Step
	for _, item := range items {
		if item.Strength == Strong {
			steps = append(steps, plan.Remove(item.Target, ""))
		}
	}
	return steps
}

// links gathers related items, and keeps for each the first of its strongest evidence.
type links struct {
	inv   *access.Inventory
	items map[kind.Key]Related
	// explained has the IDs of the events whose work a strong item is.
	explained map[string]bool
	maker     string
}

// by returns the same links, to add what an actor made.
func (l links) by(actor string) links {
	l.maker = accountName(l.inv, actor)
	return l
}

func newLinks(inv *access.Inventory) links {
	return links{inv: inv, items: map[kind.Key]Related{}, explained: map[string]bool{}}
}

// isStrong reports whether a principal goes in a sweep, by itself or with its MCP configuration.
func (l links) isStrong(key kind.Key) bool {
	if config := kind.ManagerOf(l.inv, key.ID); config != nil {
		key = config.Key()
	}
	return l.items[key].Strength == Strong
}

func (l links) add(p *kind.Principal, strength Strength, evidence string) {
	if config := kind.ManagerOf(l.inv, p.ID); config != nil {
		p, evidence = config, evidence+" That is its service account "+p.Name+"."
	}
	if old, seen := l.items[p.Key()]; seen && (old.Strength == Strong || strength == Weak) {
		return
	}
	item := Related{Target: p.Ref, Strength: strength, Evidence: evidence, By: l.maker}
	if l.inv.HasProject(p.Parent) {
		item.Project = kind.Named{ID: p.Parent, Name: l.inv.ProjectName(p.Parent)}
	}
	l.items[p.Key()] = item
}

func (l links) sorted() []Related {
	items := make([]Related, 0, len(l.items))
	for _, item := range l.items {
		items = append(items, item)
	}
	slices.SortFunc(items, func(a, b Related) int {
		return cmp.Or(cmp.Compare(a.Strength, b.Strength), cmp.Compare(a.Label(), b.Label()), cmp.Compare(a.Target.ID, b.Target.ID))
	})
	return items
}

// sameMoment is how near an event that names no service account one must have been made, to be listed with it.
const sameMoment = 2 * time.Minute

// addCreations links the keys, service accounts and database users that tainted actors made and that still exist.
// events come oldest first: a name that someone else has used since is theirs.
func (l links) addCreations(events []models.Event, tainted taint) {
	type creation struct{ eventType, project, name string }
	seen := map[creation]bool{}
	for _, e := range slices.Backward(events) {
		c := creation{e.Type, e.ProjectID, e.Target}
		superseded := seen[c] && e.Target != ""
		seen[c] = true
		actor := accountName(l.inv, tainted.actorOf(e))
		if superseded || actor == "" {
			continue
		}
		l := l.by(actor)
		evidence := "Created by " + actor + " at " + words.Stamp(e.Time) + "."
		switch e.Type {
		case keyCreated:
			for _, key := range l.inv.Named(kind.APIKey, e.Target) {
				l.add(key, Strong, evidence)
			}
		case accountCreated:
			for _, account := range l.inv.Of(kind.ServiceAccount) {
				if account.ID == e.Target {
					l.add(account, Strong, evidence)
				} else if e.Target == "" && account.ServiceAccount().Created.Sub(e.Time).Abs() <= sameMoment {
					l.add(account, Weak, "Made just when "+actor+" created a service account, at "+words.Stamp(e.Time)+". The event does not name it.")
				}
			}
		case dbUserAdded:
			users := l.databaseUsersOf(e)
			for _, user := range users {
				if len(users) == 1 {
					l.add(user, Strong, evidence)
				} else {
					l.add(user, Weak, actor+" created one of the users with this name; the event does not say which.")
				}
			}
		}
	}
}

// addWorkOfKeys lists what a leaver's keys created in turn. Such a key may be a pipeline's, so the links are weak.
func (l links) addWorkOfKeys(events []models.Event, tainted taint) {
	further := newLinks(l.inv)
	further.addCreations(events, tainted)
	for key, item := range further.items {
		l.by(item.By).add(l.inv.Find(key), Weak, item.Evidence+" That goes back to a key of theirs.")
	}
}

// databaseUsersOf returns those that an event can mean. It does not name their authentication database.
func (l links) databaseUsersOf(e models.Event) []*kind.Principal {
	return slices.DeleteFunc(slices.Clone(l.inv.Owned(kind.DatabaseUser, e.ProjectID)), func(p *kind.Principal) bool {
		return p.Name != e.Target && (p.DatabaseUser().Auth.X509 != "MANAGED" || "CN="+p.Name != e.Target)
	})
}

// tracedParts are the listings that every search for related items needs.
func tracedParts() []access.Part {
	return access.PartsFor("", kind.User, kind.APIKey, kind.ServiceAccount, kind.DatabaseUser, kind.Invitation)
}

// Remains is what a fresh read shows at the end of a job.
type Remains struct {
	// Left is the access that the person or credential still has.
	Left []plan.Leftover `json:"left"`
	// Related are the related items that still exist.
	Related []Related `json:"related"`
	// Checklist is what a containment leaves to a person.
	Checklist []Task       `json:"checklist,omitempty"`
	Gaps      []access.Gap `json:"gaps"`
}

// reread adds the parts and the related items to an inventory that holds nothing old. An item that could not be read stays on the list, unless a run saw it gone.
func reread(ctx context.Context, reader *access.Reader, inv *access.Inventory, parts []access.Part, related []Related) (*access.Inventory, Remains) {
	partOf := func(item Related) access.Part { return access.PartOf(item.Target) }
	for _, item := range related {
		parts = append(parts, partOf(item))
	}
	inv = reader.Read(api.Urgent(ctx), inv, parts, nil)
	remains := Remains{Left: []plan.Leftover{}, Related: []Related{}, Gaps: inv.Gaps(parts)}
	for _, item := range related {
		if !inv.Has(partOf(item)) && !item.removed || inv.Find(item.Target.Key()) != nil {
			remains.Related = append(remains.Related, item)
		}
	}
	return inv, remains
}

// byAddress returns the memberships and invitations of every address, in lower case.
func byAddress(inv *access.Inventory) map[string][]*kind.Principal {
	held := map[string][]*kind.Principal{}
	// Invitations come first, so that none can be accepted after the membership has gone.
	for _, p := range slices.Concat(inv.Of(kind.Invitation), inv.Of(kind.User)) {
		address := strings.ToLower(p.Name)
		held[address] = append(held[address], p)
	}
	return held
}

func removals(principals []*kind.Principal) []plan.Step {
	var steps []plan.Step
	for _, p := range principals {
		steps = append(steps, plan.Remove(p.Ref, ""))
	}
	return steps
}
