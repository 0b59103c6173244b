package cli

import (
	"errors"
	"os"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
)

// judged is the part of a JSON document that a verdict fills.
type judged struct {
	Verdict respond.State `json:"verdict"`
	// VerdictItems say why it is not closed.
	VerdictItems []respond.Item `json:"verdictItems"`
}

func describeVerdict(v respond.Verdict) *judged {
	return &judged{Verdict: v.State(), VerdictItems: report.OrEmpty(v.Items)}
}

// strictly adds --strict to a command that ends with a verdict.
func (a *app) strictly(cmd *cobra.Command) *cobra.Command {
	cmd.Flags().BoolVar(&a.flags.strict, "strict", false, "exit 4, and not 0, unless the verdict is closed")
	return cmd
}

// job is what the flags say about an offboarding or a containment.
func (a *app) job(r *reach, includeRelated bool) respond.Job {
	return respond.Job{Coverage: r.coverage, Sweeps: includeRelated && !a.planOnly(), AllowSelf: a.flags.allowSelf}
}

// conclude prints the verdict as the last lines. It returns the command's error, given why the job ended early, if it did.
func (a *app) conclude(v respond.Verdict, changed bool, early error) error {
	if early != nil && !changed {
		return early // The error says that nothing was changed, with its own exit code.
	}
	a.section(v.Lines())
	missed := v.Err()
	if missed != nil && (!a.forPeople || isTerminal(os.Stdout)) {
		missed = errors.New("the job is incomplete: see the verdict above") // It has just been shown where this goes.
	}
	if early != nil {
		// Something has changed, which the code of a refusal would deny.
		return exitError{exitIncomplete, errors.Join(early, missed)}
	}
	return a.strict(v, missed)
}

// strict gives a command that has no error the exit code of --strict.
func (a *app) strict(v respond.Verdict, err error) error {
	if err == nil && a.flags.strict && v.State() != respond.Closed {
		return exitError{exitFound, errSaid}
	}
	return err
}
