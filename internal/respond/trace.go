package respond

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

// DefaultSince is how far back a trace looks unless told otherwise.
const DefaultSince = 7 * words.Day

// Trail is what a suspect did, with what it created, and what that did in turn.
type Trail struct {
	Since   time.Time `json:"since"`
	Actions []Action  `json:"actions"`
	// Note says whose actions Atlas does not record, if there is such a suspect.
	Note string `json:"note,omitempty"`
	// Related is what they left behind that still exists.
	Related []Related `json:"related"`
	// Checklist is what cannot be reversed safely, and SignIns those of a database user that leaked.
	Checklist []Task            `json:"checklist"`
	SignIns   []UserSignIns     `json:"signIns,omitempty"`
	Gaps      []access.Gap      `json:"gaps"`
	Inventory *access.Inventory `json:"-"`
}

// UserSignIns are the recent sign-ins of a database user.
type UserSignIns struct {
	Target kind.Ref `json:"target"`
	*access.SignIns
}

// Trace reads the organization and its events afresh, and follows the suspects through them.
func (in *Incident) Trace(ctx context.Context, since time.Time, progress func(access.Progress)) *Trail {
	reader := in.Org.Engine.Reader
	t := &Trail{Since: since.UTC().Truncate(time.Second), Actions: []Action{}, Related: []Related{}, Checklist: []Task{}, Gaps: []access.Gap{}}
	var origins []string
	var databaseUsers []kind.Ref
	for _, s := range in.Suspects {
		switch s.Holder.Kind {
		case kind.DatabaseUser:
			databaseUsers = append(databaseUsers, s.Ref)
			t.Note = "What a database user does is in its clusters' logs, not in Atlas's events."
		case kind.ServiceAccount:
			origins = append(origins, s.Holder.ID)
			t.Note = "Atlas does not document how its events name a service account, so this one may have done more."
		default:
			origins = append(origins, s.Name)
		}
	}
	signIns := reader.SignIns(ctx, in.Inventory, databaseUsers)
	t.SignIns = words.Map(databaseUsers, func(user kind.Ref) UserSignIns { return UserSignIns{user, signIns[user.Key()]} })
	if len(origins) == 0 {
		return t
	}
	inv := reader.Read(ctx, access.New(in.Inventory.Org), tracedParts(), progress)
	events, gaps := reader.Events(ctx, inv, access.EventQuery{Since: since})
	tainted := follow(events, origins, since, keyCreated, accountCreated, invitedToOrg)
	parts := slices.Concat(tracedParts(), plantedParts(inv, events, tainted))
	inv = reader.Read(ctx, inv, parts, progress)
	allEvents, unread := earlierEntries(ctx, reader, inv, events, tainted)
	t.Inventory, t.Gaps = inv, access.JoinGaps(inv.Gaps(parts), gaps, unread)

	found := newLinks(inv)
	found.addCreations(events, tainted)
	for _, e := range events {
		if actor := tainted.actorOf(e); actor != "" {
			found.addInvited(e, actor)
		}
	}
	// An open invitation names its sender, so these are found even where events cannot be read.
	for _, p := range inv.Listed(kind.Invitation, "") {
		if inviter, at := p.Inviter(); tainted.at(inviter, at) && !p.Status().Lapsed() {
			found.by(inviter).add(p, Strong, "Invited by "+inviter+" at "+words.Stamp(at)+".")
		}
	}
	for _, s := range in.Suspects {
		delete(found.items, s.Holder.Key())
	}
	found.addPlanted(allEvents, tainted, unread)
	for _, s := range in.Suspects {
		delete(found.items, s.Key())
	}
	t.Related = found.sorted()
	t.listActions(events, tainted, &checklist{links: found, org: in.Org, seen: map[string]bool{}})
	return t
}

