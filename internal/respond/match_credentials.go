package respond

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/leaks"
	"github.com/atlas-access/atlas-access/internal/parallel"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// matcher compares candidates with the listings of one organization.
type matcher struct {
	*Incident
	clue Clue
	// here is how a reason names the organizations that were searched.
	here           string
	projectsByHost map[string][]string
	keysByTail     map[string][]*kind.Principal
	// hosts are the keys of projectsByHost, sorted.
	hosts []string
	// unmatchedParts are the listings in which some candidate was looked for and not found.
	unmatchedParts sets.Ordered[access.Part]
}

// newMatchers reads, in each organization, the listings that the candidates need.
func (all Incidents) newMatchers(ctx context.Context, clue Clue, candidates []leaks.Candidate) []*matcher {
	here := "this organization"
	if len(all) > 1 {
		here = "these organizations"
	}
	return parallel.Map(all, func(_ int, in *Incident) *matcher {
		m := &matcher{Incident: in, clue: clue, here: here}
		m.read(ctx, candidates)
		return m
	})
}

// recordGaps gives the incident the gaps in which an unmatched candidate could be.
func (m *matcher) recordGaps() {
	for _, part := range m.unmatchedParts.Items {
		m.Gaps = access.JoinGaps(m.Gaps, m.Inventory.Gaps([]access.Part{part}))
	}
	slices.SortFunc(m.Gaps, access.Gap.Compare)
}

// read asks for no more than the candidates need, so that a lone key waits for nothing else.
func (m *matcher) read(ctx context.Context, candidates []leaks.Candidate) {
	m.readParts(ctx, candidates, partsFor)
	m.projectsByHost = m.Inventory.ProjectsByHost()
	m.hosts = slices.Sorted(maps.Keys(m.projectsByHost))

	// The hosts tell in which projects to read the database users.
	m.readParts(ctx, candidates, m.userParts)

	m.keysByTail = map[string][]*kind.Principal{}
	for _, key := range m.Inventory.Of(kind.APIKey) {
		tail := strings.ToLower(key.APIKey().PrivateTail)
		m.keysByTail[tail] = append(m.keysByTail[tail], key)
	}
}

func (m *matcher) readParts(ctx context.Context, candidates []leaks.Candidate, partsOf func(leaks.Candidate) []access.Part) {
	var parts sets.Ordered[access.Part]
	for _, c := range candidates {
		parts.Add(partsOf(c)...)
	}
	m.Inventory = m.Org.Engine.Reader.Read(ctx, m.Inventory, parts.Items, nil)
}

// partsFor returns the listings in which a candidate is looked for.
func partsFor(c leaks.Candidate) []access.Part {
	switch {
	case c.Kind == leaks.PrivateKey:
		return access.PartsFor("", kind.APIKey)
	case c.Kind == leaks.AIKey:
		return access.PartsFor("", kind.AIKey)
	case c.Kind == leaks.ConnectionString:
		return []access.Part{
			{Topic: access.Projects},
			{Topic: access.Clusters, Scope: access.Every},
			{Topic: access.FlexClusters, Scope: access.Every},
		}
	case c.Kind == leaks.ClientSecret, leaks.IsClientID(c.Token.Owner):
		return access.PartsFor("", kind.ServiceAccount)
	case c.Token.Owner != "":
		return access.PartsFor("", kind.User, kind.Invitation)
	default:
		return nil
	}
}

func (m *matcher) match(c leaks.Candidate) matchResult {
	switch c.Kind {
	case leaks.PrivateKey:
		return m.matchKey(c.Values[0])
	case leaks.ClientSecret:
		return m.matchSecret(c.Values)
	case leaks.AIKey:
		fits := func(p *kind.Principal) bool {
			return slices.ContainsFunc(c.Values, func(key string) bool { return kind.MaskFits(p.AIKey().Mask, key) })
		}
		return m.among(m.Inventory.Of(kind.AIKey), fits, "The key matches the mask that Atlas shows.", "matches no AI model key")
	case leaks.HiddenSecret:
		reason := "cannot be matched: the scanner's report masks it or leaves it out. Give the file that the report names"
		return matchResult{reason: reason, open: true}
	case leaks.AccessToken:
		return m.matchToken(c.Token)
	default:
		return m.matchConnection(c)
	}
}

// among makes a suspect of each principal that fits. The reason is for the case that none fits.
func (m *matcher) among(principals []*kind.Principal, fits func(*kind.Principal) bool, evidence, reason string) matchResult {
	result := matchResult{reason: reason}
	for _, p := range xslices.Filter(principals, fits) {
		result.suspects = append(result.suspects, m.newSuspect(p, evidence))
	}

	// The flags choose between several. If they admit none, all stay, so that matchLeaks can name them.
	admitted := xslices.Filter(result.suspects, func(s *Suspect) bool { return m.clue.admits(s.Ref) })
	if len(admitted) > 0 {
		result.suspects = admitted
	}
	return result
}

func (m *matcher) matchKey(key string) matchResult {
	var keys []*kind.Principal
	for start := range len(key) {
		keys = append(keys, m.keysByTail[key[start:]]...)
	}
	return m.among(keys, func(*kind.Principal) bool { return true },
		"The leaked private key has the same last characters as this API key's private key.",
		"matches no API key, and may be an unrelated UUID. To trace a key that has been deleted, contain its public key")
}

// matchSecret matches the first reading that fits a mask. A secret that was wrapped over lines has several readings.
func (m *matcher) matchSecret(readings []string) matchResult {
	var result matchResult
	for _, secret := range readings {
		fits := func(p *kind.Principal) bool { return kind.MaskFits(p.Secret().Mask, secret) }
		result = m.among(m.Inventory.Of(kind.Secret), fits, "The secret matches the mask that Atlas shows.",
			"matches no secret of a service account")
		for _, s := range result.suspects {
			s.secret = secret
		}
		if len(result.suspects) > 0 {
			break
		}
	}
	return result
}

func (m *matcher) matchToken(t leaks.Token) matchResult {
	switch {
	case t.Issuer == leaks.Foreign:
		return matchResult{reason: "is not an Atlas token, and was not sent to Atlas"}
	case !t.Whole && leaks.IsClientID(t.Owner):
		reason := "looks incomplete. It names the service account " + t.Owner + ", which you can contain by that ID"
		return matchResult{reason: reason, open: true}
	case !t.Whole:
		return matchResult{reason: "looks incomplete; give the whole token", open: true}
	case t.Owner == "":
		return matchResult{reason: "does not name its account, so use revoke-token for it", open: true}
	default:
		owners := slices.Concat(m.Inventory.Of(kind.ServiceAccount), m.Inventory.Of(kind.User))
		fits := func(p *kind.Principal) bool { return p.Is(t.Owner) }
		return m.among(owners, fits, "The token names this principal as its owner.", "belongs to nobody in "+m.here)
	}
}
