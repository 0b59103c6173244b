package respond

import (
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// isKept reports whether the cut ends a suspect's token, password or secrets, and keeps the suspect itself on purpose.
func (c *Contained) isKept(s *Suspect) bool {
	ends := func(r plan.Result) bool {
		revokes := r.Action == plan.Revoke && r.Target.Parent == s.ID
		return revokes || (r.Action == plan.Rotate && r.Target.Key() == s.Key())
	}
	return c.cutRun() != nil && slices.ContainsFunc(c.cutRun().Results, ends)
}

// cutRun is the run that made the cut, or nil.
func (c *Contained) cutRun() *plan.Run {
	if len(c.Changes) == 0 {
		return nil
	}
	return c.Changes[0].Run
}

// suspectsLeft describes the suspects that the last look still shows, and the leaked secrets that were not cut.
func (c *Contained) suspectsLeft() []plan.Leftover {
	left := []plan.Leftover{}
	for _, s := range c.Incident.Suspects {
		if c.isKept(s) && c.Incident.way != Quarantine {
			continue
		}
		for _, p := range findNow(c.seen.inv, s.Ref) {
			left = append(left, plan.StillThere(c.seen.inv, p))
		}
	}
	for _, u := range c.Incident.Unmatched {
		if u.Open {
			left = append(left, plan.Leftover{Text: u.Sentence()})
		}
	}
	return left
}

// makeVerdict sets the verdict from the last look.
func (c *Contained) makeVerdict() {
	v := Verdict{Where: []string{c.Org.Label}}
	if c.Remains == nil {
		c.judgeUntraced(&v)
		c.Verdict = v
		return
	}

	// What leaked.
	c.judgeSuspects(&v)
	c.judgeLeakedTokens(&v)
	v.Add(c.unexpectedSecretItems()...)
	cutSucceeded := c.cutRun() != nil && c.cutRun().Complete()
	suspectsWereRead := len(c.seen.inv.Gaps(c.historyReader.parts)) == 0
	if len(v.Items) == 0 && cutSucceeded && suspectsWereRead {
		v.Notes = slices.Insert(v.Notes, 0, "A fresh read shows that the cut worked.")
	}

	// Everything else.
	v.Add(c.signedOutItems()...)
	c.judge(&v, c.followUpCommands(c.Trail.Since))
	v.Add(c.missingSecretItems()...)
	c.judgeOlderWork(&v)
	c.judgeLiveTokens(&v)
	if len(c.Remains.Checklist) > 0 {
		v.Add(checklistItem(len(c.Remains.Checklist)))
	}
	c.Verdict = v
}

// judgeUntraced is for an organization that has no suspect, or in which the job stopped before the trace.
func (c *Contained) judgeUntraced(v *Verdict) {
	v.addGaps(c.Incident.Gaps, true)
	v.addGaps(c.Incident.Inventory.AllGaps(), false)
	switch {
	case len(c.Incident.Suspects) == 0:
	case c.cutRun() == nil:
		v.Add(Item{Reason: StillThere, Text: words.Sentence(c.Incident.Label() + " still works: nothing was cut")})
	default:
		v.Add(c.failedStepItems()...)
		v.Add(c.missingSecretItems()...)
		v.Add(stoppedTraceItem())
	}
}

func stoppedTraceItem() Item {
	text := "The trace was stopped, so more access may be left. To finish the trace, contain the same credential again."
	return Item{Reason: Unread, Text: text, Fails: true}
}

func (c *Contained) judgeSuspects(v *Verdict) {
	inv := c.seen.inv
	wasCut := c.cutRun() != nil
	for _, s := range c.Incident.Suspects {
		switch {
		case c.Incident.way == Quarantine:
			c.judgeQuarantined(v, s)
		case c.isKept(s) && s.Kind == kind.DatabaseUser:
			v.Add(Item{Reason: Lingers, Text: "Connections that " + s.Label() + " opened with the old password keep working."})
		case c.isKept(s):
			v.noteKept(s.Label())
		default:
			for _, p := range findNow(inv, s.Ref) {
				v.Add(Item{Reason: StillThere, Text: stillWorksText(inv, p), Fails: wasCut})
			}
			if s.Holder.Key() != s.Key() && inv.Find(s.Holder.Key()) != nil {
				v.noteKept(s.Holder.Label())
			}
		}
	}
}

func stillWorksText(inv *access.Inventory, p *kind.Principal) string {
	return words.Sentence(p.Label()+" still works") + " " + plan.StillThere(inv, p).Text
}

func (c *Contained) judgeQuarantined(v *Verdict, s *Suspect) {
	inv := c.seen.inv
	for _, p := range findNow(inv, s.Holder.Ref) {
		beyond := plan.BeyondQuarantine(inv, p)
		for _, l := range beyond {
			v.Add(Item{Reason: StillThere, Text: l.Text, Fails: c.cutRun() != nil})
		}
		if len(beyond) == 0 {
			v.Add(Item{Reason: Lingers, Text: plan.StillThere(inv, p).Text + " It is in quarantine, and can still sign in."})
		}
	}
}

// judgeOlderWork adds an item for what the suspects did before --since.
func (c *Contained) judgeOlderWork(v *Verdict) {
	t := c.Trail
	var parts []string
	if len(t.Older) > 0 {
		parts = append(parts, words.Count(len(t.Older), "item")+" ("+words.Some(xslices.Map(t.Older, Related.Label), 5)+")")
	}
	if t.olderTasks > 0 {
		parts = append(parts, words.Count(t.olderTasks, "change")+" to review")
	}
	if len(parts) == 0 {
		return
	}
	text := "Changes from before " + words.Stamp(t.Since) + " are still in place: " + words.List(parts) + "."
	from := c.historyReader.allSince
	if len(t.Older) > 0 && !t.olderFrom.IsZero() && t.olderFrom.Before(from) {
		from = t.olderFrom
	}
	v.Add(Item{Reason: OlderWork, Text: text, Commands: c.followUpCommands(from), lead: "If the leak may have started earlier: "})
}

// unmatchedItems are the items for the secrets of a leaked text that led to no suspect.
func (all Incidents) unmatchedItems() []Item {
	var items []Item
	var elsewhere []string
	for _, u := range all[0].Unmatched {
		switch {
		case u.Harmless:
		case u.Open:
			items = append(items, Item{Reason: NoMatch, Text: u.Sentence(), Fails: true})
		default:
			elsewhere = append(elsewhere, u.String())
		}
	}
	if len(elsewhere) > 0 {
		text := "Not contained: the " + words.Some(elsewhere, 5) + ", which matched nothing in " + all.names() + " and may work elsewhere."
		items = append(items, Item{Reason: NoMatch, Text: text})
	}
	return items
}
