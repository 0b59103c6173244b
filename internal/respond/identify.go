package respond

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/words"
)

// Suspect is a principal that a clue points to.
type Suspect struct {
	*access.Principal
	// Evidence says how the clue fits.
	Evidence  string
	Inventory *access.Inventory
	// Gaps are where another match could be.
	Gaps []access.Gap
	// token is set when the clue was an access token.
	token string
}

// Handle is the name under which the suspect can be contained again.
func (s *Suspect) Handle() string {
	if holder := s.Holder(); holder.Kind == access.ServiceAccount {
		return holder.ID
	}
	return s.Name
}

// errNoMatch is wrapped by the error for a clue that fits nothing, where all could be read.
var errNoMatch = errors.New("no key, service account, person or database user of the organization matches")

func match(ctx context.Context, reader *access.Reader, inv *access.Inventory, clue Clue) ([]*Suspect, error) {
	searches, err := clue.searches()
	if err != nil {
		return nil, err
	}
	var among []*access.Principal
	gaps := []access.Gap{}
	for _, s := range searches {
		s.kinds = slices.DeleteFunc(s.kinds, func(kind access.Kind) bool { return clue.Kind != "" && kind != clue.Kind && kind != access.Secret })
		parts := clue.parts(s.kinds)
		inv = reader.Read(api.Urgent(ctx), inv, parts, nil)
		gaps = append(gaps, inv.Gaps(parts)...)
		var suspects []*Suspect
		for _, kind := range s.kinds {
			for _, p := range inv.Of(kind) {
				if among = append(among, p); s.fits(p) && clue.admits(p) && !samePerson(suspects, p) {
					suspects = append(suspects, &Suspect{p, s.evidence, inv, inv.Gaps(parts), s.token})
				}
			}
		}
		if len(suspects) > 0 {
			return suspects, nil
		}
	}
	what := searches[len(searches)-1].what
	if !clue.Hidden {
		what = strconv.Quote(clue.Text) + words.Suggest(words.Near(clue.Text, words.Map(among, func(p *access.Principal) string { return p.Name })))
	}
	return nil, errors.Join(ctx.Err(), access.Incomplete(fmt.Errorf("%w %s", errNoMatch, words.Clean(what)), gaps))
}

// Identify returns every principal that a clue fits, and an error if there is none. It asks only
// Atlas, never a host that the clue names, and for an API key it reads nothing but the keys.
// A name that a run in the journal deleted still fits, so that the trace can be taken up again.
func Identify(ctx context.Context, e *plan.Engine, journal func() ([]*plan.Run, error), inv *access.Inventory, clue Clue) ([]*Suspect, error) {
	suspects, err := match(ctx, e.Reader, inv, clue)
	if !errors.Is(err, errNoMatch) {
		return suspects, err
	}
	runs, _ := journal() // A run that cannot be read vouches for nothing.
	for _, run := range runs {
		for _, r := range run.Results {
			if kind := r.Target.Kind; run.Host == e.Host && run.Org.ID == inv.Org.ID && r.Action == plan.Delete && r.Outcome != plan.Skipped &&
				kind != access.Secret && kind != access.Team && kind != access.DatabaseRole && r.Names(clue.Text) {
				return []*Suspect{{Principal: &access.Principal{Ref: r.Target}, Evidence: "It is gone: see run " + run.ID + ".", Inventory: inv}}, nil
			}
		}
	}
	return nil, err
}

func samePerson(suspects []*Suspect, p *access.Principal) bool {
	return p.Kind == access.Invitation && slices.ContainsFunc(suspects, func(s *Suspect) bool { return s.person() })
}
