package respond

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/leaks"
)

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
		return m.among(m.Inventory.Of(kind.AIKey), fits, "The key fits the mask that Atlas shows.", "matches no AI model key")
	case leaks.HiddenSecret:
		return matchResult{reason: "cannot be matched: the scanner's report masks it or leaves it out. Give the file that it names", open: true}
	case leaks.AccessToken:
		return m.matchToken(c.Token)
	default:
		return m.matchConnection(c)
	}
}

// among returns the matching for the principals that fit, of which there may be none.
func (m *matcher) among(principals []*kind.Principal, fits func(*kind.Principal) bool, evidence, otherwise string) matchResult {
	result := matchResult{reason: otherwise}
	for _, p := range principals {
		if fits(p) {
			result.suspects = append(result.suspects, m.newSuspect(p, evidence))
		}
	}
	// The flags choose between several. Where they leave none, the caller says so.
	chosen := slices.DeleteFunc(slices.Clone(result.suspects), func(s *Suspect) bool { return !m.clue.admits(s.Ref) })
	if len(chosen) > 0 {
		result.suspects = chosen
	}
	return result
}

func (m *matcher) matchKey(key string) matchResult {
	var keys []*kind.Principal
	for start := range len(key) {
		keys = append(keys, m.keysByTail[key[start:]]...)
	}
	return m.among(keys, func(*kind.Principal) bool { return true }, "The private key ends as this one does.",
		"matches no API key, or is another UUID. If the key has been deleted, contain its public key to trace it")
}

func (m *matcher) matchSecret(readings []string) matchResult {
	var result matchResult
	for _, secret := range readings {
		fits := func(p *kind.Principal) bool { return kind.MaskFits(p.Secret().Mask, secret) }
		result = m.among(m.Inventory.Of(kind.Secret), fits, "The secret fits the mask that Atlas shows.", "matches no secret of a service account")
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
		return matchResult{reason: "is not Atlas's, and was not sent there"}
	case !t.Whole && leaks.IsClientID(t.Owner):
		return matchResult{reason: "looks cut short. It names the service account " + t.Owner + ", which you can contain by that ID", open: true}
	case !t.Whole:
		return matchResult{reason: "looks cut short; give all of it", open: true}
	case t.Owner == "":
		return matchResult{reason: "does not name its account, so it is a job for revoke-token", open: true}
	default:
		owners := slices.Concat(m.Inventory.Of(kind.ServiceAccount), m.Inventory.Of(kind.User))
		fits := func(p *kind.Principal) bool { return p.Is(t.Owner) }
		return m.among(owners, fits, "The token names it as its owner.", "belongs to nobody in "+m.here)
	}
}
