package cli

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/access"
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
	since, kind, authDB, secretFile    string
}

// contained is the JSON of contain.
type contained struct {
	*company.Place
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
		Place: place, Principals: []report.Principal{}, Matches: []containedMatch{}, Unmatched: report.OrEmpty(in.Unmatched),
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
			"client secret, access token and connection string in it that belongs to the organization.\n" +
			"A token is revoked if its account is in use, or the text or " + respond.SecretVariable + " holds its secret.\n" +
			"The cut comes first. What the credential left behind then forms a second plan, which --yes alone does not apply.\n" +
			"What cannot be reversed safely ends as a checklist.",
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
	f.StringVar(&c.since, "since", defaultSince, "trace this far back: a `SPAN` such as 36h or 7d, or a date")
	kindsFlag(cmd, &c.kind, kind.Where(func(s *kind.Spec) bool { return s.Containable }), "choose between matches by `KIND`: ")
	f.StringVar(&c.authDB, "auth-db", "", "choose between database users by `DB`: admin or '$external'")
	return a.everywhere(cmd, lookInAllOrgs+", and act where the leak belongs")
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
	clue = respond.Clue{Kind: kind.Kind(c.kind), AuthDB: c.authDB}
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
		Clue: clue, Cuts: []respond.Way{way}, Since: since, Journal: a.journal.Runs,
		SecretFile: func() (string, error) { return filepath.Abs(c.secretFile) },
	}
	done, err := respond.Contain(ctx, operator{a, c.includeRelated, c.howToSweep}, r.orgs, request)
	a.busy("")
	changes := slices.Concat(words.Map(done, func(d *respond.Contained) []respond.Change { return d.Changes })...)
	_, noMatch := errors.AsType[respond.NoMatchError](err)
	if noMatch {
		a.warn(a.beyond(ctx, r))
	}
	switch {
	case errors.Is(err, respond.ErrWholeOrg):
		return a.noProject(err.Error())
	case errors.Is(err, respond.ErrNoQuarantine), errors.Is(err, respond.ErrNoRotation):
		return usage(err)
	case len(changes) > 0:
		err = afterChange(changes, errors.Join(err, a.uncontained(r, done)))
	case !noMatch:
		return err
	case len(done) == 0:
		return errors.Join(err, a.sayCoverage(r))
	}
	var documents []*contained
	for i, d := range done {
		documents = append(documents, describeContainment(r.place(i), d))
	}
	return errors.Join(err, showAll(a, r, documents, func(i int) report.Table { return report.ChangeCSV(documents[i].Changes...) }, nil))
}

// uncontained is the error for all that a containment has left undone or unknown.
func (a *app) uncontained(r *reach, done []*respond.Contained) error {
	var errs []error
	for _, d := range done {
		for _, change := range d.Changes {
			errs = append(errs, a.incomplete(change.Run, false), unmetGoal(change.Run))
		}
	}
	if slices.ContainsFunc(done, func(d *respond.Contained) bool { return d.Trail != nil }) {
		gaps := r.gaps(func(i int) []access.Gap {
			d := done[i]
			return access.JoinGaps(d.Incident.Gaps, cmp.Or(d.Trail, &respond.Trail{}).Gaps, cmp.Or(d.Remains, &respond.Remains{}).Gaps)
		})
		errs = append(errs, gapsError(gaps), done[0].Incident.Incomplete())
	}
	return errors.Join(errs...)
}

// howToSweep suggests the commands that come back to the second plan. Each names what was cut and nothing
// wider: for a secret or a token, the name of its account would delete the account.
func (c containFlags) howToSweep(in *respond.Incident) []report.Line {
	var lines []report.Line
	for _, s := range in.Suspects {
		name, k, input := s.Name, s.Holder.Kind, ""
		if s.Kind == kind.Secret {
			name = s.ID
		}
		switch {
		case s.Kind == kind.DatabaseUser:
			continue
		case s.Kind == kind.Invitation:
			k = kind.User
		case s.Kind == kind.Secret && c.quarantine:
			name = s.Parent
		case s.Kind == kind.ServiceAccount && c.rotate:
			// A secret that has gone leads back to its account's trace, and cuts nothing.
			gone := in.Inventory.Owned(kind.Secret, s.ID)
			if len(gone) == 0 {
				continue
			}
			name = gone[0].ID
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
		lines = append(lines, report.Command("To apply it"+input+": ", in.Org.Command(args...)))
	}
	return append(report.Say(report.Warning, "", "The second plan was not applied."), lines...)
}
