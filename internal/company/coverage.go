package company

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/parallel"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// Place is an organization on a host, and how it was reached.
type Place struct {
	Org  models.Org `json:"org"`
	Host string     `json:"host"`
	// Source and Credential are empty for an organization that was not reached.
	Source     string `json:"source,omitempty"`
	Credential string `json:"credential,omitempty"`
	// Label is that of the Org.
	Label string `json:"-"`
}

// Place describes the organization for programs.
func (o Org) Place() *Place {
	return &Place{
		Org:        o.Org,
		Host:       o.Engine.Host,
		Source:     o.Source,
		Credential: o.Engine.Reader.Client.Credentials().String(),
		Label:      o.Label,
	}
}

// Failure is a login that could not sign in, or an organization whose federation could not be read.
type Failure struct {
	Name   string `json:"name"`
	Reason string `json:"reason"`
}

// Coverage is what a job in all organizations covered, and what it did not.
type Coverage struct {
	Checked []*Place `json:"checked"`
	// Partial are the organizations of which a part could not be read.
	Partial []*Place `json:"partlyChecked"`
	// Unreached share a federation with an organization that was checked. Atlas gives only their IDs.
	Unreached []Place   `json:"unreached"`
	Failed    []Failure `json:"failedProfiles"`
	// UnknownFederations may have more organizations.
	UnknownFederations []Failure `json:"unknownFederations"`

	// errs are the failures to read a federation. A refusal because the credential is no owner is not among them.
	errs []error
}

// Cover starts reading which other organizations the federations have. The returned function waits for the answer.
func (c *Company) Cover(ctx context.Context) func() Coverage {
	done := make(chan struct{})
	var coverage Coverage
	go func() {
		defer close(done)
		coverage = c.coverage(ctx)
	}()
	return func() Coverage {
		<-done
		return coverage
	}
}

// federation is the result of reading an organization's federation.
type federation struct {
	of     Org
	orgIDs []string
	err    error
}

func (c *Company) coverage(ctx context.Context) Coverage {
	federations := parallel.Map(c.Orgs, func(_ int, org Org) federation {
		ids, err := org.Engine.Reader.Client.FederatedOrgs(ctx, org.ID)
		return federation{of: org, orgIDs: ids, err: err}
	})

	coverage := Coverage{
		Checked:            xslices.Map(c.Orgs, Org.Place),
		Partial:            []*Place{},
		Unreached:          []Place{},
		Failed:             c.failures(),
		UnknownFederations: []Failure{},
	}
	for _, f := range federations {
		for _, id := range f.orgIDs {
			place := Place{Org: models.Org{ID: id}, Host: f.of.Engine.Host}
			if !c.reaches(place) && !slices.Contains(coverage.Unreached, place) {
				coverage.Unreached = append(coverage.Unreached, place)
			}
		}
		if f.err == nil {
			continue
		}

		failure := Failure{Name: f.of.Label, Reason: access.Explain(f.err, models.OrgOwner.Label())}
		coverage.UnknownFederations = append(coverage.UnknownFederations, failure)
		if !access.MissingRole(f.err) {
			err := fmt.Errorf("reading the federation of %s: %w", words.Clean(f.of.Label), f.err)
			coverage.errs = append(coverage.errs, err)
		}
	}
	return coverage
}

func (c *Company) reaches(place Place) bool {
	return slices.ContainsFunc(c.Orgs, func(org Org) bool { return org.Is(place.Host, place.Org.ID) })
}

// Err is the error for the federations that should have been readable and were not.
func (c Coverage) Err() error { return errors.Join(c.errs...) }

// WithGapsIn moves the organizations that have gaps from Checked to Partial. hasGaps gets an index into Checked.
func (c Coverage) WithGapsIn(hasGaps func(i int) bool) Coverage {
	all := c.Checked
	c.Checked = []*Place{}
	for i, place := range all {
		if hasGaps(i) {
			c.Partial = append(c.Partial, place)
		} else {
			c.Checked = append(c.Checked, place)
		}
	}
	return c
}

// Omission describes organizations that were not reached at all.
type Omission struct {
	Text string
	// Fault means that they should have been reached.
	Fault bool
}

// Omissions describes what lies outside the coverage.
func (c Coverage) Omissions() []Omission {
	var omissions []Omission
	if len(c.Unreached) > 0 {
		ids := xslices.Map(c.Unreached, func(p Place) string { return p.Org.ID })
		omissions = append(omissions, Omission{Text: describeFederated(ids) + ", which none of your credentials can access."})
	}
	if len(c.Failed) > 0 {
		text := "any other organization of " + listNames(c.Failed) + ", which could not sign in."
		omissions = append(omissions, Omission{Text: text, Fault: true})
	}
	if len(c.UnknownFederations) > 0 {
		text := "any other organization in the federation of " + listNames(c.UnknownFederations) + ", which could not be read."
		omissions = append(omissions, Omission{Text: text, Fault: len(c.errs) > 0})
	}
	return omissions
}

func listNames(failures []Failure) string {
	return words.List(xslices.Map(failures, func(f Failure) string { return f.Name }))
}

func describeFederated(ids []string) string {
	if len(ids) == 1 {
		return "the federation's organization " + ids[0]
	}
	return "the federation's organizations " + words.List(ids)
}
