package cli

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/snapshot"
	"github.com/atlas-access/atlas-access/internal/words"
)

func (a *app) exportCommand() *cobra.Command {
	var lists bool
	var roster listFlags
	cmd := &cobra.Command{
		Use:   "export [--access-lists] [--roster FILE]",
		Short: "Write every grant with its route",
		Long: "Write every grant, and the gaps, to standard output. -o json, the default, is a snapshot for diff;\n" +
			"-o csv is for a spreadsheet; -o html is one page for a reviewer, with the findings and the matrix.",
		Example: "  atlas-access export > before.json\n  atlas-access export -o html > review.html",
		Args:    takes(0, 0),
		RunE:    a.run(func(ctx context.Context, _ []string) error { return a.export(ctx, lists, roster) }, asJSON, asCSV, asHTML, asTable),
	}
	cmd.Flags().BoolVar(&lists, "access-lists", false, "read each key's and service account's access list in a large organization too")
	roster.registerRoster(cmd.Flags())
	return cmd
}

func (a *app) export(ctx context.Context, lists bool, flags listFlags) error {
	if len(flags.from) > 0 && a.flags.output != asHTML {
		return usagef("--roster goes with -o html, the only export that has findings")
	}
	roster, err := a.readRoster(ctx, flags)
	if err != nil {
		return err
	}
	v, err := a.scope(ctx)
	if err != nil {
		return err
	}
	r := &review{View: v, engine: a.engine, options: a.auditOptions(0, a.engine)}
	parts := snapshot.GrantParts(v.ProjectID, lists)
	if a.flags.output == asJSON {
		parts = snapshot.Parts(v.ProjectID, lists)
	}
	r.read(ctx, parts, a.reading("Atlas")).holdAgainst(ctx, roster, a.reading("Atlas"))
	a.sayRoster(roster, r)
	if a.flags.output == asHTML {
		r.finish(ctx, a.reading("the keys' access lists"))
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	err = a.writeExport(r, lists)
	var refused []access.Gap
	if a.flags.output == asJSON {
		refused = refusedSettings(r)
	}
	a.warn(report.Say(report.Warning, "", access.DescribeGaps(refused)...))
	return errors.Join(err, gapsError(sets.Without(r.gaps, refused)), roster.Incomplete())
}

// refusedSettings returns the gaps in the settings that the credential's role may not read.
// The grants are whole without the settings, so these gaps do not fail an export.
func refusedSettings(r *review) []access.Gap {
	var refused []access.Gap
	for _, gap := range r.Gaps(snapshot.SettingParts(r.ProjectID)) {
		refusal, ok := errors.AsType[*api.Error](r.Listing(gap.Part()).Err)
		if ok && (refusal.MissingRole() || refusal.Status == http.StatusForbidden) {
			refused = append(refused, gap)
		}
	}
	return refused
}

func (a *app) writeExport(r *review, lists bool) error {
	a.busy("")
	// The shell made the file with its own permissions, and this is a map of who can do what.
	if info, err := os.Stdout.Stat(); err == nil && info.Mode().IsRegular() && info.Size() == 0 {
		_ = os.Stdout.Chmod(0o600) // Not every file system has modes.
	}
	s := snapshot.Take(r.Inventory, r.ProjectID, r.engine.Host, lists, r.Now)
	if len(s.NotRecorded) > 0 {
		a.warn(report.Say(report.Plain, "", "Left out: the access lists of keys and service accounts, which take a request each. export --access-lists adds them."))
	}
	switch a.flags.output {
	case asHTML:
		return r.WriteHTML(a.stdout, s, r.options, r.gaps)
	case asCSV:
		return a.writeCSV(report.SnapshotCSV(s), true)
	case asJSON:
		return report.WriteSnapshot(a.stdout, s)
	default:
		a.say(report.GrantTable(s.Grants).Lines())
		return nil
	}
}

func (a *app) diffCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "diff OLD [NEW]",
		Short:   "Show who gained and who lost what since a snapshot",
		Long:    "Compare a snapshot from export with another, or with Atlas as it is now.\nWhat falls in a gap of either side is \"not compared\", never a loss or a gain.",
		Example: "  atlas-access diff before.json\n  atlas-access diff march.json june.json -o csv",
		Args:    takes(1, 2),
		RunE:    a.run(a.diff),
	}
}

func (a *app) diff(ctx context.Context, args []string) error {
	if err := a.noProject("diff compares all that the snapshot holds; export takes --project"); err != nil {
		return err
	}
	var sides []*snapshot.Snapshot
	for _, path := range args {
		side, err := snapshot.Load(path)
		if err != nil {
			return usage(err)
		}
		sides = append(sides, side)
	}
	if len(sides) == 1 {
		org, err := a.org(ctx, sides[0].Org.ID)
		if err != nil {
			return err
		}
		v := report.View{Inventory: access.New(org)}
		lists := !slices.ContainsFunc(sides[0].NotRecorded, kind.Kind.Costly)
		parts := snapshot.GrantParts(sides[0].Project.ID, lists)
		if sides[0].CanHoldSettings() {
			parts = snapshot.Parts(sides[0].Project.ID, lists)
		}
		a.read(ctx, &v, parts)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		sides = append(sides, snapshot.Take(v.Inventory, sides[0].Project.ID, a.engine.Host, lists, time.Now()))
	}
	d, err := snapshot.Diff(sides[0], sides[1])
	if err != nil {
		return usage(err)
	}
	err = show(a, d, func() report.Table { return report.DiffTable(d, report.GrantCSV, "change") }, func() []report.Line {
		total := fmt.Sprintf("From %s to %s: %d gained, %d lost", words.Stamp(d.From), words.Stamp(d.To), len(d.Gained), len(d.Lost))
		if len(d.Gaps) > 0 {
			total += fmt.Sprintf(", %d not compared", len(d.NotCompared))
		}
		var rows []report.Line
		table := report.DiffTable(d, report.GrantTable, "CHANGE")
		if len(table.Rows) > 0 {
			rows = table.Lines()
		}
		return report.Sections(rows, report.Say(report.Plain, "", total+"."))
	})
	notRecorded := slices.Concat(d.NotRecorded, d.NewerThanBoth)
	if len(notRecorded) > 0 {
		a.warn(report.Say(report.Warning, "", "Not compared, since a snapshot did not record them: "+strings.Join(notRecorded, "; ")+"."))
	}
	err = errors.Join(err, gapsError(d.Gaps))
	if err == nil && len(d.Gained)+len(d.Lost) > 0 {
		return exitError{exitFound, errSaid}
	}
	return err
}
