package cli

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/leaks"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/words"
)

const defaultSince = "7d"

type containFlags struct {
	quarantine, includeRelated bool
	since, kind, authDB        string
}

// contained is the JSON of contain.
type contained struct {
	// Principal is the first of Principals, and null where nothing matched.
	Principal  *report.Principal   `json:"principal"`
	Principals []report.Principal  `json:"principals"`
	Matches    []containedMatch    `json:"matches"`
	Unmatched  []respond.Unmatched `json:"unmatched"`
	// Changes are the cut and, if there is one, the plan for what was left behind.
	Changes []*report.Change `json:"changes"`
	// Trail and Remains are null where the command did not get that far.
	Trail   *respond.Trail   `json:"trail"`
	Remains *respond.Remains `json:"remains"`
}

// containedMatch is a candidate of a leaked text, and what it was taken for.
type containedMatch struct {
	leaks.Candidate
	Target kind.Ref `json:"target"`
}

func containedOf(v report.View, in *respond.Incident) *contained {
	document := &contained{Principals: []report.Principal{}, Matches: []containedMatch{}, Unmatched: report.OrEmpty(in.Unmatched), Changes: []*report.Change{}}
	for _, s := range in.Suspects {
		document.Principals = append(document.Principals, v.Record(s.Holder))
		document.Principal = &document.Principals[0]
		for _, c := range s.Found {
			document.Matches = append(document.Matches, containedMatch{c, s.Ref})
		}
	}
	return document
}

func (a *app) showContained(document *contained) error {
	return show(a, document, func() report.Table { return report.ChangeCSV(document.Changes...) }, nil)
}

func (a *app) containCommand() *cobra.Command {
	var c containFlags
	cmd := a.changing(&cobra.Command{
		Use:   "contain [NAME | -] [--quarantine] [--include-related] [--since 7d]",
		Short: "Cut off a leaked credential, then trace what it did",
		Long: "NAME is a public key, client ID, e-mail address or database user. Without it, give what leaked on standard\n" +
			"input or at a hidden prompt: a file, a message or a scanner's report. One plan cuts every private key,\n" +
			"client secret, access token and connection string in it that belongs to the organization.\n" +
			"A token is revoked if its account is in use, or the text or " + respond.SecretVariable + " holds its secret.\n" +
			"The cut comes first. What the credential left behind then forms a second plan, which --yes alone does not apply.",
		Example: "  atlas-access contain ciupload\n  atlas-access contain - --quarantine < leaked.txt",
		Args:    takes(0, 1),
		RunE:    a.run(func(ctx context.Context, args []string) error { return a.contain(ctx, args, c) }),
	})
	f := cmd.Flags()
	f.BoolVar(&c.quarantine, "quarantine", false, "delete nothing: take it out of every project and team, down to Organization Member")
	f.BoolVar(&c.includeRelated, "include-related", false, "with --yes, also apply the plan for what it left behind")
	f.StringVar(&c.since, "since", defaultSince, "trace this far back: a `SPAN` such as 36h or 7d, or a date")
	kindsFlag(cmd, &c.kind, kind.Where(func(s *kind.Spec) bool { return s.Containable }), "choose between matches by `KIND`: ")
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
	clue = respond.Clue{Kind: kind.Kind(c.kind), AuthDB: c.authDB}
	if err := errors.Join(checkAuthDB(c.authDB), a.connect(ctx)); err != nil {
		return clue, err
	}
	if len(args) == 1 && args[0] != "-" {
		clue.Text = args[0]
		return clue, nil
	}
	if clue.Text, err = a.readSecret(ctx, "Name, or what leaked"); err == nil && strings.TrimSpace(clue.Text) == "" {
		err = usagef("give a name, or what leaked on standard input")
	}
	clue.Hidden = true
	return clue, err
}

