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
// All other steps on the same target go with them, to keep their order.
func (e *Engine) markSelf(p *Plan, inv *access.Inventory) {
	self := e.self(inv)
	weakened := map[kind.Key]bool{}
	for _, s := range p.Steps {
		if !s.Done && e.weakensSelf(s.Step, self, inv) {
			weakened[s.Target.Key()] = true
		}
	}
	for i, s := range p.Steps {
		p.Steps[i].Self = weakened[s.Target.Key()]
	}
	slices.SortStableFunc(p.Steps, func(a, b Planned) int { return cmp.Compare(selfRankOf(a), selfRankOf(b)) })
}

// weakensSelf reports a step that takes something from the credential in use. self is that credential, if inv has it.
func (e *Engine) weakensSelf(s Step, self *kind.Principal, inv *access.Inventory) bool {
	creds := e.Reader.Client.Credentials()
	isSelf := func(ref kind.Ref) bool { return ref.Is(creds.Name()) }
	switch {
	case s.Action.Gives():
		return false
	case s.Action == Revoke:
		return s.token != nil && s.token.value == creds.AccessToken
	case s.Target.Kind == kind.Secret:
		return mayDeleteSecretOf(s, creds, inv)
	case s.shortensAccessList():
		return self != nil && s.Target.Parent == self.ID && e.mayAdmitCaller(s, inv)
	case s.Target.Kind == kind.Team:
		return self != nil && slices.Contains(self.TeamIDs, s.Target.ID)
	default:
		return isSelf(s.Target) || slices.ContainsFunc(s.Prior.UsedBy, isSelf)
	}
}

// selfRank orders steps so that each leaves the credential in use the rights that the later steps need.
type selfRank int

const (
	notOnSelf selfRank = iota
	takesProjectAccess
	takesOtherAccess
	takesOrgOwner
	endsCredential
)

func selfRankOf(s Planned) selfRank {
	switch {
	case !s.Self:
		return notOnSelf
	case s.Project.ID != "", s.Team.ID != "", s.deletes(kind.Team):
		return takesProjectAccess
	case s.Action == Delete, s.Action == Revoke:
		return endsCredential
	case s.Action == RemoveRole && s.Roles[0] == models.OrgOwner:
		return takesOrgOwner
	default:
		return takesOtherAccess
	}
}
