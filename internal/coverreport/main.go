// Command coverreport reads a coverage profile and prints the coverage of each package.
// For the package folders that are given, it then lists the error returns and refusals that no test reached.
//
// Run it in the root of the module, on the source that the profile was made from. make cover does that.
package main

import (
	"fmt"
	"io"
	"log"
	"os"
	"path"
	"strings"

	"golang.org/x/tools/cover"
)

const modulePath = "github.com/atlas-access/atlas-access"

func main() {
	log.SetFlags(0)
	if len(os.Args) < 2 {
		log.Fatal("usage: coverreport PROFILE [FOLDER...]")
	}
	if err := report(os.Stdout, os.Args[1], os.Args[2:]); err != nil {
		log.Fatal(err)
	}
}

func report(out io.Writer, profilePath string, dirs []string) error {
	files, err := cover.ParseProfiles(profilePath)
	if err != nil {
		return err
	}
	for _, file := range files {
		file.FileName = strings.TrimPrefix(file.FileName, modulePath+"/")
	}
	printPercentages(out, files)

	for _, dir := range dirs {
		failures, err := unreachedInPackage(files, path.Clean(dir))
		if err != nil {
			return err
		}
		fmt.Fprintf(out, "\nError returns and refusals in %s that no test reached: %d\n", dir, len(failures))
		for _, failure := range failures {
			fmt.Fprintf(out, "%s:%d: %s\n", failure.file, failure.line, failure.source)
		}
	}
	return nil
}
