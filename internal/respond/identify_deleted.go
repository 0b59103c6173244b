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
	"github.com/atlas-access/atlas-access/models"
)

// A credential that is gone can still be traced. The journal or Atlas's events must show that it was there.

// findDeleted looks for a name in the past of each organization that was read in full and does not have it now.
func (all Incidents) findDeleted(ctx context.Context, clue Clue, name string) []*Suspect {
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

// findInJournal finds a name that a run deleted. The journal never picks a live target: what it names must be
// within the clue's scope, and absent from what was just read.
func (in *Incident) findInJournal(runs []*plan.Run, clue Clue, name string) *Suspect {
	isPart := func(account kind.Ref) bool { return account.ID == name }
	for _, run := range runs {
		if !in.Org.Is(run.Host, run.Org.ID) {
			continue
		}
		for _, r := range run.Results {
			if r.Action != plan.Delete || r.Outcome == plan.Skipped || in.Inventory.Find(r.Target.Key()) != nil {
				continue
			}
			sought := slices.ContainsFunc(clue.searches(name), func(s search) bool { return slices.Contains(s.kinds, r.Target.Kind) })
			managed := r.Target.Kind == kind.MCPConfig && r.Outcome.Succeeded() && slices.ContainsFunc(r.Prior.UsedBy, isPart)
			if managed || (sought && r.Names(name) && clue.admits(r.Target)) {
				return in.newSuspect(&kind.Principal{Ref: r.Target}, "It is gone: see run "+run.ID+".")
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
	last := slices.IndexFunc(r.events, func(e models.Event) bool {
		isTarget := strings.EqualFold(e.Target, name) && e.Type != dbUserAdded && e.Type != dbUserDeleted && e.Type != dbUserUpdated
		return isTarget || strings.EqualFold(e.Actor, name) || e.Account == name
	})
	if last < 0 {
		in.Gaps = access.JoinGaps(in.Gaps, gaps)
		return nil
	}
	s := in.newSuspect(&kind.Principal{Ref: ref}, "It is gone, and Atlas's events show that it was there.")
	s.gone = true
	return s
}
