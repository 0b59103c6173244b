package respond

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// traceLines shows a trail: what happened when, and who made what.
func traceLines(in *Incident, t *Trail, now time.Time) []report.Line {
	older := report.Titled("Older items, which no plan removes", RelatedLines(t.Older))
	sections := [][]report.Line{timelineLines(t), makerTreeLines(in, t), older}
	for _, user := range t.SignIns {
		sections = append(sections, signInLines(user, now))
	}
	if t.Note != "" {
		sections = append(sections, report.Say(report.Plain, "", t.Note))
	}
	return report.Sections(sections...)
}

// signInLines lists every address from which a database user signed in, and then the notes on what was read.
func signInLines(user UserSignIns, now time.Time) []report.Line {
	visits := xslices.Map(user.From, func(v access.Visits) string { return v.Sentence(now) })
	notes := user.Sentences(now, 1)
	if len(user.From) > 0 {
		notes = notes[1:] // The first sentence repeats the first address.
	}
	lines := slices.Concat(report.Say(report.Warning, "", visits...), report.Say(report.Plain, "", notes...))
	return report.Titled("Recent sign-ins of "+user.Target.Label(), lines)
}

func timelineLines(t *Trail) []report.Line {
	since := " since " + t.Since.Format("2 January 2006, 15:04") + " UTC"
	switch {
	case t.Inventory == nil:
		return nil
	case len(t.Actions) == 0 && len(t.Gaps) > 0:
		return append(report.Say(report.Warning, "", "Its activity"+since+" is unknown."), report.GapLines(t.Gaps)...)
	case len(t.Actions) == 0:
		text := "Atlas's events show no activity by this principal" + since + ". Events record changes, not reads."
		return report.Say(report.Plain, "", text)
	}
	var lines []report.Line
	heading := ""
	for rest := t.Actions; len(rest) > 0; {
		a := rest[0]
		if heading != headingOf(a) {
			heading = headingOf(a)
			lines = append(lines, report.Line{Tone: report.Accent, Text: heading})
		}

		// Actions that would print as the same line are printed once, with a count.
		times := 1
		for times < len(rest) && rest[times].description() == a.description() && headingOf(rest[times]) == heading {
			times++
		}
		line := report.Line{Tone: a.Tone(), LeadTone: report.Faint, Lead: a.Time.UTC().Format("  15:04  "), Text: a.description()}
		if times > 1 {
			line.Text += " (" + words.Count(times, "time") + ", until " + rest[times-1].Time.UTC().Format("15:04") + ")"
		}
		lines = append(lines, line)
		rest = rest[times:]
	}
	return report.Sections(report.Titled("Activity"+since, lines), report.GapLines(t.Gaps))
}

// headingOf is the day and the address of an action, which the timeline says once for all that share them.
func headingOf(a Action) string {
	return a.Time.UTC().Format("Monday 2 January") + ", from " + cmp.Or(a.Address, "an address that Atlas did not record")
}

// makerTreeLines puts each thing that was left behind under whoever made it.
func makerTreeLines(in *Incident, t *Trail) []report.Line {
	if len(t.Related) == 0 {
		return nil
	}
	g := makerTree{Trail: t, unplaced: slices.Clone(t.Related), visited: map[string]bool{}}
	var lines []report.Line
	for i, s := range in.Suspects {
		made := g.madeBy(accountName(t.Inventory, s.Holder.Name))
		if i == len(in.Suspects)-1 {
			made = append(made, xslices.Map(g.unplaced, itemNode)...)
		}
		if len(made) > 0 {
			lines = slices.Concat(lines, report.Say(report.Bad, "", "Created by "+s.Holder.Label()), report.Tree(made))
		}
	}
	return report.Titled("Items left behind", lines)
}

// makerTree builds the tree of who made what. unplaced are the items that are not in the tree yet.
type makerTree struct {
	*Trail
	unplaced []Related
	visited  map[string]bool
}

// madeBy returns the nodes for the items of one maker. An actor that it made, and that is no item, gets a node "through NAME".
func (g *makerTree) madeBy(maker string) []report.Node {
	if g.visited[strings.ToLower(maker)] {
		return nil
	}
	g.visited[strings.ToLower(maker)] = true
	isOwn := func(item Related) bool { return strings.EqualFold(item.By, maker) }
	own := xslices.Filter(g.unplaced, isOwn)
	g.unplaced = slices.DeleteFunc(g.unplaced, isOwn)

	var nodes []report.Node
	for _, item := range own {
		node := itemNode(item)
		if item.Target.Parent == "" {
			node.Children = append(node.Children, g.madeBy(item.Target.Name)...)
		}
		nodes = append(nodes, node)
	}
	for _, a := range g.Actions {
		createsActor := a.Group == Created && a.Type != dbUserAdded && a.Target != ""
		if !createsActor || !strings.EqualFold(accountName(g.Inventory, a.Actor), maker) {
			continue
		}
		name := accountName(g.Inventory, a.Target)
		made := g.madeBy(name)
		if len(made) > 0 {
			nodes = append(nodes, report.Node{Tone: report.Faint, Text: "through " + name, Children: made})
		}
	}
	return nodes
}

func itemNode(item Related) report.Node {
	if item.Strength == Weak {
		return report.Node{Tone: report.Warning, Text: item.Label() + " (weak link, not in the plan). " + item.Evidence}
	}
	return report.Node{Text: item.Label()}
}
