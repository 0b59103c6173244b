package plan

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

// RefusedError means that a guard stopped a plan before anything changed.
type RefusedError struct{ Reasons []string }

func (e *RefusedError) Error() string {
	return "refused, and nothing was changed: " + strings.Join(e.Reasons, " ")
}

// ReadOnlyRefusal is the refusal of every plan in read-only mode.
const ReadOnlyRefusal = "Read-only mode is on."

// guard compares the inventory before the plan with the one after all of it.
func (e *Engine) guard(p *Plan, before, after *access.Inventory) {
	e.markSelf(p, before)
	if p.Changes() == 0 {
		return
	}
	if e.ReadOnly {
		p.refuse(ReadOnlyRefusal)
	}
	guardOwners(p, before, after)
	e.guardProtected(p, before, after)
	e.guardTeams(p, before, after)
	guardCustomRoles(p, before, after)
	if before.RoleMappings() && p.takesFrom(access.User) {
		p.warn("This organization has federation role mappings, which may grant a person's roles again at their next sign-in. Change the identity provider too.")
	}
	if e.Reader.Client.Credentials().Name() == "" {
		p.warn("The access token in use does not say whose it is, so the plan cannot tell whether it takes your own access.")
	}
}

func (p *Plan) refuse(reason string) {
	if !slices.Contains(p.Refusals, reason) {
		p.Refusals = append(p.Refusals, reason)
	}
}

func (p *Plan) warn(warning string) {
	if !slices.Contains(p.Warnings, warning) {
		p.Warnings = append(p.Warnings, warning)
	}
}

func (p *Plan) takesFrom(kind access.Kind) bool {
	return slices.ContainsFunc(p.Steps, func(s Step) bool { return s.Target.Kind == kind && !s.Action.Gives() && !s.Done })
}

// owners counts the active people who directly own a project, or the organization.
func owners(inv *access.Inventory, projectID string) int {
	role, count := models.ProjectOwner, 0
	if projectID == "" {
		role = models.OrgOwner
	}
	for _, user := range inv.Of(access.User) {
		if user.Status() == models.Active && slices.Contains(user.In(projectID), role) {
			count++
		}
	}
	return count
}

func guardOwners(p *Plan, before, after *access.Inventory) {
	if !p.takesFrom(access.User) {
		return
	}
	if !before.Has(access.Part{Kind: access.User}) && slices.ContainsFunc(p.Steps, func(s Step) bool {
		return s.Target.Kind == access.User && s.Project.ID == "" && !s.Action.Gives()
	}) {
		p.refuse("The organization's users could not be read, so it is unknown whether an owner would be left.")
	}
	if owners(before, "") > 0 && owners(after, "") == 0 {
		p.refuse(p.Org.Name + " would be left without an active human owner. Make someone else Organization Owner first.")
	}
	var orphaned []string
	for _, project := range before.Projects() {
		if owners(before, project.ID) > 0 && owners(after, project.ID) == 0 {
			orphaned = append(orphaned, project.Name)
		}
	}
	if len(orphaned) > 0 {
		p.warn("No person will be a direct Project Owner of " + words.Some(orphaned, 5) + ".")
	}
}

// guardTeams stops what Atlas would refuse only after earlier steps had done their harm.
func (e *Engine) guardTeams(p *Plan, before, after *access.Inventory) {
	for _, s := range p.Steps {
		switch {
		case s.Done:
		case s.Action == LeaveTeam && len(after.Members(s.Team.ID)) == 0 && s.Prior.Status != models.Expired && s.Prior.Status != models.Rejected:
			p.refuse(fmt.Sprintf("Team %s would have no member, and Atlas does not let the last one leave. Keep one, or delete the team.", s.Team.Name))
		case s.Action == Delete && s.Target.Kind == access.User:
			for _, team := range s.Prior.Teams {
				if len(before.Members(team.ID)) > 0 && len(after.Members(team.ID)) == 0 {
					p.warn(fmt.Sprintf("Team %s will have no member.", team.Name))
				}
			}
		case s.Action == Delete && s.Target.Kind == access.Team:
			if len(before.Gaps(access.PartsFor("", access.Team))) > 0 {
				p.refuse(fmt.Sprintf("Not all of the projects and members of team %s could be read, so deleting it might fail halfway.", s.Target.Name))
			}
			if self := e.self(before); self != nil && !slices.Contains(self.OrgRoles, models.OrgOwner) {
				p.refuse("Deleting a team needs Organization Owner. The credential in use would take it out of its projects and then fail.")
			}
		}
	}
}

