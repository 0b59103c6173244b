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

func (c *checklist) addTask(group Group, text, command string, steps ...plan.Step) {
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
	description := a.description()
	switch {
	case unlinked:
		c.addTask(Rights, description+". Find it in Atlas, and delete it if it is still there", c.eventsCommand(e))
	case a.Group == Settings:
		c.addTask(a.Group, description+". Set it back in Atlas", c.eventsCommand(e))
	case a.Group == Data:
		c.addTask(a.Group, description+". Find out what left", c.eventsCommand(e))
	case givesNoAccess:
		c.addTask(Other, description+". It gives no access, but check what it changed", c.eventsCommand(e))
	case a.Group == Other:
		c.addTask(a.Group, "Find out whether "+e.Type+" opened a way in: atlas-access does not know that event", c.eventsCommand(e))
	case e.Type == dbUserUpdated:
		c.addDatabaseUser(e, description)
	case e.Type == certificateIssued:
		c.addCertificate(e)
	case raisesRoles[e.Type] != "":
		c.addRoles(e, description)
	default:
		c.addOther(e, description)
	}
}

func (c *checklist) addDatabaseUser(e models.Event, description string) {
	if e.Target == "" || !c.inv.Has(access.Part{Kind: kind.DatabaseUser, Scope: e.ProjectID}) {
		c.addTask(Rights, description, c.commandIn(e, "list", "db-users"))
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
			c.addTask(Rights, "Give "+who+" a new password, and check its roles: "+has, c.commandAbout(user.Name, []string{"contain"}, flags...),
				plan.NewSecret(user.Ref, ""))
		} else {
			c.addTask(Rights, "Check the roles of "+who+", and delete it if they are too many: "+has, c.commandAbout(user.Name, []string{"remove", "db-user"}, scope...),
				plan.Remove(user.Ref, ""))
		}
	}
}

func (c *checklist) addCertificate(e models.Event) {
	users := slices.DeleteFunc(slices.Clone(c.inv.Owned(kind.DatabaseUser, e.ProjectID)), func(p *kind.Principal) bool {
		return p.DatabaseUser().Auth.X509 != "MANAGED" || c.isStrong(p.Key())
	})
	task := "End the new certificate in " + c.inv.ProjectName(e.ProjectID) + " by deleting its user. "
	switch {
	case len(users) == 1:
		c.addTask(Rights, task+"Only "+users[0].Label()+" can have it",
			c.commandAbout(users[0].Name, []string{"remove", "db-user"}, "--project", c.inv.ProjectName(e.ProjectID), "--auth-db", users[0].AuthDB()),
			plan.Remove(users[0].Ref, ""))
	case len(users) > 1:
		c.addTask(Rights, task+"That is one of "+words.Some(xslices.Map(users, func(p *kind.Principal) string { return p.Name }), 5), c.commandIn(e, "list", "db-users"))
	default:
		c.addTask(Rights, task+"No other user that can have it is listed", c.commandIn(e, "list", "db-users"))
	}
}

func (c *checklist) addRoles(e models.Event, description string) {
	k := raisesRoles[e.Type]
	name := e.Target
	if k == kind.Team {
		name = e.TeamID
	}
	if name == "" || !c.inv.HasAll(k) {
		c.addTask(Rights, description+". Who holds what now is unknown", c.commandIn(e, "list", k.Spec().Table.Plural))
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
		command, steps := c.strongestRoleRemoval(p, e)
		c.addTask(Rights, "Check the roles of "+p.Label()+", since Atlas does not say which is new: "+cmp.Or(words.Some(held, 8), "no role"), command, steps...)
	}
}

// addOther covers what was added and could not be tied to one thing, and the rest.
func (c *checklist) addOther(e models.Event, description string) {
	for _, spec := range kindsWithOrigin() {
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
		if spec.Restricts && e.Type == spec.Origin.Added && slices.ContainsFunc(c.inv.Owned(spec.Kind, parent), func(p *kind.Principal) bool { return c.items[p.Key()].mustStay }) {
			return // addLastEntries has it.
		}
		if spec.Restricts && c.inv.Has(access.Part{Kind: spec.Kind, Scope: parent}) && len(c.inv.Owned(spec.Kind, parent)) == 0 {
			c.addTask(Rights, description+". The list is now empty, which admits every address unless the organization requires lists. Add yours in Atlas", c.commandIn(e, "list", table.Plural))
			return
		}
		c.addTask(Rights, description+". The second plan does not cover it", c.commandIn(e, "list", table.Plural))
		return
	}
	c.addTask(Rights, description, c.eventsCommand(e))
}

// addLastEntries names the planted entries that a sweep must leave.
func (c *checklist) addLastEntries() {
	for _, item := range c.sorted() {
		holder := c.inv.Find(item.Target.Holder().Key())
		if item.mustStay && holder != nil {
			c.addTask(Rights, item.Label()+" is the intruder's, and the last of its list. Add your own address in Atlas, then delete it",
				c.command("remove", "ip-entry", item.Target.Name, "--"+string(holder.Kind), holder.UniqueName()), plan.Remove(item.Target, ""))
		}
	}
}

// addAccountsGivenASecret names the service accounts that the intruder gave a secret, and that have acted since.
func (c *checklist) addAccountsGivenASecret(events []models.Event, actors lineage) {
	for i, e := range events {
		if e.Type != secretAdded || e.Target == "" || actors.actorOf(e) == "" || actors.at(e.Target, e.Time).strength == Strong {
			continue
		}
		acted := slices.ContainsFunc(events[i+1:], func(later models.Event) bool { return strings.EqualFold(actors.actorOf(later), e.Target) })
		if acted {
			text := "Service account " + accountName(c.inv, e.Target) + " has acted since it was given a secret, and that may have been the intruder. Trace it"
			c.addTask(Rights, text, c.command("contain", e.Target, "--dry-run", "--since", words.Stamp(e.Time)))
		}
	}
}
