package respond

import (
	"context"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/leaks"
	"github.com/atlas-access/atlas-access/internal/parallel"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// A deleted credential can still be traced, if the journal or the events show that it existed.

// findDeleted looks for a name in the journal and the events of each organization. It skips an organization with
// gaps, where the name may still exist.
func (all Incidents) findDeleted(ctx context.Context, clue Clue, name string) []*Suspect {
	if len(all) == 0 {
		return nil
	}
	runs := readableRuns(all[0].Org.Engine.Journal)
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
	return xslices.Filter(found, func(s *Suspect) bool { return s != nil })
}

// findInJournal finds a name that a run deleted. The journal never picks a live target: what it names must be
// within the clue's scope, and absent from what was just read.
func (in *Incident) findInJournal(runs []*plan.Run, clue Clue, name string) *Suspect {
	var searchedKinds []kind.Kind
	for _, s := range clue.searches(name) {
		searchedKinds = append(searchedKinds, s.kinds...)
	}
	hasClientID := func(account kind.Ref) bool { return account.ID == name }

	for _, run := range runs {
		if !in.Org.Is(run.Host, run.Org.ID) {
			continue
		}
		for _, r := range run.Results {
			exists := in.Inventory.Find(r.Target.Key()) != nil
			if r.Action != plan.Delete || r.Outcome == plan.Skipped || exists {
				continue
			}
			hasName := slices.Contains(searchedKinds, r.Target.Kind) && r.Names(name) && clue.admits(r.Target)
			hadAccount := r.Target.Kind == kind.MCPConfig && r.Outcome.Succeeded() && slices.ContainsFunc(r.Prior.UsedBy, hasClientID)
			if hasName || hadAccount {
				return in.newSuspect(&kind.Principal{Ref: r.Target}, "It no longer exists: see run "+run.ID+".")
			}
		}
	}
	return nil
}

// findInEvents finds a key, a service account or a person that was removed elsewhere, as in Atlas's own pages.
func (in *Incident) findInEvents(ctx context.Context, clue Clue, name string) *Suspect {
	ref := kind.Ref{ID: name, Name: name}
	switch {
	case leaks.IsClientID(name):
		ref.Kind = kind.ServiceAccount
	case words.IsAddress(name):
		ref.Kind = kind.User
	case kind.APIKey.Spec().Naming.Identifies(name):
		ref.Kind = kind.APIKey
	default:
		return nil
	}
	if !clue.admits(ref) {
		return nil
	}

	r := &historyReader{engine: in.Org.Engine, org: in.Org.Org, allSince: in.Org.Engine.Now().Add(-DefaultSince)}
	_, gaps := r.readEvents(ctx, in.Inventory)
	isMentioned := slices.ContainsFunc(r.events, func(e models.Event) bool {
		// A database user can have any name, so an event about one proves nothing.
		aboutDatabaseUser := e.Type == dbUserAdded || e.Type == dbUserDeleted || e.Type == dbUserUpdated
		isTarget := strings.EqualFold(e.Target, name) && !aboutDatabaseUser
		return isTarget || strings.EqualFold(e.Actor, name) || e.Account == name
	})
	if !isMentioned {
		in.Gaps = access.JoinGaps(in.Gaps, gaps)
		return nil
	}
	s := in.newSuspect(&kind.Principal{Ref: ref}, "It no longer exists, but Atlas's events show that it existed.")
	s.gone = true
	return s
}
