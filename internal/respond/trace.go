package respond

import (
	"context"
	"slices"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// DefaultSince is how far back a trace looks unless told otherwise.
const DefaultSince = 7 * words.Day

// Trail is what a suspect did, with what it created, and what that did in turn.
type Trail struct {
	Since   time.Time `json:"since"`
	Actions []Action  `json:"actions"`
	// Note says whose actions Atlas does not record, if there is such a suspect.
	Note string `json:"note,omitempty"`
	// Related is all that any pass found left behind.
	Related []Related `json:"related"`
	// Older is what goes back to the suspect's work before Since, and still exists. No plan removes it.
	Older []Related `json:"older"`
	// Checklist is what cannot be reversed safely, and SignIns those of a database user that leaked.
	Checklist []Task            `json:"checklist"`
	SignIns   []UserSignIns     `json:"signIns,omitempty"`
	Gaps      []access.Gap      `json:"gaps"`
	Inventory *access.Inventory `json:"-"`

	// olderTasks are the checklist's items from before Since, as far as those events were read.
	olderTasks int
	// olderFrom is the time of the suspect's first event.
	olderFrom time.Time
	// actors are the suspects and all that goes back to them, within the window.
	actors lineage
	// explained has the IDs of the events whose work any pass has linked.
	explained map[string]bool
}

// UserSignIns are the recent sign-ins of a database user.
type UserSignIns struct {
	Target kind.Ref `json:"target"`
	*access.SignIns
}

func (c *Contained) beginTrail(ctx context.Context) {
	in := c.Incident
	c.Trail = &Trail{
		Since:     in.since,
		Actions:   []Action{},
		Related:   []Related{},
		Older:     []Related{},
		Checklist: []Task{},
		Gaps:      []access.Gap{},
		explained: map[string]bool{},
	}

	// Even with a short --since, the verdict must know what happened in the default period.
	c.historyReader.allSince = c.Org.Engine.Now().Add(-DefaultSince)
	if in.since.Before(c.historyReader.allSince) {
		c.historyReader.allSince = in.since
	}

	var databaseUsers []kind.Ref
	for _, s := range in.Suspects {
		c.historyReader.parts = append(c.historyReader.parts, suspectParts(s.Ref)...)
		if s.acts() {
			// The checklist gives the roles of a service account that the suspect changed.
			c.historyReader.parts = append(c.historyReader.parts, access.PartsFor("", kind.ServiceAccount)...)
		}
		switch s.Holder.Kind {
		case kind.DatabaseUser:
			databaseUsers = append(databaseUsers, s.Ref)
			c.Trail.Note = "Atlas's events do not show what a database user does. Check the logs of its clusters."
		case kind.AIKey:
			c.Trail.Note = "Atlas's events do not show how an AI model key is used."
		case kind.ServiceAccount, kind.MCPConfig:
			c.Trail.Note = "Atlas does not document how its events name a service account, " +
				"so the trace may miss some of this account's actions."
		default:
		}
	}

	signIns := c.Org.Engine.Reader.SignIns(ctx, in.Inventory, databaseUsers)
	c.Trail.SignIns = xslices.Map(databaseUsers, func(user kind.Ref) UserSignIns {
		return UserSignIns{Target: user, SignIns: signIns[user.Key()]}
	})
}

// trace reads the organization and its events again, and follows the suspects through them. It returns what no earlier pass found.
func (c *Contained) trace(ctx context.Context, progress func(access.Progress)) (newItems []Related) {
	if c.Trail == nil {
		c.beginTrail(ctx)
	}
	c.checkTokensAfter(ctx)

	var related []Related
	empty := access.New(c.Org.Org)
	if slices.ContainsFunc(c.Incident.Suspects, (*Suspect).acts) {
		follow := func(h history) lineage { return h.follow(c.Incident.origins(h), intruder) }
		c.seen = c.historyReader.look(ctx, empty, progress, follow)
		related = c.readHistory()
	} else {
		// No event can name these suspects, so only their listings are read.
		inv := c.Org.Engine.Reader.Read(ctx, empty, c.historyReader.parts, progress)
		c.seen = history{inv: inv, gaps: inv.Gaps(c.historyReader.parts), journal: c.historyReader.journalRuns()}
	}

	t := c.Trail
	newItems = newFindings(related, t.Related)
	t.Related = mergeRelated(t.Related, related)
	t.Gaps = c.seen.gaps
	c.Remains = &Remains{
		Left:      c.suspectsLeft(),
		Related:   c.stillRelated(related),
		Checklist: t.Checklist,
		Gaps:      access.JoinGaps(c.Incident.Gaps, t.Gaps),
	}
	return newItems
}

// readHistory fills in the trail from the last look, and returns what the suspects made since Trail.Since.
func (c *Contained) readHistory() []Related {
	h := c.seen
	t := c.Trail
	origins := c.Incident.origins(h)
	within := h.follow(origins.since(t.Since), intruder)
	ever := h.follow(origins, intruder)
	found := c.linksOf(within)
	older := c.linksOf(ever)
	t.Inventory = h.inv
	t.actors = within
	t.Actions, t.Checklist = c.review(found, within, t.Since)

	_, allTasks := c.review(older, ever, time.Time{})
	t.olderTasks = max(len(allTasks)-len(t.Checklist), 0)
	t.Older = slices.DeleteFunc(older.sorted(), func(item Related) bool {
		_, inWindow := found.items[item.Target.Key()]
		return inWindow
	})
	for _, e := range h.events {
		if ever.actorOf(e) != "" {
			t.olderFrom = e.Time
			break
		}
	}
	return found.sorted()
}

// linksOf returns what some actors made. It leaves out the suspects, unless a deleted suspect was made again.
func (c *Contained) linksOf(actors lineage) links {
	found := c.seen.madeBy(actors)
	for _, s := range c.Incident.Suspects {
		if c.Incident.way != Deletion || c.seen.journal.deletion(s.Key()) == nil {
			delete(found.items, s.Key())
			delete(found.items, s.Holder.Key())
		}
	}
	for id := range found.explained {
		c.Trail.explained[id] = true
	}
	found.explained = c.Trail.explained
	return found
}

// review returns what some actors did, and the checklist for that. Events without an actor count only from since.
func (c *Contained) review(found links, actors lineage, since time.Time) ([]Action, []Task) {
	list := &checklist{links: found, org: c.Org, tasks: []Task{}, seen: map[taskKey]bool{}}
	actions := []Action{}
	for _, e := range c.seen.events {
		actor := actors.actorOf(e)
		// Atlas records some events, such as a finished export, without an actor.
		anonymous := e.Actor == "" && !e.Time.Before(since) && meaningOf(e.Type).mattersWithoutActor()
		if actor != "" || anonymous {
			action := actionOf(e, actor, c.seen.inv)
			actions = append(actions, action)
			list.add(e, action)
		}
	}
	list.addLastEntries()
	list.addAccountsGivenASecret(c.seen.events, actors)
	return actions, list.tasks
}

// mergeRelated returns the earlier items and the later ones, each once and as it was last seen.
func mergeRelated(earlier, later []Related) []Related {
	merged := newLinks(nil)
	for _, item := range slices.Concat(earlier, later) {
		merged.items[item.Target.Key()] = item
	}
	return merged.sorted()
}
