package respond

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/leaks"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
)

// Unmatched is a candidate that leads to no suspect, and why.
type Unmatched struct {
	leaks.Candidate
	Reason string `json:"reason"`
	// Open means that it is or may be this organization's, so the incident is not contained.
	Open bool `json:"open"`
}

// Sentence names the candidate by kind and place, never by value.
func (u Unmatched) Sentence() string { return "The " + u.String() + " " + u.Reason + "." }

// incomplete is the error for those of some candidates that may still be live, and nil if there is none.
func incomplete(unmatched []Unmatched) error {
	open := slices.DeleteFunc(slices.Clone(unmatched), func(u Unmatched) bool { return !u.Open })
	if len(open) == 0 {
		return nil
	}
	return listed("not all that leaked is contained", open)
}

func listed(problem string, unmatched []Unmatched) error {
	return errors.New(strings.Join(append([]string{problem}, DescribeUnmatched(unmatched)...), "\n"))
}

// DescribeUnmatched words the candidates. A log can hold thousands of UUIDs, so those that share a reason are cut short.
func DescribeUnmatched(unmatched []Unmatched) []string {
	const most = 10
	var lines []string
	counts := map[string]int{}
	for _, u := range unmatched {
		counts[u.Reason]++
		if counts[u.Reason] <= most {
			lines = append(lines, words.Clean(u.Sentence()))
		}
	}
	if rest := len(unmatched) - len(lines); rest > 0 {
		lines = append(lines, fmt.Sprintf("The same holds for %d more, which -o json lists.", rest))
	}
	return lines
}

var oidcName = regexp.MustCompile(`^[0-9a-f]{20,24}/\S+$`)

// variable is what a shell, a template or a format fills in.
var variable = regexp.MustCompile(`^[$%#]|[{}]`)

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
	// matters has the parts in whose gaps an unmatched candidate could be.
	matters map[access.Part]bool
}

// matching is what one candidate came to: suspects, or else a reason.
type matching struct {
	suspects []*Suspect
	reason   string
	// open is that of Unmatched. located means that the candidate is for a cluster of the organization.
	open, located bool
}

func (all Incidents) matchLeaks(ctx context.Context, clue Clue, candidates []leaks.Candidate) (Incidents, error) {
	here := "this organization"
	if len(all) > 1 {
		here = "these organizations"
	}
	matchers := sets.SideBySide(all, func(_ int, in *Incident) *matcher {
		m := &matcher{Incident: in, clue: clue, here: here, matters: map[access.Part]bool{}}
		m.read(ctx, candidates)
		return m
	})
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	var unmatched []Unmatched
	for _, c := range candidates {
		v := matchEverywhere(matchers, c)
		switch {
		case len(v.suspects) > 1 && isOnePerson(v.suspects) && clue.admits(v.suspects[0].Ref):
			for _, s := range v.suspects {
				s.incident.add(s)
			}
		case len(v.suspects) > 1 && len(candidates) == 1:
			return all.one(v.suspects)
		case len(v.suspects) > 1:
			unmatched = append(unmatched, Unmatched{c, "fits " + words.Some(words.Map(v.suspects, all.identify), 20), true})
		case len(v.suspects) == 1 && !clue.admits(v.suspects[0].Ref):
			unmatched = append(unmatched, Unmatched{c, "is that of " + all.identify(v.suspects[0]) + ", which the flags leave out", true})
		case len(v.suspects) == 1:
			v.suspects[0].incident.add(v.suspects[0])
		default:
			unmatched = append(unmatched, Unmatched{c, v.reason, v.open})
		}
	}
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

// matchEverywhere returns the suspects of every organization or, where there is none, the reason of the one that came nearest.
func matchEverywhere(matchers []*matcher, c leaks.Candidate) matching {
	var best matching
	var suspects []*Suspect
	for i, m := range matchers {
		v := m.match(c)
		suspects = append(suspects, v.suspects...)
		if i == 0 || v.located {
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

func (m *matcher) userParts(c leaks.Candidate) []access.Part {
	if c.Kind != leaks.ConnectionString {
		return nil
	}
	_, projects, _ := m.locate(c)
	return words.Map(projects, func(id string) access.Part { return access.Part{Kind: kind.DatabaseUser, Scope: id} })
}

// locate picks the reading of a connection string whose host is a cluster's, and returns that cluster's
// project. For any other host it returns the project that the user gave, if they gave one.
func (m *matcher) locate(c leaks.Candidate) (reading leaks.Connection, projects []string, byHost bool) {
	for _, reading := range c.Connections {
		for _, host := range reading.Hosts {
			projects = append(projects, m.projectsByHost[host]...)
		}
		if len(projects) > 0 {
			slices.Sort(projects)
			return reading, slices.Compact(projects), true
		}
	}
	if m.clue.ProjectID != "" {
		projects = []string{m.clue.ProjectID}
	}
	return c.Connections[0], projects, false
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

func (m *matcher) matchConnection(c leaks.Candidate) matching {
	reading, projects, byHost := m.locate(c)
	switch {
	case len(projects) == 0:
		return matching{reason: "is for a host that is no cluster of " + m.here + ". If its user is yours all the same, give --project, or the user's name alone"}
	case reading.User == "" || variable.MatchString(reading.User):
		// The user may stand in a variable nearby.
		where := words.List(words.Map(projects, m.Inventory.ProjectName))
		return matching{reason: "does not spell out its user. If a password for " + where + " leaked with it, contain that user by name", open: byHost, located: true}
	}
	var users []*kind.Principal
	for _, id := range projects {
		users = append(users, m.Inventory.Owned(kind.DatabaseUser, id)...)
	}
	evidence := "The connection string names this user, and a cluster of its project."
	if !byHost {
		evidence = "The connection string names this user. Its host is no cluster of the organization, so the project is the one you gave."
	}
	authDB := reading.AuthDB
	if !reading.AuthDBStated && m.clue.AuthDB != "" {
		authDB = m.clue.AuthDB
	}
	fits := func(p *kind.Principal) bool {
		return p.Name == reading.User && (authDB == "" || p.AuthDB() == authDB)
	}
	v := m.among(users, fits, evidence, "names no database user of "+words.List(words.Map(projects, m.Inventory.ProjectName)))
	v.located = true
	return v
}
