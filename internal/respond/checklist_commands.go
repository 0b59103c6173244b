package respond

import (
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

// command writes a line of atlas-access.
func (c *checklist) command(args ...string) string { return c.org.Command(args...) }

// eventsCommand is the Atlas CLI's command for the records of an event's type, which hold more than the API's summary.
func (c *checklist) eventsCommand(e models.Event) string {
	where := "organizations list --orgId " + words.ShellQuote(c.inv.Org.ID)
	if e.ProjectID != "" {
		where = "projects list --projectId " + words.ShellQuote(e.ProjectID)
	}
	return "atlas events " + where + " --type " + words.ShellQuote(e.Type)
}

// commandIn adds the scope of an event to a command's arguments.
func (c *checklist) commandIn(e models.Event, args ...string) string {
	if e.ProjectID != "" {
		args = append(args, "--project", c.inv.ProjectName(e.ProjectID))
	}
	return c.command(args...)
}

// commandAbout writes a command about a name, which Atlas allows to look like a flag.
func (c *checklist) commandAbout(name string, verb []string, flags ...string) string {
	if strings.HasPrefix(name, "-") {
		return c.command(slices.Concat(verb, flags)...) + " -- " + words.ShellQuote(name)
	}
	return c.command(slices.Concat(verb, []string{name}, flags)...)
}

func fileNameFor(names ...string) string {
	return strings.Join(append(wordsOf(strings.Join(names, " ")), "password"), "-") + ".txt"
}

// strongestRoleRemoval is the command that takes the strongest direct role that an event can have given, or else shows all.
func (c *checklist) strongestRoleRemoval(p *kind.Principal, e models.Event) (command string, steps []plan.Step) {
	grants := slices.DeleteFunc(c.inv.Held(p, e.ProjectID), func(g kind.Grant) bool {
		weakest := g.Role == models.OrgMember || (g.Role == models.ProjectReadOnly && !strings.HasSuffix(e.Type, "_GROUP"))
		return g.Route != kind.Direct || weakest
	})
	name := p.UniqueName()
	if len(grants) == 0 || strings.HasSuffix(e.Type, "_TEAM") {
		return c.commandAbout(name, []string{"who"}, "--kind", string(p.Kind)), nil
	}
	order := slices.Concat(models.ProjectRoles(), models.OrgRoles())
	g := slices.MaxFunc(grants, func(a, b kind.Grant) int { return slices.Index(order, a.Role) - slices.Index(order, b.Role) })
	scope := []string{"--org-wide"}
	only := len(p.In(g.ProjectID)) == 1
	if g.ProjectID != "" {
		scope = []string{"--project", c.inv.ProjectName(g.ProjectID)}
	}
	steps = plan.CloseRoute(c.inv, p, g)
	switch {
	case only && g.ProjectID != "":
		return c.commandAbout(name, []string{"remove", string(p.Kind)}, scope...), steps
	case only:
		scope = append(scope, "--replace-with", string(models.OrgMember))
	}
	return c.command(append([]string{"remove", "role", string(g.Role), "--" + string(p.Kind), name}, scope...)...), steps
}
