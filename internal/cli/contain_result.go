package cli

import (
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/leaks"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
)

// contained is the JSON of contain.
type contained struct {
	*company.Place
	*judged
	// Principal is the first of Principals, and null where nothing matched.
	Principal  *report.Principal   `json:"principal"`
	Principals []report.Principal  `json:"principals"`
	Matches    []containedMatch    `json:"matches"`
	Unmatched  []respond.Unmatched `json:"unmatched"`
	// Changes are the cut and, if there is one, the plan for what was left behind.
	Changes []*report.Change `json:"changes"`
	// Trail and Remains are null where the command did not get that far.
	Trail   *respond.Trail   `json:"trail"`
	Remains *respond.Remains `json:"remains"`
}

// containedMatch is a candidate from a leaked text, and the credential that it matched.
type containedMatch struct {
	leaks.Candidate
	Target kind.Ref `json:"target"`
}

func containResults(r reach, orgs []*respond.Contained) []orgResult {
	var results []orgResult
	for i, org := range orgs {
		document := describeContainment(r.place(i), org)
		results = append(results, orgResult{
			document: document,
			csv:      func() report.Table { return report.ChangeCSV(document.Changes...) },
			hasGaps:  org.Verdict.HasUnread(),
		})
	}
	return results
}

func describeContainment(place *company.Place, done *respond.Contained) *contained {
	document := &contained{
		Place:      place,
		judged:     describeVerdict(done.Verdict),
		Principals: []report.Principal{},
		Matches:    []containedMatch{},
		Unmatched:  report.OrEmpty(done.Incident.Unmatched),
		Changes:    describeChanges(done.Changes),
		Trail:      done.Trail,
		Remains:    done.Remains,
	}

	view := report.View{Inventory: done.Incident.Inventory}
	for _, suspect := range done.Incident.Suspects {
		document.Principals = append(document.Principals, view.Record(suspect.Holder))
		for _, candidate := range suspect.Found {
			document.Matches = append(document.Matches, containedMatch{Candidate: candidate, Target: suspect.Ref})
		}
	}
	if len(document.Principals) > 0 {
		document.Principal = &document.Principals[0]
	}
	return document
}
