package respond

import (
	"slices"

	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// chooseCut shows what was identified, and asks which way to cut it. It returns a draft for each organization with a suspect.
func chooseCut(op Operator, all Incidents, request Request) ([]plan.Draft, error) {
	incidents := all.withSuspects()
	options, err := incidents.cutOptions(request.Cuts)
	if err != nil {
		return nil, err
	}

	intro := xslices.Map(incidents, func(in *Incident) []report.Line { return withOrgHeading(all.orgs(), in.Org, in.lines()) })
	choice, err := op.Choose(Question{Intro: report.Sections(intro...), Options: xslices.Map(options, incidents.describeOption)})
	if err != nil {
		return nil, err
	}
	chosen := options[choice]
	for _, in := range incidents {
		in.way = chosen.way
	}

	steps := chosen.drafts[0].Steps
	rotation := slices.IndexFunc(steps, func(s plan.Step) bool { return s.Action == plan.Rotate })
	if rotation >= 0 {
		steps[rotation].SecretFile, err = request.SecretFile()
	}
	return chosen.drafts, err
}

// cutOption is one way to cut the suspects, with its draft for each organization.
type cutOption struct {
	way    Way
	drafts []plan.Draft
}

// cutOptions returns the ways that apply to the suspects. If none applies, the error says why the last way does not.
func (all Incidents) cutOptions(ways []Way) ([]cutOption, error) {
	var options []cutOption
	var refusal error
	for _, way := range ways {
		drafts, err := all.cut(way)
		if err != nil {
			refusal = err
			continue
		}
		options = append(options, cutOption{way: way, drafts: drafts})
	}
	if len(options) == 0 {
		return nil, refusal
	}
	return options, nil
}

func (all Incidents) describeOption(option cutOption) string {
	if option.way == Deletion && len(all) > 1 {
		return "Cut off access in " + all.names()
	}
	return all[0].describeCut(option.way, option.drafts[0].Request)
}

func (all Incidents) cut(way Way) ([]plan.Draft, error) {
	if way == Rotation && len(all) > 1 {
		return nil, errRotateTogether("what leaked in " + all.names())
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
		return "Rotate: replace the secrets, then test the token. The account keeps its roles"
	case way == Rotation:
		return "Rotate: write a new " + in.Suspects[0].Holder.Kind.Spec().Rotate.Noun + " to a file, and keep the roles"
	case way == Quarantine:
		return "Quarantine: remove from every project and team. You can undo this"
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
