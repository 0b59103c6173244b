package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/review"
	"github.com/atlas-access/atlas-access/internal/snapshot"
	"github.com/atlas-access/atlas-access/internal/words"
)

func newDiffCommand(p *program) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "diff OLD [NEW]",
		Short: "Show the access gained and lost since a snapshot",
		Long: "Compare a snapshot from export with another snapshot, or with Atlas as it is now.\n" +
			"If either side could not read a part of Atlas, that part is \"not compared\". It never counts as a loss or a gain.",
		Example: "  atlas-access diff before.json\n" +
			"  atlas-access diff march.json june.json -o csv",
		Args: takes(1, 2),
	}
	p.bind(cmd, runDiff, usualFormats)
	return cmd
}

func runDiff(ctx context.Context, s session, args []string) error {
	if err := s.global.refuseProject("diff compares the whole snapshot; for one project, use export --project"); err != nil {
		return err
	}
	before, err := snapshot.Load(args[0])
	if err != nil {
		return usage(err)
	}
	var after *snapshot.Snapshot
	if len(args) == 2 {
		after, err = snapshot.Load(args[1])
		err = usage(err)
	} else {
		after, err = snapshotLike(ctx, s, before)
	}
	if err != nil {
		return err
	}

	d, err := snapshot.Diff(before, after)
	if err != nil {
		return usage(err)
	}
	if err := errors.Join(printDiff(s.out, d), gapsError(d.Gaps)); err != nil {
		return err
	}
	if len(d.Gained)+len(d.Lost) > 0 {
		return errFound
	}
	return nil
}

// snapshotLike takes a new snapshot of the same place, and reads only what the old snapshot can be compared with.
func snapshotLike(ctx context.Context, s session, old *snapshot.Snapshot) (*snapshot.Snapshot, error) {
	c, err := newConnector(s, connectMode{})
	if err != nil {
		return nil, err
	}
	defer c.close()
	conn, err := c.connect(ctx)
	if err != nil {
		return nil, err
	}
	org, err := conn.org(ctx, old.Org.ID)
	if err != nil {
		return nil, err
	}

	projectID := old.Project.ID
	hasAccessLists := !slices.ContainsFunc(old.NotRecorded, kind.Kind.Costly)
	parts := snapshot.GrantParts(projectID, hasAccessLists)
	if old.CanHoldSettings() {
		parts = snapshot.Parts(projectID, hasAccessLists)
	}
	view, _ := readShowingProgress(ctx, s.out, review.NewTarget(org, projectID, time.Now()), parts) // The snapshot has the gaps.
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return snapshot.Take(view.Inventory, projectID, org.Engine.Host, hasAccessLists, time.Now()), nil
}

func printDiff(out printer, d *snapshot.Difference) error {
	err := out.print(result{
		document: d,
		csv:      func() report.Table { return report.DiffTable(d, report.GrantCSV, "change") },
		lines:    func() []report.Line { return diffLines(d) },
	})
	notRecorded := slices.Concat(d.NotRecorded, d.NewerThanBoth)
	if len(notRecorded) > 0 {
		text := "Not compared, because a snapshot did not record them: " + strings.Join(notRecorded, "; ") + "."
		out.Warn(report.Say(report.Warning, "", text))
	}
	return err
}

func diffLines(d *snapshot.Difference) []report.Line {
	var rows []report.Line
	table := report.DiffTable(d, report.GrantTable, "CHANGE")
	if len(table.Rows) > 0 {
		rows = table.Lines()
	}

	total := fmt.Sprintf("From %s to %s: %d gained, %d lost", words.Stamp(d.From), words.Stamp(d.To), len(d.Gained), len(d.Lost))
	if len(d.Gaps) > 0 {
		total += fmt.Sprintf(", %d not compared", len(d.NotCompared))
	}
	return report.Sections(rows, report.Say(report.Plain, "", total+"."))
}
