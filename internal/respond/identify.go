package respond

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/leaks"
	"github.com/atlas-access/atlas-access/internal/parallel"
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
	// since is where its trace starts, and way how it is cut.
	since time.Time
	way   Way
}

// Incidents has one for each organization that was searched.
type Incidents []*Incident

func (all Incidents) orgs() []company.Org {
	return xslices.Map(all, func(in *Incident) company.Org { return in.Org })
}

func (all Incidents) names() string { return words.Clean(words.Some(company.Labels(all.orgs()), 5)) }

// concerned returns those that have a suspect.
func (all Incidents) concerned() Incidents {
	return slices.DeleteFunc(slices.Clone(all), func(in *Incident) bool { return len(in.Suspects) == 0 })
}

// Gaps are those of every organization.
func (all Incidents) Gaps() []access.Gap {
	var gaps []access.Gap
	for i, in := range all {
		gaps = append(gaps, company.Gaps(all.orgs(), i, in.Gaps)...)
	}
	return gaps
}

// read adds to every inventory, side by side.
func (all Incidents) read(ctx context.Context, parts []access.Part) {
	var group sync.WaitGroup
	for _, in := range all {
		group.Go(func() { in.Inventory = in.Org.Engine.Reader.Read(ctx, in.Inventory, parts, nil) })
	}
	group.Wait()
}

// identify names a suspect so that it is told from any other.
func (all Incidents) identify(s *Suspect) string {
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
	// incident is the one that it joins, if it is chosen.
	incident *Incident
}

func (in *Incident) newSuspect(p *kind.Principal, evidence string) *Suspect {
	s := &Suspect{Principal: p, Holder: p, Evidence: evidence, incident: in}
	holder := p.Holder()
	if holder != p.Ref {
		s.Holder = cmp.Or(in.Inventory.Find(holder.Key()), &kind.Principal{Ref: holder})
	}
	return s
}

// Label names the suspects.
func (in *Incident) Label() string {
	return words.Some(xslices.Map(in.Suspects, (*Suspect).Label), 3)
}

// NoMatchError means that a clue fits nothing in the organizations that were searched.
type NoMatchError struct{ error }

// SeveralError means that a name, or the only secret of a text, fits several principals.
type SeveralError struct {
	all      Incidents
	suspects []*Suspect
}

func (e *SeveralError) Error() string { return words.Clean("that fits " + words.Some(e.Names(), 20)) }

// Names names the principals.
func (e *SeveralError) Names() []string { return xslices.Map(e.suspects, e.all.identify) }

// Choose takes one of them for the suspect.
func (e *SeveralError) Choose(i int) Incidents {
	e.suspects[i].incident.add(e.suspects[i])
	return e.all
}

// one takes the only suspect, or else returns the choice between them.
func (all Incidents) one(suspects []*Suspect) (Incidents, error) {
	if isOnePerson(suspects) {
		for _, s := range suspects {
			s.incident.add(s)
		}
		return all, nil
	}
	several := &SeveralError{all, suspects}
	if len(suspects) > 1 {
		return nil, several
	}
	return several.Choose(0), nil
}

// isOnePerson reports whether some suspects are the same person, in one organization each.
func isOnePerson(suspects []*Suspect) bool {
	return !slices.ContainsFunc(suspects, func(s *Suspect) bool { return !s.Kind.IsPerson() || !strings.EqualFold(s.Name, suspects[0].Name) })
}

// maxName is longer than any name in Atlas.
const maxName = 1100

// Identify finds what a clue points to. It asks only Atlas, never a host that the clue names, and for an
// API key it reads nothing but the keys. Where a text has candidates and none matches, the incidents
// come with the error.
func Identify(ctx context.Context, orgs []company.Org, clue Clue) (Incidents, error) {
	begin := func() Incidents {
		return xslices.Map(orgs, func(org company.Org) *Incident {
			return &Incident{Org: org, Gaps: []access.Gap{}, Inventory: access.New(org.Org)}
		})
	}
	if len(clue.Chosen) > 0 {
		in, err := identifyChosen(ctx, orgs[0], clue.Chosen)
		return Incidents{in}, err
	}
	ctx = api.Urgent(ctx)
	name := strings.TrimSpace(clue.Text)
	if clue.Hidden {
		candidates, err := scan(ctx, clue.Text)
		if err != nil {
			return nil, err
		}
		// An OIDC user's name can end in a UUID, and any name can begin as an AI model key does.
		isName := len(candidates) == 1 && (oidcName.MatchString(name) || (slices.Contains(candidates[0].Values, name) && candidates[0].Kind == leaks.AIKey))
		if len(candidates) > 0 {
			found, err := begin().matchLeaks(ctx, clue, candidates)
			if err == nil || !isName {
				return found, err
			}
		}
	}
	switch {
	case name == "":
		return nil, errors.New("nothing was given to contain")
	case strings.Contains(name, "\n") || len(name) > maxName:
		return nil, errors.New("that text holds no private key, client secret, access token, AI model key or connection string, " +
			"and no database user with its password. A name must stand alone")
	default:
		return begin().matchName(ctx, clue, name)
	}
}

