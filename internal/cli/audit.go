package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/audit"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
)

func (a *app) auditCommand() *cobra.Command {
	var failOn, staleAfter string
	cmd := &cobra.Command{
		Use:   "audit [--fail-on LEVEL] [--stale-after 90d]",
		Short: "Find access that deserves a look",
		Long: "List findings by rule, worst first, each with its evidence and the step that fixes it. Those on the use of\n" +
			"keys come last: they take one request for each key. [silence] in the config accepts a finding by its ID.",
		Example: "  atlas-access audit\n  atlas-access audit --fail-on high --stale-after 180d -o json",
		Args:    takes(0, 0),
		RunE:    a.run(func(ctx context.Context, _ []string) error { return a.audit(ctx, audit.Level(failOn), staleAfter) }),
	}
	cmd.Flags().StringVar(&failOn, "fail-on", "", "exit 4 on a finding of `LEVEL` or above: high, medium or low")
	cmd.Flags().StringVar(&staleAfter, "stale-after", "90d", "the `SPAN` after which a person, key or secret counts as unused")
	return cmd
}

func (a *app) audit(ctx context.Context, failOn audit.Level, staleAfter string) error {
	span, err := words.ParseSpan(staleAfter)
	switch {
	case err != nil:
		return usagef("--stale-after %q: %w", staleAfter, err)
	case failOn != "" && failOn.Rank() < 0:
		return usagef("--fail-on must be high, medium or low, not %q", failOn)
	}
	v, err := a.scope(ctx)
	if err != nil {
		return err
	}
	gaps, options := a.read(ctx, &v, access.Everything(v.ProjectID)), a.auditOptions(span)
	shown := map[string]bool{}
	if a.forPeople {
		early, _ := audit.Split(audit.Run(v.Inventory, v.ProjectID, options, v.Now))
		a.say(report.GroupedLines(early))
		for _, f := range early {
			shown[f.ID] = true
		}
	}
	gaps = access.JoinGaps(gaps, a.readAccessLists(ctx, &v))
	gaps = a.engine.MarkNotChecked(v.Inventory, gaps)
	notChecked := slices.DeleteFunc(slices.Clone(gaps), func(g access.Gap) bool { return !g.NotChecked })
	all := audit.Run(v.Inventory, v.ProjectID, options, v.Now)
	open, silenced := audit.Split(all)
	err = show(a, listedIn(v, all, gaps), func() report.Table { return report.FindingCSV(all) }, func() []report.Line {
		late := slices.DeleteFunc(slices.Clone(open), func(f audit.Finding) bool { return shown[f.ID] })
		counts := words.Map(audit.Levels(), func(level audit.Level) string { return fmt.Sprint(audit.Count(open, level), " ", level) })
		total := words.Count(len(open), "finding") + ": " + strings.Join(counts, ", ") + "."
		if len(silenced) > 0 {
			total += fmt.Sprintf(" %d more silenced.", len(silenced))
		}
		return append([]report.Line{{}}, report.Sections(report.GroupedLines(late), report.Say(report.Plain, "", total))...)
	})
	a.warn(report.Say(report.Warning, "", access.DescribeGaps(notChecked)...))
	err = errors.Join(err, gapsError(sets.Without(gaps, notChecked)))
	if err == nil && len(open) > 0 && open[0].Level.Rank() <= failOn.Rank() {
		return exitError{exitFound, errSaid}
	}
	return err
}

func (a *app) readAccessLists(ctx context.Context, v *report.View) []access.Gap {
	return a.readAs(ctx, "the keys' access lists", v, audit.KeyParts(v.ProjectID))
}
