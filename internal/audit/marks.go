package audit

import (
	"cmp"
	"regexp"
	"slices"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/words"
)

// Mark is something about a principal that a table should show at a glance.
type Mark int

// The marks.
const (
	You Mark = iota
	Owner
	Stale
	Pending
	Expiring
	Protected
)

// soon is how near its end something must be to count as expiring.
const soon = 14 * words.Day

// Marker finds the marks of principals.
type Marker struct {
	options Options
	protect *regexp.Regexp
}

// NewMarker returns a marker that judges as the rules do.
func NewMarker(options Options) Marker {
	m := Marker{options: options}
	if len(options.Protect) > 0 {
		m.protect = words.Pattern(options.Protect...)
	}
	return m
}

// Marks returns those of a principal, seen from a project or, for an empty ID, the organization.
func (m Marker) Marks(inv *access.Inventory, p *kind.Principal, projectID string, now time.Time) []Mark {
	attributes := kind.View{Inventory: inv, ProjectID: projectID, Now: now}.Attributes(p)
	used := lastUse(inv, p, attributes)
	staleAfter := cmp.Or(m.options.StaleAfter, DefaultStaleAfter)
	applies := [...]bool{
		You:       p.Is(m.options.InUse),
		Owner:     Owns(inv, p, projectID),
		Stale:     !used.IsZero() && now.Sub(used) > staleAfter,
		Pending:   p.Invited() && !p.Status().Lapsed(),
		Expiring:  expiresSoon(attributes, now),
		Protected: m.protects(p),
	}

	var marks []Mark
	for mark, has := range applies {
		if has {
			marks = append(marks, Mark(mark))
		}
	}
	return marks
}

// Owns reports whether a principal is an owner of the organization, or of the project that it is seen from or exists in.
func Owns(inv *access.Inventory, p *kind.Principal, projectID string) bool {
	if p.Status().Lapsed() || p.Kind.Spec().Home == kind.InProject {
		return false
	}
	return isOwner(p) || access.Strongest(inv.GrantsIn(p, cmp.Or(projectID, p.Parent))) == access.Owns
}

func (m Marker) protects(p *kind.Principal) bool {
	if m.protect == nil {
		return false
	}
	for _, name := range []string{p.ID, p.Name, p.Description()} {
		if name != "" && m.protect.MatchString(name) {
			return true
		}
	}
	return false
}

// lastUse is the zero time where it is unknown. A credential's is the latest of its secrets' and IP entries'.
func lastUse(inv *access.Inventory, p *kind.Principal, a kind.Attributes) time.Time {
	times := []time.Time{a.LastSignIn, a.LastUsed}
	for _, secret := range a.Secrets {
		if secret.LastUsed.IsZero() {
			return time.Time{}
		}
		times = append(times, secret.LastUsed)
	}
	if p.Kind == kind.APIKey {
		for _, entry := range inv.Owned(kind.KeyIPEntry, p.ID) {
			times = append(times, entry.IPEntry().LastUsed)
		}
	}
	return slices.MaxFunc(times, time.Time.Compare)
}

// expiresSoon counts a service account as expiring when its last secret does.
func expiresSoon(a kind.Attributes, now time.Time) bool {
	end := a.Expires
	for _, secret := range a.Secrets {
		if secret.Expires.After(end) {
			end = secret.Expires
		}
	}
	return end.After(now) && end.Sub(now) < soon
}
