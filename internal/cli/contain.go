package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/words"
)

type containFlags struct {
	quarantine, includeRelated bool
	since, kind, authDB        string
}

// contained is the JSON of contain.
type contained struct {
	Principal report.Principal `json:"principal"`
	// Changes are the cut and, if there is one, the plan for what was left behind.
	Changes []*report.Change `json:"changes"`
	// Trail and Remains are null where the command did not get that far.
	Trail   *respond.Trail   `json:"trail"`
	Remains *respond.Remains `json:"remains"`
}

func (a *app) containCommand() *cobra.Command {
	var c containFlags
	cmd := a.changing(&cobra.Command{
		Use:   "contain [NAME | -] [--quarantine] [--include-related] [--since 7d]",
		Short: "Cut off a leaked credential, then trace what it did",
		Long: "NAME is a public key, client ID, e-mail address or database user. Without it, give a leaked private key,\n" +
			"client secret, access token or connection string on standard input or at a hidden prompt.\n" +
			"A token is revoked if its account is the one in use or " + secretVariable + " holds its secret.\n" +
			"The cut comes first. What the credential left behind then forms a second plan, which --yes alone does not apply.",
		Example: "  atlas-access contain ciupload\n  atlas-access contain - --quarantine < leaked.txt",
		Args:    takes(0, 1),
		RunE:    a.run(func(ctx context.Context, args []string) error { return a.contain(ctx, args, c) }),
	})
	f := cmd.Flags()
	f.BoolVar(&c.quarantine, "quarantine", false, "delete nothing: take it out of every project and team, down to Organization Member")
	f.BoolVar(&c.includeRelated, "include-related", false, "with --yes, also apply the plan for what it left behind")
	f.StringVar(&c.since, "since", "7d", "trace this far back: a `SPAN` such as 36h or 7d, or a date")
	f.StringVar(&c.kind, "kind", "", "choose between matches by `KIND`: user, api-key, service-account or db-user")
	f.StringVar(&c.authDB, "auth-db", "", "choose between database users by `DB`: admin or '$external'")
	return cmd
}

func parseSince(text string, now time.Time) (time.Time, error) {
	for _, layout := range []string{time.DateOnly, time.RFC3339} {
		if since, err := time.Parse(layout, text); err == nil && since.Before(now) {
			return since, nil
		}
	}
	span, err := words.ParseSpan(text)
	if err != nil {
		return now, usagef("--since %q: %w, or a past date such as 2026-01-31", text, err)
	}
	return now.Add(-span), nil
}

func (a *app) clue(ctx context.Context, args []string, c containFlags) (clue respond.Clue, err error) {
	clue = respond.Clue{Kind: access.Kind(c.kind), AuthDB: c.authDB}
	if !slices.Contains([]access.Kind{"", access.User, access.APIKey, access.ServiceAccount, access.DatabaseUser}, clue.Kind) {
		return clue, usagef("--kind must be user, api-key, service-account or db-user, not %q", c.kind)
	}
	if err := errors.Join(checkAuthDB(c.authDB), a.connect(ctx)); err != nil {
		return clue, err
	}
	if len(args) == 1 && args[0] != "-" {
		clue.Text = args[0]
		return clue, nil
	}
	if clue.Text, err = a.readSecret(ctx, "Name, or what leaked"); err == nil && clue.Text == "" {
		err = usagef("give a name, or what leaked on standard input")
	}
	clue.Hidden = true
	return clue, err
}

func (a *app) identify(ctx context.Context, v report.View, clue respond.Clue) (*respond.Suspect, error) {
	a.busy("Identifying")
	defer a.busy("")
	clue.ProjectID = v.ProjectID
	suspects, err := respond.Identify(ctx, a.engine, a.journal.Runs, v.Inventory, clue)
	switch {
	case err != nil:
		return nil, err
	case len(suspects) > 1:
		return nil, usagef("%s", words.Clean("that fits "+words.Some(words.Map(suspects, func(s *respond.Suspect) string { return s.Inventory.Identify(s.Principal) }), 20)+
			". Nothing was changed. Choose with --kind, --project or --auth-db, or give an ID"))
	case suspects[0].Kind != access.DatabaseUser:
		return suspects[0], a.noProject("containing " + words.Clean(suspects[0].Label()) + " acts on the whole organization")
	default:
		return suspects[0], nil
	}
}

