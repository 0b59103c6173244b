package cli

import (
	"errors"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/journal"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/sets"
)

// selection resolves the names of a removal, in the scope that the command line gave.
type selection struct {
	view    report.View
	engine  *plan.Engine
	journal journal.Journal
}

// stepsForEach collects the steps for all names. Its error reports every name that could not be resolved.
func stepsForEach(names []string, stepsFor func(name string) ([]plan.Step, error)) ([]plan.Step, error) {
	var all []plan.Step
	var errs []error
	for _, name := range sets.Distinct(names) {
		steps, err := stepsFor(name)
		all = append(all, steps...)
		errs = append(errs, err)
	}
	return all, errors.Join(errs...)
}

// find returns the one principal of a kind that has a name.
func (s selection) find(k kind.Kind, name string) (*kind.Principal, error) {
	name = strings.TrimSpace(name)
	candidates := s.view.Of(k)
	// Where a kind exists both in the organization and in projects, the scope says which is meant.
	inScope := s.view.Owned(k, s.view.ProjectID)
	if k.Spec().Home == kind.InOrgOrProject && len(access.Matches(inScope, name)) > 0 {
		candidates = inScope
	}
	return s.view.Resolve(candidates, k.Noun(), name)
}

// resumeOr lets a user repeat an interrupted command, although some of its names are gone by now. It returns the
// matching steps of unfinished runs. If there are none, it returns err, which says why a name could not be resolved.
func (s selection) resumeOr(err error, matches func(plan.Step) bool) ([]plan.Step, error) {
	if isAmbiguous(err) {
		return nil, err
	}
	runs, _ := s.journal.Runs() // A run that cannot be read gives no steps.
	steps := s.engine.Resume(runs, s.view.Inventory, matches)
	if len(steps) == 0 {
		return nil, err
	}
	return steps, nil
}

// removes reports whether a step removes a name of a kind from the scope.
func (s selection) removes(step plan.Step, k kind.Kind, name string) bool {
	isRemoval := step.Action == plan.Delete || step.Action == plan.Unassign
	return isRemoval && step.Target.Kind == k && step.Project.ID == s.view.ProjectID && step.Names(name)
}

// removeChild returns the step that deletes a secret or an IP entry of a parent. noun names it in errors.
func (s selection) removeChild(k kind.Kind, parentID, noun, name string) ([]plan.Step, error) {
	child, err := s.view.Resolve(s.view.Owned(k, parentID), noun, name)
	if err != nil {
		return s.resumeOr(err, func(step plan.Step) bool { return s.removes(step, k, name) && step.Target.Parent == parentID })
	}
	return []plan.Step{plan.Remove(child.Ref, "")}, nil
}
