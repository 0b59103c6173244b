package cli

import (
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/atlas-access/atlas-access/internal/report"
)

// format is a value of --output.
type format string

const (
	asTable format = "table"
	asJSON  format = "json"
	asCSV   format = "csv"
	asHTML  format = "html"
)

const outputFlag = "output"

// usualFormats are those of most commands.
var usualFormats = []format{asTable, asJSON, asCSV}

func addOutputFlag(cmd *cobra.Command, formats []format) {
	cmd.Flags().StringP(outputFlag, "o", string(formats[0]), "`FORMAT`: "+alternatives(formats))
	completeWith(cmd, outputFlag, formats)
}

// chosenFormat returns the value of --output, or the first of the formats.
func chosenFormat(flags *pflag.FlagSet, formats []format) (format, error) {
	if !flags.Changed(outputFlag) {
		return formats[0], nil
	}
	chosen := format(flags.Lookup(outputFlag).Value.String())
	if !slices.Contains(formats, chosen) {
		return "", usagef("--output must be one of %s, not %q", strings.Join(asStrings(formats), ", "), chosen)
	}
	return chosen, nil
}

// printer writes to the terminal in the format that the user chose. It implements review.Operator.
type printer struct {
	*terminal
	format format
}

// forPeople reports whether standard output takes text. Otherwise it takes a document, and text goes to standard error.
func (p printer) forPeople() bool { return p.format == asTable }

// textIsRedirected reports whether text goes to a file or a pipe, where the reader of an error has not seen it.
func (p printer) textIsRedirected() bool { return p.forPeople() && !isTerminal(os.Stdout) }

// say writes text for people: as the result, or beside a result that is for a program.
func (p printer) say(lines []report.Line) {
	if !p.forPeople() {
		p.Warn(lines)
		return
	}
	_, _ = io.WriteString(p.stdout, report.Text(lines, width(os.Stdout))) // The stream keeps its error for the end.
}

// section says lines, if there are any, with a blank line between them and an earlier section.
func (p printer) section(lines []report.Line) {
	if len(lines) == 0 {
		return
	}
	if p.hasSection.Swap(true) {
		p.say([]report.Line{{}})
	}
	p.say(lines)
}

// Show ends the progress line, and says a section.
func (p printer) Show(lines []report.Line) {
	p.idle()
	p.section(lines)
}

// result is what a command found or did, in each format. Only the chosen format is worked out.
type result struct {
	// document is encoded as JSON.
	document any
	csv      func() report.Table
	// lines is nil if people have been told everything already.
	lines func() []report.Line
}

// print writes a result in the chosen format.
func (p printer) print(r result) error {
	p.idle()
	switch p.format {
	case asJSON:
		return report.WriteJSON(p.stdout, r.document)
	case asCSV:
		table := r.csv()
		err := table.WriteCSV(p.stdout, false)
		p.Warn(report.Say(report.Warning, "", table.CSVNotes()...))
		return err
	default:
		if r.lines != nil {
			p.section(r.lines())
		}
		return nil
	}
}
