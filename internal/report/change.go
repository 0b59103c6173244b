package report

import (
	"cmp"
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

// ChangeOf describes a plan, a run or both. Either may be nil.
func ChangeOf(p *plan.Plan, run *plan.Run) *Change {
	if p == nil {
		p = &plan.Plan{Title: run.Title, Org: run.Org}
	}
	left := p.Left
	gaps := p.Gaps
	c := &Change{
		Title: p.Title, Org: p.Org, Steps: []Step{}, Warnings: OrEmpty(p.Warnings), Refusals: OrEmpty(p.Refusals),
		LeftOut: OrEmpty(p.LeftOut), PassedOver: p.PassedOver, LetsBackIn: p.LetsBackIn,
	}
	add := func(s plan.Step, ending plan.Ending) {
		c.Steps = append(c.Steps, Step{Summary: s.Sentence(), Step: s, Reversible: s.Irreversible() == "", RecentSignIns: s.SignIns, Ending: ending})
	}
	if run == nil {
		for _, s := range p.Steps {
			add(s, plan.Ending{})
		}
	} else {
		for _, r := range run.Results {
			add(r.Step, r.Ending)
		}
		left = run.Left
		gaps = run.Gaps
		if run.ID != "" {
			c.Run = new(RunOf(run))
		}
	}
	c.Left = OrEmpty(left)
	c.Gaps = OrEmpty(gaps)
	return c
}

// OrEmpty keeps a list from being null in JSON.
func OrEmpty[T any](items []T) []T { return append([]T{}, items...) }

// ChangeCSV has one row a step. A change may be nil.
func ChangeCSV(changes ...*Change) Table {
	t := Table{Headings: strings.Split("run,org,credential,localUser,step,action,kind,id,name,project,team,roles,summary,reversible,outcome,detail,status,errorCode,time", ",")}
	for _, c := range changes {
		if c == nil {
			continue
		}
		run := cmp.Or(c.Run, &Run{})
		for i, s := range c.Steps {
			status := ""
			if s.Status != 0 {
				status = strconv.Itoa(s.Status)
			}
			t.Rows = append(t.Rows, []string{
				run.ID, c.Org.Name, run.Credential, run.LocalUser, strconv.Itoa(i + 1), string(s.Action), string(s.Target.Kind), s.Target.ID, s.Target.Name,
				s.Project.Name, s.Team.Name, strings.Join(xslices.Map(s.Roles, func(r models.Role) string { return string(r) }), " | "),
				s.Summary, strconv.FormatBool(s.Reversible), string(s.Outcome), s.Detail, status, s.ErrorCode, words.Stamp(s.Time),
			})
		}
	}
	return t
}
