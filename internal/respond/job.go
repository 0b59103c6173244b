package respond

import (
	"crypto/rand"
	"strings"

	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// Job is what an offboarding and a containment both work with.
type Job struct {
	// Coverage is set for a job in all organizations.
	Coverage func() company.Coverage
	// Sweeps means that the job was told to remove the strong related items, so the job fails if one is left.
	Sweeps bool
	// AllowSelf lets a plan for related items take the credential in use.
	AllowSelf bool
}

// newJobID returns the mark that the runs of one command share.
func newJobID() string { return strings.ToLower(rand.Text()[:8]) }

// coverageItems are the organizations that a job in all of them did not reach. coverage may be nil.
func coverageItems(coverage func() company.Coverage) []Item {
	if coverage == nil {
		return nil
	}
	return xslices.Map(coverage().Omissions(), func(o company.Omission) Item {
		return Item{Reason: Unread, Text: "Not checked: " + o.Text, Fails: o.Fault}
	})
}
