package respond

import (
	"cmp"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// Task is something that an intruder did and that cannot be reversed safely, so that a person must see to it.
type Task struct {
	Group Group  `json:"group"`
	Text  string `json:"text"`
	// Command is ready to run. One that changes something shows its plan first.
	Command string `json:"command"`
	// Steps are what Command plans, if it plans any.
	Steps []plan.Step `json:"-"`
	org   company.Org
}

// Draft is the plan of the task's steps. secretFile is for a step that makes a new password.
func (t Task) Draft(secretFile string) plan.Draft {
	steps := slices.Clone(t.Steps)
	if steps[0].Action == plan.Rotate {
		steps[0].SecretFile = secretFile
	}
	return t.org.Draft(plan.Request{Steps: steps}, access.New(t.org.Org))
}

// checklist gathers the tasks of a trail, each once.
type checklist struct {
	links
	org   company.Org
	tasks []Task
	// seen has the text and command of each task.
	seen map[string]bool
}

// command writes a line of atlas-access.
func (c *checklist) command(args ...string) string { return c.org.Command(args...) }

func (c *checklist) note(group Group, text, command string, steps ...plan.Step) {
	task := Task{Group: group, Text: strings.TrimSuffix(text, ".") + ".", Command: command, Steps: steps, org: c.org}
	if !c.seen[task.Text+task.Command] {
		c.seen[task.Text+task.Command] = true
		c.tasks = append(c.tasks, task)
	}
}

// add puts down what is left to do about an action, unless the second plan covers it.
func (c *checklist) add(e models.Event, a Action) {
	// A team or a project has no plan that removes it, and nor has something that its event does not name.
	unlinked := a.Group == Created && e.Target == ""
	// The removal of something that no listing shows, such as a peering or an archive, may still be damage.
	givesNoAccess := (a.Group == Other && isRoutine(e.Type)) || (a.Group == Removed && familyOf(e.Type).group == Removed)
	needsReview := a.Review || givesNoAccess || a.Group == Other || raisesRoles[e.Type] != "" || unlinked
	if !needsReview || c.explained[e.ID] {
		return
	}
	deed := a.deed()
	switch {
	case unlinked:
		c.note(Rights, deed+". Find it in Atlas, and delete it if it is still there", c.events(e))
	case a.Group == Settings:
		c.note(a.Group, deed+". Set it back in Atlas", c.events(e))
	case a.Group == Data:
		c.note(a.Group, deed+". Find out what left", c.events(e))
	case givesNoAccess:
		c.note(Other, deed+". It gives no access, but check what it changed", c.events(e))
	case a.Group == Other:
		c.note(a.Group, "Find out whether "+e.Type+" opened a way in: atlas-access does not know that event", c.events(e))
	case e.Type == dbUserUpdated:
		c.addDatabaseUser(e, deed)
	case e.Type == certificateIssued:
		c.addCertificate(e)
	case raisesRoles[e.Type] != "":
		c.addRoles(e, deed)
	default:
		c.addOther(e, deed)
	}
}

// events is the Atlas CLI's command for the records of an event's type, which hold more than the API's summary.
func (c *checklist) events(e models.Event) string {
	where := "organizations list --orgId " + words.ShellQuote(c.inv.Org.ID)
	if e.ProjectID != "" {
		where = "projects list --projectId " + words.ShellQuote(e.ProjectID)
	}
	return "atlas events " + where + " --type " + words.ShellQuote(e.Type)
}

// in adds the scope of an event to a command's arguments.
func (c *checklist) in(e models.Event, args ...string) string {
	if e.ProjectID != "" {
		args = append(args, "--project", c.inv.ProjectName(e.ProjectID))
	}
	return c.command(args...)
}

// about writes a command about a name, which Atlas allows to look like a flag.
func (c *checklist) about(name string, verb []string, flags ...string) string {
	if strings.HasPrefix(name, "-") {
		return c.command(slices.Concat(verb, flags)...) + " -- " + words.ShellQuote(name)
	}
	return c.command(slices.Concat(verb, []string{name}, flags)...)
}

func (c *checklist) addDatabaseUser(e models.Event, deed string) {
	if e.Target == "" || !c.inv.Has(access.Part{Kind: kind.DatabaseUser, Scope: e.ProjectID}) {
		c.note(Rights, deed, c.in(e, "list", "db-users"))
	}
	for _, user := range c.databaseUsersOf(e) {
		if c.isStrong(user.Key()) {
			continue
		}
		who := user.Label() + " in " + c.inv.ProjectName(e.ProjectID)
		has := words.List(xslices.Map(user.DatabaseGrants(), models.DatabaseGrant.String))
		scope := []string{"--project", c.inv.ProjectName(e.ProjectID), "--auth-db", user.AuthDB()}
		if user.DatabaseUser().Auth.Password() {
			flags := slices.Concat(scope, []string{"--kind", string(user.Kind), "--rotate", "--secret-file", fileNameFor(user.Name, scope[1])})
			c.note(Rights, "Give "+who+" a new password, and check its roles: "+has, c.about(user.Name, []string{"contain"}, flags...),
				plan.NewSecret(user.Ref, ""))
		} else {
			c.note(Rights, "Check the roles of "+who+", and delete it if they are too many: "+has, c.about(user.Name, []string{"remove", "db-user"}, scope...),
				plan.Remove(user.Ref, ""))
		}
	}
}

func fileNameFor(names ...string) string {
	return strings.Join(append(wordsOf(strings.Join(names, " ")), "password"), "-") + ".txt"
}

func (c *checklist) addCertificate(e models.Event) {
	users := slices.DeleteFunc(slices.Clone(c.inv.Owned(kind.DatabaseUser, e.ProjectID)), func(p *kind.Principal) bool {
		return p.DatabaseUser().Auth.X509 != "MANAGED" || c.isStrong(p.Key())
	})
	task := "End the new certificate in " + c.inv.ProjectName(e.ProjectID) + " by deleting its user. "
	switch {
	case len(users) == 1:
		c.note(Rights, task+"Only "+users[0].Label()+" can have it",
			c.about(users[0].Name, []string{"remove", "db-user"}, "--project", c.inv.ProjectName(e.ProjectID), "--auth-db", users[0].AuthDB()),
			plan.Remove(users[0].Ref, ""))
	case len(users) > 1:
		c.note(Rights, task+"That is one of "+words.Some(xslices.Map(users, func(p *kind.Principal) string { return p.Name }), 5), c.in(e, "list", "db-users"))
	default:
		c.note(Rights, task+"No other user that can have it is listed", c.in(e, "list", "db-users"))
	}
}

func (c *checklist) addRoles(e models.Event, deed string) {
	k := raisesRoles[e.Type]
	name := e.Target
	if k == kind.Team {
		name = e.TeamID
	}
	if name == "" || !c.inv.HasAll(k) {
		c.note(Rights, deed+". Who holds what now is unknown", c.in(e, "list", k.Spec().Table.Plural))
		return
	}
	for _, p := range access.Matches(c.inv.Of(k), name) {
		if c.isStrong(p.Key()) || p.Status().Lapsed() {
			continue
		}
		grants := slices.DeleteFunc(c.inv.Grants(p), func(g kind.Grant) bool { return g.Route == kind.ViaOrgRole })
		held := xslices.Map(grants, func(g kind.Grant) string {
			text := g.Role.Label()
			if g.ProjectID != "" {
				text += " in " + c.inv.ProjectName(g.ProjectID)
			}
			if g.Route != kind.Direct {
				text += " through " + g.Way()
			}
			return text
		})
		command, steps := c.takeStrongest(p, e)
		c.note(Rights, "Check the roles of "+p.Label()+", since Atlas does not say which is new: "+cmp.Or(words.Some(held, 8), "no role"), command, steps...)
	}
}

// takeStrongest is the command that takes the strongest direct role that an event can have given, or else shows all.
func (c *checklist) takeStrongest(p *kind.Principal, e models.Event) (command string, steps []plan.Step) {
	grants := slices.DeleteFunc(c.inv.Held(p, e.ProjectID), func(g kind.Grant) bool {
		weakest := g.Role == models.OrgMember || (g.Role == models.ProjectReadOnly && !strings.HasSuffix(e.Type, "_GROUP"))
		return g.Route != kind.Direct || weakest
	})
	name := p.UniqueName()
	if len(grants) == 0 || strings.HasSuffix(e.Type, "_TEAM") {
		return c.about(name, []string{"who"}, "--kind", string(p.Kind)), nil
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
		return c.about(name, []string{"remove", string(p.Kind)}, scope...), steps
	case only:
		scope = append(scope, "--replace-with", string(models.OrgMember))
	}
	return c.command(append([]string{"remove", "role", string(g.Role), "--" + string(p.Kind), name}, scope...)...), steps
}

// addOther covers what was added and could not be tied to one thing, and the rest.
func (c *checklist) addOther(e models.Event, deed string) {
	for _, spec := range plantable() {
		if e.Type != spec.Origin.Added && e.Type != spec.Origin.Removed {
			continue
		}
		parent := parentOf(c.inv, spec, e)
		holder := kind.Key{Kind: spec.Holder, ID: parent}
		if spec.Home == kind.InHolder && (c.isStrong(holder) || (parent == "" && e.Target != "" && c.inv.HasAll(spec.Holder))) {
			return // Its holder goes, or is gone.
		}
		named := spec.Origin.Named
		if e.Type == spec.Origin.Added && named != nil && named(e) != "" {
			ref := kind.Ref{Kind: spec.Kind, Parent: parent, ID: named(e)}
			if c.inv.Has(access.PartOf(ref)) && c.inv.Find(ref.Key()) == nil {
				return // It is gone.
			}
		}
		table := cmp.Or(spec.Table, kind.IPEntry.Spec().Table)
		if spec.Restricts && e.Type == spec.Origin.Added && slices.ContainsFunc(c.inv.Owned(spec.Kind, parent), func(p *kind.Principal) bool { return c.items[p.Key()].stays }) {
			return // addLastEntries has it.
		}
		if spec.Restricts && c.inv.Has(access.Part{Kind: spec.Kind, Scope: parent}) && len(c.inv.Owned(spec.Kind, parent)) == 0 {
			c.note(Rights, deed+". The list is now empty, which admits every address unless the organization requires lists. Add yours in Atlas", c.in(e, "list", table.Plural))
			return
		}
		c.note(Rights, deed+". The second plan does not cover it", c.in(e, "list", table.Plural))
		return
	}
	c.note(Rights, deed, c.events(e))
}

// addLastEntries names the planted entries that a sweep must leave.
func (c *checklist) addLastEntries() {
	for _, item := range c.sorted() {
		holder := c.inv.Find(item.Target.Holder().Key())
		if item.stays && holder != nil {
			c.note(Rights, item.Label()+" is the intruder's, and the last of its list. Add your own address in Atlas, then delete it",
				c.command("remove", "ip-entry", item.Target.Name, "--"+string(holder.Kind), holder.UniqueName()), plan.Remove(item.Target, ""))
		}
	}
}

// addBorrowed names the service accounts that the intruder gave a secret, and that have acted since.
func (c *checklist) addBorrowed(events []models.Event, actors lineage) {
	for i, e := range events {
		if e.Type != secretAdded || e.Target == "" || actors.actorOf(e) == "" || actors.at(e.Target, e.Time).strength == Strong {
			continue
		}
		acted := slices.ContainsFunc(events[i+1:], func(later models.Event) bool { return strings.EqualFold(actors.actorOf(later), e.Target) })
		if acted {
			text := "Service account " + accountName(c.inv, e.Target) + " has acted since it was given a secret, and that may have been the intruder. Trace it"
			c.note(Rights, text, c.command("contain", e.Target, "--dry-run", "--since", words.Stamp(e.Time)))
		}
	}
}
