package cli

import (
	"cmp"
	"context"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/models"
)

type undoOptions struct {
	change changeOptions
}

func newUndoCommand(p *program) *cobra.Command {
	o := &undoOptions{}
	cmd := &cobra.Command{
		Use:   "undo [RUN]",
		Short: "Restore what a run removed, as far as Atlas can",
		Long: "Make a plan that restores what a run removed. By default, undo chooses the last run that is not undone yet.\n" +
			"A containment or an offboarding is chosen by default only if it was the last command.\n" +
			"If the last command has nothing to restore, undo changes nothing and prints the command for the older run.\n" +
			"Undo cannot restore a deleted API key, AI model key, service account, secret, MCP configuration, empty team or\n" +
			"database user with a password, a revoked token, a replaced password, or an expired or rejected invitation.\n" +
			"If the run removed any of these, undo lists them and exits 1.",
		Example: "  atlas-access undo\n" +
			"  atlas-access undo 20261221-031500-k3xq --dry-run",
		Args: takes(0, 1),
	}
	o.change.register(cmd)
	p.bind(cmd, o.run, usualFormats)
	return cmd
}

func (o *undoOptions) run(ctx context.Context, s session, args []string) error {
	if err := s.global.refuseProject("undo works on a whole run"); err != nil {
		return err
	}
	c, err := newConnector(s, o.change.connectMode())
	if err != nil {
		return err
	}
	defer c.close()

	// Not every undo needs the selected credential: the journal may be empty, or the run may have used all profiles.
	connect := sync.OnceValues(func() (connection, error) { return c.connect(ctx) })
	undoer := company.Undoer{
		Journal: c.journal,
		Logins:  c.logins(company.Login{}),
		OnlyOrg: s.global.org,
		Selected: func(ctx context.Context, run *plan.Run) (company.Org, error) {
			conn, err := connect()
			if err != nil {
				return company.Org{}, err
			}
			return conn.orgFor(ctx, "run "+run.ID, run.Host, run.Org)
		},
	}

	undo, err := planUndo(ctx, s.out, undoer, args)
	if err == nil && o.change.savePlan != "" && undo.Login.Engine == nil {
		// A plan file names its host, even if the plan is empty.
		var conn connection
		conn, err = connect()
		undo.Login = conn.in(models.Org{}).Login
	}
	if err == nil {
		err = newChanger(s, o.change, undo.Login).changeAndPrint(ctx, undo.Plan)
	}
	if undo.Older != nil {
		s.out.section(howToUndo(c, undo.Older))
	}
	return err
}

func planUndo(ctx context.Context, out printer, undoer company.Undoer, args []string) (company.Undo, error) {
	out.busy("Making the plan")
	defer out.idle()
	if len(args) == 0 {
		return undoer.Latest(ctx)
	}
	undo, err := undoer.Named(ctx, args[0])
	if undo.Unread != nil {
		out.warning(strings.Split(access.Explain(undo.Unread, ""), "\n")...)
	}
	return undo, err
}

// howToUndo gives the command for an older run, which may be of another organization or host than the selected one.
func howToUndo(c *connector, run *plan.Run) []report.Line {
	text := "The older run " + run.Label() + " is not undone."
	args := []string{"undo", run.ID}
	// For a run that used all profiles, undo finds the organization and the host itself.
	if !run.AllOrgs {
		args = append(args, orgFlagFor(run.Org, c.global.org, c.settings.Org)...)
		if run.Host != c.engines.hostOf(c.settings.BaseURL) {
			text += " That run was made on " + run.Host + ", so use a profile for that host."
		}
	}
	login := company.Login{Flags: c.global.signInFlags(c.global.profile)}
	return append(report.Say(report.Plain, "", text), report.Command("To undo that run: ", login.Command(args...)))
}

// orgFlagFor returns the --org flag, if any, that a suggested command needs in order to act in org.
func orgFlagFor(org models.Org, fromFlag, fromSettings string) []string {
	selected := cmp.Or(fromFlag, fromSettings)
	if selected == "" {
		return nil
	}
	if _, err := access.ResolveOrg([]models.Org{org}, selected); err != nil {
		return []string{"--org", org.ID}
	}
	if fromFlag != "" {
		return []string{"--org", fromFlag}
	}
	return nil
}
