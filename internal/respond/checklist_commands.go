package respond

import (
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// eventsCommand is the Atlas CLI's command for the records of an event's type, which hold more than the API's summary.
func (c *checklist) eventsCommand(e models.Event) string {
	where := "organizations list --orgId " + words.ShellQuote(c.inv.Org.ID)
	if e.ProjectID != "" {
		where = "projects list --projectId " + words.ShellQuote(e.ProjectID)
	}
	return "atlas events " + where + " --type " + words.ShellQuote(e.Type)
}

// commandIn writes a command for the project of an event, if it has one.
func (c *checklist) commandIn(e models.Event, args ...string) string {
	if e.ProjectID != "" {
		args = append(args, "--project", c.inv.ProjectName(e.ProjectID))
	}
	return c.org.Command(args...)
}

// commandAbout writes a command about a name. Atlas allows a name that looks like a flag.
func (c *checklist) commandAbout(name string, verb []string, flags ...string) string {
	if strings.HasPrefix(name, "-") {
		return c.org.Command(slices.Concat(verb, flags)...) + " -- " + words.ShellQuote(name)
	}
	return c.org.Command(slices.Concat(verb, []string{name}, flags)...)
}

func (c *checklist) removeUserCommand(user *kind.Principal, project string) string {
	return c.commandAbout(user.Name, []string{"remove", "db-user"}, "--project", project, "--auth-db", user.AuthDB())
}

func (c *checklist) newPasswordCommand(user *kind.Principal, project string) string {
	file := strings.Join(wordsOf(user.Name+" "+project+" password"), "-") + ".txt"
	return c.commandAbout(user.Name, []string{"contain"},
		"--project", project, "--auth-db", user.AuthDB(), "--kind", string(user.Kind), "--rotate", "--secret-file", file)
}

// strongestRoleRemoval returns the command and steps that remove the strongest direct role that an event can have given.
// role names that role. If there is no such role, role is empty and the command only shows the roles.
func (c *checklist) strongestRoleRemoval(p *kind.Principal, e models.Event) (role, command string, steps []plan.Step) {
	addsToProject := strings.HasSuffix(e.Type, "_GROUP")
	addsToTeam := strings.HasSuffix(e.Type, "_TEAM")
	grants := xslices.Filter(c.inv.Held(p, e.ProjectID), func(g kind.Grant) bool {
		isWeakest := g.Role == models.OrgMember || (g.Role == models.ProjectReadOnly && !addsToProject)
		return g.Route == kind.Direct && !isWeakest
	})
	name := p.UniqueName()
	if len(grants) == 0 || addsToTeam {
		return "", c.commandAbout(name, []string{"who"}, "--kind", string(p.Kind)), nil
	}

	order := slices.Concat(models.ProjectRoles(), models.OrgRoles())
	g := slices.MaxFunc(grants, func(a, b kind.Grant) int { return slices.Index(order, a.Role) - slices.Index(order, b.Role) })
	isOnlyRole := len(p.In(g.ProjectID)) == 1
	args := []string{"remove", "role", string(g.Role), "--" + string(p.Kind), name}
	switch {
	case g.ProjectID != "" && isOnlyRole:
		command = c.commandAbout(name, []string{"remove", string(p.Kind)}, "--project", c.inv.ProjectName(g.ProjectID))
	case g.ProjectID != "":
		command = c.org.Command(append(args, "--project", c.inv.ProjectName(g.ProjectID))...)
	case isOnlyRole:
		command = c.org.Command(append(args, "--org-wide", "--replace-with", string(models.OrgMember))...)
	default:
		command = c.org.Command(append(args, "--org-wide")...)
	}
	return c.describeRole(g), command, plan.CloseRoute(c.inv, p, g)
}