// listActions fills in what the tainted actors did, and what that leaves to a person.
func (t *Trail) listActions(events []models.Event, tainted taint, list *checklist) {
	for _, e := range events {
		actor := tainted.actorOf(e)
		action := actionOf(e, actor, t.Inventory)
		// Atlas records some events, such as a finished export, without an actor.
		if actor != "" || e.Actor == "" && (action.Group == Data || action.Group == Settings) {
			t.Actions = append(t.Actions, action)
			list.add(e, action)
		}
	}
	list.addLastEntries()
	list.addBorrowed(events, tainted)
	t.Checklist = append(t.Checklist, list.tasks...)
}

// taint has, for each actor in lower case, the time from which its actions are the suspect's.
type taint map[string]time.Time

func (t taint) at(actor string, when time.Time) bool {
	from, found := t[strings.ToLower(actor)]
	return found && !when.Before(from.Truncate(time.Second))
}

// actorOf returns whichever of an event's actors is tainted at its time, and nothing if none is.
func (t taint) actorOf(e models.Event) string {
	for _, actor := range []string{e.Actor, e.Account, e.OnBehalfOf} {
		if actor != "" && t.at(actor, e.Time) {
			return actor
		}
	}
	return ""
}

// follow taints whatever a tainted actor made by an event of the given types, whether or not that still exists.
func follow(events []models.Event, origins []string, since time.Time, types ...string) taint {
	tainted := taint{}
	for _, origin := range origins {
		tainted[strings.ToLower(origin)] = since
	}
	for grown := true; grown; {
		grown = false
		for _, e := range events {
			if slices.Contains(types, e.Type) && e.Target != "" && tainted.actorOf(e) != "" && !tainted.at(e.Target, e.Time) {
				tainted[strings.ToLower(e.Target)] = e.Time
				grown = true
			}
		}
	}
	return tainted
}

// addInvited links the person that an event invited.
func (l links) addInvited(e models.Event, actor string) {
	if e.Type != invitedToOrg && e.Type != invitedToGroup {
		return
	}
	l = l.by(actor)
	by := l.maker + " at " + words.Stamp(e.Time)
	for _, user := range l.inv.Named(kind.User, e.Target) {
		switch {
		case user.Status().Lapsed():
		case e.Type == invitedToOrg:
			l.add(user, Strong, "Invited by "+by+".")
		default:
			l.add(user, Weak, "Invited to a project by "+by+", and may have been a member before.")
		}
	}
}

// Sweep drafts the second plan, from the steps for the related items that were chosen.
func (in *Incident) Sweep(steps []plan.Step) plan.Plan {
	return plan.Plan{Title: "Remove what " + in.Label() + " left behind", Purpose: plan.Containment, Incident: in.record(), Steps: steps}
}

// Remains says what is left of the suspects and of what they left behind. It reads what inv lacks.
func (in *Incident) Remains(ctx context.Context, inv *access.Inventory, related []Related, checklist []Task) Remains {
	var parts []access.Part
	for _, s := range in.Suspects {
		parts = append(parts, suspectParts(s.Ref)...)
	}
	inv, remains := reread(ctx, in.Org.Engine.Reader, inv, parts, related)
	seen := map[kind.Key]bool{}
	for _, s := range in.Suspects {
		left := []*kind.Principal{inv.Find(s.Holder.Key()), inv.Find(s.Key())}
		if s.Kind.IsPerson() {
			left = byAddress(inv)[strings.ToLower(s.Name)]
		}
		for _, p := range left {
			if p != nil && !seen[p.Key()] {
				seen[p.Key()] = true
				remains.Left = append(remains.Left, plan.StillThere(inv, p))
			}
		}
	}
	remains.Gaps, remains.Checklist = access.JoinGaps(in.Gaps, remains.Gaps), checklist
	for _, u := range in.Unmatched {
		if u.Open {
			remains.Left = append(remains.Left, plan.Leftover{Text: u.Sentence()})
		}
	}
	return remains
}
