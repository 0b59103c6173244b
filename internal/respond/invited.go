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

func endsStay(e models.Event) bool { return e.Type == removedFromOrg || e.Type == orgInvitationDeleted }

// about returns the events in which a person is the target or the actor.
func (h history) about(email string) []models.Event {
	var events []models.Event
	for _, e := range h.events {
		if strings.EqualFold(e.Target, email) || strings.EqualFold(e.Actor, email) {
			events = append(events, e)
		}
	}
	return events
}

// staysOf returns the times during which an invited person may act for whoever invited them.
func (h history) staysOf(invitation models.Event, inherited span, actors lineage) []span {
	return append(h.stayOf(invitation, inherited, actors), h.laterStays(invitation, inherited, actors)...)
}

// laterStays returns the stays that an invitation to a project may have begun, as weak spans. Such an invitation
// can stand beside another and outlast a removal, and the event of joining does not say which was accepted.
func (h history) laterStays(invitation models.Event, inherited span, actors lineage) []span {
	if invitation.Type != invitedToGroup {
		return nil
	}
	var stays []span
	invitedByAnother := false
	present := false
	for _, e := range h.about(invitation.Target) {
		if !strings.EqualFold(e.Target, invitation.Target) {
			continue
		}
		mayBeOpen := !e.Time.Before(invitation.Time) && e.Time.Sub(invitation.Time) <= invitationLife
		switch {
		case e.Type == invitedToOrg:
			invitedByAnother = actors.actorOf(e) == ""
		case e.Type == joinedOrg && mayBeOpen && !invitedByAnother:
			stay := inherited.weakened(invitation.Target + " may have joined by that invitation to a project.")
			stay.from = e.Time
			stays = append(stays, stay)
			present = true
		case endsStay(e):
			if present {
				stays[len(stays)-1].until = e.Time.Add(time.Second)
			}
			invitedByAnother = false
			present = false
		}
	}
	return stays
}

// stayOf returns the stay that an invitation began, as the first of its spans. It is nil if the person was there already.
func (h history) stayOf(invitation models.Event, stay span, actors lineage) []span {
	events := h.about(invitation.Target)
	isAbout := func(e models.Event) bool { return strings.EqualFold(e.Target, invitation.Target) }
	if invitation.Type == invitedToGroup {
		if wasThere(events, invitation) {
			return nil
		}
		if !h.joinedBy(events, invitation) {
			stay = stay.weakened(invitation.Target + " was invited to a project, and may have been a member before.")
		}
	}
	byAnother := func(e models.Event) bool { return isInvitation(e) && isAbout(e) && !actors.surelyDid(e) }
	anotherAt := func(t time.Time) bool {
		return slices.ContainsFunc(events, func(e models.Event) bool { return byAnother(e) && e.Time.Equal(t) })
	}
	const tie = "Someone else sent an invitation in the same second."
	if anotherAt(invitation.Time) {
		stay = stay.weakened(tie)
	}
	for _, e := range events {
		// A second invitation to the organization shows that the first has gone.
		ends := isAbout(e) && (endsStay(e) || (e.Type == invitedToOrg && byAnother(e)))
		if byAnother(e) && !ends && e.Time.After(invitation.Time) && !hasJoined(events, invitation, e.Time) {
			stay = stay.weakened("Someone else invited them too, before they joined.")
		}
		if !ends || !e.Time.After(invitation.Time) {
			continue
		}
		lastSecond := span{from: e.Time, until: e.Time.Add(time.Second), strength: stay.strength, doubt: stay.doubt}
		if anotherAt(e.Time) {
			lastSecond = lastSecond.weakened(tie)
		}
		stay.until = e.Time
		return []span{stay, lastSecond}
	}
	return []span{stay}
}

// wasThere reports whether the events show a person in the organization just before an invitation.
func wasThere(events []models.Event, invitation models.Event) bool {
	there := false
	for _, e := range events {
		removal := endsStay(e) && strings.EqualFold(e.Target, invitation.Target)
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

// joinedBy reports whether a person is known to have been no member before an invitation to a project.
func (h history) joinedBy(events []models.Event, invitation models.Event) bool {
	isNew := func(user *kind.Principal) bool { return user.User().Created.After(invitation.Time) }
	joined := func(e models.Event) bool { return e.Type == joinedOrg && !e.Time.Before(invitation.Time) }
	return slices.ContainsFunc(events, joined) || slices.ContainsFunc(h.inv.Named(kind.User, invitation.Target), isNew)
}

// addInvited links the people whose present stay began with an invitation from one of the actors.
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
			l.by(m).add(p, Strong, "Invited by "+accountName(l.inv, inviter)+" at "+words.Stamp(at)+".")
			continue
		}
		sentByAnother[p.Key()] = m.name != "" || words.IsAddress(inviter) || kind.APIKey.Spec().Naming.Identifies(inviter)
	}
	for _, e := range h.events {
		m := actors.makerOf(e)
		if m.name == "" || !isInvitation(e) {
			continue
		}
		stays := h.staysOf(e, span{from: e.Time, strength: m.strength, doubt: m.doubt}, actors)
		present := slices.IndexFunc(stays, func(stay span) bool { return stay.until.IsZero() })
		if present < 0 {
			continue
		}
		m.span = stays[present]
		for _, user := range l.inv.Named(kind.User, e.Target) {
			if !user.Status().Lapsed() && !sentByAnother[user.Key()] {
				l.by(m).add(user, Strong, "Invited by "+accountName(l.inv, m.name)+" at "+words.Stamp(e.Time)+".")
			}
		}
	}
}

// invitedOurselves reports whether the journal accounts for a person's invitation of some time.
func (h history) invitedOurselves(email string, at time.Time) bool {
	return slices.ContainsFunc(h.about(email), func(e models.Event) bool {
		return isInvitation(e) && e.Actor == ownActor && e.Time.Sub(at).Abs() <= sameInstant
	})
}
