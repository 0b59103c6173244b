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

// traceLines tells a trail: what happened when, and who left what behind.
func traceLines(in *Incident, t *Trail, now time.Time) []report.Line {
	older := report.Titled("Older work, which no plan removes", RelatedLines(t.Older))
	sections := [][]report.Line{timelineLines(t), makerTreeLines(in, t), older}
	for _, user := range t.SignIns {
		lines := report.Say(report.Warning, "", xslices.Map(user.From, func(v access.Visits) string { return v.Sentence(now) })...)
		rest := user.Sentences(now, 1)[min(len(user.From), 1):]
		sections = append(sections, report.Titled("Recent sign-ins of "+user.Target.Label(), append(lines, report.Say(report.Plain, "", rest...)...)))
	}
	if t.Note != "" {
		sections = append(sections, report.Say(report.Plain, "", t.Note))
	}
	return report.Sections(sections...)
}

func timelineLines(t *Trail) []report.Line {
	since := " since " + t.Since.Format("2 January 2006, 15:04") + " UTC"
	switch {
	case t.Inventory == nil:
		return nil
	case len(t.Actions) == 0 && len(t.Gaps) > 0:
		return append(report.Say(report.Warning, "", "What it did"+since+" is unknown."), report.GapLines(t.Gaps)...)
	case len(t.Actions) == 0:
		return report.Say(report.Plain, "", "Atlas's events show nothing that it did"+since+". They record changes, not reads.")
	}
	var lines []report.Line
	heading := ""
	for rest := t.Actions; len(rest) > 0; {
		a := rest[0]
		if heading != headingOf(a) {
			heading = headingOf(a)
			lines = append(lines, report.Line{Tone: report.Accent, Text: heading})
		}
		times := slices.IndexFunc(rest, func(next Action) bool { return next.description() != a.description() || headingOf(next) != heading })
		if times < 0 {
			times = len(rest)
		}
		line := report.Line{Tone: a.Tone(), LeadTone: report.Faint, Lead: a.Time.UTC().Format("  15:04  "), Text: a.description()}
		if times > 1 {
			line.Text += " (" + words.Count(times, "time") + ", until " + rest[times-1].Time.UTC().Format("15:04") + ")"
		}
		lines = append(lines, line)
		rest = rest[times:]
	}
	return report.Sections(report.Titled("What it did"+since, lines), report.GapLines(t.Gaps))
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
			lines = slices.Concat(lines, report.Say(report.Bad, "", s.Holder.Label()), report.Tree(made))
		}
	}
	return report.Titled("What it left behind", lines)
}

type makerTree struct {
	*Trail
	unplaced []Related
	visited  map[string]bool
}

// madeBy takes the items of one maker. Something that it made and that is no item stands in for what that made in turn.
func (g *makerTree) madeBy(maker string) []report.Node {
	if g.visited[strings.ToLower(maker)] {
		return nil
	}
	g.visited[strings.ToLower(maker)] = true
	isOwn := func(item Related) bool { return strings.EqualFold(item.By, maker) }
	own := slices.DeleteFunc(slices.Clone(g.unplaced), func(item Related) bool { return !isOwn(item) })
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
		if a.Group != Created || a.Type == dbUserAdded || a.Target == "" || !strings.EqualFold(accountName(g.Inventory, a.Actor), maker) {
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
