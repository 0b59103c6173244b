// Command atlas-access is a terminal console for taking access away in MongoDB Atlas.
package main

import (
	"os"

	"github.com/atlas-access/atlas-access/internal/cli"
)

// version is set when a release is built.
var version string

func main() { os.Exit(cli.Main(os.Args[1:], version)) }
