package respond

import (
	"slices"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/models"
)

// A person can come and go. Each stay in the organization belongs to whoever sent the invitation that began it.

// invitationLife is how long an invitation can be accepted.
const invitationLife = 30 * words.Day

func isInvitation(e models.Event) bool { return e.Type == invitedToOrg || e.Type == invitedToGroup }

func endsMembership(e models.Event) bool {
	return e.Type == removedFromOrg || e.Type == orgInvitationDeleted
}

// eventsAbout returns the events in which a person is the target or the actor.
func (h history) eventsAbout(email string) []models.Event {
	var events []models.Event
	for _, e := range h.events {
		if strings.EqualFold(e.Target, email) || strings.EqualFold(e.Actor, email) {
			events = append(events, e)
		}
	}
	return events
}

// membershipsFrom returns the times during which an invited person may act for whoever invited them.
func (h history) membershipsFrom(invitation models.Event, inherited span, actors lineage) []span {
	return append(h.firstMembership(invitation, inherited, actors), h.laterMemberships(invitation, inherited, actors)...)
}

// laterMemberships returns the stays that an invitation to a project may have begun, as weak spans. Such an invitation
// can stand beside another and outlast a removal, and the event of joining does not say which was accepted.
func (h history) laterMemberships(invitation models.Event, inherited span, actors lineage) []span {
	if invitation.Type != invitedToGroup {
		return nil
	}
	var memberships []span
	invitedByAnother := false
	present := false
	for _, e := range h.eventsAbout(invitation.Target) {
		if !strings.EqualFold(e.Target, invitation.Target) {
			continue
		}
		mayBeOpen := !e.Time.Before(invitation.Time) && e.Time.Sub(invitation.Time) <= invitationLife
		switch {
		case e.Type == invitedToOrg:
			invitedByAnother = actors.actorOf(e) == ""
		case e.Type == joinedOrg && mayBeOpen && !invitedByAnother:
			membership := inherited.weakened(invitation.Target + " may have joined by that invitation to a project.")
			membership.from = e.Time
			memberships = append(memberships, membership)
			present = true
		case endsMembership(e):
			if present {
				memberships[len(memberships)-1].until = e.Time.Add(time.Second)
			}
			invitedByAnother = false
			present = false
		}
	}
	return memberships
}

// firstMembership returns the stay that an invitation began, as the first of its spans. It is nil if the person was there already.
func (h history) firstMembership(invitation models.Event, membership span, actors lineage) []span {
	events := h.eventsAbout(invitation.Target)
	isAbout := func(e models.Event) bool { return strings.EqualFold(e.Target, invitation.Target) }
	if invitation.Type == invitedToGroup {
		if wasMemberBefore(events, invitation) {
			return nil
		}
		if !h.joinedAfter(events, invitation) {
			membership = membership.weakened(invitation.Target + " was invited to a project, and may have been a member before.")
		}
	}
	byAnother := func(e models.Event) bool { return isInvitation(e) && isAbout(e) && !actors.surelyDid(e) }
	anotherAt := func(t time.Time) bool {
		return slices.ContainsFunc(events, func(e models.Event) bool { return byAnother(e) && e.Time.Equal(t) })
	}
	const tie = "Someone else sent an invitation in the same second."
	if anotherAt(invitation.Time) {
		membership = membership.weakened(tie)
	}
	for _, e := range events {
		// A second invitation to the organization shows that the first has gone.
		ends := isAbout(e) && (endsMembership(e) || (e.Type == invitedToOrg && byAnother(e)))
		if byAnother(e) && !ends && e.Time.After(invitation.Time) && !hasJoined(events, invitation, e.Time) {
			membership = membership.weakened("Someone else invited them too, before they joined.")
		}
		if !ends || !e.Time.After(invitation.Time) {
			continue
		}
		lastSecond := span{from: e.Time, until: e.Time.Add(time.Second), strength: membership.strength, doubt: membership.doubt}
		if anotherAt(e.Time) {
			lastSecond = lastSecond.weakened(tie)
		}
		membership.until = e.Time
		return []span{membership, lastSecond}
	}
	return []span{membership}
}

// wasMemberBefore reports whether the events show a person in the organization just before an invitation.
func wasMemberBefore(events []models.Event, invitation models.Event) bool {
	there := false
	for _, e := range events {
		removal := endsMembership(e) && strings.EqualFold(e.Target, invitation.Target)
		switch {
		case removal && !e.Time.After(invitation.Time):
			there = false
		case e.Time.Before(invitation.Time):
			there = there || strings.EqualFold(e.Actor, invitation.Target) || isInvitation(e) || e.Type == joinedOrg
		}
	}
	return there
}

// hasJoined reports whether a person joined between an invitation and some time.
// Joining in the invitation's own second may belong to an earlier stay.
func hasJoined(events []models.Event, invitation models.Event, by time.Time) bool {
	return slices.ContainsFunc(events, func(e models.Event) bool {
		return e.Type == joinedOrg && e.Time.After(invitation.Time) && e.Time.Before(by)
	})
}

// joinedAfter reports whether a person is known to have been no member before an invitation to a project.
func (h history) joinedAfter(events []models.Event, invitation models.Event) bool {
	isNew := func(user *kind.Principal) bool { return user.User().Created.After(invitation.Time) }
	joined := func(e models.Event) bool { return e.Type == joinedOrg && !e.Time.Before(invitation.Time) }
	return slices.ContainsFunc(events, joined) || slices.ContainsFunc(h.inv.Named(kind.User, invitation.Target), isNew)
}
