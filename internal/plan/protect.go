package plan

import (
	"context"
	"regexp"
	"slices"
	"time"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
)

// protection compares what a plan would do with the protect list.
type protection struct {
	plan          *Plan
	pattern       *regexp.Regexp
	before, after *access.Inventory
	now           time.Time
}

func (e *Engine) protection(p *Plan, before, after *access.Inventory) protection {
	return protection{plan: p, pattern: words.Pattern(e.Protect...), before: before, after: after, now: e.Now()}
}

// guardProtected refuses a step on anything protected, and one after which anything protected has less access.
func (e *Engine) guardProtected(p *Plan, before, after *access.Inventory) {
	if len(e.Protect) == 0 {
		return
	}
	g := e.protection(p, before, after)
	for _, s := range p.Steps {
		if !s.Done {
			g.checkNamed(s.Step)
			g.checkEffects(s.Step)
			g.checkGaps(s.Step)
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

// checkNamed checks the organization, and the target, projects and teams that a step names.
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

// checkEffects checks each principal that loses access by a step, and each project in which it does.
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

// checkAccount checks the holder of a secret, token or IP entry.
// A service account that loses its last working secret loses its projects, so those are checked too.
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
	if hasWorkingSecret(g.before, account.ID, g.now) && !hasWorkingSecret(g.after, account.ID, g.now) {
		g.checkProjectsOf(g.before.Grants(account))
	}
}

// checkGaps refuses a step if its effect on something protected could not be read.
func (g protection) checkGaps(s Step) {
	for _, gap := range g.before.Gaps(slices.Concat(effectParts(s), protectParts(s))) {
		if g.mayHideProtected(gap, s) {
			g.plan.touchProtected(unknownProtection + access.DescribeGaps([]access.Gap{gap})[0])
		}
	}
}

func (g protection) mayHideProtected(gap access.Gap, s Step) bool {
	switch {
	case gap.Part().Kind == kind.Invitation && !s.deletes(kind.Invitation):
		return false // The step changes no invitation.
	case s.deletes(kind.DatabaseRole):
		return gap.Part().Topic != access.Projects // The project's listings name the role's holders.
	case gap.Scope == "":
		// The organization's listings name what a step reaches beyond one project, and a team's members.
		return s.Project.ID == "" || s.spec().HasDependents
	default:
		return g.matches(gap.Scope, gap.ScopeName)
	}
}

const unknownProtection = "It is unknown whether the plan touches something under protect. "

// guardTokens is guardProtected for a plan that only revokes tokens. Such a plan names no organization,
// so each token's account is looked for in every organization.
func (e *Engine) guardTokens(ctx context.Context, p *Plan) {
	if len(e.Protect) == 0 || p.Org.ID != "" || len(p.Steps) == 0 {
		return
	}
	ctx = api.Urgent(ctx)
	var unread []string
	orgs, err := e.Reader.Orgs(ctx)
	if err != nil {
		unread = append(unread, access.Explain(err, ""))
	}

	notFound := p.BareSteps()
	parts := protectParts(notFound[0])
	for _, org := range orgs {
		inv := e.Reader.Read(ctx, access.New(org), parts, nil)
		unread = append(unread, access.DescribeGaps(inv.Gaps(parts))...)
		g := e.protection(p, inv, inv)

		var elsewhere []Step
		for _, s := range notFound {
			if inv.Find(s.Target.Holder().Key()) == nil {
				elsewhere = append(elsewhere, s)
				continue
			}
			g.checkNamed(s)
			g.checkAccount(s)
		}
		notFound = elsewhere
	}
	if len(notFound) > 0 && len(unread) > 0 {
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
