package respond

import (
	"context"
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/leaks"
	"github.com/atlas-access/atlas-access/internal/parallel"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// matchResult is what one candidate came to: suspects, or else a reason.
type matchResult struct {
	suspects []*Suspect
	reason   string
	// open is that of Unmatched. located means that the candidate is for a cluster of the organization.
	open, located bool
	// harmless is that of Unmatched. unrelated means that nothing ties the candidate to Atlas, so it is not listed.
	harmless, unrelated bool
	// named are the users that the candidate names and does not lead to.
	named []*Suspect
}

// rank is higher for the reason that the responder needs more.
func (result matchResult) rank() int {
	switch {
	case result.located:
		return 3
	case result.open:
		return 2
	case result.unrelated:
		return 0
	default:
		return 1
	}
}

func (all Incidents) matchLeaks(ctx context.Context, clue Clue, candidates []leaks.Candidate) (Incidents, error) {
	here := "this organization"
	if len(all) > 1 {
		here = "these organizations"
	}
	matchers := parallel.Map(all, func(_ int, in *Incident) *matcher {
		m := &matcher{Incident: in, clue: clue, here: here, matters: map[access.Part]bool{}}
		m.read(ctx, candidates)
		return m
	})
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	var passed []passedOver
	for _, c := range candidates {
		result := matchEverywhere(matchers, c)
		switch {
		case len(result.suspects) == 0:
		case c.Resolution != "" && !clue.IncludeResolved:
			result = matchResult{reason: all.resolvedReason(result.suspects), open: true, named: result.suspects}
		case len(result.suspects) > 1 && isOnePerson(result.suspects) && clue.admits(result.suspects[0].Ref):
			for _, s := range result.suspects {
				s.incident.add(s)
			}
			continue
		case len(result.suspects) > 1 && len(candidates) == 1:
			return all.takeOnlySuspect(result.suspects)
		case len(result.suspects) > 1:
			result = matchResult{reason: "fits " + words.Some(xslices.Map(result.suspects, all.describe), 20), open: true}
		case !clue.admits(result.suspects[0].Ref):
			result = matchResult{reason: "is that of " + all.describe(result.suspects[0]) + ", which the flags leave out", open: true}
		default:
			result.suspects[0].incident.add(result.suspects[0])
			continue
		}
		passed = append(passed, passedOver{c, result})
	}
	unmatched := listPassedOver(passed)
	for _, m := range matchers {
		m.Unmatched = unmatched
		for part, matters := range m.matters {
			if matters {
				m.Gaps = access.JoinGaps(m.Gaps, m.Inventory.Gaps([]access.Part{part}))
			}
		}
		slices.SortFunc(m.Gaps, access.Gap.Compare)
	}
	if len(all.withSuspects()) == 0 {
		return all, NoMatchError{access.Incomplete(errorListing("nothing was removed, since nothing in that text matches "+all.names(), unmatched), all.Gaps())}
	}
	return all, nil
}

// matchEverywhere returns the suspects of every organization or, where there is none, the reason of the one that came nearest.
func matchEverywhere(matchers []*matcher, c leaks.Candidate) matchResult {
	var best matchResult
	var suspects []*Suspect
	for i, m := range matchers {
		result := m.match(c)
		suspects = append(suspects, result.suspects...)
		if i == 0 || result.rank() > best.rank() {
			best = result
		}
	}
	for _, s := range suspects {
		s.Found = []leaks.Candidate{c}
	}
	for _, m := range matchers {
		for _, part := range slices.Concat(partsFor(c), m.userParts(c)) {
			m.matters[part] = m.matters[part] || len(suspects) == 0
		}
	}
	best.suspects = suspects
	return best
}

func (all Incidents) resolvedReason(suspects []*Suspect) string {
	return "was not cut, because the scanner marks its alert as resolved. But it matches " + words.Some(xslices.Map(suspects, all.describe), 20) +
		", which still exists. To cut it anyway, give the report to atlas-access contain - --include-resolved"
}

// passedOver is a candidate that leads to no cut.
type passedOver struct {
	candidate leaks.Candidate
	matchResult
}

// listPassedOver leaves out the candidates whose principal is cut because of another candidate.
func listPassedOver(passed []passedOver) []Unmatched {
	var unmatched []Unmatched
	for _, p := range passed {
		isCut := len(p.named) > 0 && !slices.ContainsFunc(p.named, func(s *Suspect) bool { return !s.incident.has(s) })
		if !isCut && !p.unrelated {
			unmatched = append(unmatched, Unmatched{Candidate: p.candidate, Reason: p.reason, Open: p.open, Harmless: p.harmless})
		}
	}
	return unmatched
}
