// Package incident is the console's side of offboarding, containing a leak and revoking a token.
package incident

import (
	"context"
	"errors"

	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
)

// Screens opens this family's screens.
type Screens struct {
	Host   shell.Host
	Logins company.Logins
	// LeakExample and TokenExample fill in the forms, in the demo.
	LeakExample, TokenExample []string
}

// newForm returns a form with the choice to act in all organizations.
// While no organization is open, the form always acts in all, and its title says so.
func (s Screens) newForm(title, help string, all bool) (*shell.Form, *shell.Box) {
	box := &shell.Box{Label: "In all organizations", On: all}
	if s.Host.Inventory() == nil {
		box.On = true
		return shell.NewForm(title+", in all organizations", help), box
	}
	f := shell.NewForm(title, help)
	f.Offer(box)
	return f, box
}

// work is an offboarding or a containment. It returns whether each organization has gaps.
type work func(orgs []company.Org, job respond.Job) (hasGaps func(i int) bool, err error)

// inAllOrgs does a job in every organization that any profile reaches, and says what that covered.
func (s Screens) inAllOrgs(ctx context.Context, op *operator, do work) error {
	op.Busy("Signing in")
	all, err := s.Logins.Reach(ctx)
	if err != nil {
		return err
	}
	op.Show(report.SignInLines(all))
	coverage := all.Cover(ctx)
	hasGaps, err := do(all.Orgs, respond.Job{Coverage: coverage})
	if err != nil && !op.hasPage {
		return errors.Join(err, all.Incomplete())
	}
	op.Show(report.CoverageLines(coverage().WithGapsIn(hasGaps)))
	return err
}
