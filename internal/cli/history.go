package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

func (a *app) historyCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "history [RUN]",
		Short:   "List the runs in the journal, or the steps of one",
		Long:    "List this user's runs, newest first, or give the record of one. This does not contact Atlas.",
		Example: "  atlas-access history\n  atlas-access history 20261221-031500-k3xq -o csv",
		Args:    takes(0, 1),
		RunE:    a.run(a.history),
	}
}

func (a *app) history(_ context.Context, args []string) error {
	if err := a.load(); err != nil {
		return err
	}
	if len(args) == 1 {
		run, err := a.journal.Run(args[0])
		if err != nil {
			return err
		}
		change := report.ChangeOf(nil, run)
		return show(a, change, func() report.Table { return report.ChangeCSV(change) }, func() []report.Line { return report.RunLines(run) })
	}
	runs, unread := a.journal.Runs()
	document := listed[report.Run]{Items: []report.Run{}, Gaps: []access.Gap{}}
	for _, run := range runs {
		document.Items = append(document.Items, report.RunOf(run))
	}
	return errors.Join(unread, show(a, document, func() report.Table {
		return report.TableOf("id,started,state,summary,title,org,host,credential,localUser,undoOf,undoneBy", document.Items, func(r report.Run) []string {
			return []string{r.ID, words.Stamp(r.Started), string(r.State), r.Summary, r.Title, r.Org.Name, r.Host, r.Credential, r.LocalUser, r.UndoOf, r.UndoneBy}
		})
	}, func() []report.Line {
		if len(runs) == 0 && unread != nil {
			return report.Say(report.Plain, "", "The journal has no run that can be read.")
		}
		if len(runs) == 0 {
			return report.Say(report.Plain, "", "The journal has no run yet.")
		}
		return report.TableOf("RUN,STATE,RESULT,ORGANIZATION,WHAT", document.Items, func(r report.Run) []string {
			state := string(r.State)
			if r.UndoneBy != "" {
				state = "undone"
			}
			return []string{r.ID, state, r.Summary, r.Org.Name, r.Title}
		}).Lines()
	}))
}

func (a *app) undoCommand() *cobra.Command {
	return a.changing(&cobra.Command{
		Use:   "undo [RUN]",
		Short: "Restore what a run removed, as far as Atlas can",
		Long: "Make an ordinary plan that restores what a run removed: by default the last run that is not undone yet.\n" +
			"A containment or an offboarding is taken by default only if it was the last command.\n" +
			"If the last command has nothing to restore, undo changes nothing and prints the command for the older run.\n" +
			"A deleted key, service account, secret or password user cannot come back; undo lists those and exits 1.",
		Example: "  atlas-access undo\n  atlas-access undo 20261221-031500-k3xq --dry-run",
		Args:    takes(0, 1),
		RunE:    a.run(a.undo),
	})
}

func (a *app) undo(ctx context.Context, args []string) error {
	if err := errors.Join(a.noProject("undo restores all that a run removed"), a.load()); err != nil {
		return err
	}
	a.busy("Making the plan")
	p, older, err := a.planUndo(ctx, args)
	a.busy("")
	if err == nil && a.flags.savePlan != "" && a.login().Engine == nil {
		err = a.connect(ctx) // A plan file names its host, and a journal of undone runs needed no sign-in.
	}
	if err == nil {
		err = a.change(ctx, p)
	}
	if older != nil {
		a.section(a.howToUndo(older))
	}
	return err
}

func (a *app) planUndo(ctx context.Context, args []string) (p *plan.Plan, older *plan.Run, err error) {
	locate := func(run *plan.Run) (*plan.Engine, models.Org, error) { return a.locate(ctx, run) }
	runs, unread := a.journal.Runs()
	if len(args) == 0 {
		return plan.UndoLatest(ctx, runs, unread, locate)
	}
	run, err := a.journal.Run(args[0])
	if err != nil {
		return nil, nil, err
	}
	if unread != nil {
		a.warn(report.Say(report.Warning, "Warning: ", strings.Split(access.Explain(unread, ""), "\n")...))
	}
	e, org, err := locate(run)
	if err != nil {
		return nil, nil, err
	}
	p, err = e.Undo(ctx, org, runs, run)
	return p, nil, err
}

// howToUndo gives the command for an older run, which may be of another organization than the one selected now.
func (a *app) howToUndo(run *plan.Run) []report.Line {
	login := company.Login{Flags: a.signInFlags(a.flags.profile)}
	selected := cmp.Or(a.flags.org, a.settings.Org)
	_, mismatch := access.ResolveOrg([]models.Org{run.Org}, selected)
	args := []string{"undo", run.ID}
	switch {
	case run.AllOrgs, selected == "":
	case mismatch != nil:
		args = append(args, "--org", run.Org.ID)
	case a.flags.org != "":
		args = append(args, "--org", a.flags.org)
	}
	text := "The older run " + run.Label() + " is not undone."
	if !run.AllOrgs && a.engine != nil && a.engine.Host != run.Host {
		text += " It was made on " + run.Host + ", so use a profile for that host."
	}
	return append(report.Say(report.Plain, "", text), report.Command("To undo it: ", login.Command(args...)))
}

// locate says with which engine, and where, to undo a run. For one that took its credential from all profiles, so does this.
func (a *app) locate(ctx context.Context, run *plan.Run) (*plan.Engine, models.Org, error) {
	a.found = nil
	if !run.AllOrgs {
		org, err := a.placeOf(ctx, "run "+run.ID, run.Host, run.Org)
		return a.engine, org, err
	}
	if _, err := access.ResolveOrg([]models.Org{run.Org}, cmp.Or(a.flags.org, run.Org.ID)); err != nil {
		return nil, run.Org, fmt.Errorf("run %s is for the organization %s, not %s; %w", run.ID, words.Clean(run.Org.Name), a.flags.org, plan.ErrElsewhere)
	}
	if err := a.ready(); err != nil {
		return nil, run.Org, err
	}
	org, err := a.logins().Find(ctx, run)
	a.found = &org.Login
	return org.Engine, org.Org, err
}
