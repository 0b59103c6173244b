package access

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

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
		// One of the organization's own listings can reveal more to read, and so can all the others together.
		if l.Scope == "" || (len(queue) == 0 && done == len(asked)) {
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

// EventQuery says which events to read. Empty type lists ask for every type.
type EventQuery struct {
	Since                  time.Time
	OrgTypes, ProjectTypes []string
	// Projects, if there are any, are the only feeds to read. An empty ID is the organization's.
	Projects []string
}

// Events reads the events of the organization and of each project in inv, oldest first.
func (r *Reader) Events(ctx context.Context, inv *Inventory, query EventQuery) ([]models.Event, []Gap) {
	var mu sync.Mutex
	var events []models.Event
	var failed []*Listing
	seen := map[string]bool{}
	var group errgroup.Group
	group.SetLimit(r.limit())
	for _, part := range inv.Expand([]Part{{Topic: Events}, {Topic: Events, Scope: Every}}) {
		if part.Topic != Events || (len(query.Projects) > 0 && !slices.Contains(query.Projects, part.Scope)) {
			continue
		}
		group.Go(func() error {
			read := r.Client.ProjectEvents
			id := part.Scope
			types := query.ProjectTypes
			if id == "" {
				read = r.Client.OrgEvents
				id = inv.Org.ID
				types = query.OrgTypes
			}
			found, err := read(ctx, id, query.Since, types...)
			mu.Lock()
			defer mu.Unlock()
			if err != nil {
				failed = append(failed, &Listing{Part: part, Err: err})
			}
			for _, event := range found {
				// An event of a project can be in the organization's feed too.
				event.ProjectID = cmp.Or(event.ProjectID, part.Scope)
				if !seen[event.ID] {
					seen[event.ID] = true
					events = append(events, event)
				}
			}
			return nil
		})
	}
	_ = group.Wait() // Failures are gaps.
	slices.SortFunc(events, CompareEvents)
	return events, inv.gapsOf(failed)
}

// CompareEvents puts the older event first.
func CompareEvents(a, b models.Event) int {
	return cmp.Or(a.Time.Compare(b.Time), cmp.Compare(a.ID, b.ID))
}

// Orgs lists the organizations that the caller can enter, by name. A caller who may not list
// them gets those of its projects, named by their IDs.
func (r *Reader) Orgs(ctx context.Context) ([]models.Org, error) {
	orgs, err := r.Client.Orgs(ctx)
	if MissingRole(err) || (err == nil && len(orgs) == 0) {
		projects, _ := r.Client.Projects(ctx) // The first refusal is the one to show.
		for _, project := range projects {
			org := (models.Org{ID: project.OrgID, Name: project.OrgID})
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
