package cli

import (
	"context"
	"errors"
	"os"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/review"
)

type exportOptions struct {
	roster      peopleFileOptions
	accessLists bool
}

func newExportCommand(p *program) *cobra.Command {
	o := &exportOptions{}
	cmd := &cobra.Command{
		Use:   "export [--access-lists] [--roster FILE]",
		Short: "Write every grant, and how the principal gets it",
		Long: "Write every grant to standard output, with the parts of Atlas that could not be read (the gaps).\n" +
			"-o json, the default, is a snapshot for diff. -o csv is for a spreadsheet.\n" +
			"-o html is one page for a reviewer, with the findings and a matrix of people and projects.",
		Example: "  atlas-access export > before.json\n" +
			"  atlas-access export -o html > review.html",
		Args: takes(0, 0),
	}
	f := cmd.Flags()
	f.BoolVar(&o.accessLists, "access-lists", false, "read the access lists of keys and service accounts, even in a large organization")
	o.roster.registerRoster(f)
	p.bind(cmd, o.run, []format{asJSON, asCSV, asHTML, asTable})
	return cmd
}

func (o *exportOptions) run(ctx context.Context, s session, _ []string) error {
	if len(o.roster.paths) > 0 && s.out.format != asHTML {
		return usagef("--roster needs -o html, because only the HTML export has findings")
	}
	roster, err := o.roster.readRoster(ctx, s.in)
	if err != nil {
		return err
	}

	c, err := newConnector(s, connectMode{})
	if err != nil {
		return err
	}
	defer c.close()
	target, err := c.target(ctx)
	if err != nil {
		return err
	}

	exported, err := review.Export(ctx, s.out, target, review.ExportRequest{
		Criteria:    review.Criteria{Options: c.auditOptions(), Roster: roster},
		Format:      review.Format(s.out.format),
		AccessLists: o.accessLists,
	})
	if err != nil {
		return err
	}

	printErr := printExport(s.out, exported)
	s.out.Warn(report.Say(report.Warning, "", access.DescribeGaps(exported.RefusedSettings)...))
	return errors.Join(printErr, gapsError(exported.Gaps), roster.Incomplete())
}

func printExport(out printer, exported *review.Exported) error {
	out.idle()
	makeStdoutPrivate()
	notes, err := exported.Write(out.stdout)
	out.Warn(report.Say(report.Warning, "", notes...))
	return err
}

// makeStdoutPrivate protects a file that the shell has just made for an export, which shows who can do what.
func makeStdoutPrivate() {
	info, err := os.Stdout.Stat()
	if err == nil && info.Mode().IsRegular() && info.Size() == 0 {
		_ = os.Stdout.Chmod(0o600) // Not every file system has modes.
	}
}
