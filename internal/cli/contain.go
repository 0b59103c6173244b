package cli

import (
	"context"
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/internal/textfile"
	"github.com/atlas-access/atlas-access/internal/words"
)

const containCommandName = "contain"

type containOptions struct {
	change  changeOptions
	verdict verdictOptions
	allOrgs bool

	quarantine bool
	rotate     bool
	secretFile string

	includeRelated  bool
	includeResolved bool
	overrideProtect bool

	since  string
	kind   kind.Kind
	authDB string
}

func newContainCommand(p *program) *cobra.Command {
	o := &containOptions{}
	cmd := &cobra.Command{
		Use: containCommandName +
			" [NAME | -] [--quarantine | --rotate --secret-file FILE] [--include-related] [--since 7d] [--all-orgs]",
		Short: "Stop a leaked credential, then trace what it did",
		Long: "NAME is a public key, client ID, e-mail address or database user. Without NAME, give the leaked text on\n" +
			"standard input or at a hidden prompt. The text can be a file, a message or a scanner's report.\n" +
			"The first plan, called the cut, stops every private key, client secret, access token, AI model key\n" +
			"and database password in the text that belongs to the organization.\n" +
			"If the text names a database user without its password, the user is shown and not deleted. To delete the user,\n" +
			"give its name as NAME. A credential whose alert is marked as resolved is also shown and not stopped.\n" +
			"A token is revoked if its service account is the credential in use, or if a secret of that account\n" +
			"is in the text or in " + respond.SecretVariable + ".\n" +
			"After the cut, a clean-up plan removes what the credential left behind. contain asks before it applies that plan.\n" +
			"With --yes, contain never asks: it skips the clean-up plan, or applies it if you add --include-related.\n" +
			"After each plan, contain traces again until it finds nothing new.\n" +
			"Changes that cannot be reversed safely go on a checklist for you.\n" +
			"The last lines are the verdict: closed, open or unknown.",
		Example: "  atlas-access contain ciupload\n" +
			"  atlas-access contain - --quarantine < leaked.txt\n" +
			"  atlas-access contain payments-api --project payments-prod --rotate --secret-file new-password.txt",
		Args: takes(0, 1),
	}
	f := cmd.Flags()
	f.BoolVar(&o.quarantine, "quarantine", false,
		"keep the principal, with only Organization Member and no project or team; the clean-up plan can still delete items")
	f.BoolVar(&o.rotate, "rotate", false, "replace a database password or a client secret, and keep the principal")
	f.StringVar(&o.secretFile, "secret-file", "", "with --rotate, write the new password or secret to `FILE`, which must not exist")
	f.BoolVar(&o.includeRelated, "include-related", false,
		"with --yes, also apply the clean-up plan without asking; without --yes, contain still asks")
	f.BoolVar(&o.includeResolved, "include-resolved", false, "also stop credentials that a scanner's report marks as resolved")
	f.BoolVar(&o.overrideProtect, "override-protect", false,
		"stop the credential even if the protect setting lists it; the journal records the override")
	f.StringVar(&o.since, "since", "7d", "trace this far back: a `SPAN` such as 36h or 7d, or a date")
	f.StringVar(&o.authDB, "auth-db", "", "if database users share a name, choose by authentication `DB`: admin or '$external'")
	f.BoolVar(&o.allOrgs, allOrgsFlag, false, lookInAllOrgs+", and act where the leaked credential is found")
	containable := kind.Where(func(s *kind.Spec) bool { return s.Containable })
	addKindFlag(cmd, &o.kind, containable, "if several principals match, choose by `KIND`: ")
	o.change.register(cmd)
	o.verdict.register(cmd)
	p.bind(cmd, o.run, usualFormats)
	return cmd
}

