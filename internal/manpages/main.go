// Command manpages writes a man page for each command of atlas-access into a folder.
// It is a program of its own, so that the product does not link a Markdown library.
//
// The date on the pages is today, or SOURCE_DATE_EPOCH if that is set.
package main

import (
	"log"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/cobra/doc"
	"github.com/spf13/pflag"

	"github.com/atlas-access/atlas-access/internal/cli"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 {
		log.Fatal("usage: manpages FOLDER")
	}
	if err := writePages(cli.Root(), os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

// writePages writes one page for root and for each command below it. It changes the help texts of the commands.
func writePages(root *cobra.Command, dir string) error {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	root.DisableAutoGenTag = true
	escapeHelp(root)
	header := &doc.GenManHeader{Section: "1", Source: root.Name(), Manual: root.Name() + " manual"}
	return doc.GenManTree(root, header, dir)
}

// markdownEscaper protects plain text from cobra, which reads help texts as Markdown.
// Without it, <name> is dropped as an HTML tag, and text between two stars loses the stars.
var markdownEscaper = strings.NewReplacer(`\`, `\\`, `*`, `\*`, `_`, `\_`, `<`, `\<`, `[`, `\[`, "`", "\\`")

func escapeHelp(cmd *cobra.Command) {
	cmd.Short = markdownEscaper.Replace(cmd.Short)
	cmd.Long = markdownEscaper.Replace(cmd.Long)
	cmd.NonInheritedFlags().VisitAll(func(flag *pflag.Flag) {
		// Backquotes in a flag's usage mark the name of its value. They are not part of the text.
		_, usage := pflag.UnquoteUsage(flag)
		flag.Usage = markdownEscaper.Replace(usage)
	})
	for _, child := range cmd.Commands() {
		escapeHelp(child)
	}
}
