package respond

import (
	"context"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/api"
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

func (e *SeveralError) Error() string {
	return words.Clean("several principals match: " + words.Some(e.Names(), 20))
}

// Names names the principals.
func (e *SeveralError) Names() []string { return xslices.Map(e.suspects, e.all.describe) }

// Choose makes one of the principals the suspect. The index is that of Names.
func (e *SeveralError) Choose(i int) Incidents {
	e.suspects[i].incident.add(e.suspects[i])
	return e.all
}

// takeOnlySuspect adds the suspect to its incident. For several suspects it returns a *SeveralError, unless they are one person.
func (all Incidents) takeOnlySuspect(suspects []*Suspect) (Incidents, error) {
	if len(suspects) > 1 && !isOnePerson(suspects) {
		return nil, &SeveralError{all: all, suspects: suspects}
	}
	for _, s := range suspects {
		s.incident.add(s)
	}
	return all, nil
}

// isOnePerson reports whether all the suspects are the same person, in one organization each.
func isOnePerson(suspects []*Suspect) bool {
	return xslices.All(suspects, func(s *Suspect) bool {
		return s.Kind.IsPerson() && strings.EqualFold(s.Name, suspects[0].Name)
	})
}

// maxName is longer than any name in Atlas.
const maxName = 1100

// Identify finds what a clue points to. It asks only Atlas, never a host that the clue names. For an API key it
// reads nothing but the keys. If a text has candidates and none matches, it returns the incidents with the error.
func Identify(ctx context.Context, orgs []company.Org, clue Clue) (Incidents, error) {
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
		if len(candidates) > 0 {
			found, err := newIncidents(orgs).matchLeaks(ctx, clue, candidates)
			if err == nil || !mayBeName(name, candidates) {
				return found, err
			}
		}
	}

	switch {
	case name == "":
		return nil, errors.New("nothing was given to contain")
	case strings.Contains(name, "\n") || len(name) > maxName:
		return nil, errors.New("the text contains no private key, client secret, access token, AI model key or connection string, " +
			"and no database user with its password. To contain by name, give only the name")
	default:
		return newIncidents(orgs).matchName(ctx, clue, name)
	}
}

// mayBeName reports whether a text in which the scan found a secret may be a name instead.
// The name of an OIDC user can end in a UUID, and any name can begin like an AI model key.
func mayBeName(text string, candidates []leaks.Candidate) bool {
	if len(candidates) != 1 {
		return false
	}
	isWholeAIKey := candidates[0].Kind == leaks.AIKey && slices.Contains(candidates[0].Values, text)
	return isWholeAIKey || oidcName.MatchString(text)
}

var oidcName = regexp.MustCompile(`^[0-9a-f]{20,24}/\S+$`)

// scan is leaks.Scan, but returns when ctx is cancelled, since a large text takes time.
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
