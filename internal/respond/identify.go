package respond

import (
	"context"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/leaks"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// NoMatchError means that a clue fits nothing in the organizations that were searched.
type NoMatchError struct{ error }

// SeveralError means that a name, or the only secret of a text, fits several principals.
type SeveralError struct {
	all      Incidents
	suspects []*Suspect
}

func (e *SeveralError) Error() string { return words.Clean("that fits " + words.Some(e.Names(), 20)) }

// Names names the principals.
func (e *SeveralError) Names() []string { return xslices.Map(e.suspects, e.all.describe) }

// Choose takes one of them for the suspect.
func (e *SeveralError) Choose(i int) Incidents {
	e.suspects[i].incident.add(e.suspects[i])
	return e.all
}

// takeOnlySuspect takes the only suspect, or else returns the choice between them.
func (all Incidents) takeOnlySuspect(suspects []*Suspect) (Incidents, error) {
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

var oidcName = regexp.MustCompile(`^[0-9a-f]{20,24}/\S+$`)

// scan stays interruptible while a large text is read.
func scan(ctx context.Context, text string) ([]leaks.Candidate, error) {
	done := make(chan []leaks.Candidate, 1)
	go func() { done <- leaks.Scan(text) }()
	select {
	case candidates := <-done:
		return candidates, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
