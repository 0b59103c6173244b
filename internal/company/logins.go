package company

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// Login is a credential that is ready for use on its own host. If it is not ready, Err says why.
type Login struct {
	// Source names the profile, or the environment.
	Source string
	Engine *plan.Engine
	// Variable and Flags are what a command needs, before and after it, to sign in this way.
	Variable string
	Flags    []string
	Err      error
}

// Command writes a command line of atlas-access, quoted for the shell, that signs in this way.
func (l Login) Command(args ...string) string {
	quoted := xslices.Map(slices.Concat(args, l.Flags), words.ShellQuote)
	return strings.TrimSpace(l.Variable + " atlas-access " + strings.Join(quoted, " "))
}

// In returns an organization as the login reaches it. Its commands give the name to --org.
func (l Login) In(org models.Org, name string) Org {
	l.Flags = append([]string{"--org", name}, l.Flags...)
	return Org{Org: org, Login: l, Label: org.Name}
}

// signInTimeout keeps one host that does not answer from holding up the others for minutes.
const signInTimeout = 20 * time.Second

// Orgs signs in, and lists the organizations that the login reaches. It is an error if there is none.
func (l Login) Orgs(ctx context.Context) ([]Org, error) {
	if l.Err != nil {
		return nil, l.Err
	}
	limited, cancel := context.WithTimeout(ctx, signInTimeout)
	defer cancel()

	found, err := l.Engine.Reader.Orgs(api.Urgent(limited))
	timedOut := limited.Err() != nil && ctx.Err() == nil
	switch {
	case err != nil && timedOut:
		err = fmt.Errorf("%s did not answer within %s", l.Engine.Host, signInTimeout)
	case err == nil && len(found) == 0:
		err = errors.New("the credential belongs to no organization")
	}
	return xslices.Map(found, func(org models.Org) Org { return l.In(org, nameOrID(org, found)) }), err
}

// nameOrID returns the organization's name if that selects it among all, and otherwise its ID.
func nameOrID(org models.Org, all []models.Org) string {
	selected, err := access.ResolveOrg(all, org.Name)
	if err == nil && selected == org {
		return org.Name
	}
	return org.ID
}

// Logins are the credentials that the settings have.
type Logins struct {
	// InUse is the login that a command takes unless it acts in all organizations.
	InUse Login
	// Others names the other sources. They are known without opening the keyring.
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

// Find returns the organization of a run, with the credential that can do most there. It contacts only the run's host.
func (l Logins) Find(ctx context.Context, run *plan.Run) (Org, error) {
	// A broken login has no host. It is kept, so that the error can name it.
	candidates := xslices.Filter(l.All(ctx), func(login Login) bool {
		return login.Err != nil || login.Engine.Host == run.Host
	})
	c := Reach(ctx, candidates)
	for _, org := range c.Orgs {
		if org.Is(run.Host, run.Org.ID) {
			return org, nil
		}
	}

	missing := words.Clean(fmt.Sprintf("run %s is for %s on %s, which no profile can access", run.ID, run.Org.Name, run.Host))
	if err := errors.Join(ctx.Err(), c.Incomplete()); err != nil {
		return Org{}, errors.Join(errors.New(missing), err)
	}
	return Org{}, fmt.Errorf("%s; %w", missing, plan.ErrElsewhere)
}

// Beyond names the organizations and profiles that are known to lie outside a job in one organization.
// It contacts no other profile.
func (l Logins) Beyond(ctx context.Context, org Org) []string {
	var federated []string
	var group sync.WaitGroup
	// Only an owner may read the federation, and the job reports that gap itself.
	group.Go(func() { federated, _ = org.Engine.Reader.Client.FederatedOrgs(ctx, org.ID) })
	known, _ := org.Engine.Reader.Orgs(ctx)
	group.Wait()

	var outside []string
	knownIDs := []string{org.ID}
	for _, other := range known {
		if other.ID != org.ID {
			knownIDs = append(knownIDs, other.ID)
			outside = append(outside, other.Name)
		}
	}
	federated = sets.Without(federated, knownIDs)
	if len(federated) > 0 {
		outside = append(outside, describeFederated(federated))
	}

	sources := l.Others
	if l.InUse.Source != "" {
		sources = append([]string{l.InUse.Source}, sources...)
	}
	sources = sets.Without(sources, []string{org.Source})
	if len(sources) > 0 {
		outside = append(outside, "any organization of "+words.Some(sources, 5))
	}
	return outside
}
