package respond

import (
	"slices"
	"time"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

// addInvited links the people whose present membership began with an invitation from one of the actors.
func (l links) addInvited(h history, actors lineage) {
	// An open invitation names its sender, so these are found even where events cannot be read.
	sentByAnother := map[kind.Key]bool{}
	for _, p := range slices.Concat(l.inv.Of(kind.Invitation), l.inv.Of(kind.User)) {
		inviter, at := p.Inviter()
		if !p.Invited() || p.Status().Lapsed() {
			continue
		}
		m := actors.at(inviter, at)
		if m.name != "" && !h.invitedOurselves(p.Name, at) {
			l.withMaker(m).add(p, Strong, "Invited by "+accountName(l.inv, inviter)+" at "+words.Stamp(at)+".")
			continue
		}
		sentByAnother[p.Key()] = m.name != "" || words.IsAddress(inviter) || kind.APIKey.Spec().Naming.Identifies(inviter)
	}

	for _, e := range h.events {
		m := actors.makerOf(e)
		if m.name == "" || !isInvitation(e) {
			continue
		}
		memberships := h.membershipsFrom(e, m.inheritedSpan(), actors)
		present := slices.IndexFunc(memberships, func(membership span) bool { return membership.until.IsZero() })
		if present < 0 {
			continue
		}
		m.span = memberships[present]
		for _, user := range l.inv.Named(kind.User, e.Target) {
			if !user.Status().Lapsed() && !sentByAnother[user.Key()] {
				l.withMaker(m).add(user, Strong, "Invited by "+accountName(l.inv, m.name)+" at "+words.Stamp(e.Time)+".")
			}
		}
	}
}

// invitedOurselves reports whether the journal accounts for a person's invitation of some time.
func (h history) invitedOurselves(email string, at time.Time) bool {
	return slices.ContainsFunc(h.eventsAbout(email), func(e models.Event) bool {
		return isInvitation(e) && e.Actor == ownActor && e.Time.Sub(at).Abs() <= exactMatchWindow
	})
}
