package company

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/parallel"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// Place is an organization on a host, and how it was reached.
type Place struct {
	Org  models.Org `json:"org"`
	Host string     `json:"host"`
	// Source and Credential are empty for one that was not reached.
	Source     string `json:"source,omitempty"`
	Credential string `json:"credential,omitempty"`
}

// Place describes the organization for programs.
func (o Org) Place() *Place {
	return &Place{Org: o.Org, Host: o.Engine.Host, Source: o.Source, Credential: o.Engine.Reader.Client.Credentials().String()}
}

// Failure is a login that could not sign in, or an organization whose federation could not be read.
type Failure struct {
	Name   string `json:"name"`
	Reason string `json:"reason"`
}

// Coverage is what a job in all organizations covered, and what it did not.
type Coverage struct {
	Checked []*Place `json:"checked"`
	// Partial are those of which a part could not be read.
	Partial []*Place `json:"partlyChecked"`
	// Unreached are in the federation of one that was checked. Atlas gives only their IDs.
	Unreached []Place   `json:"unreached"`
	Failed    []Failure `json:"failedProfiles"`
	// UnknownFederations may have more organizations.
	UnknownFederations []Failure `json:"unknownFederations"`

	labels, partialLabels []string
	// errs are the failures to read a federation, apart from those that only an owner may read.
	errs []error
}

func (c *Company) failures() []Failure {
	return xslices.Map(c.Failed, func(l Login) Failure { return Failure{l.Source, access.Explain(l.Err, "")} })
}

func (f Failure) signIn() string {
	return words.Clean("Could not sign in with " + f.Name + ": " + f.Reason)
}

// FailureLines names the logins that could not sign in.
func (c *Company) FailureLines() []report.Line {
	return report.Say(report.Bad, "✗ ", xslices.Map(c.failures(), Failure.signIn)...)
}

// Incomplete is the error of a company in which some login could not sign in, and nil for any other.
func (c *Company) Incomplete() error {
	return errors.Join(xslices.Map(c.failures(), func(f Failure) error { return errors.New(f.signIn()) })...)
}

// Cover starts reading which other organizations the federations have. The function waits for the answer.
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

func (c *Company) coverage(ctx context.Context) Coverage {
	coverage := Coverage{Checked: xslices.Map(c.Orgs, Org.Place), Partial: []*Place{}, Unreached: []Place{}, Failed: c.failures(), UnknownFederations: []Failure{}, labels: Labels(c.Orgs)}
	errs := make([]error, len(c.Orgs))
	federated := parallel.Map(c.Orgs, func(i int, org Org) (ids []string) {
		ids, errs[i] = org.Engine.Reader.Client.FederatedOrgs(ctx, org.ID)
		return ids
	})
	for i, org := range c.Orgs {
		for _, id := range federated[i] {
			place := Place{Org: models.Org{ID: id}, Host: org.Engine.Host}
			if !slices.ContainsFunc(c.Orgs, func(o Org) bool { return o.Is(place.Host, id) }) && !slices.Contains(coverage.Unreached, place) {
				coverage.Unreached = append(coverage.Unreached, place)
			}
		}
		if errs[i] == nil {
			continue
		}
		coverage.UnknownFederations = append(coverage.UnknownFederations, Failure{org.Label, access.Explain(errs[i], models.OrgOwner.Label())})
		if !access.MissingRole(errs[i]) {
			coverage.errs = append(coverage.errs, fmt.Errorf("reading the federation of %s: %w", words.Clean(org.Label), errs[i]))
		}
	}
	return coverage
}

// Err is the error for the federations that should have been readable and were not.
func (c Coverage) Err() error { return errors.Join(c.errs...) }

