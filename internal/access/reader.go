package access

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/models"
)

// DefaultConcurrency is how many reads run at once unless the settings say otherwise.
const DefaultConcurrency = 64

// Reader reads inventories from Atlas.
type Reader struct {
	Client      *api.Client
	Concurrency int
	// Now dates the listings. It is time.Now if nil.
	Now func() time.Time
}

// Progress announces a listing that has arrived. Total grows as projects become known.
type Progress struct {
	Listing     *Listing
	Done, Total int
}

func (r *Reader) limit() int { return cmp.Or(r.Concurrency, DefaultConcurrency) }

// Read returns inv with the parts that it lacks, asked for in the order given. A part that
// cannot be read, or is cancelled, becomes a gap. progress may be nil.
func (r *Reader) Read(ctx context.Context, inv *Inventory, parts []Part, progress func(Progress)) *Inventory {
	batch := batches.Add(1)
	arrivals := make(chan *Listing)
	asked := map[Part]bool{}
	var fresh []*Listing
	queue := inv.Missing(parts)
	for done := 0; ; {
		for len(queue) > 0 && len(asked)-done < r.limit() {
			l := &Listing{Part: queue[0], batch: batch}
			queue = queue[1:]
			asked[l.Part] = true
			go func(orgID string) {
				r.fill(ctx, l, orgID)
				arrivals <- l
			}(inv.Org.ID)
		}
		if done == len(asked) {
			return inv.With(fresh...)
		}

		l := <-arrivals
		done++
		fresh = append(fresh, l)

		// Look for more to read after each listing of the organization, and when nothing else is left.
		idle := len(queue) == 0 && done == len(asked)
		if l.Scope == "" || idle {
			inv = inv.With(fresh...)
			fresh = nil
			queue = slices.DeleteFunc(inv.Missing(parts), func(part Part) bool { return asked[part] })
		}
		if progress != nil && ctx.Err() == nil {
			progress(Progress{Listing: l, Done: done, Total: len(asked) + len(queue)})
		}
	}
}

func (r *Reader) fill(ctx context.Context, l *Listing, orgID string) {
	l.read(ctx, r.Client, orgID)
	l.arrived = time.Now()
	if r.Now != nil {
		l.arrived = r.Now()
	}
}

// Listing reads one part now.
func (r *Reader) Listing(ctx context.Context, org models.Org, part Part) *Listing {
	l := &Listing{Part: part, batch: batches.Add(1)}
	r.fill(ctx, l, org.ID)
	return l
}

// Orgs lists the organizations that the caller can enter, by name. A caller who may not list
// them gets those of its projects, named by their IDs.
func (r *Reader) Orgs(ctx context.Context) ([]models.Org, error) {
	orgs, err := r.Client.Orgs(ctx)
	if MissingRole(err) || (err == nil && len(orgs) == 0) {
		projects, _ := r.Client.Projects(ctx) // The first refusal is the one to show.
		for _, project := range projects {
			org := models.Org{ID: project.OrgID, Name: project.OrgID}
			if !slices.Contains(orgs, org) {
				orgs = append(orgs, org)
				err = nil
			}
		}
	}
	slices.SortFunc(orgs, func(a, b models.Org) int { return byName(a.Name, b.Name) })
	return orgs, err
}

// Locate finds a project by ID or name among all that the caller can enter, and which of orgs holds it.
func (r *Reader) Locate(ctx context.Context, orgs []models.Org, name string) (models.Org, models.Project, error) {
	projects, err := r.Client.Projects(ctx)
	if err != nil {
		return models.Org{}, models.Project{}, fmt.Errorf("listing projects: %w", err)
	}
	project, err := ResolveProject(projects, name)
	if err != nil {
		return models.Org{}, models.Project{}, err
	}
	org, err := ResolveOrg(orgs, project.OrgID)
	return org, project, err
}

// batches numbers the reads of all readers, since one inventory may take listings that several credentials read.
var batches atomic.Int64
