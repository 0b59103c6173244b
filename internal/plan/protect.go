package plan

import (
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/words"
)

// guardProtected refuses a step on anything protected, and one that costs it access indirectly.
func (e *Engine) guardProtected(p *Plan, before, after *access.Inventory) {
	if len(e.Protect) == 0 {
		return
	}
	pattern := words.Pattern(e.Protect...)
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
			if victim != nil && s.Action == Delete {
				check(victim.Label(), victim.ID, victim.Name)
			}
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
		for _, gap := range before.Gaps(s.surroundings()) {
			// The organization's listings name what a step reaches beyond one project, and a team's members.
			wide := gap.Scope == "" && (s.Project.ID == "" || s.Target.Kind == access.Team)
			if s.Target.Kind.HoldsRoles() && gap.Kind != access.Invitation &&
				(wide || gap.Scope != "" && (pattern.MatchString(gap.Scope) || pattern.MatchString(gap.ScopeName))) {
				p.refuse("It is unknown whether the plan touches something under protect. " + access.DescribeGaps([]access.Gap{gap})[0])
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
