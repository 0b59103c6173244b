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

// Incomplete is the error of an incident in which something may still be live, and nil for any other.
func (in *Incident) Incomplete() error {
	open := slices.DeleteFunc(slices.Clone(in.Unmatched), func(u Unmatched) bool { return !u.Open })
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

// matcher holds candidates against the listings.
type matcher struct {
	clue           Clue
	inv            *access.Inventory
	projectsByHost map[string][]string
	keysByTail     map[string][]*kind.Principal
}

// verdict is what one candidate came to: suspects, or else a reason.
type verdict struct {
	suspects []*Suspect
	reason   string
	open     bool
}

func matchLeaks(ctx context.Context, reader *access.Reader, inv *access.Inventory, clue Clue, candidates []leaks.Candidate) (*Incident, error) {
	m := &matcher{clue: clue, inv: inv}
	m.read(ctx, reader, candidates)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	in := &Incident{Inventory: m.inv, Gaps: []access.Gap{}}
	matters := map[access.Part]bool{}
	for _, c := range candidates {
		v := m.match(c)
		for _, s := range v.suspects {
			s.Found = []leaks.Candidate{c}
		}
		switch {
		case len(v.suspects) > 1 && len(candidates) == 1:
			return one(m.inv, v.suspects, in.Gaps)
		case len(v.suspects) > 1:
			_, several := one(m.inv, v.suspects, nil)
			in.Unmatched = append(in.Unmatched, Unmatched{c, strings.TrimPrefix(several.Error(), "that "), true})
		case len(v.suspects) == 1 && !clue.admits(v.suspects[0].Ref):
			in.Unmatched = append(in.Unmatched, Unmatched{c, "is that of " + m.inv.Identify(v.suspects[0].Principal) + ", which the flags leave out", true})
		case len(v.suspects) == 1:
			in.add(v.suspects[0])
		default:
			in.Unmatched = append(in.Unmatched, Unmatched{c, v.reason, v.open})
			for _, part := range slices.Concat(partsFor(c), m.userParts(c)) {
				matters[part] = true
			}
		}
	}
	for part := range matters {
		in.Gaps = access.JoinGaps(in.Gaps, m.inv.Gaps([]access.Part{part}))
	}
	slices.SortFunc(in.Gaps, access.Gap.Compare)
	if len(in.Suspects) == 0 {
		return in, access.Incomplete(listed("nothing was removed, since nothing in that text matches "+words.Clean(m.inv.Org.Name), in.Unmatched), in.Gaps)
	}
	return in, nil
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
func (m *matcher) read(ctx context.Context, reader *access.Reader, candidates []leaks.Candidate) {
	gather := func(partsOf func(leaks.Candidate) []access.Part) {
		var parts []access.Part
		for _, c := range candidates {
			for _, part := range partsOf(c) {
				if !slices.Contains(parts, part) {
					parts = append(parts, part)
				}
			}
		}
		m.inv = reader.Read(ctx, m.inv, parts, nil)
	}
	gather(partsFor)
	m.projectsByHost = m.inv.ProjectsByHost()
	gather(m.userParts)
	m.keysByTail = map[string][]*kind.Principal{}
	for _, key := range m.inv.Of(kind.APIKey) {
		tail := strings.ToLower(key.APIKey().PrivateTail)
		m.keysByTail[tail] = append(m.keysByTail[tail], key)
	}
}

func partsFor(c leaks.Candidate) []access.Part {
	switch {
	case c.Kind == leaks.PrivateKey:
		return access.PartsFor("", kind.APIKey)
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

func (m *matcher) match(c leaks.Candidate) verdict {
	switch c.Kind {
	case leaks.PrivateKey:
		return m.matchKey(c.Values[0])
	case leaks.ClientSecret:
		return m.matchSecret(c.Values)
	case leaks.AccessToken:
		return m.matchToken(c.Token)
	default:
		return m.matchConnection(c)
	}
}

// among returns the verdict for the principals that fit, of which there may be none.
func (m *matcher) among(principals []*kind.Principal, fits func(*kind.Principal) bool, evidence, otherwise string) verdict {
	v := verdict{reason: otherwise}
	for _, p := range principals {
		if fits(p) {
			v.suspects = append(v.suspects, newSuspect(m.inv, p, evidence))
		}
	}
	// The flags choose between several. Where they leave none, the caller says so.
	chosen := slices.DeleteFunc(slices.Clone(v.suspects), func(s *Suspect) bool { return !m.clue.admits(s.Ref) })
	if len(chosen) > 0 {
		v.suspects = chosen
	}
	return v
}

func (m *matcher) matchKey(key string) verdict {
	var keys []*kind.Principal
	for start := range len(key) {
		keys = append(keys, m.keysByTail[key[start:]]...)
	}
	return m.among(keys, func(*kind.Principal) bool { return true }, "The private key ends as this one does.", "matches no API key, or is another UUID")
}

func (m *matcher) matchSecret(readings []string) verdict {
	var v verdict
	for _, secret := range readings {
		fits := func(p *kind.Principal) bool { return kind.MaskFits(p.Secret().Mask, secret) }
		v = m.among(m.inv.Of(kind.Secret), fits, "The secret fits the mask that Atlas shows.", "matches no secret of a service account")
		for _, s := range v.suspects {
			s.secret = secret
		}
		if len(v.suspects) > 0 {
			break
		}
	}
	return v
}

func (m *matcher) matchToken(t leaks.Token) verdict {
	switch {
	case t.Issuer == leaks.Foreign:
		return verdict{reason: "is not Atlas's, and was not sent there"}
	case !t.Whole && leaks.IsClientID(t.Owner):
		return verdict{reason: "looks cut short. It names the service account " + t.Owner + ", which you can contain by that ID", open: true}
	case !t.Whole:
		return verdict{reason: "looks cut short; give all of it", open: true}
	case t.Owner == "":
		return verdict{reason: "does not name its account, so it is a job for revoke-token", open: true}
	default:
		owners := slices.Concat(m.inv.Of(kind.ServiceAccount), m.inv.Of(kind.User))
		fits := func(p *kind.Principal) bool { return p.Is(t.Owner) }
		return m.among(owners, fits, "The token names it as its owner.", "belongs to nobody in this organization")
	}
}

func (m *matcher) matchConnection(c leaks.Candidate) verdict {
	reading, projects, byHost := m.locate(c)
	switch {
	case len(projects) == 0:
		return verdict{reason: "is for a host that is no cluster of this organization. If its user is yours all the same, give --project, or the user's name alone"}
	case reading.User == "" || variable.MatchString(reading.User):
		// The user may stand in a variable nearby.
		where := words.List(words.Map(projects, m.inv.ProjectName))
		return verdict{reason: "does not spell out its user. If a password for " + where + " leaked with it, contain that user by name", open: byHost}
	}
	var users []*kind.Principal
	for _, id := range projects {
		users = append(users, m.inv.Owned(kind.DatabaseUser, id)...)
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
	return m.among(users, fits, evidence, "names no database user of "+words.List(words.Map(projects, m.inv.ProjectName)))
}
