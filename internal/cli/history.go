package cli

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

func newHistoryCommand(p *program) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "history [RUN]",
		Short: "List the runs in the journal, or the steps of one run",
		Long:  "List this user's runs, newest first, or show the record of one run. This does not contact Atlas.",
		Example: "  atlas-access history\n" +
			"  atlas-access history 20261221-031500-k3xq -o csv",
		Args: takes(0, 1),
	}
	p.bind(cmd, runHistory, usualFormats)
	return cmd
}

func runHistory(_ context.Context, s session, args []string) error {
	loaded, err := loadSetup(s)
	if err != nil {
		return err
	}
	defer loaded.close()

	if len(args) == 1 {
		run, err := loaded.journal.Run(args[0])
		if err != nil {
			return err
		}
		record := changeResult(report.ChangeOf(nil, run))
		record.lines = func() []report.Line { return report.RunLines(run) }
		return s.out.print(record)
	}

	runs, unread := loaded.journal.Runs()
	items := xslices.Map(runs, report.RunOf)
	printErr := s.out.print(result{
		document: listed[report.Run]{Items: items, Gaps: []access.Gap{}},
		csv:      func() report.Table { return historyCSV(items) },
		lines:    func() []report.Line { return historyLines(items, unread) },
	})
	return errors.Join(unread, printErr)
}

func historyCSV(runs []report.Run) report.Table {
	const headings = "id,started,state,summary,title,org,host,credential,localUser,undoOf,undoneBy"
	return report.TableOf(headings, runs, func(r report.Run) []string {
		return []string{
			r.ID, words.Stamp(r.Started), string(r.State), r.Summary, r.Title,
			r.Org.Name, r.Host, r.Credential, r.LocalUser, r.UndoOf, r.UndoneBy,
		}
	})
}

func historyLines(runs []report.Run, unread error) []report.Line {
	if len(runs) == 0 && unread != nil {
		return report.Say(report.Plain, "", "The journal has no run that can be read.")
	}
	if len(runs) == 0 {
		return report.Say(report.Plain, "", "The journal has no run yet.")
	}
	table := report.TableOf("RUN,STATE,RESULT,ORGANIZATION,WHAT", runs, func(r report.Run) []string {
		state := string(r.State)
		if r.UndoneBy != "" {
			state = "undone"
		}
		return []string{r.ID, state, r.Summary, r.Org.Name, r.Title}
	})
	return table.Lines()
}
