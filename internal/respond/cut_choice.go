package respond

import (
	"fmt"
	"slices"

	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// chooseCut shows what was identified, with those ways of cutting that apply to it. It returns a draft for each organization concerned.
func chooseCut(op Operator, all Incidents, request Request) ([]plan.Draft, error) {
	withSuspects := all.withSuspects()
	intro := xslices.Map(withSuspects, func(in *Incident) []report.Line { return withOrgHeading(all.orgs(), in.Org, in.lines()) })
	question := Question{Intro: report.Sections(intro...)}
	var ways []Way
	var cuts [][]plan.Draft
	var refusal error
	for _, way := range request.Cuts {
		drafts, err := withSuspects.cut(way)
		if err != nil {
			refusal = err
			continue
		}
		option := withSuspects[0].describeCut(way, drafts[0].Request)
		if way == Deletion && len(withSuspects) > 1 {
			option = "Cut them off in " + withSuspects.names()
		}
		ways = append(ways, way)
		cuts = append(cuts, drafts)
		question.Options = append(question.Options, option)
	}
	if len(cuts) == 0 {
		return nil, refusal
	}
	choice, err := op.Choose(question)
	if err != nil {
		return nil, err
	}
	for _, in := range withSuspects {
		in.way = ways[choice]
	}
	steps := cuts[choice][0].Steps
	i := slices.IndexFunc(steps, func(s plan.Step) bool { return s.Action == plan.Rotate })
	if i >= 0 {
		steps[i].SecretFile, err = request.SecretFile()
	}
	return cuts[choice], err
}

func (all Incidents) cut(way Way) ([]plan.Draft, error) {
	if way == Rotation && len(all) > 1 {
		return nil, fmt.Errorf("what leaked in %s %w together: one file takes one secret, so contain each by its name", all.names(), ErrNoRotation)
	}
	var drafts []plan.Draft
	for _, in := range all {
		draft, err := in.Cut(way)
		if err != nil {
			return nil, err
		}
		draft.Incident = in.record(in.Inventory, draft.Steps)
		drafts = append(drafts, in.Org.Draft(draft, in.Inventory))
	}
	return drafts, nil
}

func (in *Incident) describeCut(way Way, draft plan.Request) string {
	switch {
	case way == Rotation && in.hasUnrevokedToken():
		return "Rotate: replace its secrets, then try the token. It keeps its roles"
	case way == Rotation:
		return "Rotate: a new " + in.Suspects[0].Holder.Kind.Spec().Rotate.Noun + " in a file, and it keeps its roles"
	case way == Quarantine:
		return "Quarantine: out of every project and team, which can be undone"
	case len(draft.Steps) == 0:
		return "Trace it: there is nothing left to cut"
	case len(draft.Steps) == 1:
		step := draft.Steps[0]
		if step.Project.ID != "" {
			step.Project.Name = in.Inventory.ProjectName(step.Project.ID)
		}
		return "Cut it off: " + step.Sentence()
	case len(in.Suspects) > 1:
		return "Cut off " + in.Label()
	default:
		return "Cut it off"
	}
}
