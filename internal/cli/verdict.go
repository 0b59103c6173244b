package cli

import (
	"errors"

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

// verdictOptions are the flags of a command that ends with a verdict.
type verdictOptions struct {
	strict bool
}

func (o *verdictOptions) register(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&o.strict, "strict", false, "exit 4 instead of 0 if the verdict is not closed")
}

// ending is how an offboarding or a containment ended.
type ending struct {
	verdict respond.Verdict
	// changed means that a change was sent to Atlas.
	changed bool
	// err is why the job ended early, if it did.
	err error
}

// conclude prints the verdict as the last lines, and returns the command's error.
func (o *verdictOptions) conclude(out printer, end ending) error {
	if end.err != nil && !end.changed {
		return end.err // The error says that nothing was changed, and has its own exit code.
	}
	out.section(end.verdict.Lines())

	missed := end.verdict.Err()
	if missed != nil && !out.textIsRedirected() {
		missed = errors.New("the job is incomplete: see the verdict above")
	}
	if end.err != nil {
		// The exit code of a refusal would say that nothing has changed.
		return exitError{code: exitIncomplete, error: errors.Join(end.err, missed)}
	}
	if missed != nil {
		return missed
	}
	return o.checkStrict(end.verdict)
}

// checkStrict is the error of a command that has no other error.
func (o *verdictOptions) checkStrict(v respond.Verdict) error {
	if o.strict && v.State() != respond.Closed {
		return errFound
	}
	return nil
}
