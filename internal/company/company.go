// Package company finds every organization that any credential reaches, picks a credential for each,
// and says what that covers and what it does not.
package company

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/parallel"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// Login is a credential, ready for use on its own host, or else why it is not.
type Login struct {
	// Source names the profile, or the environment.
	Source string
	Engine *plan.Engine
	// Variable and Flags are what a command needs, before and after it, to sign in this way.
	Variable string
	Flags    []string
	Err      error
}

// Command writes a line of atlas-access, for the shell, that signs in this way.
func (l Login) Command(args ...string) string {
	return strings.TrimSpace(l.Variable + " atlas-access " + strings.Join(xslices.Map(slices.Concat(args, l.Flags), words.ShellQuote), " "))
}

// Org is an organization, and the credential to use there.
type Org struct {
	models.Org
	Login
	// Label is the name, with whatever tells it from another of the same name.
	Label string
}

// In returns an organization as the login reaches it. Its commands name it.
func (l Login) In(org models.Org, name string) Org {
	l.Flags = append([]string{"--org", name}, l.Flags...)
	return Org{Org: org, Login: l, Label: org.Name}
}

// Is reports whether this is the organization with an ID on a host.
func (o Org) Is(host, id string) bool { return o.Engine.Host == host && o.ID == id }

// Draft is a plan to make in the organization.
func (o Org) Draft(p plan.Plan, inv *access.Inventory) plan.Draft {
	p.OrgLabel = o.Label
	return plan.Draft{Plan: p, Engine: o.Engine, Inventory: inv}
}

// Labels names organizations.
func Labels(orgs []Org) []string { return xslices.Map(orgs, func(o Org) string { return o.Label }) }

// Company is all that some logins reach.
type Company struct {
	// Orgs has each organization once, by name.
	Orgs []Org
	// Failed are the logins that could not sign in.
	Failed []Login
}

// signInPatience keeps one host that does not answer from holding up the others for minutes.
const signInPatience = 20 * time.Second

// Orgs signs in, and lists the organizations that the login reaches. It is an error if there is none.
func (l Login) Orgs(ctx context.Context) ([]Org, error) {
	if l.Err != nil {
		return nil, l.Err
	}
	limited, cancel := context.WithTimeout(ctx, signInPatience)
	defer cancel()
	found, err := l.Engine.Reader.Orgs(api.Urgent(limited))
	switch {
	case err != nil && limited.Err() != nil && ctx.Err() == nil:
		err = fmt.Errorf("%s did not answer within %s", l.Engine.Host, signInPatience)
	case err == nil && len(found) == 0:
		err = errors.New("the credential belongs to no organization")
	}
	return xslices.Map(found, func(org models.Org) Org {
		if named, err := access.ResolveOrg(found, org.Name); err == nil && named == org {
			return l.In(org, org.Name)
		}
		return l.In(org, org.ID)
	}), err
}

// Reach signs in with all the logins side by side. Where several reach an organization, it takes the one
// that can do most there, and among equals the first.
func Reach(ctx context.Context, logins []Login) *Company {
	logins = slices.Clone(logins)
	reached := slices.Concat(parallel.Map(logins, func(i int, l Login) (orgs []Org) {
		orgs, logins[i].Err = l.Orgs(ctx)
		return orgs
	})...)
	rivals := xslices.Map(Distinct(reached), func(org Org) []Org {
		return slices.DeleteFunc(slices.Clone(reached), func(other Org) bool { return !other.Is(org.Engine.Host, org.ID) })
	})
	return &Company{
		Orgs:   Arrange(parallel.Map(rivals, func(_ int, same []Org) Org { return ablest(ctx, same) })),
		Failed: slices.DeleteFunc(logins, func(l Login) bool { return l.Err == nil }),
	}
}

// Distinct returns each organization once, with the first credential that reaches it.
func Distinct(orgs []Org) []Org {
	var distinct []Org
	for _, org := range orgs {
		if !slices.ContainsFunc(distinct, func(other Org) bool { return other.Is(org.Engine.Host, org.ID) }) {
			distinct = append(distinct, org)
		}
	}
	return distinct
}

// ablest picks by how much a credential may do in the whole organization, then by how much in single projects.
func ablest(ctx context.Context, same []Org) Org {
	if len(same) == 1 {
		return same[0]
	}
	scores := parallel.Map(same, func(_ int, org Org) []int {
		_, abilities, _ := org.Engine.Abilities(api.Urgent(ctx), org.Org)
		everywhere := 0
		inProjects := 0
		for _, ability := range abilities {
			if ability.Everywhere {
				everywhere++
			}
			inProjects += len(ability.Projects)
		}
		return []int{everywhere, inProjects}
	})
	best := 0
	for i, score := range scores {
		if slices.Compare(score, scores[best]) > 0 {
			best = i
		}
	}
	return same[best]
}

// Arrange sorts organizations by name, and gives labels to those that share one.
func Arrange(orgs []Org) []Org {
	for i, org := range orgs {
		orgs[i].Label = org.Name
		twins := slices.DeleteFunc(slices.Clone(orgs), func(other Org) bool { return other.Name != org.Name || other.Is(org.Engine.Host, org.ID) })
		if slices.ContainsFunc(twins, func(other Org) bool { return other.Engine.Host == org.Engine.Host }) {
			orgs[i].Label += " (ID " + org.ID + ")"
		}
		if slices.ContainsFunc(twins, func(other Org) bool { return other.Engine.Host != org.Engine.Host }) {
			orgs[i].Label += " on " + strings.TrimPrefix(strings.TrimPrefix(org.Engine.Host, "https://"), "http://")
		}
	}
	slices.SortStableFunc(orgs, func(a, b Org) int { return cmp.Compare(strings.ToLower(a.Name), strings.ToLower(b.Name)) })
	return orgs
}

// Each does some reading in every organization side by side, and reports the progress of all as one.
func Each[T any](orgs []Org, progress func(access.Progress), work func(i int, progress func(access.Progress)) T) []T {
	var mu sync.Mutex
	var sum access.Progress
	return parallel.Map(orgs, func(i int, _ Org) T {
		var last access.Progress
		return work(i, func(p access.Progress) {
			mu.Lock()
			defer mu.Unlock()
			sum.Done = sum.Done + p.Done - last.Done
			sum.Total = sum.Total + p.Total - last.Total
			last = p
			progress(sum)
		})
	})
}

// Gaps names the organization in the gaps of one among several.
func Gaps(orgs []Org, i int, gaps []access.Gap) []access.Gap {
	if len(orgs) == 1 {
		return gaps
	}
	return xslices.Map(gaps, func(gap access.Gap) access.Gap {
		gap.ScopeName = strings.TrimSuffix(orgs[i].Label+" › "+gap.ScopeName, " › ")
		return gap
	})
}