func (a *app) identify(ctx context.Context, v report.View, clue respond.Clue) (*respond.Incident, error) {
	a.busy("Identifying")
	defer a.busy("")
	clue.ProjectID = v.ProjectID
	in, err := respond.Identify(ctx, a.engine, a.journal.Runs, v.Inventory, clue)
	if _, several := errors.AsType[*respond.SeveralError](err); several {
		return nil, usagef("%w. Nothing was changed. Choose with --kind, --project or --auth-db, or give an ID", err)
	}
	if err != nil {
		return in, err
	}
	// --project says whose a database user is. Without one in play, it could be believed to limit the cut.
	if slices.ContainsFunc(in.Suspects, func(s *respond.Suspect) bool { return s.Kind == kind.DatabaseUser }) ||
		slices.ContainsFunc(in.Unmatched, func(u respond.Unmatched) bool { return u.Kind == leaks.ConnectionString }) {
		return in, nil
	}
	if err := a.noProject("containing " + words.Clean(in.Label()) + " acts on the whole organization"); err != nil {
		return nil, err
	}
	return in, nil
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
	in, err := a.identify(ctx, v, clue)
	if in == nil {
		return err
	}
	v.Inventory, v.ProjectID = in.Inventory, ""
	document := containedOf(v, in)
	if err != nil {
		return errors.Join(err, a.showContained(document))
	}
	draft, err := in.Cut(c.quarantine, a.engine.Reader.Client.Credentials())
	if err != nil {
		return usage(err)
	}
	cut, err := a.prepare(ctx, in.Inventory, draft)
	if err != nil {
		return err
	}
	a.say(append(v.IncidentLines(in), report.Line{}))
	run, err := a.carryOut(ctx, cut)
	document.Changes = append(document.Changes, report.ChangeOf(cut, run))
	if err == nil {
		err = errors.Join(a.incomplete(run, false), a.trace(ctx, in, since, c, document), in.Incomplete())
		if run != nil && run.Complete() {
			err = errors.Join(err, run.GoalErr)
		}
		if err != nil && run != nil && run.ID != "" {
			// The cut stands, which the code of a refusal would deny.
			err = exitError{exitIncomplete, err}
		}
	}
	return errors.Join(err, a.showContained(document))
}

func (a *app) trace(ctx context.Context, in *respond.Incident, since time.Time, c containFlags, document *contained) error {
	trail := in.Trace(ctx, a.engine.Reader, since, a.reading("the organization"))
	if a.busy(""); ctx.Err() != nil {
		return ctx.Err()
	}
	document.Trail = trail
	a.section(report.Sections(report.TrailLines(trail), report.Titled("What it left behind", report.RelatedLines(trail.Related))))
	var err error
	if steps := respond.StrongSteps(trail.Related); len(steps) > 0 {
		err = a.sweep(ctx, in, steps, c, document)
	}
	if a.planOnly() {
		return errors.Join(err, gapsError(access.JoinGaps(in.Gaps, trail.Gaps)))
	}
	a.busy("Reading what is left")
	document.Remains = new(in.Remains(ctx, a.engine.Reader, trail.Related))
	a.busy("")
	a.section(report.RemainsLines(*document.Remains))
	return errors.Join(err, gapsError(access.JoinGaps(trail.Gaps, document.Remains.Gaps)))
}

// sweep offers the second plan. Leaving it is a choice, and no failure.
func (a *app) sweep(ctx context.Context, in *respond.Incident, steps []plan.Step, c containFlags, document *contained) error {
	p, err := a.prepare(ctx, document.Trail.Inventory, in.Sweep(steps))
	if err != nil {
		return err
	}
	var run *plan.Run
	later := a.howToSweep(in, c)
	switch {
	case a.planOnly():
		a.section(report.Sections(report.PlanLines(p, nil), report.Say(report.Plain, "", "This second plan is neither saved nor applied.")))
	case !c.includeRelated && (a.flags.yes || a.keyboard() == nil):
		a.section(later)
	default:
		a.say([]report.Line{{}})
		if run, err = a.carryOut(ctx, p); errors.Is(err, errDeclined) {
			err = nil
			a.section(later)
		}
	}
	document.Changes = append(document.Changes, report.ChangeOf(p, run))
	return errors.Join(err, a.incomplete(run, false))
}

// howToSweep suggests the commands that come back to the second plan. Each names what was cut and nothing
// wider: for a secret or a token, the name of its account would delete the account.
func (a *app) howToSweep(in *respond.Incident, c containFlags) []report.Line {
	var lines []report.Line
	for _, s := range in.Suspects {
		name, k, input := s.Name, s.Holder.Kind, ""
		switch {
		case s.Kind == kind.DatabaseUser:
			continue
		case s.Kind == kind.Invitation:
			k = kind.User
		case s.Kind == kind.Secret && c.quarantine:
			name = s.Parent
		case s.Kind == kind.ServiceAccount && s.HasToken() && !c.quarantine:
			name, input = "-", ", with the token and its account's secret as before"
		case s.Kind == kind.ServiceAccount:
			name = s.ID
		}
		args := []string{"contain", name, "--include-related", "--kind", string(k)}
		if c.quarantine {
			args = append(args, "--quarantine")
		}
		if c.since != defaultSince {
			args = append(args, "--since", c.since)
		}
		lines = append(lines, report.Command("To apply it"+input+": ", a.commandLine(args...)))
	}
	return append(report.Say(report.Warning, "", "The second plan was not applied."), lines...)
}
