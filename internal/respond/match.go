package respond

import (
	"context"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/leaks"
	"github.com/atlas-access/atlas-access/internal/parallel"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

var oidcName = regexp.MustCompile(`^[0-9a-f]{20,24}/\S+$`)

// scan stays interruptible while a large text is read.
func scan(ctx context.Context, text string) ([]leaks.Candidate, error) {
	done := make(chan []leaks.Candidate, 1)
	go func() { done <- leaks.Scan(text) }()
	select {
	case candidates := <-done:
		return candidates, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// matcher holds candidates against the listings of one organization.
type matcher struct {
	*Incident
	clue Clue
	// here names, for a reason, all that was searched.
	here           string
	projectsByHost map[string][]string
	keysByTail     map[string][]*kind.Principal
	// hosts are the keys of projectsByHost, in order.
	hosts []string
	// matters has the parts in whose gaps an unmatched candidate could be.
	matters map[access.Part]bool
}

// matching is what one candidate came to: suspects, or else a reason.
type matching struct {
	suspects []*Suspect
	reason   string
	// open is that of Unmatched. located means that the candidate is for a cluster of the organization.
	open, located bool
	// harmless is that of Unmatched. unrelated means that nothing ties the candidate to Atlas, so it is not listed.
	harmless, unrelated bool
	// named are the users that the candidate names and does not lead to.
	named []*Suspect
}

func (all Incidents) matchLeaks(ctx context.Context, clue Clue, candidates []leaks.Candidate) (Incidents, error) {
	here := "this organization"
	if len(all) > 1 {
		here = "these organizations"
	}
	matchers := parallel.Map(all, func(_ int, in *Incident) *matcher {
		m := &matcher{Incident: in, clue: clue, here: here, matters: map[access.Part]bool{}}
		m.read(ctx, candidates)
		return m
	})
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	var passed []passedOver
	for _, c := range candidates {
		v := matchEverywhere(matchers, c)
		switch {
		case len(v.suspects) == 0:
		case c.Resolution != "" && !clue.IncludeResolved:
			v = matching{reason: all.resolvedReason(v.suspects), open: true, named: v.suspects}
		case len(v.suspects) > 1 && isOnePerson(v.suspects) && clue.admits(v.suspects[0].Ref):
			for _, s := range v.suspects {
				s.incident.add(s)
			}
			continue
		case len(v.suspects) > 1 && len(candidates) == 1:
			return all.one(v.suspects)
		case len(v.suspects) > 1:
			v = matching{reason: "fits " + words.Some(xslices.Map(v.suspects, all.identify), 20), open: true}
		case !clue.admits(v.suspects[0].Ref):
			v = matching{reason: "is that of " + all.identify(v.suspects[0]) + ", which the flags leave out", open: true}
		default:
			v.suspects[0].incident.add(v.suspects[0])
			continue
		}
		passed = append(passed, passedOver{c, v})
	}
	unmatched := listPassedOver(passed)
	for _, m := range matchers {
		m.Unmatched = unmatched
		for part, matters := range m.matters {
			if matters {
				m.Gaps = access.JoinGaps(m.Gaps, m.Inventory.Gaps([]access.Part{part}))
			}
		}
		slices.SortFunc(m.Gaps, access.Gap.Compare)
	}
	if len(all.concerned()) == 0 {
		return all, NoMatchError{access.Incomplete(listed("nothing was removed, since nothing in that text matches "+all.names(), unmatched), all.Gaps())}
	}
	return all, nil
}

// passedOver is a candidate that leads to no cut.
type passedOver struct {
	candidate leaks.Candidate
	matching
}

// listPassedOver leaves out the candidates whose principal is cut because of another candidate.
func listPassedOver(passed []passedOver) []Unmatched {
	var unmatched []Unmatched
	for _, p := range passed {
		isCut := len(p.named) > 0 && !slices.ContainsFunc(p.named, func(s *Suspect) bool { return !s.incident.has(s) })
		if !isCut && !p.unrelated {
			unmatched = append(unmatched, Unmatched{Candidate: p.candidate, Reason: p.reason, Open: p.open, Harmless: p.harmless})
		}
	}
	return unmatched
}

func (in *Incident) has(s *Suspect) bool {
	return slices.ContainsFunc(in.Suspects, func(old *Suspect) bool { return old.Key() == s.Key() })
}

func (all Incidents) resolvedReason(suspects []*Suspect) string {
	return "was not cut, because the scanner marks its alert as resolved. But it matches " + words.Some(xslices.Map(suspects, all.identify), 20) +
		", which still exists. To cut it anyway, give the report to atlas-access contain - --include-resolved"
}

// rank is higher for the reason that the responder needs more.
func (v matching) rank() int {
	switch {
	case v.located:
		return 3
	case v.open:
		return 2
	case v.unrelated:
		return 0
	default:
		return 1
	}
}

// matchEverywhere returns the suspects of every organization or, where there is none, the reason of the one that came nearest.
func matchEverywhere(matchers []*matcher, c leaks.Candidate) matching {
	var best matching
	var suspects []*Suspect
	for i, m := range matchers {
		v := m.match(c)
		suspects = append(suspects, v.suspects...)
		if i == 0 || v.rank() > best.rank() {
			best = v
		}
	}
	for _, s := range suspects {
		s.Found = []leaks.Candidate{c}
	}
	for _, m := range matchers {
		for _, part := range slices.Concat(partsFor(c), m.userParts(c)) {
			m.matters[part] = m.matters[part] || len(suspects) == 0
		}
	}
	best.suspects = suspects
	return best
}

// add keeps one suspect for each principal.
func (in *Incident) add(s *Suspect) {
	i := slices.IndexFunc(in.Suspects, func(old *Suspect) bool { return old.Key() == s.Key() })
	if i < 0 {
		in.Suspects = append(in.Suspects, s)
		return
	}
	in.Suspects[i].Found = append(in.Suspects[i].Found, s.Found...)
}

// read asks for no more than the candidates need, so that a lone key waits for nothing else.
func (m *matcher) read(ctx context.Context, candidates []leaks.Candidate) {
	gather := func(partsOf func(leaks.Candidate) []access.Part) {
		var parts []access.Part
		for _, c := range candidates {
			for _, part := range partsOf(c) {
				if !slices.Contains(parts, part) {
					parts = append(parts, part)
				}
			}
		}
		m.Inventory = m.Org.Engine.Reader.Read(ctx, m.Inventory, parts, nil)
	}
	gather(partsFor)
	m.projectsByHost = m.Inventory.ProjectsByHost()
	m.hosts = slices.Sorted(maps.Keys(m.projectsByHost))
	gather(m.userParts)
	m.keysByTail = map[string][]*kind.Principal{}
	for _, key := range m.Inventory.Of(kind.APIKey) {
		tail := strings.ToLower(key.APIKey().PrivateTail)
		m.keysByTail[tail] = append(m.keysByTail[tail], key)
	}
}

func partsFor(c leaks.Candidate) []access.Part {
	switch {
	case c.Kind == leaks.PrivateKey:
		return access.PartsFor("", kind.APIKey)
	case c.Kind == leaks.AIKey:
		return access.PartsFor("", kind.AIKey)
	case c.Kind == leaks.ConnectionString:
		return []access.Part{{Topic: access.Projects}, {Topic: access.Clusters, Scope: access.Every}, {Topic: access.FlexClusters, Scope: access.Every}}
	case c.Kind == leaks.ClientSecret, leaks.IsClientID(c.Token.Owner):
		return access.PartsFor("", kind.ServiceAccount)
	case c.Token.Owner != "":
		return access.PartsFor("", kind.User, kind.Invitation)
	default:
		return nil
	}
}

func (m *matcher) match(c leaks.Candidate) matching {
	switch c.Kind {
	case leaks.PrivateKey:
		return m.matchKey(c.Values[0])
	case leaks.ClientSecret:
		return m.matchSecret(c.Values)
	case leaks.AIKey:
		fits := func(p *kind.Principal) bool {
			return slices.ContainsFunc(c.Values, func(key string) bool { return kind.MaskFits(p.AIKey().Mask, key) })
		}
		return m.among(m.Inventory.Of(kind.AIKey), fits, "The key fits the mask that Atlas shows.", "matches no AI model key")
	case leaks.HiddenSecret:
		return matching{reason: "cannot be matched: the scanner's report masks it or leaves it out. Give the file that it names", open: true}
	case leaks.AccessToken:
		return m.matchToken(c.Token)
	default:
		return m.matchConnection(c)
	}
}

// among returns the matching for the principals that fit, of which there may be none.
func (m *matcher) among(principals []*kind.Principal, fits func(*kind.Principal) bool, evidence, otherwise string) matching {
	v := matching{reason: otherwise}
	for _, p := range principals {
		if fits(p) {
			v.suspects = append(v.suspects, m.newSuspect(p, evidence))
		}
	}
	// The flags choose between several. Where they leave none, the caller says so.
	chosen := slices.DeleteFunc(slices.Clone(v.suspects), func(s *Suspect) bool { return !m.clue.admits(s.Ref) })
	if len(chosen) > 0 {
		v.suspects = chosen
	}
	return v
}

func (m *matcher) matchKey(key string) matching {
	var keys []*kind.Principal
	for start := range len(key) {
		keys = append(keys, m.keysByTail[key[start:]]...)
	}
	return m.among(keys, func(*kind.Principal) bool { return true }, "The private key ends as this one does.",
		"matches no API key, or is another UUID. If the key has been deleted, contain its public key to trace it")
}

func (m *matcher) matchSecret(readings []string) matching {
	var v matching
	for _, secret := range readings {
		fits := func(p *kind.Principal) bool { return kind.MaskFits(p.Secret().Mask, secret) }
		v = m.among(m.Inventory.Of(kind.Secret), fits, "The secret fits the mask that Atlas shows.", "matches no secret of a service account")
		for _, s := range v.suspects {
			s.secret = secret
		}
		if len(v.suspects) > 0 {
			break
		}
	}
	return v
}

func (m *matcher) matchToken(t leaks.Token) matching {
	switch {
	case t.Issuer == leaks.Foreign:
		return matching{reason: "is not Atlas's, and was not sent there"}
	case !t.Whole && leaks.IsClientID(t.Owner):
		return matching{reason: "looks cut short. It names the service account " + t.Owner + ", which you can contain by that ID", open: true}
	case !t.Whole:
		return matching{reason: "looks cut short; give all of it", open: true}
	case t.Owner == "":
		return matching{reason: "does not name its account, so it is a job for revoke-token", open: true}
	default:
		owners := slices.Concat(m.Inventory.Of(kind.ServiceAccount), m.Inventory.Of(kind.User))
		fits := func(p *kind.Principal) bool { return p.Is(t.Owner) }
		return m.among(owners, fits, "The token names it as its owner.", "belongs to nobody in "+m.here)
	}
}