func (o *containOptions) run(ctx context.Context, s session, args []string) error {
	request, err := o.request()
	if err != nil {
		return err
	}
	c, err := newConnector(s, o.change.connectMode())
	if err != nil {
		return err
	}
	defer c.close()

	// A missing credential is reported before the user is asked to paste a secret.
	var conn connection
	if !o.allOrgs {
		if conn, err = c.connect(ctx); err != nil {
			return err
		}
	}
	request.Clue, err = o.readClue(ctx, s.in, args)
	if err != nil {
		return err
	}
	var r reach
	if o.allOrgs {
		r, err = c.reachAll(ctx)
	} else {
		r, err = c.reachOne(ctx, conn)
	}
	if err != nil {
		return err
	}

	changes := newChanger(s, o.change, r.targets[0].Org.Login)
	changes.overrideProtect = o.overrideProtect
	op := operator{changer: changes, allOrgs: o.allOrgs, includeRelated: o.includeRelated}
	request.Job = op.job(r)
	request.Clue.ProjectID = r.targets[0].View.ProjectID
	done, err := respond.Contain(ctx, op, r.orgs(), request)
	s.out.idle()

	_, noMatch := errors.AsType[respond.NoMatchError](err)
	if noMatch {
		s.out.Warn(r.beyond(ctx))
	}
	hasPlan := slices.ContainsFunc(done.Orgs, func(org *respond.Contained) bool { return len(org.Changes) > 0 })
	switch {
	case errors.Is(err, respond.ErrWholeOrg):
		return usagef("--project does not apply: %w", err)
	case errors.Is(err, respond.ErrNoQuarantine), errors.Is(err, respond.ErrNoRotation):
		return usage(err)
	case !hasPlan && !noMatch:
		return err
	case len(done.Orgs) == 0:
		return errors.Join(err, r.printCoverage(s.out, nil))
	}

	s.out.section(done.ChecklistLines())
	printErr := r.printJudged(s.out, containResults(r, done.Orgs), done.Verdict)
	end := ending{verdict: done.Verdict, changed: slices.ContainsFunc(done.Orgs, (*respond.Contained).Changed), err: err}
	return errors.Join(o.verdict.conclude(s.out, end), printErr)
}

// request checks the flags, and returns the part of the request that they decide.
func (o *containOptions) request() (respond.Request, error) {
	since, err := parseSince(o.since, time.Now())
	if err != nil {
		return respond.Request{}, err
	}
	way, err := o.way()
	if err != nil {
		return respond.Request{}, err
	}
	if o.overrideProtect && o.change.savePlan != "" {
		return respond.Request{}, usagef("--override-protect cannot be used with --save-plan: apply would refuse the plan")
	}
	if err := checkAuthDB(o.authDB); err != nil {
		return respond.Request{}, err
	}
	return respond.Request{
		Cuts:            []respond.Way{way},
		Since:           since,
		OverrideProtect: o.overrideProtect,
		SecretFile:      func() (string, error) { return filepath.Abs(o.secretFile) },
	}, nil
}

// way is the cut that the flags ask for.
func (o *containOptions) way() (respond.Way, error) {
	hasSecretFile := o.secretFile != ""
	switch {
	case o.rotate && o.quarantine:
		return 0, usagef("give either --rotate or --quarantine")
	case o.rotate != hasSecretFile:
		return 0, usagef("--rotate and --secret-file FILE must be used together")
	case o.secretFile == "-":
		return 0, usagef("--secret-file must name a file: the new password or secret is never shown")
	case o.rotate:
		return respond.Rotation, usage(textfile.CheckSecretFile(o.secretFile))
	case o.quarantine:
		return respond.Quarantine, nil
	default:
		return respond.Deletion, nil
	}
}

func parseSince(text string, now time.Time) (time.Time, error) {
	for _, layout := range []string{time.DateOnly, time.RFC3339} {
		since, err := time.Parse(layout, text)
		if err == nil && since.Before(now) {
			return since, nil
		}
	}
	span, err := words.ParseSpan(text)
	if err != nil {
		return now, usagef("--since %q: %w, or a past date such as 2026-01-31", text, err)
	}
	return now.Add(-span), nil
}

// namesSuspect reports whether contain's arguments name what to contain. If not, it reads a secret.
func namesSuspect(args []string) bool { return len(args) > 0 && args[0] != "-" }

func (o *containOptions) readClue(ctx context.Context, in *input, args []string) (respond.Clue, error) {
	clue := respond.Clue{Kind: o.kind, AuthDB: o.authDB, IncludeResolved: o.includeResolved}
	if namesSuspect(args) {
		clue.Text = args[0]
		return clue, nil
	}

	text, err := in.readSecret(ctx, "Name, or leaked text")
	if err != nil {
		return clue, err
	}
	if strings.TrimSpace(text) == "" {
		return clue, usagef("give a name, or give the leaked text on standard input")
	}
	clue.Text = text
	clue.Hidden = true
	return clue, nil
}
