// Package company finds every organization that any credential reaches, picks a credential for each,
// and says what that covers and what it does not.
package company

import (
	"context"
	"errors"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/parallel"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// Company is all that some logins reach.
type Company struct {
	// Orgs has each organization once, sorted by name.
	Orgs []Org
	// Failed are the logins that could not sign in.
	Failed []Login
}

// Reach signs in with all the logins at the same time. Where several logins reach an organization, it takes the
// login that can do most there, and among equals the first.
func Reach(ctx context.Context, logins []Login) *Company {
	type attempt struct {
		login Login
		orgs  []Org
	}
	attempts := parallel.Map(logins, func(_ int, login Login) attempt {
		orgs, err := login.Orgs(ctx)
		login.Err = err
		return attempt{login: login, orgs: orgs}
	})

	c := &Company{}
	var reached []Org
	for _, a := range attempts {
		reached = append(reached, a.orgs...)
		if a.login.Err != nil {
			c.Failed = append(c.Failed, a.login)
		}
	}

	chosen := parallel.Map(Distinct(reached), func(_ int, org Org) Org {
		return mostCapable(ctx, xslices.Filter(reached, org.sameAs))
	})
	c.Orgs = Arrange(chosen)
	return c
}

// mostCapable picks one of several ways into the same organization.
func mostCapable(ctx context.Context, candidates []Org) Org {
	if len(candidates) == 1 {
		return candidates[0]
	}
	scores := parallel.Map(candidates, func(_ int, org Org) capability { return capabilityIn(ctx, org) })
	best := 0
	for i, score := range scores {
		if score.exceeds(scores[best]) {
			best = i
		}
	}
	return candidates[best]
}

// capability counts the operations that a credential may do in the whole organization, and in single projects.
type capability struct {
	everywhere int
	inProjects int
}

func capabilityIn(ctx context.Context, org Org) capability {
	_, abilities, _ := org.Engine.Abilities(api.Urgent(ctx), org.Org)
	var c capability
	for _, ability := range abilities {
		if ability.Everywhere {
			c.everywhere++
		}
		c.inProjects += len(ability.Projects)
	}
	return c
}

func (c capability) exceeds(other capability) bool {
	if c.everywhere != other.everywhere {
		return c.everywhere > other.everywhere
	}
	return c.inProjects > other.inProjects
}

func (c *Company) failures() []Failure {
	return xslices.Map(c.Failed, func(l Login) Failure {
		return Failure{Name: l.Source, Reason: access.Explain(l.Err, "")}
	})
}

// SignInErrors has an error for each login that could not sign in.
func (c *Company) SignInErrors() []error {
	return xslices.Map(c.failures(), func(f Failure) error {
		return errors.New(words.Clean("Could not sign in with " + f.Name + ": " + f.Reason))
	})
}

// Incomplete returns an error if any login could not sign in.
func (c *Company) Incomplete() error { return errors.Join(c.SignInErrors()...) }
