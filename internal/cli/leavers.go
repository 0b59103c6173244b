package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/atlas-access/atlas-access/internal/leavers"
	"github.com/atlas-access/atlas-access/internal/textfile"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// listFlags name the files of people, and say how to read them.
type listFlags struct {
	from, where, sheets []string
	column              string
	allRows             bool
}

// register adds the flags that say how to read a file of some people.
func (l *listFlags) register(f *pflag.FlagSet, people string) {
	f.StringVar(&l.column, "column", "", "the `NAME` or number of the column that holds "+people)
	f.StringArrayVar(&l.where, "where", nil, "keep only the rows with `COLUMN=VALUE`, or with COLUMN!=VALUE the others; may be repeated")
	f.StringArrayVar(&l.sheets, "sheet", nil, "the `NAME` of the sheet that holds "+people+"; may be repeated")
	f.BoolVar(&l.allRows, "all-rows", false, "take every row for "+people+", although the rows differ")
}

func (l listFlags) saysHow() bool {
	return l.column != "" || l.allRows || len(l.where)+len(l.sheets) > 0
}

func (l *listFlags) registerRoster(f *pflag.FlagSet) {
	f.StringArrayVar(&l.from, "roster", nil, "hold the members against the current staff in a list, CSV, JSON or .xlsx `FILE`, or - for standard input")
	l.register(f, "the staff")
}

// readRoster returns nil where the flags name none.
func (a *app) readRoster(ctx context.Context, l listFlags) (*leavers.Roster, error) {
	switch {
	case len(l.from) == 0 && l.saysHow():
		return nil, usagef("--column, --where, --sheet and --all-rows go with --roster")
	case len(l.from) == 0:
		return nil, nil
	case len(l.from) > 1:
		return nil, usagef("--roster takes one file, which lists all the staff")
	}
	options, err := l.options()
	if err != nil {
		return nil, err
	}
	files, err := a.readFiles(ctx, l.from)
	if err != nil {
		return nil, err
	}
	roster, err := await(ctx, func() (*leavers.Roster, error) { return leavers.ReadRoster(files[0], options) })
	if err != nil {
		return nil, usageUnlessInterrupted(ctx, withColumns(err))
	}
	return roster, nil
}

// withColumns adds the file's columns to a question about them.
func withColumns(err error) error {
	question, found := errors.AsType[*leavers.ChoiceError](err)
	if !found || len(question.Columns) == 0 {
		return err
	}
	return fmt.Errorf("%w\n  Column %s", err, strings.Join(question.Columns, "\n  Column "))
}

func (l listFlags) options() (leavers.Options, error) {
	options := leavers.Options{Column: l.column, Sheets: l.sheets, AllRows: l.allRows, Now: time.Now()}
	for _, text := range l.where {
		condition, err := leavers.ParseCondition(text)
		if err != nil {
			return options, usagef("--where %q: %w", text, err)
		}
		options.Where = append(options.Where, condition)
	}
	return options, nil
}

// readLeavers returns the people whom the arguments and the files name.
func (a *app) readLeavers(ctx context.Context, args []string, l listFlags) (*leavers.List, error) {
	var addresses []string
	for _, arg := range xslices.Map(args, strings.TrimSpace) {
		address := leavers.Address(arg)
		switch {
		case arg == "-":
			l.from = append(l.from, arg)
		case address != "":
			addresses = append(addresses, address)
		default:
			return nil, usagef("%q is not an e-mail address; give a file with --from", words.Excerpt(arg))
		}
	}
	switch {
	case len(l.from) == 0 && l.saysHow():
		return nil, usagef("--column, --where, --sheet and --all-rows go with --from")
	case len(l.from) == 0 && len(addresses) == 0:
		return nil, usagef("give e-mail addresses, or a list of them with --from FILE")
	}
	options, err := l.options()
	if err != nil {
		return nil, err
	}
	files, err := a.readFiles(ctx, l.from)
	if err != nil {
		return nil, err
	}
	list, err := await(ctx, func() (*leavers.List, error) { return leavers.Read(files, options) })
	if err != nil {
		return nil, usageUnlessInterrupted(ctx, withColumns(err))
	}
	list.Prepend(addresses)
	return list, nil
}

func (a *app) readFiles(ctx context.Context, paths []string) ([]leavers.File, error) {
	var files []leavers.File
	for i, path := range paths {
		var err error
		file := leavers.File{Name: path}
		switch {
		case slices.Contains(paths[:i], path):
			continue
		case path == "-":
			file.Name = "standard input"
			file.Raw, err = a.readStdin(ctx, leavers.Limit)
		default:
			file.Raw, err = await(ctx, func() ([]byte, error) { return textfile.ReadRaw(path, leavers.Limit) })
		}
		if err != nil {
			return nil, usageUnlessInterrupted(ctx, err)
		}
		files = append(files, file)
	}
	return files, nil
}
