package plan

import (
	"cmp"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/models"
)

// self returns the principal that the engine signs in as, if inv has it.
func (e *Engine) self(inv *access.Inventory) *kind.Principal {
	name := e.Reader.Client.Credentials().Name()
	for _, k := range kind.Where(func(s *kind.Spec) bool { return s.Naming.SignsInAs != nil }) {
		for _, p := range inv.Of(k) {
			if p.Is(name) {
				return p
			}
		}
	}
	return nil
}

func (e *Engine) ownKind() kind.Kind {
	creds := e.Reader.Client.Credentials()
	switch {
	case creds.PublicKey != "":
		return kind.APIKey
	case creds.ClientID != "", strings.HasPrefix(creds.Name(), "mdb_sa_id_"):
		return kind.ServiceAccount
	default:
		return kind.User
	}
}

// ownParts are the listings that show the caller's roles in the organization and, unless its ID is empty, in a project.
func (e *Engine) ownParts(projectID string) []access.Part {
	if projectID == "" {
		return []access.Part{{Kind: e.ownKind()}}
	}
	return access.PartsFor(projectID, e.ownKind())
}

// markSelf finds the steps that remove or weaken the credential in use, and moves them last.
func (e *Engine) markSelf(p *Plan, inv *access.Inventory) {
	creds := e.Reader.Client.Credentials()
	self := e.self(inv)
	weakens := func(s Step) bool {
		switch {
		case s.Done || s.Action.Gives():
			return false
		case s.Action == Revoke:
			return s.token != nil && s.token.value == creds.AccessToken
		case s.Target.Kind == kind.Secret:
			return s.mayDeleteSecretOf(creds, inv)
		case s.shortensAccessList():
			return self != nil && s.Target.Parent == self.ID && e.mayAdmitCaller(s, inv)
		case s.Target.Kind == kind.Team:
			return self != nil && slices.Contains(self.TeamIDs, s.Target.ID)
		default:
			return s.Target.Is(creds.Name()) || slices.ContainsFunc(s.Prior.UsedBy, func(part kind.Ref) bool { return part.Is(creds.Name()) })
		}
	}
	weakened := map[kind.Key]bool{}
	for _, s := range p.Steps {
		weakened[s.Target.Key()] = weakened[s.Target.Key()] || weakens(s)
	}
	for i, s := range p.Steps {
		p.Steps[i].Self = weakened[s.Target.Key()]
	}
	// Among them, those that leave the most rights for the next come first.
	rank := func(s Step) int {
		switch {
		case !s.Self:
			return 0
		case s.Project.ID != "" || s.Team.ID != "" || s.deletesTeam():
			return 1
		case s.Action == Delete || s.Action == Revoke:
			return 4
		case s.Action == RemoveRole && s.Roles[0] == models.OrgOwner:
			return 3
		default:
			return 2
		}
	}
	slices.SortStableFunc(p.Steps, func(a, b Step) int { return cmp.Compare(rank(a), rank(b)) })
}
