package report

import (
	"strconv"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// Change is a plan, and what came of it, for programs.
type Change struct {
	Title string     `json:"title"`
	Org   models.Org `json:"org"`
	// Run is null unless the plan was applied.
	Run        *Run            `json:"run"`
	Steps      []Step          `json:"steps"`
	Warnings   []string        `json:"warnings"`
	Refusals   []string        `json:"refusals"`
	LeftOut    []string        `json:"leftOut"`
	PassedOver []string        `json:"passedOver,omitempty"`
	LetsBackIn []string        `json:"letsBackIn,omitempty"`
	Left       []plan.Leftover `json:"left"`
	Gaps       []access.Gap    `json:"gaps"`
}

// Run is a run without its steps.
type Run struct {
	plan.Header
	State    plan.RunState `json:"state"`
	Summary  string        `json:"summary"`
	UndoneBy string        `json:"undoneBy,omitempty"`
}

// RunOf describes a run.
func RunOf(run *plan.Run) Run {
	return Run{Header: run.Header, State: run.State, Summary: run.Summary(), UndoneBy: run.UndoneBy}
}

// Step is a step with its sentence and, once it has one, its outcome.
type Step struct {
	Summary string `json:"summary"`
	plan.Step
	Reversible    bool            `json:"reversible"`
	RecentSignIns *access.SignIns `json:"signIns,omitempty"`
	plan.Ending
}

// ChangeOf describes a plan, a run or both. One of the two may be nil.
func ChangeOf(p *plan.Plan, run *plan.Run) *Change {
	if p == nil {
		p = &plan.Plan{Title: run.Title, Org: run.Org}
	}
	c := &Change{
		Title:      p.Title,
		Org:        p.Org,
		Warnings:   OrEmpty(p.Warnings),
		Refusals:   OrEmpty(p.Refusals),
		LeftOut:    OrEmpty(p.LeftOut),
		PassedOver: p.PassedOver,
		LetsBackIn: p.LetsBackIn,
	}

	if run == nil {
		c.Steps = xslices.Map(p.Steps, func(s plan.Planned) Step { return stepOf(s, plan.Ending{}) })
		c.Left = OrEmpty(p.Left)
		c.Gaps = OrEmpty(p.Gaps)
		return c
	}

	c.Steps = xslices.Map(run.Results, func(r plan.Result) Step { return stepOf(r.Planned, r.Ending) })
	c.Left = OrEmpty(run.Left)
	c.Gaps = OrEmpty(run.Gaps)
	if run.ID != "" {
		c.Run = new(RunOf(run))
	}
	return c
}

func stepOf(s plan.Planned, ending plan.Ending) Step {
	return Step{
		Summary:       s.Sentence(),
		Step:          s.Step,
		Reversible:    s.Irreversible() == "",
		RecentSignIns: s.SignIns,
		Ending:        ending,
	}
}

// OrEmpty keeps a list from being null in JSON.
func OrEmpty[T any](items []T) []T { return append([]T{}, items...) }

// ChangeCSV has one row a step. A change may be nil.
func ChangeCSV(changes ...*Change) Table {
	t := Table{Headings: []string{
		"run", "org", "credential", "localUser",
		"step", "action", "kind", "id", "name",
		"project", "team", "roles", "summary", "reversible",
		"outcome", "detail", "status", "errorCode", "time",
	}}
	for _, c := range changes {
		if c == nil {
			continue
		}
		for i := range c.Steps {
			t.Rows = append(t.Rows, c.csvRow(i))
		}
	}
	return t
}

func (c *Change) csvRow(index int) []string {
	var run Run
	if c.Run != nil {
		run = *c.Run
	}
	s := c.Steps[index]
	roles := xslices.Map(s.Roles, func(r models.Role) string { return string(r) })
	status := ""
	if s.Status != 0 {
		status = strconv.Itoa(s.Status)
	}

	return []string{
		run.ID, c.Org.Name, run.Credential, run.LocalUser,
		strconv.Itoa(index + 1), string(s.Action), string(s.Target.Kind), s.Target.ID, s.Target.Name,
		s.Project.Name, s.Team.Name, strings.Join(roles, listSeparator), s.Summary, strconv.FormatBool(s.Reversible),
		string(s.Outcome), s.Detail, status, s.ErrorCode, words.Stamp(s.Time),
	}
}