func (a *app) contain(ctx context.Context, args []string, c containFlags) error {
	since, err := parseSince(c.since, time.Now())
	if err != nil {
		return err
	}
	clue, err := a.clue(ctx, args, c)
	if err != nil {
		return err
	}
	v, err := a.scope(ctx)
	if err != nil {
		return err
	}
	s, err := a.identify(ctx, v, clue)
	if err != nil {
		return err
	}
	account := a.engine.Reader.Client.Credentials()
	if secret := os.Getenv(secretVariable); secret != "" && account.ClientID != s.ID {
		account = api.Credentials{ClientID: s.ID, ClientSecret: secret}
	}
	draft, err := s.Cut(c.quarantine, account)
	if err != nil {
		return usage(err)
	}
	cut, err := a.prepare(ctx, s.Inventory, draft)
	if err != nil {
		return err
	}
	v.Inventory, v.ProjectID = s.Inventory, ""
	a.say(append(v.SuspectLines(s), report.Line{}))
	run, err := a.carryOut(ctx, cut, respond.AtOnce(cut))
	document := &contained{Principal: v.Record(s.Holder()), Changes: []*report.Change{report.ChangeOf(cut, run)}}
	if err == nil {
		if err = errors.Join(a.incomplete(run, false), a.trace(ctx, s, since, c, document)); err != nil && run != nil && run.ID != "" {
			// The cut stands, which the code of a refusal would deny.
			err = exitError{exitIncomplete, err}
		}
	}
	return errors.Join(err, show(a, document, func() report.Table { return report.ChangeCSV(document.Changes...) }, nil))
}

func (a *app) trace(ctx context.Context, s *respond.Suspect, since time.Time, c containFlags, document *contained) error {
	trail := s.Trace(ctx, a.engine.Reader, since, a.reading("the organization"))
	if a.busy(""); ctx.Err() != nil {
		return ctx.Err()
	}
	document.Trail = trail
	a.section(report.Sections(report.TrailLines(trail), report.Titled("What it left behind", report.RelatedLines(trail.Related))))
	var err error
	if steps := respond.StrongSteps(trail.Related); len(steps) > 0 {
		err = a.sweep(ctx, s, steps, c, document)
	}
	if a.planOnly() {
		return errors.Join(err, gapsError(trail.Gaps))
	}
	a.busy("Reading what is left")
	document.Remains = new(s.Remains(ctx, a.engine.Reader, trail.Related))
	a.busy("")
	a.section(report.RemainsLines(*document.Remains))
	return errors.Join(err, gapsError(access.JoinGaps(s.Gaps, trail.Gaps, document.Remains.Gaps)))
}

// sweep offers the second plan. Leaving it is a choice, and no failure.
func (a *app) sweep(ctx context.Context, s *respond.Suspect, steps []plan.Step, c containFlags, document *contained) error {
	p, err := a.prepare(ctx, document.Trail.Inventory, s.Sweep(steps))
	if err != nil {
		return err
	}
	var run *plan.Run
	later := fmt.Sprintf("The second plan was not applied. To apply it: atlas-access contain %s --include-related", s.Handle())
	if c.quarantine {
		later += " --quarantine"
	}
	switch {
	case a.planOnly():
		a.section(report.Sections(report.PlanLines(p, nil), report.Say(report.Plain, "", "This second plan is neither saved nor applied.")))
	case !c.includeRelated && (a.flags.yes || a.keyboard() == nil):
		a.section(report.Say(report.Warning, "", later))
	default:
		a.say([]report.Line{{}})
		if run, err = a.carryOut(ctx, p, false); errors.Is(err, errDeclined) {
			err = nil
			a.section(report.Say(report.Warning, "", later))
		}
	}
	document.Changes = append(document.Changes, report.ChangeOf(p, run))
	return errors.Join(err, a.incomplete(run, false))
}
