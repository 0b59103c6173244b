package respond

import (
	"context"
	"regexp"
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
	Related   []Related         `json:"related"`
	Gaps      []access.Gap      `json:"gaps"`
	Inventory *access.Inventory `json:"-"`
}

// Action is an event on a trail.
type Action struct {
	Time    time.Time  `json:"time"`
	Actor   string     `json:"actor"`
	Address string     `json:"address"`
	Type    string     `json:"type"`
	Target  string     `json:"target"`
	Project kind.Named `json:"project,omitzero"`
	// Review marks a change of rights, which only a person can judge.
	Review bool `json:"review"`
}

var changesRights = regexp.MustCompile(
	`ROLE|_ADDED_TO_GROUP|JOINED_|INVITED_TO_TEAM|MONGODB_USER_UPDATED|_CERT_CREATED|SECRET_ADDED|SECRET_CREATED|_ENTRY_ADDED`)

// sameMoment is how near an event a service account must have been made to be listed with it.
const sameMoment = 2 * time.Minute

// Trace reads the organization and its events afresh, and follows the suspects through them.
func (in *Incident) Trace(ctx context.Context, reader *access.Reader, since time.Time, progress func(access.Progress)) *Trail {
	t := &Trail{Since: since.UTC().Truncate(time.Second), Actions: []Action{}, Related: []Related{}, Gaps: []access.Gap{}}
	var origins []string
	for _, s := range in.Suspects {
		switch s.Holder.Kind {
		case kind.DatabaseUser:
			t.Note = "What a database user does is in its clusters' logs, not in Atlas's events."
		case kind.ServiceAccount:
			origins = append(origins, s.Holder.ID)
		default:
			origins = append(origins, s.Name)
		}
	}
	if len(origins) == 0 {
		return t
	}
	parts := access.Everything("")
	inv := reader.Read(ctx, access.New(in.Inventory.Org), parts, progress)
	events, gaps := reader.Events(ctx, inv, access.EventQuery{Since: since})
	t.Inventory = inv
	t.Gaps = append(inv.Gaps(parts), gaps...)

	tainted := follow(events, origins, since)
	onTrail := func(e models.Event) bool { return tainted.at(e.Actor, e.Time) }
	found := newLinks(inv)
	found.addCreations(events, onTrail)
	for _, e := range events {
		if !onTrail(e) {
			continue
		}
		action := Action{Time: e.Time, Actor: e.Actor, Address: e.Address, Type: e.Type, Target: e.Target, Review: changesRights.MatchString(e.Type)}
		if e.ProjectID != "" {
			action.Project = kind.Named{ID: e.ProjectID, Name: inv.ProjectName(e.ProjectID)}
		}
		t.Actions = append(t.Actions, action)
		found.addConsequences(e)
	}
	// An open invitation names its sender, so these are found even where events cannot be read.
	for _, p := range inv.Listed(kind.Invitation, "") {
		if inviter, at := p.Inviter(); tainted.at(inviter, at) && !p.Status().Lapsed() {
			found.add(p, Strong, "Invited by "+inviter+" at "+words.Stamp(at)+".")
		}
	}
	for _, s := range in.Suspects {
		delete(found.items, s.Holder.Key())
	}
	t.Related = found.sorted()
	return t
}

// taint has, for each actor in lower case, the time from which its actions are the suspect's.
type taint map[string]time.Time

func (t taint) at(actor string, when time.Time) bool {
	from, found := t[strings.ToLower(actor)]
	return found && !when.Before(from.Truncate(time.Second))
}

// follow taints whatever a tainted actor created or invited, whether or not that still exists.
func follow(events []models.Event, origins []string, since time.Time) taint {
	tainted := taint{}
	for _, origin := range origins {
		tainted[strings.ToLower(origin)] = since
	}
	for grown := true; grown; {
		grown = false
		for _, e := range events {
			if (e.Type == keyCreated || e.Type == invitedToOrg) && e.Target != "" && tainted.at(e.Actor, e.Time) && !tainted.at(e.Target, e.Time) {
				tainted[strings.ToLower(e.Target)], grown = e.Time, true
			}
		}
	}
	return tainted
}

// addConsequences links the people that an event invited and the service accounts made at its time.
func (l links) addConsequences(e models.Event) {
	switch when := " at " + words.Stamp(e.Time); e.Type {
	case invitedToOrg, invitedToGroup:
		for _, user := range l.inv.Named(kind.User, e.Target) {
			switch {
			case user.Status().Lapsed():
			case e.Type == invitedToOrg:
				l.add(user, Strong, "Invited by "+e.Actor+when+".")
			default:
				l.add(user, Weak, "Invited to a project by "+e.Actor+when+", and may have been a member before.")
			}
		}
	case accountCreated:
		for _, account := range l.inv.Of(kind.ServiceAccount) {
			if account.ServiceAccount().Created.Sub(e.Time).Abs() <= sameMoment {
				l.add(account, Weak, "Made just when "+e.Actor+" created a service account,"+when+". The event does not name it.")
			}
		}
	}
}

// Sweep drafts the second plan, from the steps for the related items that were chosen.
func (in *Incident) Sweep(steps []plan.Step) plan.Plan {
	return plan.Plan{Title: "Remove what " + in.Label() + " left behind", Purpose: plan.Containment, Steps: steps}
}

// Remains says what is left of the suspects and of what they left behind. It reads what inv lacks.
func (in *Incident) Remains(ctx context.Context, reader *access.Reader, inv *access.Inventory, related []Related) Remains {
	var parts []access.Part
	for _, s := range in.Suspects {
		if s.Kind.IsPerson() {
			parts = append(parts, access.PartsFor("", kind.User, kind.Invitation)...)
		} else {
			parts = append(parts, access.PartsFor(s.Holder.Parent, s.Holder.Kind)...)
		}
	}
	inv, remains := reread(ctx, reader, inv, parts, related)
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
	remains.Gaps = access.JoinGaps(in.Gaps, remains.Gaps)
	for _, u := range in.Unmatched {
		if u.Open {
			remains.Left = append(remains.Left, plan.Leftover{Text: u.Sentence()})
		}
	}
	return remains
}
