package respond

import (
	"context"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/leaks"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// matchResult is what one candidate leads to: suspects, or else the reason why there is none.
type matchResult struct {
	suspects []*Suspect
	// reason, open and harmless become the fields of Unmatched.
	reason   string
	open     bool
	harmless bool
	// located means that the candidate is for a project of the organization.
	located bool
	// unrelated means that nothing ties the candidate to Atlas, so it is not listed.
	unrelated bool
	// named are the principals that the candidate names, but that are not cut because of it.
	named []*Suspect
}

// rank is higher for a reason that is more useful to the user.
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

// matchLeaks adds a suspect for each candidate that leads to exactly one principal, and lists the other candidates.
func (all Incidents) matchLeaks(ctx context.Context, clue Clue, candidates []leaks.Candidate) (Incidents, error) {
	matchers := all.newMatchers(ctx, clue, candidates)
	if err := ctx.Err(); err != nil {
		return nil, err
	}

	var passed []passedOver
	for _, c := range candidates {
		result := matchEverywhere(matchers, c)
		suspects := result.suspects
		isOne := len(suspects) == 1 || isOnePerson(suspects)
		switch {
		case len(suspects) == 0:
		case c.Resolution != "" && !clue.IncludeResolved:
			result = matchResult{reason: all.resolvedReason(suspects), open: true, named: suspects}
		case isOne && clue.admits(suspects[0].Ref):
			for _, s := range suspects {
				s.incident.add(s)
			}
			continue
		case isOne:
			result = matchResult{reason: "belongs to " + all.describe(suspects[0]) + ", which your flags exclude", open: true}
		case len(candidates) == 1:
			return all.takeOnlySuspect(suspects)
		default:
			result = matchResult{reason: "matches " + words.Some(xslices.Map(suspects, all.describe), 20), open: true}
		}
		passed = append(passed, passedOver{candidate: c, matchResult: result})
	}

	unmatched := listPassedOver(passed)
	for _, m := range matchers {
		m.Unmatched = unmatched
		m.recordGaps()
	}
	if len(all.withSuspects()) == 0 {
		noMatch := errorListing("nothing was removed, since nothing in that text matches "+all.names(), unmatched)
		return all, NoMatchError{access.Incomplete(noMatch, all.Gaps())}
	}
	return all, nil
}

// matchEverywhere returns the suspects of every organization. If there is none, it returns the most useful reason.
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
	if len(suspects) == 0 {
		for _, m := range matchers {
			m.unmatchedParts.Add(partsFor(c)...)
			m.unmatchedParts.Add(m.userParts(c)...)
		}
	}
	best.suspects = suspects
	return best
}

func (all Incidents) resolvedReason(suspects []*Suspect) string {
	names := words.Some(xslices.Map(suspects, all.describe), 20)
	return "was not cut, because the scanner marks its alert as resolved. But it matches " + names +
		", which still exists. To cut it anyway, give the report to atlas-access contain - --include-resolved"
}

// passedOver is a candidate that leads to no cut.
type passedOver struct {
	candidate leaks.Candidate
	matchResult
}

// listPassedOver leaves out the candidates whose principal is cut because of another candidate.
func listPassedOver(passed []passedOver) []Unmatched {
	isSuspect := func(s *Suspect) bool { return s.incident.has(s) }
	var unmatched []Unmatched
	for _, p := range passed {
		isCutAnyway := len(p.named) > 0 && xslices.All(p.named, isSuspect)
		if !isCutAnyway && !p.unrelated {
			unmatched = append(unmatched, Unmatched{Candidate: p.candidate, Reason: p.reason, Open: p.open, Harmless: p.harmless})
		}
	}
	return unmatched
}
