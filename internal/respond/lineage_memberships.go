package respond

import (
	"slices"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// A person can join and leave several times. Each membership counts for the sender of the invitation that began it.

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

// membershipsFrom returns the periods in which an invited person may act for the sender of the invitation.
func (h history) membershipsFrom(invitation models.Event, inherited span, actors lineage) []span {
	return append(h.firstMembership(invitation, inherited, actors), h.laterMemberships(invitation, inherited, actors)...)
}

// laterMemberships returns the later memberships that an invitation to a project may have begun, as weak spans.
// Such an invitation stays open when the person is removed, and the event of joining does not say which was accepted.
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
			membership := inherited.weakened(invitation.Target + " may have joined by accepting an invitation to a project.")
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

// firstMembership returns the spans of the membership that an invitation began, or nil if the person was a member already.
// If the membership has ended, its last second is a span of its own, since another invitation may share that second.
func (h history) firstMembership(invitation models.Event, membership span, actors lineage) []span {
	events := h.eventsAbout(invitation.Target)
	if invitation.Type == invitedToGroup {
		if wasMemberBefore(events, invitation) {
			return nil
		}
		if !h.joinedAfter(events, invitation) {
			membership = membership.weakened(invitation.Target + " was invited to a project, and may have been a member before.")
		}
	}

	targeted := xslices.Filter(events, func(e models.Event) bool { return strings.EqualFold(e.Target, invitation.Target) })
	isRival := func(e models.Event) bool { return isInvitation(e) && !actors.surelyDid(e) }
	hasRivalAt := func(t time.Time) bool {
		return slices.ContainsFunc(targeted, func(e models.Event) bool { return isRival(e) && e.Time.Equal(t) })
	}
	const tie = "Someone else sent an invitation in the same second."
	if hasRivalAt(invitation.Time) {
		membership = membership.weakened(tie)
	}

	for _, e := range targeted {
		if !e.Time.After(invitation.Time) {
			continue
		}
		// A second invitation to the organization shows that the first one is gone.
		isInvitedAgain := e.Type == invitedToOrg && isRival(e)
		if endsMembership(e) || isInvitedAgain {
			lastSecond := membership
			lastSecond.from = e.Time
			lastSecond.until = e.Time.Add(time.Second)
			if hasRivalAt(e.Time) {
				lastSecond = lastSecond.weakened(tie)
			}
			membership.until = e.Time
			return []span{membership, lastSecond}
		}
		if isRival(e) && !hasJoined(events, invitation, e.Time) {
			membership = membership.weakened("Someone else also invited this person before the person joined.")
		}
	}
	return []span{membership}
}

// wasMemberBefore reports whether the events show a person in the organization, or invited to it, just before an invitation.
func wasMemberBefore(events []models.Event, invitation models.Event) bool {
	isMember := false
	for _, e := range events {
		isRemoval := endsMembership(e) && strings.EqualFold(e.Target, invitation.Target)
		showsMember := strings.EqualFold(e.Actor, invitation.Target) || isInvitation(e) || e.Type == joinedOrg
		switch {
		case isRemoval && !e.Time.After(invitation.Time):
			isMember = false
		case showsMember && e.Time.Before(invitation.Time):
			isMember = true
		}
	}
	return isMember
}

// hasJoined reports whether a person joined between an invitation and some time.
// Joining in the invitation's own second may belong to an earlier membership.
func hasJoined(events []models.Event, invitation models.Event, by time.Time) bool {
	return slices.ContainsFunc(events, func(e models.Event) bool {
		return e.Type == joinedOrg && e.Time.After(invitation.Time) && e.Time.Before(by)
	})
}

// joinedAfter reports whether a person is known to have become a member only after an invitation.
func (h history) joinedAfter(events []models.Event, invitation models.Event) bool {
	isNew := func(user *kind.Principal) bool { return user.User().Created.After(invitation.Time) }
	joined := func(e models.Event) bool { return e.Type == joinedOrg && !e.Time.Before(invitation.Time) }
	return slices.ContainsFunc(events, joined) || slices.ContainsFunc(h.inv.Named(kind.User, invitation.Target), isNew)
}
