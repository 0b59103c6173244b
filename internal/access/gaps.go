package access

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// Gap is a part that could not be read. Nothing may be concluded from what is absent there.
type Gap struct {
	// Of is a kind or a topic.
	Of string `json:"kind"`
	// Scope is the ID of the project, key or service account, and empty for the organization.
	Scope     string `json:"scope"`
	ScopeName string `json:"scopeName"`
	Reason    string `json:"reason"`
	// NotChecked marks a part that the caller's role is not meant to read, and Needs is the role that may.
	NotChecked bool        `json:"notChecked,omitempty"`
	Needs      models.Role `json:"needs,omitempty"`
}

// keyLists is how saved files and JSON output spell the kind of a gap in a key's access list.
const keyLists = "access-list"

// Part is what could not be read.
func (g Gap) Part() Part {
	if g.Of == keyLists {
		return Part{Kind: kind.KeyIPEntry, Scope: g.Scope}
	}
	topic := Topic(g.Of)
	if topicNouns[topic] != "" {
		return Part{Topic: topic, Scope: g.Scope}
	}
	return Part{Kind: kind.Kind(g.Of), Scope: g.Scope}
}

// Gaps returns those of the parts that were asked for and could not be read. It is never nil.
func (inv *Inventory) Gaps(parts []Part) []Gap {
	if !inv.flawed {
		return []Gap{}
	}
	var failed []*Listing
	for _, part := range inv.Expand(parts) {
		l := inv.listings[part]
		if l != nil && l.Err != nil {
			failed = append(failed, l)
		}
	}
	return inv.gapsOf(failed)
}

// AllGaps returns every listing that was asked for and could not be read.
func (inv *Inventory) AllGaps() []Gap {
	return inv.gapsOf(slices.DeleteFunc(inv.Listings(), func(l *Listing) bool { return l.Err == nil || l.Topic.isExtra() }))
}

func (inv *Inventory) gapsOf(failed []*Listing) []Gap {
	gaps := []Gap{}
	for _, l := range failed {
		gaps = append(gaps, inv.gapOf(l))
	}
	slices.SortFunc(gaps, Gap.Compare)
	return gaps
}

func (inv *Inventory) gapOf(l *Listing) Gap {
	gap := Gap{
		Of:        string(l.Kind) + string(l.Topic),
		Scope:     l.Scope,
		ScopeName: inv.ProjectName(l.Scope),
		Reason:    Explain(l.Err, "a role that may read this"),
	}
	holder := inv.Find(kind.Key{Kind: l.Kind.Spec().Holder, ID: l.Scope})
	if holder != nil {
		gap.ScopeName = holder.Label()
	}
	if l.Kind == kind.KeyIPEntry {
		gap.Of = keyLists
	}
	return gap
}

// Compare orders gaps by kind and place.
func (g Gap) Compare(other Gap) int {
	return cmp.Or(cmp.Compare(g.Of, other.Of), cmp.Compare(g.ScopeName, other.ScopeName))
}

// JoinGaps joins lists of gaps, each gap once. It is never nil.
func JoinGaps(lists ...[]Gap) []Gap {
	gaps := []Gap{}
	seen := map[Gap]bool{}
	for _, gap := range slices.Concat(lists...) {
		if !seen[gap] {
			seen[gap] = true
			gaps = append(gaps, gap)
		}
	}
	return gaps
}

// DescribeGaps words gaps, one sentence for all of a kind that share their reason.
func DescribeGaps(gaps []Gap) []string {
	var groups []Gap
	places := map[Gap][]string{}
	for _, gap := range gaps {
		group := Gap{Of: gap.Of, Reason: gap.Reason}
		if gap.NotChecked {
			group = Gap{Of: gap.Of, NotChecked: true, Needs: gap.Needs}
		}
		if places[group] == nil {
			groups = append(groups, group)
		}
		places[group] = append(places[group], cmp.Or(gap.ScopeName, "the organization"))
	}
	return xslices.Map(groups, func(group Gap) string { return describeGroup(group, places[group]) })
}

func describeGroup(group Gap, places []string) string {
	part := group.Part()
	nouns := part.Kind.Nouns()
	if part.Topic != "" {
		nouns = topicNouns[part.Topic] + "s"
	}

	what := "the " + nouns + " of " + words.Some(places, 4)
	if group.NotChecked {
		return words.Clean("Not checked: " + what + ", which only " + group.Needs.Label() + " may read.")
	}
	return words.Clean("Could not read " + what + ": " + group.Reason)
}

// Incomplete returns err, which says that something was not found. Where there are gaps it says
// instead that this is unknown.
func Incomplete(err error, gaps []Gap) error {
	if len(gaps) == 0 {
		return err
	}
	unread := strings.Join(DescribeGaps(gaps), "\n")
	return fmt.Errorf("%s The cause may be that some data could not be read.\n%s", words.Sentence(err.Error()), unread)
}