func guardCustomRoles(p *Plan, before, after *access.Inventory) {
	for _, s := range p.Steps {
		if s.Action != Delete || s.Target.Kind != access.DatabaseRole {
			continue
		}
		for _, user := range after.UsersOf(s.Target) {
			stays := func(g models.DatabaseGrant) bool {
				role := access.Key{Kind: access.DatabaseRole, Parent: s.Project.ID, ID: g.Role}
				return before.Find(role) == nil || after.Find(role) != nil
			}
			if !slices.ContainsFunc(user.DatabaseGrants(), stays) && (user.DatabaseRole == nil || len(user.DatabaseRole.Actions) == 0) {
				p.refuse(fmt.Sprintf("Deleting custom role %s would leave %s with no role, which Atlas does not allow. Delete that first.", s.Target.Name, user.Label()))
			}
		}
	}
}

// guardProtected refuses a step on anything protected, and one that costs it access indirectly.
func (e *Engine) guardProtected(p *Plan, before, after *access.Inventory) {
	if len(e.Protect) == 0 {
		return
	}
	pattern := regexp.MustCompile("(?is)^(?:" + strings.Join(words.Map(e.Protect, func(entry string) string {
		return strings.ReplaceAll(regexp.QuoteMeta(entry), `\*`, ".*")
	}), "|") + ")$")
	check := func(label string, names ...string) {
		if slices.ContainsFunc(names, func(name string) bool { return name != "" && pattern.MatchString(name) }) {
			p.refuse(words.Sentence(label + " is under protect in the config"))
		}
	}
	checkProject := func(id string) { check("project "+before.ProjectName(id), id, before.ProjectName(id)) }
	for _, s := range p.Steps {
		if s.Done {
			continue
		}
		check("organization "+p.Org.Name, p.Org.ID, p.Org.Name)
		check(s.Target.Label(), s.Target.ID, s.Target.Name, s.Prior.Description)
		if s.Target.Kind == access.Secret || s.Target.Kind == access.Token {
			check("service account "+s.Target.Parent, s.Target.Parent)
		}
		checkProject(s.Project.ID)
		for _, team := range slices.Concat([]Named{s.Team}, s.Prior.Teams, s.Wanted.Teams) {
			check("team "+team.Name, team.ID, team.Name)
		}
		for id := range s.Wanted.ProjectRoles {
			checkProject(id)
		}
		affected := []*access.Principal{s.find(before)}
		if s.Target.Kind == access.Team {
			affected = append(affected, before.Members(s.Target.ID)...)
		}
		for _, victim := range affected {
			for _, grant := range lost(victim, before, after) {
				check(victim.Label(), victim.ID, victim.Name)
				// An organization role reaches every project without being part of any.
				if grant.Route != access.ViaOrgRole {
					checkProject(grant.ProjectID)
				}
			}
		}
		for _, user := range s.Prior.UsedBy {
			check(user.Label(), user.Name)
		}
		if s.Target.Kind.HoldsRoles() {
			for _, gap := range before.Gaps(s.surroundings()) {
				if gap.Kind != access.Invitation && (gap.Kind == access.User && s.Target.Kind == access.Team || gap.Scope != "" && (pattern.MatchString(gap.Scope) || pattern.MatchString(gap.ScopeName))) {
					p.refuse("It is unknown whether the plan touches something under protect. " + access.DescribeGaps([]access.Gap{gap})[0])
				}
			}
		}
	}
}

// lost returns the grants that p, which may be nil, has before and not after.
func lost(p *access.Principal, before, after *access.Inventory) []access.Grant {
	if p == nil {
		return nil
	}
	if now := after.Find(p.Key()); now != nil {
		return except(before.Grants(p), after.Grants(now))
	}
	return before.Grants(p)
}

// self returns the principal that the engine signs in as, if inv has it.
func (e *Engine) self(inv *access.Inventory) *access.Principal {
	name := e.Reader.Client.Credentials().Name()
	for _, kind := range []access.Kind{access.APIKey, access.ServiceAccount, access.User} {
		for _, p := range inv.Of(kind) {
			if p.Is(name) {
				return p
			}
		}
	}
	return nil
}

// markSelf finds the steps that remove or weaken the credential in use, and moves them last.
func (e *Engine) markSelf(p *Plan, inv *access.Inventory) {
	creds, self := e.Reader.Client.Credentials(), e.self(inv)
	weakens := func(s Step) bool {
		switch {
		case s.Done || s.Action.Gives():
			return false
		case s.Target.Kind == access.Token:
			return s.token != nil && s.token.value == creds.AccessToken
		case s.Target.Kind == access.Secret:
			secret := s.find(inv)
			return s.Target.Parent == creds.ClientID && (secret == nil || secret.Secret.Mask == "" || access.MaskFits(secret.Secret.Mask, creds.ClientSecret))
		case s.Target.Kind == access.Team:
			return self != nil && slices.Contains(self.TeamIDs, s.Target.ID)
		default:
			return s.Target.Is(creds.Name())
		}
	}
	weakened := map[access.Key]bool{}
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
		case s.Project.ID != "" || s.Team.ID != "" || s.Target.Kind == access.Team:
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
