// Package audit ranks what in an inventory deserves a look. A rule that rests on something
// being absent stays silent where that could not be read.
package audit

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// Level is how much a finding matters.
type Level string

// The levels.
const (
	High   Level = "high"
	Medium Level = "medium"
	Low    Level = "low"
)

// Levels lists the levels, highest first.
func Levels() []Level { return []Level{High, Medium, Low} }

// Rank is 0 for the highest level.
func (l Level) Rank() int { return slices.Index(Levels(), l) }

// DefaultStaleAfter is the time without use after which a principal is stale, unless Options says otherwise.
const DefaultStaleAfter = 90 * words.Day

// Options is what the rules judge by.
type Options struct {
	StaleAfter time.Duration
	// Domains are the organization's own e-mail domains. If there are none, no address is reported as outside.
	Domains []string
	// Silenced has the reason for each accepted finding, by its ID. A * stands for any text.
	Silenced map[string]string
	// InUse is the name of the credential in use, which no fix touches.
	InUse string
	// Protect is the config's list of what no plan may touch.
	Protect []string
	// Staff, if set, is the roster that the members are compared with.
	Staff *Staff
}

// Finding is one thing that deserves a look.
type Finding struct {
	// ID is the rule and the subject, and stays the same from one audit to the next.
	ID    string `json:"id"`
	Rule  string `json:"rule"`
	Level Level  `json:"level"`
	// Subject is empty for a finding about the organization.
	Subject  kind.Ref   `json:"subject,omitzero"`
	Project  kind.Named `json:"project,omitzero"`
	Evidence string     `json:"evidence"`
	// Fix is the steps that would resolve the finding. It may be empty.
	Fix []plan.Step `json:"fix"`
	// Silenced is the reason for which it was accepted.
	Silenced string `json:"silenced,omitempty"`
}

// About names the finding's subject and project.
func (f Finding) About() string {
	switch {
	case f.Subject.Kind == "":
		return "the organization"
	case f.Project.ID == "":
		return f.Subject.Label()
	default:
		return f.Subject.Label() + " in " + f.Project.Name
	}
}

// Remedy words the fix.
func (f Finding) Remedy() string {
	if len(f.Fix) == 2 && f.Fix[0].Action == plan.AddRole {
		return "Replace " + words.Roles(f.Fix[1].Roles) + " with " + words.Roles(f.Fix[0].Roles)
	}
	return strings.Join(xslices.Map(f.Fix, plan.Step.Sentence), "; ")
}

// KeyParts lists what the rules need beyond the inventory: the organization's settings, and the access list of
// each key and service account. Reading those lists uses the same rate limits as deleting keys and accounts.
func KeyParts(projectID string) []access.Part {
	lists := access.PartsFor(projectID, kind.KeyIPEntry, kind.AccountIPEntry)
	if projectID != "" {
		return lists
	}
	return append([]access.Part{{Topic: access.Settings}}, lists...)
}

// Run returns the findings in a project or, for an empty ID, the organization, highest first.
func Run(inv *access.Inventory, projectID string, options Options, now time.Time) []Finding {
	options.StaleAfter = cmp.Or(options.StaleAfter, DefaultStaleAfter)
	a := &auditor{Options: options, inv: inv, projectID: projectID, now: now, findings: []Finding{}}
	checks := []func(){
		a.roster,
		a.people,
		a.invitations,
		a.owners,
		a.keys,
		a.secrets,
		a.databaseUsers,
		a.redundantRoles,
		a.emptyTeams,
		a.unusedRoles,
		a.openProjects,
		a.openCredentials,
		a.settings,
		a.aiKeys,
		a.mcpConfigs,
		a.signOnRules,
	}
	for _, check := range checks {
		check()
	}

	silence(a.findings, options.Silenced)
	slices.SortStableFunc(a.findings, func(x, y Finding) int { return cmp.Compare(x.Level.Rank(), y.Level.Rank()) })
	return a.findings
}

// silence gives each finding the reason of the entry that matches its ID. Of several, the last in sorted order wins.
func silence(findings []Finding, reasons map[string]string) {
	byID := map[string][]int{}
	for i, f := range findings {
		id := strings.ToLower(f.ID)
		byID[id] = append(byID[id], i)
	}
	for _, id := range slices.Sorted(maps.Keys(reasons)) {
		for _, i := range byID[strings.ToLower(id)] {
			findings[i].Silenced = reasons[id]
		}
		if !strings.Contains(id, "*") {
			continue
		}
		pattern := words.Pattern(id)
		for i, f := range findings {
			if pattern.MatchString(f.ID) {
				findings[i].Silenced = reasons[id]
			}
		}
	}
}

type auditor struct {
	Options
	inv       *access.Inventory
	projectID string
	now       time.Time
	findings  []Finding
}

// report adds a finding. p is nil for one about the organization.
func (a *auditor) report(r rule, level Level, p *kind.Principal, evidence string, fix ...plan.Step) *Finding {
	// An expired secret cannot be the one in use.
	mayBeInUse := p != nil && p.Holder().Is(a.InUse) && r != expiredSecret
	if mayBeInUse && len(fix) > 0 {
		evidence += " This is the credential in use, so no fix is offered."
		fix = nil
	}

	f := Finding{ID: r.name, Rule: r.name, Level: level, Evidence: evidence, Fix: append([]plan.Step{}, fix...)}
	if p != nil {
		name := p.UniqueName()
		f.Subject = p.Ref
		if a.inv.HasProject(p.Parent) {
			f.Project = a.project(p.Parent)
			name = f.Project.Name + "/" + name
		}
		f.ID += ":" + name
	}
	for i, step := range f.Fix {
		if step.Project.ID != "" {
			f.Fix[i].Project = a.project(step.Project.ID)
		}
	}
	a.findings = append(a.findings, f)
	return &a.findings[len(a.findings)-1]
}

func (a *auditor) project(id string) kind.Named {
	return kind.Named{ID: id, Name: a.inv.ProjectName(id)}
}

// covers reports whether a project is in the audit's scope.
func (a *auditor) covers(projectID string) bool { return a.projectID == "" || projectID == a.projectID }

func (a *auditor) stale(t time.Time) bool { return !t.IsZero() && a.now.Sub(t) > a.StaleAfter }

func (a *auditor) ago(t time.Time) string { return words.Ago(t, a.now) }

func isOwner(p *kind.Principal) bool { return slices.Contains(p.OrgRoles, models.OrgOwner) }

// reportRaised adds a finding that is one level higher for an Organization Owner.
func (a *auditor) reportRaised(r rule, level Level, p *kind.Principal, evidence string, fix ...plan.Step) {
	if isOwner(p) {
		level = Levels()[level.Rank()-1]
		evidence = "Organization Owner. " + evidence
	}
	a.report(r, level, p, evidence, fix...)
}

func remove(p *kind.Principal) plan.Step { return plan.Remove(p.Ref, "") }

// Split separates the findings that are open from those that were silenced.
func Split(findings []Finding) (open, silenced []Finding) {
	for _, f := range findings {
		if f.Silenced == "" {
			open = append(open, f)
		} else {
			silenced = append(silenced, f)
		}
	}
	return open, silenced
}

// Count counts the findings of a level.
func Count(findings []Finding, level Level) int {
	count := 0
	for _, f := range findings {
		if f.Level == level {
			count++
		}
	}
	return count
}
