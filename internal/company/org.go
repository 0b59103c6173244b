package company

import (
	"cmp"
	"slices"
	"strings"
	"sync"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/parallel"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// Org is an organization, and the credential to use there.
type Org struct {
	models.Org
	Login
	// Label is the name. If another organization has the same name, the label adds the ID or the host.
	Label string
}

// Is reports whether this is the organization with an ID on a host.
func (o Org) Is(host, id string) bool { return o.Engine.Host == host && o.ID == id }

func (o Org) sameAs(other Org) bool { return o.Is(other.Engine.Host, other.ID) }

// Draft is a plan to make in the organization.
func (o Org) Draft(p plan.Request, inv *access.Inventory) plan.Draft {
	p.OrgLabel = o.Label
	return plan.Draft{Request: p, Engine: o.Engine, Inventory: inv}
}

// Labels names organizations.
func Labels(orgs []Org) []string {
	return xslices.Map(orgs, func(o Org) string { return o.Label })
}

// Distinct returns each organization once, with the first credential that reaches it.
func Distinct(orgs []Org) []Org {
	var distinct []Org
	for _, org := range orgs {
		if !slices.ContainsFunc(distinct, org.sameAs) {
			distinct = append(distinct, org)
		}
	}
	return distinct
}

// Arrange sorts organizations by name and sets their labels, both in place.
func Arrange(orgs []Org) []Org {
	for i, org := range orgs {
		orgs[i].Label = labelAmong(org, orgs)
	}
	slices.SortStableFunc(orgs, func(a, b Org) int {
		return cmp.Compare(strings.ToLower(a.Name), strings.ToLower(b.Name))
	})
	return orgs
}

func labelAmong(org Org, all []Org) string {
	var needsID, needsHost bool
	for _, other := range all {
		if other.Name != org.Name || other.sameAs(org) {
			continue
		}
		if other.Engine.Host == org.Engine.Host {
			needsID = true
		} else {
			needsHost = true
		}
	}

	label := org.Name
	if needsID {
		label += " (ID " + org.ID + ")"
	}
	if needsHost {
		host := strings.TrimPrefix(org.Engine.Host, "https://")
		label += " on " + strings.TrimPrefix(host, "http://")
	}
	return label
}

// Each calls work for all the organizations at the same time, and reports the sum of their progress.
// An item is an organization, or anything that belongs to one.
func Each[Item, Result any](
	items []Item,
	progress func(access.Progress),
	work func(i int, progress func(access.Progress)) Result,
) []Result {
	var mu sync.Mutex
	var sum access.Progress
	return parallel.Map(items, func(i int, _ Item) Result {
		var last access.Progress
		addToSum := func(p access.Progress) {
			mu.Lock()
			defer mu.Unlock()
			sum.Done += p.Done - last.Done
			sum.Total += p.Total - last.Total
			last = p
			progress(sum)
		}
		return work(i, addToSum)
	})
}

// Gaps puts the label of orgs[i] into its gaps, unless that is the only organization.
func Gaps(orgs []Org, i int, gaps []access.Gap) []access.Gap {
	if len(orgs) == 1 {
		return gaps
	}
	return xslices.Map(gaps, func(gap access.Gap) access.Gap {
		if gap.ScopeName == "" {
			gap.ScopeName = orgs[i].Label
		} else {
			gap.ScopeName = orgs[i].Label + " › " + gap.ScopeName
		}
		return gap
	})
}