func (all Incidents) matchName(ctx context.Context, clue Clue, name string) (Incidents, error) {
	var searched []access.Part
	var names []string
	for _, s := range clue.searches(name) {
		parts := clue.parts(s.kinds...)
		all.read(ctx, parts)
		searched = append(searched, parts...)
		var suspects []*Suspect
		for _, in := range all {
			found, seen := in.search(clue, s)
			suspects = append(suspects, found...)
			names = append(names, seen...)
			// What is unique in Atlas has no namesake in a gap of another organization.
			in.Gaps = []access.Gap{}
			if len(found) > 0 || !s.unique {
				in.Gaps = in.Inventory.Gaps(parts)
			}
		}
		gaps := all.hidingNamesakes(suspects)
		if len(gaps) > 0 {
			unsure := words.Clean("nothing was removed: that fits " + all.identify(suspects[0]) + ", and may fit another elsewhere. If you mean this one, contain it in its organization alone.")
			return nil, errors.New(strings.Join(append([]string{unsure}, access.DescribeGaps(gaps)...), "\n"))
		}
		if len(suspects) > 0 && isOnePerson(suspects) {
			// They may have been removed from one organization already, and have left something there.
			asPerson := Clue{Kind: kind.User}
			suspects = append(suspects, all.without(suspects).findGone(ctx, asPerson, name)...)
		}
		if len(suspects) > 0 {
			return all.one(suspects)
		}
	}
	for _, in := range all {
		in.Gaps = access.JoinGaps(in.Inventory.Gaps(searched))
	}
	gone := all.findGone(ctx, clue, name)
	if len(gone) > 0 {
		return all.one(gone)
	}
	what := "that name or secret; an access token that does not name its account is a job for revoke-token"
	if !clue.Hidden {
		what = strconv.Quote(name) + words.Suggest(words.Near(name, names))
	}
	missing := fmt.Errorf("no key, service account, person or database user of %s matches %s", all.names(), words.Clean(what))
	return nil, errors.Join(ctx.Err(), NoMatchError{access.Incomplete(missing, all.Gaps())})
}

// hidingNamesakes returns the gaps in which another organization could have a namesake of a lone suspect. A person is the same everywhere.
func (all Incidents) hidingNamesakes(suspects []*Suspect) []access.Gap {
	if len(suspects) != 1 || suspects[0].Kind.IsPerson() {
		return nil
	}
	var gaps []access.Gap
	for i, in := range all {
		if in != suspects[0].incident {
			gaps = append(gaps, company.Gaps(all.orgs(), i, in.Gaps)...)
		}
	}
	return slices.DeleteFunc(gaps, func(g access.Gap) bool { return g.Part().Kind.IsPerson() })
}

// search returns the principals that fit, and the names of all that it looked at.
func (in *Incident) search(clue Clue, s search) (suspects []*Suspect, names []string) {
	for _, k := range s.kinds {
		for _, p := range in.Inventory.Of(k) {
			names = append(names, p.Name)
			samePerson := k == kind.Invitation && slices.ContainsFunc(suspects, func(s *Suspect) bool { return s.Kind.IsPerson() })
			if s.fits(p) && clue.admits(p.Ref) && !samePerson {
				suspects = append(suspects, in.newSuspect(p, ""))
			}
		}
	}
	return suspects, names
}

// without returns the incidents to which none of some suspects belongs.
func (all Incidents) without(suspects []*Suspect) Incidents {
	return slices.DeleteFunc(slices.Clone(all), func(in *Incident) bool {
		return slices.ContainsFunc(suspects, func(s *Suspect) bool { return s.incident == in })
	})
}

// findGone looks for a name in the past of each organization that was read in full and does not have it now.
func (all Incidents) findGone(ctx context.Context, clue Clue, name string) []*Suspect {
	if len(all) == 0 {
		return nil
	}
	runs, _ := all[0].Org.Engine.Journal.Runs() // A run that cannot be read vouches for nothing.
	found := parallel.Map(all, func(_ int, in *Incident) *Suspect {
		if len(in.Gaps) > 0 {
			return nil
		}
		s := in.findInJournal(runs, clue, name)
		if s != nil {
			return s
		}
		return in.findInEvents(ctx, clue, name)
	})
	return slices.DeleteFunc(found, func(s *Suspect) bool { return s == nil })
}
