package respond

import (
	"slices"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// What the journal keeps of an incident, and how one is read back from a run.

// record returns what the journal keeps about the incident, for a plan with some steps.
func (in *Incident) record(inv *access.Inventory, steps []plan.Step) *plan.Incident {
	suspects := xslices.Map(in.Suspects, func(s *Suspect) kind.Ref { return s.Ref })
	return &plan.Incident{Suspects: suspects, Since: in.since, InUse: in.accountsInUse(inv, steps)}
}

// accountsInUse returns the service accounts that lose a secret in the steps, and whose tokens may still work.
func (in *Incident) accountsInUse(inv *access.Inventory, steps []plan.Step) []kind.Ref {
	accounts := accountsJustUsed(inv, steps, in.Org.Engine.Now())
	for _, s := range steps {
		if s.AddsSecret() && in.hasUnrevokedToken() {
			accounts = append(accounts, s.Target)
		}
		isUnrevoked := func(suspect *Suspect) bool { return suspect.Key() == s.Target.Key() && suspect.HasToken() }
		if s.Action == plan.Delete && !s.Target.Kind.IsPerson() && slices.ContainsFunc(in.Suspects, isUnrevoked) {
			accounts = append(accounts, s.Target)
		}
	}
	return sets.Distinct(accounts)
}

// accountsJustUsed returns the service accounts that lose a secret in the steps, if that secret was used within tokenLife.
func accountsJustUsed(inv *access.Inventory, steps []plan.Step, now time.Time) []kind.Ref {
	var accounts sets.Ordered[kind.Ref]
	for _, s := range steps {
		if s.Action != plan.Delete {
			continue
		}
		for _, secret := range secretsDeletedWith(inv, s.Target) {
			if now.Sub(secret.Secret().LastUsed) < tokenLife {
				accounts.Add(secret.Holder())
			}
		}
	}
	return accounts.Items
}

// leaversRecord is what the journal keeps of an offboarding whose steps may leave live tokens. It is nil for any other.
func leaversRecord(emails []string, inv *access.Inventory, steps []plan.Step, now time.Time) *plan.Incident {
	inUse := accountsJustUsed(inv, steps, now)
	if len(inUse) == 0 {
		return nil
	}
	people := xslices.Map(emails, func(email string) kind.Ref { return kind.Ref{Kind: kind.User, Name: email} })
	return &plan.Incident{Suspects: people, Since: now.UTC().Truncate(time.Second), InUse: inUse}
}

// secretsDeletedWith returns the client secrets that go when something is deleted.
func secretsDeletedWith(inv *access.Inventory, target kind.Ref) []*kind.Principal {
	p := inv.Find(target.Key())
	switch {
	case p == nil:
		return nil
	case p.Kind == kind.Secret:
		return []*kind.Principal{p}
	case p.Kind == kind.MCPConfig:
		var secrets []*kind.Principal
		for _, clientID := range p.MCPConfig().ClientIDs {
			secrets = append(secrets, inv.Owned(kind.Secret, clientID)...)
		}
		return secrets
	default:
		return inv.Owned(kind.Secret, p.ID)
	}
}

// isSubjectOf reports whether a run was about one of the incident's suspects.
func (in *Incident) isSubjectOf(run *plan.Run) bool {
	return slices.ContainsFunc(SuspectsOf(run), func(ref kind.Ref) bool {
		return slices.ContainsFunc(in.Suspects, func(s *Suspect) bool { return s.Key() == ref.Key() })
	})
}

// SuspectsOf returns whom a containment's run was about.
func SuspectsOf(run *plan.Run) []kind.Ref {
	if run.Incident != nil {
		return run.Incident.Suspects
	}
	return suspectsIn(xslices.Map(run.Results, func(r plan.Result) plan.Step { return r.Step }))
}

// suspectsIn finds the suspects of a cut in its steps.
func suspectsIn(steps []plan.Step) []kind.Ref {
	var suspects sets.Ordered[kind.Ref]
	for _, s := range steps {
		losesSecret := func(other plan.Step) bool {
			return other.Target.Kind == kind.Secret && other.Target.Parent == s.Target.Holder().ID
		}
		switch {
		case s.Target.Kind == kind.Team:
		case (s.Action == plan.Rotate || s.Action == plan.Revoke) && slices.ContainsFunc(steps, losesSecret):
		case s.Action == plan.Revoke:
			suspects.Add(s.Target.Holder())
		default:
			suspects.Add(s.Target)
		}
	}
	return suspects.Items
}
