package respond

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/leaks"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/words"
)

// Incident is all that a clue points to.
type Incident struct {
	Suspects []*Suspect
	// Unmatched are the candidates in a leaked text that lead to no suspect.
	Unmatched []Unmatched
	// Gaps are where another match could be.
	Gaps      []access.Gap
	Inventory *access.Inventory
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
}

func newSuspect(inv *access.Inventory, p *kind.Principal, evidence string) *Suspect {
	s := &Suspect{Principal: p, Holder: p, Evidence: evidence}
	if holder := p.Holder(); holder != p.Ref {
		s.Holder = cmp.Or(inv.Find(holder.Key()), &kind.Principal{Ref: holder})
	}
	return s
}

// Label names the suspects.
func (in *Incident) Label() string {
	return words.Some(words.Map(in.Suspects, (*Suspect).Label), 3)
}

// SeveralError means that a name, or the only secret of a text, fits several principals.
type SeveralError struct {
	// Choices has an incident for each.
	Choices []*Incident
}

func (e *SeveralError) Error() string { return words.Clean("that fits " + words.Some(e.names(), 20)) }

func (e *SeveralError) names() []string {
	return words.Map(e.Choices, func(in *Incident) string { return in.Inventory.Identify(in.Suspects[0].Principal) })
}

// one returns the incident of the only suspect, or else the choice between them.
func one(inv *access.Inventory, suspects []*Suspect, gaps []access.Gap) (*Incident, error) {
	choices := words.Map(suspects, func(s *Suspect) *Incident { return &Incident{Suspects: []*Suspect{s}, Gaps: gaps, Inventory: inv} })
	if len(choices) > 1 {
		return nil, &SeveralError{choices}
	}
	return choices[0], nil
}

// maxName is longer than any name in Atlas.
const maxName = 1100

// Identify finds what a clue points to. It asks only Atlas, never a host that the clue names, and for an
// API key it reads nothing but the keys. Where a text has candidates and none matches, the incident
// comes with the error.
func Identify(ctx context.Context, e *plan.Engine, journal func() ([]*plan.Run, error), inv *access.Inventory, clue Clue) (*Incident, error) {
	ctx = api.Urgent(ctx)
	name := strings.TrimSpace(clue.Text)
	if clue.Hidden {
		candidates, err := scan(ctx, clue.Text)
		if err != nil {
			return nil, err
		}
		// An OIDC user's name can end in a UUID.
		isName := len(candidates) == 1 && oidcName.MatchString(name)
		if len(candidates) > 0 {
			in, err := matchLeaks(ctx, e.Reader, inv, clue, candidates)
			if err == nil || !isName {
				return in, err
			}
		}
	}
	switch {
	case name == "":
		return nil, errors.New("nothing was given to contain")
	case strings.Contains(name, "\n") || len(name) > maxName:
		return nil, errors.New("that text holds no private key, client secret, access token or connection string. A name must stand alone")
	default:
		return matchName(ctx, e, journal, inv, clue, name)
	}
}

func matchName(ctx context.Context, e *plan.Engine, journal func() ([]*plan.Run, error), inv *access.Inventory, clue Clue, name string) (*Incident, error) {
	var names []string
	var gaps []access.Gap
	for _, s := range clue.searches(name) {
		parts := clue.parts(s.kinds...)
		inv = e.Reader.Read(ctx, inv, parts, nil)
		gaps = access.JoinGaps(gaps, inv.Gaps(parts))
		var suspects []*Suspect
		for _, k := range s.kinds {
			for _, p := range inv.Of(k) {
				names = append(names, p.Name)
				samePerson := k == kind.Invitation && slices.ContainsFunc(suspects, func(s *Suspect) bool { return s.Kind.IsPerson() })
				if s.fits(p) && clue.admits(p.Ref) && !samePerson {
					suspects = append(suspects, newSuspect(inv, p, ""))
				}
			}
		}
		if len(suspects) > 0 {
			return one(inv, suspects, inv.Gaps(parts))
		}
	}
	if len(gaps) == 0 {
		if gone := findGone(e, journal, inv, clue, name); gone != nil {
			return one(inv, []*Suspect{gone}, gaps)
		}
	}
	what := "that name or secret; an access token that does not name its account is a job for revoke-token"
	if !clue.Hidden {
		what = strconv.Quote(name) + words.Suggest(words.Near(name, names))
	}
	missing := fmt.Errorf("no key, service account, person or database user of the organization matches %s", words.Clean(what))
	return nil, errors.Join(ctx.Err(), access.Incomplete(missing, gaps))
}

// findGone finds a name that a run deleted, so that the trace can be taken up again. The journal never
// picks a live target: what it names must be within the clue's scope, and absent from what was just read.
func findGone(e *plan.Engine, journal func() ([]*plan.Run, error), inv *access.Inventory, clue Clue, name string) *Suspect {
	runs, _ := journal() // A run that cannot be read vouches for nothing.
	for _, run := range runs {
		if run.Host != e.Host || run.Org.ID != inv.Org.ID {
			continue
		}
		for _, r := range run.Results {
			sought := slices.ContainsFunc(clue.searches(name), func(s search) bool { return slices.Contains(s.kinds, r.Target.Kind) })
			if r.Action == plan.Delete && r.Outcome != plan.Skipped && sought && r.Names(name) && clue.admits(r.Target) && inv.Find(r.Target.Key()) == nil {
				return newSuspect(inv, &kind.Principal{Ref: r.Target}, "It is gone: see run "+run.ID+".")
			}
		}
	}
	return nil
}
