package respond

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/leaks"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// Incident is all that a clue points to in one organization, which may be nothing.
type Incident struct {
	Org      company.Org
	Suspects []*Suspect
	// Unmatched are the candidates in a leaked text that lead to no suspect in any organization.
	Unmatched []Unmatched
	// Gaps are where another match could be.
	Gaps      []access.Gap
	Inventory *access.Inventory
	// since is the time at which the trace starts.
	since time.Time
	// way is the chosen way to cut the suspects.
	way Way
}

// Label names the suspects.
func (in *Incident) Label() string {
	return words.Some(xslices.Map(in.Suspects, (*Suspect).Label), 3)
}

// add adds a suspect, or merges it with the suspect for the same principal.
func (in *Incident) add(s *Suspect) {
	i := slices.IndexFunc(in.Suspects, func(old *Suspect) bool { return old.Key() == s.Key() })
	if i < 0 {
		in.Suspects = append(in.Suspects, s)
		return
	}
	in.Suspects[i].Found = append(in.Suspects[i].Found, s.Found...)
}

func (in *Incident) has(s *Suspect) bool {
	return slices.ContainsFunc(in.Suspects, func(old *Suspect) bool { return old.Key() == s.Key() })
}

// Incidents has one for each organization that was searched.
type Incidents []*Incident

func (all Incidents) orgs() []company.Org {
	return xslices.Map(all, func(in *Incident) company.Org { return in.Org })
}

func (all Incidents) names() string { return words.Clean(words.Some(company.Labels(all.orgs()), 5)) }

// withSuspects returns the incidents that have a suspect.
func (all Incidents) withSuspects() Incidents {
	return xslices.Filter(all, func(in *Incident) bool { return len(in.Suspects) > 0 })
}

func newIncidents(orgs []company.Org) Incidents {
	return xslices.Map(orgs, func(org company.Org) *Incident {
		return &Incident{Org: org, Gaps: []access.Gap{}, Inventory: access.New(org.Org)}
	})
}

// without returns the incidents to which none of some suspects belongs.
func (all Incidents) without(suspects []*Suspect) Incidents {
	return slices.DeleteFunc(slices.Clone(all), func(in *Incident) bool {
		return slices.ContainsFunc(suspects, func(s *Suspect) bool { return s.incident == in })
	})
}

// Gaps are those of every organization.
func (all Incidents) Gaps() []access.Gap {
	var gaps []access.Gap
	for i, in := range all {
		gaps = append(gaps, company.Gaps(all.orgs(), i, in.Gaps)...)
	}
	return gaps
}

// read reads more parts into every inventory, in parallel.
func (all Incidents) read(ctx context.Context, parts []access.Part) {
	var group sync.WaitGroup
	for _, in := range all {
		group.Go(func() { in.Inventory = in.Org.Engine.Reader.Read(ctx, in.Inventory, parts, nil) })
	}
	group.Wait()
}

// describe names a suspect without ambiguity.
func (all Incidents) describe(s *Suspect) string {
	if len(all) == 1 {
		return s.incident.Inventory.Identify(s.Principal)
	}
	return s.incident.Inventory.Identify(s.Principal) + " of " + s.incident.Org.Label
}

// Suspect is a principal that a clue points to.
type Suspect struct {
	*kind.Principal
	// Holder is the principal whose access the leak gives: for a secret, its service account.
	Holder *kind.Principal
	// Evidence says how the clue fits.
	Evidence string
	// Found are the candidates that led to it, and none where it was named.
	Found []leaks.Candidate
	// secret is the client secret that leaked, if that is what it is.
	secret string
	// gone means that there is nothing left to cut.
	gone bool
	// incident is the incident of its organization. A suspect is in Incident.Suspects only once it is chosen.
	incident *Incident
}

func (in *Incident) newSuspect(p *kind.Principal, evidence string) *Suspect {
	s := &Suspect{Principal: p, Holder: p, Evidence: evidence, incident: in}
	holder := p.Holder()
	if holder == p.Ref {
		return s
	}
	s.Holder = in.Inventory.Find(holder.Key())
	if s.Holder == nil {
		s.Holder = &kind.Principal{Ref: holder}
	}
	return s
}

// acts reports whether a suspect can be the actor of an event.
func (s *Suspect) acts() bool {
	return s.Holder.Kind != kind.DatabaseUser && s.Holder.Kind != kind.AIKey
}

// HasToken reports whether an access token led to the suspect.
func (s *Suspect) HasToken() bool {
	return slices.ContainsFunc(s.Found, func(c leaks.Candidate) bool { return c.Kind == leaks.AccessToken })
}
