package company

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/words"
)

// Logins are the credentials that the settings have.
type Logins struct {
	// InUse is the one that a command takes unless it acts in all organizations.
	InUse Login
	// Others names the sources beside the one in use. They are known without opening the keyring.
	Others []string
	// All returns every login, and may wait for the keyring.
	All func(context.Context) []Login
}

// Reach finds every organization. It is an error if there is none.
func (l Logins) Reach(ctx context.Context) (*Company, error) {
	c := Reach(ctx, l.All(ctx))
	if ctx.Err() == nil && len(c.Orgs) == 0 {
		return c, errors.Join(errors.New("no organization was checked"), c.Incomplete())
	}
	return c, ctx.Err()
}

// Find returns the organization of a run, with the credential that can do most there. It contacts no other host.
func (l Logins) Find(ctx context.Context, run *plan.Run) (Org, error) {
	c := Reach(ctx, slices.DeleteFunc(slices.Clone(l.All(ctx)), func(login Login) bool { return login.Err == nil && login.Engine.Host != run.Host }))
	i := slices.IndexFunc(c.Orgs, func(org Org) bool { return org.Is(run.Host, run.Org.ID) })
	if i >= 0 {
		return c.Orgs[i], nil
	}
	missing := words.Clean(fmt.Sprintf("run %s is for %s on %s, which no profile reaches", run.ID, run.Org.Name, run.Host))
	if err := errors.Join(ctx.Err(), c.Incomplete()); err != nil {
		return Org{}, errors.Join(errors.New(missing), err)
	}
	return Org{}, fmt.Errorf("%s; %w", missing, plan.ErrElsewhere)
}
