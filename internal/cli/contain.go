package cli

import (
	"context"
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/leaks"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/textfile"
	"github.com/atlas-access/atlas-access/internal/words"
)

const defaultSince = "7d"

type containFlags struct {
	quarantine, rotate, includeRelated bool
	includeResolved                    bool
	since, kind, authDB, secretFile    string
}

// contained is the JSON of contain.
type contained struct {
	*company.Place
	*judged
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

func describeContainment(place *company.Place, done *respond.Contained) *contained {
	in := done.Incident
	document := &contained{
		Place: place, judged: describeVerdict(done.Verdict),
		Principals: []report.Principal{}, Matches: []containedMatch{}, Unmatched: report.OrEmpty(in.Unmatched),
		Changes: describeChanges(done.Changes), Trail: done.Trail, Remains: done.Remains,
	}
	for _, s := range in.Suspects {
		document.Principals = append(document.Principals, report.View{Inventory: in.Inventory}.Record(s.Holder))
		document.Principal = &document.Principals[0]
		for _, c := range s.Found {
			document.Matches = append(document.Matches, containedMatch{c, s.Ref})
		}
	}
	return document
}

func (a *app) containCommand() *cobra.Command {
	var c containFlags
	cmd := a.changing(&cobra.Command{
		Use:   "contain [NAME | -] [--quarantine | --rotate --secret-file FILE] [--include-related] [--since 7d] [--all-orgs]",
		Short: "Cut off a leaked credential, then trace what it did",
		Long: "NAME is a public key, client ID, e-mail address or database user. Without it, give what leaked on standard\n" +
			"input or at a hidden prompt: a file, a message or a scanner's report. One plan cuts every private key,\n" +
			"client secret, access token, AI model key and database password in it that belongs to the organization.\n" +
			"A database user whose password is not in the text is only listed, and so is an alert that is marked as resolved.\n" +
			"A token is revoked if its account is in use, or the text or " + respond.SecretVariable + " holds its secret.\n" +
			"The cut comes first. What the credential left behind then forms a second plan, which --yes alone does not apply.\n" +
			"It traces again after each plan, until nothing is new. What cannot be reversed safely ends as a checklist.\n" +
			"The last lines are the verdict: closed, open or unknown.",
		Example: "  atlas-access contain ciupload\n  atlas-access contain - --quarantine < leaked.txt\n" +
			"  atlas-access contain payments-api --project payments-prod --rotate --secret-file new-password.txt",
		Args: takes(0, 1),
		RunE: a.run(func(ctx context.Context, args []string) error { return a.contain(ctx, args, c) }),
	})
	f := cmd.Flags()
	f.BoolVar(&c.quarantine, "quarantine", false, "delete nothing: take it out of every project and team, down to Organization Member")
	f.BoolVar(&c.rotate, "rotate", false, "replace a database password or a client secret, and keep the principal")
	f.StringVar(&c.secretFile, "secret-file", "", "with --rotate, write the new value to `FILE`, which must not exist")
	f.BoolVar(&c.includeRelated, "include-related", false, "with --yes, also apply the plan for what it left behind")
	f.BoolVar(&c.includeResolved, "include-resolved", false, "also cut what a scanner's report marks as resolved")
	f.BoolVar(&a.flags.overrideProtect, "override-protect", false, "cut it although it is under protect in the config; the journal records that")
	f.StringVar(&c.since, "since", defaultSince, "trace this far back: a `SPAN` such as 36h or 7d, or a date")
	kindsFlag(cmd, &c.kind, kind.Where(func(s *kind.Spec) bool { return s.Containable }), "choose between matches by `KIND`: ")
	f.StringVar(&c.authDB, "auth-db", "", "choose between database users by `DB`: admin or '$external'")
	return a.everywhere(a.strictly(cmd), lookInAllOrgs+", and act where the leak belongs")
}

// way is the cut that the flags ask for.
func (c containFlags) way() (respond.Way, error) {
	switch {
	case c.rotate && c.quarantine:
		return 0, usagef("give either --rotate or --quarantine")
	case c.rotate != (c.secretFile != ""):
		return 0, usagef("--rotate and --secret-file FILE go together")
	case c.secretFile == "-":
		return 0, usagef("--secret-file must name a file: the new value is never shown")
	case c.rotate:
		return respond.Rotation, usage(textfile.CheckSecretFile(c.secretFile))
	case c.quarantine:
		return respond.Quarantine, nil
	default:
		return respond.Deletion, nil
	}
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
	clue = respond.Clue{Kind: kind.Kind(c.kind), AuthDB: c.authDB, IncludeResolved: c.includeResolved}
	err = checkAuthDB(c.authDB)
	if !a.flags.allOrgs {
		err = errors.Join(err, a.connect(ctx))
	}
	if err != nil {
		return clue, err
	}
	if len(args) == 1 && args[0] != "-" {
		clue.Text = args[0]
		return clue, nil
	}
	clue.Text, err = a.readSecret(ctx, "Name, or what leaked")
	if err == nil && strings.TrimSpace(clue.Text) == "" {
		err = usagef("give a name, or what leaked on standard input")
	}
	clue.Hidden = true
	return clue, err
}

func (a *app) contain(ctx context.Context, args []string, c containFlags) error {
	since, err := parseSince(c.since, time.Now())
	if err != nil {
		return err
	}
	way, err := c.way()
	if err != nil {
		return err
	}
	if a.flags.overrideProtect && a.flags.savePlan != "" {
		return usagef("--override-protect does not go with --save-plan: apply would refuse the plan")
	}
	clue, err := a.clue(ctx, args, c)
	if err != nil {
		return err
	}
	r, err := a.reach(ctx)
	if err != nil {
		return err
	}
	clue.ProjectID = r.views[0].ProjectID
	request := respond.Request{
		Job: a.job(r, c.includeRelated), Clue: clue, Cuts: []respond.Way{way}, Since: since, OverrideProtect: a.flags.overrideProtect,
		SecretFile: func() (string, error) { return filepath.Abs(c.secretFile) },
	}
	done, err := respond.Contain(ctx, operator{app: a, includeRelated: c.includeRelated}, r.orgs, request)
	a.busy("")
	_, noMatch := errors.AsType[respond.NoMatchError](err)
	planned := slices.ContainsFunc(done.Orgs, func(d *respond.Contained) bool { return len(d.Changes) > 0 })
	if noMatch {
		a.warn(a.beyond(ctx, r))
	}
	switch {
	case errors.Is(err, respond.ErrWholeOrg):
		return a.noProject(err.Error())
	case errors.Is(err, respond.ErrNoQuarantine), errors.Is(err, respond.ErrNoRotation):
		return usage(err)
	case planned:
	case !noMatch:
		return err
	case len(done.Orgs) == 0:
		return errors.Join(err, a.sayCoverage(r))
	}
	a.section(done.ChecklistLines())
	var documents []*contained
	for i, d := range done.Orgs {
		documents = append(documents, describeContainment(r.place(i), d))
	}
	r.hasGaps = func(i int) bool { return done.Orgs[i].Verdict.HasUnread() }
	unwritten := showJudged(a, r, done.Verdict, documents, func(i int) report.Table { return report.ChangeCSV(documents[i].Changes...) })
	changed := slices.ContainsFunc(done.Orgs, (*respond.Contained).Changed)
	return errors.Join(a.conclude(done.Verdict, changed, err), unwritten)
}
