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
)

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
		gaps := all.gapsThatMayHideAnother(suspects)
		if len(gaps) > 0 {
			unsure := words.Clean("nothing was removed: that fits " + all.describe(suspects[0]) + ", and may fit another elsewhere. If you mean this one, contain it in its organization alone.")
			return nil, errors.New(strings.Join(append([]string{unsure}, access.DescribeGaps(gaps)...), "\n"))
		}
		if len(suspects) > 0 && isOnePerson(suspects) {
			// They may have been removed from one organization already, and have left something there.
			asPerson := Clue{Kind: kind.User}
			suspects = append(suspects, all.without(suspects).findDeleted(ctx, asPerson, name)...)
		}
		if len(suspects) > 0 {
			return all.takeOnlySuspect(suspects)
		}
	}
	for _, in := range all {
		in.Gaps = access.JoinGaps(in.Inventory.Gaps(searched))
	}
	gone := all.findDeleted(ctx, clue, name)
	if len(gone) > 0 {
		return all.takeOnlySuspect(gone)
	}
	what := "that name or secret; an access token that does not name its account is a job for revoke-token"
	if !clue.Hidden {
		what = strconv.Quote(name) + words.Suggest(words.Near(name, names))
	}
	missing := fmt.Errorf("no key, service account, person or database user of %s matches %s", all.names(), words.Clean(what))
	return nil, errors.Join(ctx.Err(), NoMatchError{access.Incomplete(missing, all.Gaps())})
}

// gapsThatMayHideAnother returns the gaps in which another organization could have a namesake of a lone suspect. A person is the same everywhere.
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

// searches tries the keys first and alone, so that cutting one waits for nothing else.
func (c Clue) searches(name string) []search {
	keys := search{kinds: []kind.Kind{kind.APIKey}, fits: func(p *kind.Principal) bool { return p.Name == name || p.ID == name }, unique: true}
	rest := search{
		kinds: []kind.Kind{kind.User, kind.Invitation, kind.ServiceAccount, kind.Secret, kind.DatabaseUser},
		fits:  func(p *kind.Principal) bool { return len(access.Matches([]*kind.Principal{p}, name)) > 0 }, unique: false,
	}
	all := []search{keys, rest}
	switch {
	case leaks.IsClientID(name):
		all = []search{{kinds: []kind.Kind{kind.ServiceAccount}, fits: rest.fits, unique: true}}
	case words.IsAddress(name):
		all = []search{rest}
	case strings.HasPrefix(name, leaks.SecretPrefix):
		// It is the mask that Atlas shows, or it would have been a candidate.
		all = []search{{kinds: []kind.Kind{kind.Secret}, fits: func(p *kind.Principal) bool { return p.Secret().Mask == name }, unique: false}}
	}
	for i := range all {
		all[i].kinds = slices.DeleteFunc(all[i].kinds, func(k kind.Kind) bool { return !c.admitsKind(k) })
	}
	return all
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
