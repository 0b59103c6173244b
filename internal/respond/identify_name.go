package respond

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/leaks"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// matchName takes the suspects of the first search that finds any. If nothing has the name now, it looks in the past.
func (all Incidents) matchName(ctx context.Context, clue Clue, name string) (Incidents, error) {
	var searched []access.Part
	var seenNames []string
	for _, s := range clue.searches(name) {
		suspects, names := all.search(ctx, clue, s)
		if len(suspects) > 0 {
			return all.takeNamed(ctx, suspects, name)
		}
		searched = append(searched, clue.parts(s.kinds...)...)
		seenNames = append(seenNames, names...)
	}

	for _, in := range all {
		in.Gaps = access.JoinGaps(in.Inventory.Gaps(searched))
	}
	deleted := all.findDeleted(ctx, clue, name)
	if len(deleted) > 0 {
		return all.takeOnlySuspect(deleted)
	}

	what := "that name or secret; for an access token that does not name its account, use revoke-token"
	if !clue.Hidden {
		what = strconv.Quote(name) + words.Suggest(words.Near(name, seenNames))
	}
	missing := fmt.Errorf("no key, service account, person or database user of %s matches %s", all.names(), words.Clean(what))
	return nil, errors.Join(ctx.Err(), NoMatchError{access.Incomplete(missing, all.Gaps())})
}

// search runs one search in every organization and sets their gaps. It also returns all the names that it saw.
func (all Incidents) search(ctx context.Context, clue Clue, s search) (suspects []*Suspect, names []string) {
	parts := clue.parts(s.kinds...)
	all.read(ctx, parts)
	for _, in := range all {
		found, seen := in.search(clue, s)
		suspects = append(suspects, found...)
		names = append(names, seen...)

		// A name that is unique in Atlas cannot also be in a gap of another organization.
		in.Gaps = []access.Gap{}
		if len(found) > 0 || !s.unique {
			in.Gaps = in.Inventory.Gaps(parts)
		}
	}
	return suspects, names
}

// takeNamed takes the suspects that have a name. It refuses if an organization that was not read may have the same name.
func (all Incidents) takeNamed(ctx context.Context, suspects []*Suspect, name string) (Incidents, error) {
	gaps := all.gapsThatMayHideAnother(suspects)
	if len(gaps) > 0 {
		problem := "nothing was removed: the name matches " + all.describe(suspects[0]) +
			", and may also match a principal in an organization that was not fully read. " +
			"If you mean the principal that was found, contain it in its own organization only."
		lines := append([]string{words.Clean(problem)}, access.DescribeGaps(gaps)...)
		return nil, errors.New(strings.Join(lines, "\n"))
	}

	if isOnePerson(suspects) {
		// The person may have been removed from another organization already, and have left something there.
		removed := all.without(suspects).findDeleted(ctx, Clue{Kind: kind.User}, name)
		suspects = append(suspects, removed...)
	}
	return all.takeOnlySuspect(suspects)
}

// gapsThatMayHideAnother returns the gaps in which another organization may have the same name as the only suspect.
// An address is the same person everywhere, so people do not count.
func (all Incidents) gapsThatMayHideAnother(suspects []*Suspect) []access.Gap {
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

// search is one way of looking for a name.
type search struct {
	kinds []kind.Kind
	fits  func(*kind.Principal) bool
	// unique means that at most one principal in all of Atlas can fit.
	unique bool
}

// searches returns the searches for a name, in order. API keys come first and alone, so that cutting a key waits for nothing else.
func (c Clue) searches(name string) []search {
	hasName := func(p *kind.Principal) bool { return len(access.Matches([]*kind.Principal{p}, name)) > 0 }
	isKey := func(p *kind.Principal) bool { return p.Name == name || p.ID == name }
	hasMask := func(p *kind.Principal) bool { return p.Secret().Mask == name }
	keys := search{kinds: c.admitted(kind.APIKey), fits: isKey, unique: true}
	others := search{
		kinds: c.admitted(kind.User, kind.Invitation, kind.ServiceAccount, kind.Secret, kind.DatabaseUser),
		fits:  hasName,
	}

	switch {
	case leaks.IsClientID(name):
		return []search{{kinds: c.admitted(kind.ServiceAccount), fits: hasName, unique: true}}
	case words.IsAddress(name):
		return []search{others}
	case strings.HasPrefix(name, leaks.SecretPrefix):
		// A whole secret would have been found by the scan, so this name is the mask that Atlas shows.
		return []search{{kinds: c.admitted(kind.Secret), fits: hasMask}}
	default:
		return []search{keys, others}
	}
}

func (c Clue) admitted(kinds ...kind.Kind) []kind.Kind { return xslices.Filter(kinds, c.admitsKind) }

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
