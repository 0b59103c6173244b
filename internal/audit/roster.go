package audit

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/leavers"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// Staff is a roster, with what was found out about the people whom it lacks.
type Staff struct {
	*leavers.Roster
	// Near has, for an address that the roster lacks, the roster's addresses that may be the same person's.
	Near map[string][]string
	// Named are the database users that are named after people whom the roster lacks.
	Named []Link
	// Made is everything else that those people created.
	Made []Link
}

// Link ties a principal to a person whom the roster lacks.
type Link struct {
	Target   kind.Key
	Strong   bool
	Evidence string
}

// Doubt says that a roster lacks more than half of the members of a project or, for an empty ID, the organization.
// It is empty if that is not so, or there is no whole roster.
func (s *Staff) Doubt(inv *access.Inventory, projectID string) string {
	if s == nil || s.IsPartial() {
		return ""
	}
	members := 0
	absent := 0
	for _, p := range inv.Listed(kind.User, projectID) {
		if p.Invited() {
			continue
		}
		members++
		if !s.Has(strings.ToLower(p.Name)) {
			absent++
		}
	}
	if 2*absent <= members {
		return ""
	}

	const format = "%s is probably the wrong file: it leaves out %d of the %s of %s."
	place := cmp.Or(inv.ProjectName(projectID), inv.Org.Name)
	return fmt.Sprintf(format, s.File, absent, words.Count(members, "member"), place)
}

// ByRoster reports whether the finding rests on a roster.
func (f Finding) ByRoster() bool {
	return f.Rule == notInRoster.name || f.Rule == notInRosterDBUser.name || f.Rule == notInRosterKey.name
}

func (a *auditor) roster() {
	if a.Staff == nil {
		return
	}

	seen := map[string]bool{}
	people := slices.Concat(a.inv.Listed(kind.User, a.projectID), a.inv.Listed(kind.Invitation, a.projectID))
	for _, p := range people {
		email := strings.ToLower(p.Name)
		if !seen[email] && !a.Staff.Has(email) {
			seen[email] = true
			a.absentPerson(p, email)
		}
	}
	a.eachLinked(a.Staff.Named, a.namedAfterAbsent)
	a.eachLinked(a.Staff.Made, a.madeByAbsent)
}

// namedAfterAbsent offers a fix only if the link is strong and the person is surely not on the roster.
func (a *auditor) namedAfterAbsent(p *kind.Principal, link Link) {
	surelyAbsent := !a.Staff.IsPartial() && !slices.ContainsFunc(words.Addresses(p.Name), a.unclear)
	if link.Strong && surelyAbsent {
		a.report(notInRosterDBUser, Medium, p, a.evidenceOf(link), remove(p))
	} else {
		a.report(notInRosterDBUser, Low, p, a.evidenceOf(link))
	}
}

func (a *auditor) madeByAbsent(p *kind.Principal, link Link) {
	level := Low
	if link.Strong {
		level = Medium
	}
	evidence := a.evidenceOf(link) + " It may be in use: replace it before you delete it."
	if p.Kind != kind.DatabaseUser {
		a.reportRaised(notInRosterKey, level, p, evidence)
		return
	}

	reported := slices.ContainsFunc(a.Staff.Named, func(named Link) bool { return named.Target == link.Target })
	if !reported {
		a.report(notInRosterDBUser, level, p, evidence)
	}
}

func (a *auditor) evidenceOf(link Link) string {
	return words.Sentence(link.Evidence) + " " + a.Staff.File + " does not list that person as staff."
}

func (a *auditor) unclear(email string) bool {
	_, found := a.Staff.Unclear(email)
	return found
}

// absentPerson reports an address once. Its fix is the offboarding: every invitation, and then the membership.
func (a *auditor) absentPerson(p *kind.Principal, email string) {
	level := High
	evidence := "Not in " + a.Staff.File + "."
	switch {
	case p.Status().Lapsed():
		level = Low
		evidence = "Was invited, and is not in " + a.Staff.File + "."
	case p.Invited():
		level = Medium
		evidence = "Is invited, and is not in " + a.Staff.File + "."
	}
	if place, found := a.Staff.LeftOut(email); found {
		evidence = fmt.Sprintf("On line %d of %s, but the filter leaves that line out.", place.Line, a.Staff.File)
	}
	near := a.Staff.Near[email]
	if len(near) > 0 {
		evidence += " The roster has " + strings.Join(near, " and ") + ", which may be the same person."
	}

	targets := slices.Concat(a.inv.Named(kind.Invitation, email), a.inv.Named(kind.User, email))
	fix := xslices.Map(targets, remove)
	if place, found := a.Staff.Unclear(email); found {
		const format = "Line %d of %s may be about this person, but could not be used, so no fix is offered."
		evidence = fmt.Sprintf(format, place.Line, a.Staff.File)
		fix = nil
	}
	if a.Staff.IsPartial() {
		evidence = a.Staff.File + " is one page of several. This person may be on another page, so no fix is offered."
		fix = nil
	}
	for i := range fix {
		fix[i].Source = evidence // The plan repeats it, near misses included.
	}
	a.report(notInRoster, level, p, evidence, fix...)
}

// eachLinked visits those of the linked principals that still exist within the audit's scope.
func (a *auditor) eachLinked(links []Link, visit func(*kind.Principal, Link)) {
	for _, link := range links {
		p := a.inv.Find(link.Target)
		if p != nil && a.inScope(p) {
			visit(p, link)
		}
	}
}

// inScope reports whether a principal exists in the audited project, or reaches it itself or through its holder.
func (a *auditor) inScope(p *kind.Principal) bool {
	if a.covers(p.Parent) {
		return true
	}
	holder := a.inv.Find(p.Holder().Key())
	return holder != nil && len(a.inv.GrantsIn(holder, a.projectID)) > 0
}
