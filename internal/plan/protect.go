package plan

import (
	"context"
	"regexp"
	"slices"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
)

// protection holds a plan against the protect list, by what the plan would do.
type protection struct {
	plan          *Plan
	pattern       *regexp.Regexp
	before, after *access.Inventory
	engine        *Engine
}

// guardProtected refuses a step on anything protected, and one after which anything protected has less access.
func (e *Engine) guardProtected(p *Plan, before, after *access.Inventory) {
	if len(e.Protect) == 0 {
		return
	}
	g := protection{plan: p, pattern: words.Pattern(e.Protect...), before: before, after: after, engine: e}
	for _, s := range p.Steps {
		if !s.Done {
			g.checkNamed(s)
			g.checkEffects(s)
			g.checkGaps(s)
		}
	}
}

// touchProtected refuses the plan, unless it overrides protect.
func (p *Plan) touchProtected(reason string) {
	p.Protected = sets.Union(p.Protected, []string{reason})
	if !p.OverrideProtect {
		p.refuse(reason)
	}
}

func (g protection) matches(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return name != "" && g.pattern.MatchString(name) })
}

func (g protection) check(label string, names ...string) {
	if g.matches(names...) {
		g.plan.touchProtected(words.Sentence(label + " is under protect in the config"))
	}
}

func (g protection) checkProject(id string) {
	g.check("project "+g.before.ProjectName(id), id, g.before.ProjectName(id))
}

// checkNamed covers all that a step names.
func (g protection) checkNamed(s Step) {
	g.check("organization "+g.before.Org.Name, g.before.Org.ID, g.before.Org.Name)
	g.check(s.Target.Label(), s.Target.ID, s.Target.Name, s.Prior.Description)
	g.checkProject(s.Project.ID)
	for _, team := range slices.Concat([]kind.Named{s.Team}, s.Prior.Teams, s.Wanted.Teams) {
		g.check("team "+team.Name, team.ID, team.Name)
	}
	for id := range s.Wanted.ProjectRoles {
		g.checkProject(id)
	}
}

// checkEffects covers whoever loses by a step.
func (g protection) checkEffects(s Step) {
	affected := append([]*kind.Principal{s.find(g.before)}, g.before.Members(s.Target.ID)...)
	if s.spec().Home == kind.InHolder {
		g.checkAccount(s)
	}
	for _, p := range affected {
		grants := lost(p, g.before, g.after)
		if p != nil && (s.Action == Delete || len(grants) > 0) {
			g.check(p.Label(), p.ID, p.Name)
		}
		g.checkProjectsOf(grants)
	}
	for _, holder := range s.Prior.UsedBy {
		g.check(holder.Label(), holder.ID, holder.Name)
	}
}

func (g protection) checkProjectsOf(grants []kind.Grant) {
	for _, grant := range grants {
		// An organization role reaches every project without being part of any.
		if grant.Route != kind.ViaOrgRole {
			g.checkProject(grant.ProjectID)
		}
	}
}

// checkAccount covers the holder of a secret, token or IP entry. Without a secret that works, an account loses every project.
func (g protection) checkAccount(s Step) {
	account := g.before.Find(s.Target.Holder().Key())
	if account == nil {
		g.check(s.Target.Holder().Label(), s.Target.Parent)
		return
	}
	g.check(account.Label(), account.ID, account.Name)
	if account.Kind.Spec().Naming.ByDescription {
		g.check(account.Label(), account.Description())
	}
	works := func(p *kind.Principal) bool { return !p.SecretInfo().Expired(g.engine.Now()) }
	if slices.ContainsFunc(g.before.Owned(kind.Secret, account.ID), works) && !slices.ContainsFunc(g.after.Owned(kind.Secret, account.ID), works) {
		g.checkProjectsOf(g.before.Grants(account))
	}
}

// checkGaps refuses a step whose effect on something protected could not be read.
func (g protection) checkGaps(s Step) {
	for _, gap := range g.before.Gaps(slices.Concat(s.effects(), s.protectParts())) {
		matters := false
		switch {
		case gap.Part().Kind == kind.Invitation && !s.cancelsLegacyInvitation():
		case s.deletesCustomRole():
			matters = gap.Part().Topic != access.Projects // The project's listings name the role's holders.
		case gap.Scope == "":
			// The organization's listings name what a step reaches beyond one project, and a team's members.
			matters = s.Project.ID == "" || s.spec().HasDependents
		default:
			matters = g.matches(gap.Scope, gap.ScopeName)
		}
		if matters {
			g.plan.touchProtected(unknownProtection + access.DescribeGaps([]access.Gap{gap})[0])
		}
	}
}

const unknownProtection = "It is unknown whether the plan touches something under protect. "

// guardTokens protects the accounts of a plan that names no organization, by looking for them in each.
func (e *Engine) guardTokens(ctx context.Context, p *Plan) {
	if len(e.Protect) == 0 || p.Org.ID != "" || len(p.Steps) == 0 {
		return
	}
	ctx = api.Urgent(ctx)
	orgs, err := e.Reader.Orgs(ctx)
	parts := p.Steps[0].protectParts()
	var unread []string
	if err != nil {
		unread = append(unread, access.Explain(err, ""))
	}
	unplaced := slices.Clone(p.Steps)
	for _, org := range orgs {
		inv := e.Reader.Read(ctx, access.New(org), parts, nil)
		unread = append(unread, access.DescribeGaps(inv.Gaps(parts))...)
		g := protection{plan: p, pattern: words.Pattern(e.Protect...), before: inv, after: inv, engine: e}
		unplaced = slices.DeleteFunc(unplaced, func(s Step) bool {
			here := inv.Find(s.Target.Holder().Key()) != nil
			if here {
				g.checkNamed(s)
				g.checkAccount(s)
			}
			return here
		})
	}
	if len(unplaced) > 0 && len(unread) > 0 {
		p.refuse(unknownProtection + unread[0])
	}
}

// lost returns the grants that p, which may be nil, has before and not after.
func lost(p *kind.Principal, before, after *access.Inventory) []kind.Grant {
	if p == nil {
		return nil
	}
	now := after.Find(p.Key())
	if now != nil {
		return sets.Without(before.Grants(p), after.Grants(now))
	}
	return before.Grants(p)
}
