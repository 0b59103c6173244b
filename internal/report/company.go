package report

import (
	"fmt"

	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// InOrg puts the lines of one organization among several under its label. It returns nil for no lines.
func InOrg(label string, lines []Line) []Line {
	if len(lines) == 0 {
		return nil
	}
	return Sections(Say(Heading, "== ", "In "+label), lines)
}

// SignInLines names the logins that could not sign in.
func SignInLines(c *company.Company) []Line {
	return Say(Bad, "✗ ", xslices.Map(c.SignInErrors(), error.Error)...)
}

// CoverageSummary counts and names the organizations that were checked.
// It never says "all", since no listing shows all that a company has.
func CoverageSummary(c company.Coverage) []Line {
	text := "checked " + words.Count(len(c.Checked), "organization")
	others := len(c.Partial) + len(c.Unreached)
	if others > 0 {
		text = fmt.Sprintf("checked %d of %d organizations", len(c.Checked), len(c.Checked)+others)
	}
	if len(c.Checked) > 0 {
		text += ": " + listLabels(c.Checked)
	}

	lines := Say(Plain, "Coverage: ", text+".")
	if len(c.Partial) > 0 {
		partial := listLabels(c.Partial) + ", where some data could not be read."
		lines = append(lines, Say(Warning, "Not fully checked: ", partial)...)
	}
	return lines
}

func listLabels(places []*company.Place) string {
	return words.List(xslices.Map(places, func(p *company.Place) string { return p.Label }))
}

// CoverageLines is the summary, and then the organizations that were not reached.
func CoverageLines(c company.Coverage) []Line {
	omissions := xslices.Map(c.Omissions(), func(o company.Omission) string { return o.Text })
	return append(CoverageSummary(c), Say(Warning, "Not checked: ", omissions...)...)
}

// BeyondLines lists the result of company.Logins.Beyond, followed by some advice. It returns nil for an empty list.
func BeyondLines(outside []string, advice string) []Line {
	if len(outside) == 0 {
		return nil
	}
	return Say(Warning, "Not checked: ", words.Some(outside, 12)+". "+advice)
}
