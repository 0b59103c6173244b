package respond

import (
	"slices"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// presentAs returns what a target is in an inventory now. A person who was invited again may have another ID.
func presentAs(inv *access.Inventory, target kind.Ref) []*kind.Principal {
	if target.Kind.IsPerson() {
		return byAddress(inv)[strings.ToLower(target.Name)]
	}
	p := inv.Find(target.Key())
	if p != nil {
		return []*kind.Principal{p}
	}
	return nil
}

// isKept reports whether the cut ends a suspect's token, password or secrets, and keeps the suspect itself on purpose.
func (c *Contained) isKept(s *Suspect) bool {
	ends := func(r plan.Result) bool {
		revokes := r.Action == plan.Revoke && r.Target.Parent == s.ID
		return revokes || (r.Action == plan.Rotate && r.Target.Key() == s.Key())
	}
	return c.cut() != nil && slices.ContainsFunc(c.cut().Results, ends)
}

// cut is the run that made the cut, or nil.
func (c *Contained) cut() *plan.Run {
	if len(c.Changes) == 0 {
		return nil
	}
	return c.Changes[0].Run
}

// suspectsLeft words the suspects that the last look shows with access that was to go.
func (c *Contained) suspectsLeft() []plan.Leftover {
	left := []plan.Leftover{}
	for _, s := range c.Incident.Suspects {
		if c.isKept(s) && c.Incident.way != Quarantine {
			continue
		}
		for _, p := range presentAs(c.seen.inv, s.Ref) {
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

// conclude sets the verdict from the last look.
func (c *Contained) conclude() {
	v := Verdict{Where: []string{c.Org.Label}}
	if c.Remains == nil {
		c.concludeUntraced(&v)
		c.Verdict = v
		return
	}
	c.judgeSuspects(&v)
	c.judgeLeakedTokens(&v)
	v.Add(c.strangeSecrets()...)
	if len(v.Items) == 0 && c.cut() != nil && c.cut().Complete() && len(c.seen.inv.Gaps(c.historian.parts)) == 0 {
		v.Notes = slices.Insert(v.Notes, 0, "A fresh read shows that what was contained is gone.")
	}
	v.Add(c.signedOut()...)
	c.judge(&v, c.followUps(c.Trail.Since))
	v.Add(c.missingSecrets()...)
	c.judgeOlderWork(&v)
	c.judgeTokens(&v)
	tasks := len(c.Remains.Checklist)
	if tasks > 0 {
		v.Add(checklistItem(tasks))
	}
	c.Verdict = v
}

// concludeUntraced is for an organization that has no suspect, or in which the job did not get as far as the trace.
func (c *Contained) concludeUntraced(v *Verdict) {
	v.addGaps(c.Incident.Gaps, true)
	v.addGaps(c.Incident.Inventory.AllGaps(), false)
	switch {
	case len(c.Incident.Suspects) == 0:
	case c.cut() == nil:
		v.Add(Item{Reason: StillThere, Text: words.Sentence(c.Incident.Label() + " still works: nothing was cut")})
	default:
		v.Add(c.failedSteps()...)
		v.Add(c.missingSecrets()...)
		v.Add(Item{Reason: Unread, Text: "The trace was stopped, so more may be left. Contain it again to take the trace up.", Fails: true})
	}
}

func (c *Contained) judgeSuspects(v *Verdict) {
	inv := c.seen.inv
	wasCut := c.cut() != nil
	for _, s := range c.Incident.Suspects {
		switch {
		case c.Incident.way == Quarantine:
			c.judgeQuarantined(v, s)
		case c.isKept(s) && s.Kind == kind.DatabaseUser:
			v.Add(Item{Reason: Lingers, Text: "Connections that " + s.Label() + " opened with the old password keep working."})
		case c.isKept(s):
			v.noteKept(s.Label())
		default:
			for _, p := range presentAs(inv, s.Ref) {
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
	for _, p := range presentAs(inv, s.Holder.Ref) {
		beyond := plan.BeyondQuarantine(inv, p)
		for _, l := range beyond {
			v.Add(Item{Reason: StillThere, Text: l.Text, Fails: c.cut() != nil})
		}
		if len(beyond) == 0 {
			v.Add(Item{Reason: Lingers, Text: plan.StillThere(inv, p).Text + " It is in quarantine, and can still sign in."})
		}
	}
}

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
	text := "Older work, from before " + words.Stamp(t.Since) + ", still stands: " + words.List(parts) + "."
	from := slices.MinFunc([]time.Time{t.olderFrom, c.historian.allSince}, time.Time.Compare)
	if len(t.Older) == 0 || t.olderFrom.IsZero() {
		from = c.historian.allSince
	}
	v.Add(Item{Reason: OlderWork, Text: text, Commands: c.followUps(from), lead: "If the leak may be that old: "})
}

// unmatchedItems are the secrets of a leaked text that led to nobody.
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

// ChecklistLines lists what a person must see to, each item with its command.
func (c *Containment) ChecklistLines() []report.Line {
	cutIn := c.incidents().concerned().orgs()
	var sections [][]report.Line
	for _, done := range c.concerned() {
		if done.Remains != nil {
			sections = append(sections, placed(cutIn, done.Org, checklistLines(done.Remains.Checklist)))
		}
	}
	return report.Sections(sections...)
}

// followUps are the commands that come back to the second plan. Each names what was cut and nothing
// wider: for a secret or a token, the name of its account would delete the account.
func (c *Contained) followUps(since time.Time) []string {
	var commands []string
	for _, s := range c.Incident.Suspects {
		name := c.followUpName(s)
		from := since
		if !s.acts() || name == "" {
			continue
		}
		args := []string{"contain", name, "--include-related", "--kind", string(followUpKind(s))}
		if c.Incident.way == Quarantine {
			args = append(args, "--quarantine")
			if s.Kind == kind.Secret && s.Known() && s.Secret().Created.After(from) {
				from = s.Secret().Created
			}
		}
		command := c.Org.Command(append(args, "--since", words.Stamp(from))...)
		if name == "-" {
			command += "  # with the same token and secret"
		}
		commands = append(commands, command)
	}
	return sets.Distinct(commands)
}

func followUpKind(s *Suspect) kind.Kind {
	switch {
	case s.Kind.IsPerson():
		return kind.User
	case s.Kind == kind.APIKey:
		return kind.APIKey
	default:
		return kind.ServiceAccount
	}
}

// followUpName is empty where no name leads back to the suspect.
func (c *Contained) followUpName(s *Suspect) string {
	way := c.Incident.way
	switch {
	case s.Kind == kind.MCPConfig:
		return append(s.clientIDs(c.seen), "")[0]
	case s.Holder.Kind != kind.ServiceAccount:
		return s.Name
	case way == Quarantine:
		return s.Holder.ID
	case s.Kind == kind.Secret:
		return s.ID
	case way == Rotation:
		// A secret that has gone leads back to its account's trace, and cuts nothing. The oldest covers the most.
		gone := c.Incident.Inventory.Owned(kind.Secret, s.ID)
		if len(gone) == 0 {
			return ""
		}
		return slices.MinFunc(gone, func(a, b *kind.Principal) int { return a.Secret().Created.Compare(b.Secret().Created) }).ID
	case c.isKept(s):
		return "-"
	default:
		return s.ID
	}
}
