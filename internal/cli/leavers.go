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
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/textfile"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// peopleFileOptions name files of people, which are leavers or a roster, and say how to read them.
type peopleFileOptions struct {
	paths   []string
	where   []string
	sheets  []string
	column  string
	allRows bool
}

func (o *peopleFileOptions) registerLeavers(f *pflag.FlagSet) {
	f.StringArrayVar(&o.paths, "from", nil,
		"read the leavers from a list, CSV, JSON or .xlsx `FILE`, or - for standard input; may be repeated")
	o.registerReading(f, "the leavers")
}

func (o *peopleFileOptions) registerRoster(f *pflag.FlagSet) {
	f.StringArrayVar(&o.paths, "roster", nil,
		"compare the members with the current staff in a list, CSV, JSON or .xlsx `FILE`, or - for standard input")
	o.registerReading(f, "the staff")
}

func (o *peopleFileOptions) registerReading(f *pflag.FlagSet, people string) {
	f.StringVar(&o.column, "column", "", "the `NAME` or number of the column that holds "+people)
	f.StringArrayVar(&o.where, "where", nil,
		"keep only the rows where `COLUMN=VALUE`; write COLUMN!=VALUE to skip those rows instead; may be repeated")
	f.StringArrayVar(&o.sheets, "sheet", nil, "the `NAME` of the sheet that holds "+people+"; may be repeated")
	f.BoolVar(&o.allRows, "all-rows", false,
		"accept the file as a list of "+people+" even if its rows differ, for example in status; doubtful rows are still skipped")
}

// hasReadingFlags reports whether any flag that needs a file was given.
func (o *peopleFileOptions) hasReadingFlags() bool {
	return o.column != "" || o.allRows || len(o.where) > 0 || len(o.sheets) > 0
}

func (o *peopleFileOptions) readingOptions() (leavers.Options, error) {
	options := leavers.Options{Column: o.column, Sheets: o.sheets, AllRows: o.allRows, Now: time.Now()}
	for _, text := range o.where {
		condition, err := leavers.ParseCondition(text)
		if err != nil {
			return options, usagef("--where %q: %w", text, err)
		}
		options.Where = append(options.Where, condition)
	}
	return options, nil
}

// readRoster returns nil if the flags name no roster.
func (o *peopleFileOptions) readRoster(ctx context.Context, in *input) (*leavers.Roster, error) {
	switch {
	case len(o.paths) == 0 && o.hasReadingFlags():
		return nil, usagef("--column, --where, --sheet and --all-rows need --roster")
	case len(o.paths) == 0:
		return nil, nil
	case len(o.paths) > 1:
		return nil, usagef("--roster takes one file, which lists all the staff")
	}

	options, err := o.readingOptions()
	if err != nil {
		return nil, err
	}
	file, err := readPeopleFile(ctx, in, o.paths[0])
	if err != nil {
		return nil, err
	}
	roster, err := await(ctx, func() (*leavers.Roster, error) { return leavers.ReadRoster(file, options) })
	if err != nil {
		return nil, usageUnlessInterrupted(ctx, withColumns(err))
	}
	return roster, nil
}

// readLeavers returns the people whom the arguments and the files name.
func (o *peopleFileOptions) readLeavers(ctx context.Context, in *input, args []string) (*leavers.List, error) {
	paths := slices.Clone(o.paths)
	var addresses []string
	for _, arg := range xslices.Map(args, strings.TrimSpace) {
		address := leavers.Address(arg)
		switch {
		case arg == "-":
			paths = append(paths, arg)
		case address != "":
			addresses = append(addresses, address)
		default:
			return nil, usagef("%q is not an e-mail address; give a file with --from", words.Excerpt(arg))
		}
	}
	switch {
	case len(paths) == 0 && o.hasReadingFlags():
		return nil, usagef("--column, --where, --sheet and --all-rows need --from")
	case len(paths) == 0 && len(addresses) == 0:
		return nil, usagef("give e-mail addresses, or a list of them with --from FILE")
	}

	options, err := o.readingOptions()
	if err != nil {
		return nil, err
	}
	var files []leavers.File
	for _, path := range sets.Distinct(paths) {
		file, err := readPeopleFile(ctx, in, path)
		if err != nil {
			return nil, err
		}
		files = append(files, file)
	}

	list, err := await(ctx, func() (*leavers.List, error) { return leavers.Read(files, options) })
	if err != nil {
		return nil, usageUnlessInterrupted(ctx, withColumns(err))
	}
	list.Prepend(addresses)
	return list, nil
}

// readPeopleFile reads a file or, for the path "-", standard input.
func readPeopleFile(ctx context.Context, in *input, path string) (leavers.File, error) {
	if path == "-" {
		raw, err := in.readStdin(ctx, leavers.Limit)
		return leavers.File{Name: "standard input", Raw: raw}, err
	}
	raw, err := await(ctx, func() ([]byte, error) { return textfile.ReadRaw(path, leavers.Limit) })
	if err != nil {
		return leavers.File{}, usageUnlessInterrupted(ctx, err)
	}
	return leavers.File{Name: path, Raw: raw}, nil
}

// withColumns adds the file's columns to an error that asks the user to choose one.
func withColumns(err error) error {
	choice, found := errors.AsType[*leavers.ChoiceError](err)
	if !found || len(choice.Columns) == 0 {
		return err
	}
	return fmt.Errorf("%w\n  Column %s", err, strings.Join(choice.Columns, "\n  Column "))
}
