package respond

import (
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

// checklist collects the tasks of a trail, each once.
type checklist struct {
	links
	org   company.Org
	tasks []Task
	seen  map[taskKey]bool
}

// taskKey is all that the user sees of a task.
type taskKey struct{ text, command string }

func (c *checklist) addTask(group Group, text, command string, steps ...plan.Step) {
	key := taskKey{text: strings.TrimSuffix(text, ".") + ".", command: command}
	if c.seen[key] {
		return
	}
	c.seen[key] = true
	c.tasks = append(c.tasks, Task{Group: group, Text: key.text, Command: command, Steps: steps, org: c.org})
}

// add adds the task for an action, unless the plan for the strong links covers the action.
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
		c.addTask(Rights, description+". Find the new item in Atlas, and delete it if it still exists", c.eventsCommand(e))
	case a.Group == Settings:
		c.addTask(a.Group, description+". Undo this change in Atlas. The command only lists the events", c.eventsCommand(e))
	case a.Group == Data:
		c.addTask(a.Group, description+". Find out which data was exposed, if any", c.eventsCommand(e))
	case givesNoAccess:
		c.addTask(Other, description+". This change gives no access, but check its effect", c.eventsCommand(e))
	case a.Group == Other:
		c.addTask(a.Group, "Find out whether "+e.Type+" gave anyone access: atlas-access does not know this event type", c.eventsCommand(e))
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

// addDatabaseUser is for a changed database user. The event does not say whether its password or its roles changed.
func (c *checklist) addDatabaseUser(e models.Event, description string) {
	if e.Target == "" || !c.inv.Has(access.Part{Kind: kind.DatabaseUser, Scope: e.ProjectID}) {
		c.addTask(Rights, description, c.commandIn(e, "list", "db-users"))
	}
	project := c.inv.ProjectName(e.ProjectID)
	for _, user := range c.databaseUsersOf(e) {
		if c.isStrong(user.Key()) {
			continue
		}
		who := user.Label() + " in " + project
		roles := words.List(xslices.Map(user.DatabaseGrants(), models.DatabaseGrant.String))
		if user.DatabaseUser().Auth.Password() {
			text := "Give " + who + " a new password, and check its roles: " + roles
			c.addTask(Rights, text, c.newPasswordCommand(user, project), plan.NewSecret(user.Ref, ""))
		} else {
			text := "Check the roles of " + who + ", and delete the user if it has too much access: " + roles
			c.addTask(Rights, text, c.removeUserCommand(user, project), plan.Remove(user.Ref, ""))
		}
	}
}

// addCertificate is for an issued certificate. The event does not name its user.
func (c *checklist) addCertificate(e models.Event) {
	users := xslices.Filter(c.inv.Owned(kind.DatabaseUser, e.ProjectID), func(p *kind.Principal) bool {
		return hasAtlasCertificate(p) && !c.isStrong(p.Key())
	})
	project := c.inv.ProjectName(e.ProjectID)
	task := "To stop the new certificate in " + project + " from working, delete its database user. "
	switch len(users) {
	case 0:
		c.addTask(Rights, task+"No other listed user can have the certificate", c.commandIn(e, "list", "db-users"))
	case 1:
		user := users[0]
		task += "Only " + user.Label() + " can have the certificate"
		c.addTask(Rights, task, c.removeUserCommand(user, project), plan.Remove(user.Ref, ""))
	default:
		names := xslices.Map(users, func(p *kind.Principal) string { return p.Name })
		c.addTask(Rights, task+"The certificate belongs to one of "+words.Some(names, 5), c.commandIn(e, "list", "db-users"))
	}
}

// addRoles is for an event that may have given a role. The event does not say which role.
func (c *checklist) addRoles(e models.Event, description string) {
	k := raisesRoles[e.Type]
	name := e.Target
	if k == kind.Team {
		name = e.TeamID
	}
	if name == "" || !c.inv.HasAll(k) {
		c.addTask(Rights, description+". The current roles are not known", c.commandIn(e, "list", k.Spec().Table.Plural))
		return
	}

	for _, p := range access.Matches(c.inv.Of(k), name) {
		if c.isStrong(p.Key()) || p.Status().Lapsed() {
			continue
		}
		text := "Check the roles of " + p.Label() + ". Atlas does not say which role is new. The roles now: " + c.describeRoles(p)
		role, command, steps := c.strongestRoleRemoval(p, e)
		if role != "" {
			text += ". If " + role + " is the new role, run the command"
		}
		c.addTask(Rights, text, command, steps...)
	}
}

func (c *checklist) describeRoles(p *kind.Principal) string {
	var roles []string
	for _, g := range c.inv.Grants(p) {
		if g.Route == kind.ViaOrgRole {
			continue
		}
		text := c.describeRole(g)
		if g.Route != kind.Direct {
			text += " through " + g.Way()
		}
		roles = append(roles, text)
	}
	if len(roles) == 0 {
		return "no role"
	}
	return words.Some(roles, 8)
}

func (c *checklist) describeRole(g kind.Grant) string {
	if g.ProjectID == "" {
		return g.Role.Label()
	}
	return g.Role.Label() + " in " + c.inv.ProjectName(g.ProjectID)
}

// addOther is for every other change of rights.
func (c *checklist) addOther(e models.Event, description string) {
	for _, spec := range kindsWithOrigin() {
		if e.Type == spec.Origin.Added || e.Type == spec.Origin.Removed {
			c.addListChange(spec, e, description)
			return
		}
	}
	c.addTask(Rights, description, c.eventsCommand(e))
}

// addListChange is for an IP entry, a secret or an AI model key that was added or removed, and that no strong link covers.
func (c *checklist) addListChange(spec *kind.Spec, e models.Event, description string) {
	parent := parentOf(c.inv, spec, e)
	if c.holderEnds(spec, e) || c.additionIsGone(spec, e) {
		return
	}
	entries := c.inv.Owned(spec.Kind, parent)
	mustStay := func(p *kind.Principal) bool { return c.items[p.Key()].mustStay }
	if spec.Restricts && e.Type == spec.Origin.Added && slices.ContainsFunc(entries, mustStay) {
		return // addLastEntries has it.
	}

	advice := "The clean-up plan does not cover this change"
	isEmpty := len(entries) == 0 && c.inv.Has(access.Part{Kind: spec.Kind, Scope: parent})
	if spec.Restricts && isEmpty {
		advice = "The access list is now empty, which allows every address unless the organization requires access lists. " +
			"Add your own address in Atlas"
	}
	table := spec.Table
	if table == nil {
		table = kind.IPEntry.Spec().Table
	}
	c.addTask(Rights, description+". "+advice, c.commandIn(e, "list", table.Plural))
}

// holderEnds reports whether the credential that an event changed is gone, or is in the plan for the strong links.
func (c *checklist) holderEnds(spec *kind.Spec, e models.Event) bool {
	if spec.Home != kind.InHolder {
		return false
	}
	holder := parentOf(c.inv, spec, e)
	isGone := holder == "" && e.Target != "" && c.inv.HasAll(spec.Holder)
	return isGone || c.isStrong(kind.Key{Kind: spec.Holder, ID: holder})
}

// additionIsGone reports whether an event names what it added, and the listing shows that this is gone.
func (c *checklist) additionIsGone(spec *kind.Spec, e models.Event) bool {
	if e.Type != spec.Origin.Added || spec.Origin.Named == nil || spec.Origin.Named(e) == "" {
		return false
	}
	ref := kind.Ref{Kind: spec.Kind, Parent: parentOf(c.inv, spec, e), ID: spec.Origin.Named(e)}
	return c.inv.Has(access.PartOf(ref)) && c.inv.Find(ref.Key()) == nil
}

// addLastEntries adds a task for each IP entry of the intruder that keepLastEntry kept out of the plan.
func (c *checklist) addLastEntries() {
	for _, item := range c.sorted() {
		holder := c.inv.Find(item.Target.Holder().Key())
		if !item.mustStay || holder == nil {
			continue
		}
		text := item.Label() + " was added by the intruder, and is the last entry of its access list. " +
			"Add your own address in Atlas, then delete the intruder's entry"
		command := c.org.Command("remove", "ip-entry", item.Target.Name, "--"+string(holder.Kind), holder.UniqueName())
		c.addTask(Rights, text, command, plan.Remove(item.Target, ""))
	}
}

// addAccountsGivenASecret adds a task for each service account that the intruder gave a secret, and that has acted since.
func (c *checklist) addAccountsGivenASecret(events []models.Event, actors lineage) {
	for i, e := range events {
		account := e.Target
		if e.Type != secretAdded || account == "" || actors.actorOf(e) == "" {
			continue
		}
		isTracedAlready := actors.at(account, e.Time).strength == Strong
		isByAccount := func(later models.Event) bool { return strings.EqualFold(actors.actorOf(later), account) }
		if isTracedAlready || !slices.ContainsFunc(events[i+1:], isByAccount) {
			continue
		}
		text := "Service account " + accountName(c.inv, account) +
			" has been used since it was given a secret, possibly by the intruder. Trace the account"
		c.addTask(Rights, text, c.org.Command("contain", account, "--dry-run", "--since", words.Stamp(e.Time)))
	}
}