// WithGapsIn returns the coverage in which the organizations that have gaps, by their index, do not count as checked.
func (c Coverage) WithGapsIn(hasGaps func(i int) bool) Coverage {
	all := c.Checked
	labels := c.labels
	c.Checked = []*Place{}
	c.labels = nil
	for i, place := range all {
		if hasGaps(i) {
			c.Partial = append(c.Partial, place)
			c.partialLabels = append(c.partialLabels, labels[i])
		} else {
			c.Checked = append(c.Checked, place)
			c.labels = append(c.labels, labels[i])
		}
	}
	return c
}

// Omission is organizations that were not reached at all.
type Omission struct {
	Text string
	// Fault means that they should have been.
	Fault bool
}

// Omissions words what lies outside the coverage.
func (c Coverage) Omissions() []Omission {
	var omissions []Omission
	if len(c.Unreached) > 0 {
		ids := xslices.Map(c.Unreached, func(p Place) string { return p.Org.ID })
		omissions = append(omissions, Omission{Text: describeFederated(ids) + ", which no credential reaches."})
	}
	name := func(f Failure) string { return f.Name }
	if len(c.Failed) > 0 {
		text := "any other organization of " + words.List(xslices.Map(c.Failed, name)) + ", which could not sign in."
		omissions = append(omissions, Omission{Text: text, Fault: true})
	}
	if len(c.UnknownFederations) > 0 {
		text := "any other organization in the federation of " + words.List(xslices.Map(c.UnknownFederations, name)) + ", which could not be read."
		omissions = append(omissions, Omission{Text: text, Fault: len(c.errs) > 0})
	}
	return omissions
}

// Summary counts and names what was checked. It never says "all", since no listing shows all that a company has.
func (c Coverage) Summary() []report.Line {
	count := words.Count(len(c.Checked), "organization")
	others := len(c.Partial) + len(c.Unreached)
	if others > 0 {
		count = fmt.Sprintf("%d of %d organizations", len(c.Checked), len(c.Checked)+others)
	}
	lines := report.Say(report.Plain, "Coverage: ", strings.TrimSuffix("checked "+count+": "+words.List(c.labels), ": ")+".")
	if len(c.Partial) > 0 {
		lines = append(lines, report.Say(report.Warning, "Not fully checked: ", words.List(c.partialLabels)+", where not all could be read.")...)
	}
	return lines
}

// Lines is the summary and the omissions.
func (c Coverage) Lines() []report.Line {
	omissions := xslices.Map(c.Omissions(), func(o Omission) string { return o.Text })
	return append(c.Summary(), report.Say(report.Warning, "Not checked: ", omissions...)...)
}

func describeFederated(ids []string) string {
	if len(ids) == 1 {
		return "the federation's organization " + ids[0]
	}
	return "the federation's organizations " + words.List(ids)
}

// Beyond names, with some advice, what is known to lie outside a job in one organization. It contacts no other profile.
func (l Logins) Beyond(ctx context.Context, org Org, advice string) []report.Line {
	var federated []string
	var group sync.WaitGroup
	// Only an owner may read the federation, and the job reports that gap itself.
	group.Go(func() { federated, _ = org.Engine.Reader.Client.FederatedOrgs(ctx, org.ID) })
	known, _ := org.Engine.Reader.Orgs(ctx)
	group.Wait()
	var parts []string
	for _, other := range known {
		federated = sets.Without(federated, []string{other.ID})
		if other.ID != org.ID {
			parts = append(parts, other.Name)
		}
	}
	federated = sets.Without(federated, []string{org.ID})
	if len(federated) > 0 {
		parts = append(parts, describeFederated(federated))
	}
	others := l.Others
	if l.InUse.Source != "" {
		others = append([]string{l.InUse.Source}, others...)
	}
	others = sets.Without(others, []string{org.Source})
	if len(others) > 0 {
		parts = append(parts, "any organization of "+words.Some(others, 5))
	}
	if len(parts) == 0 {
		return nil
	}
	return report.Say(report.Warning, "Not checked: ", words.Some(parts, 12)+". "+advice)
}
