package cli

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
)

// confirm asks the same questions as the console. It reports whether the user agreed to take their own access away.
func (c changer) confirm(ctx context.Context, plans plan.Batch) (allowSelf bool, err error) {
	keyboard := c.in.keyboard()
	if keyboard == nil {
		return false, usagef("nothing was changed: there is no terminal to ask for confirmation. " +
			"Pass --yes to apply the plan, or --dry-run to only see the plan")
	}
	if c.out.textIsRedirected() {
		c.out.Warn(report.PlanDigest(plans, nil).Lines())
	}
	if plans.Steps() > report.ShortPlan {
		// The top of a long plan has scrolled away.
		c.out.Warn(append([]report.Line{{}}, report.PlanSummary(plans, nil)...))
	}

	for _, q := range questionsFor(plans, c.options.allowSelf) {
		fmt.Fprintln(os.Stderr)
		answer, _ := keyboard.Ask(ctx, q.text) // No answer is a no.
		if !q.accepts(answer) {
			return false, respond.ErrDeclined
		}
	}
	return plans.Self(), nil
}

// question is one that the user must agree to before a plan is applied.
type question struct {
	text     string
	accepted []string
}

func questionsFor(plans plan.Batch, allowSelf bool) []question {
	first := question{text: "Apply? [y/N] ", accepted: []string{"y", "yes"}}
	word := plans.Word()
	if word != "" {
		first = question{text: "Type " + word + " to confirm: ", accepted: []string{word}}
	}
	if !plans.Self() || allowSelf {
		return []question{first}
	}
	second := question{
		text:     "This removes your own access. Type " + plan.SelfPhrase + " to continue: ",
		accepted: []string{plan.SelfPhrase},
	}
	return []question{first, second}
}

func (q question) accepts(answer string) bool {
	answer = strings.TrimSpace(answer)
	return slices.ContainsFunc(q.accepted, func(word string) bool { return strings.EqualFold(answer, word) })
}
