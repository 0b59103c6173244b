// Package leaks finds Atlas's secrets in whatever a responder has: a file, a shell line, a chat
// message or a scanner's report. It only reads text, in time that grows with its length.
// Whether a candidate belongs to anyone is for Atlas's listings to say.
package leaks

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/textfile"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// Limit is the size of the largest text.
const Limit = 10 * textfile.MB

// Kind is a sort of secret.
type Kind string

// The kinds.
const (
	PrivateKey       Kind = "private-key"
	ClientSecret     Kind = "client-secret"
	AccessToken      Kind = "access-token"
	AIKey            Kind = "ai-key"
	ConnectionString Kind = "connection-string"
	// HiddenSecret is a scanner's finding about MongoDB that does not show the secret.
	HiddenSecret Kind = "hidden-secret"
)

// Noun is the kind as people say it.
func (k Kind) Noun() string {
	if k == AIKey {
		return "AI model key"
	}
	return strings.ReplaceAll(string(k), "-", " ")
}

// Place is where a candidate stands. It holds no secret.
type Place struct {
	// Line counts in the text that was given.
	Line int `json:"line"`
	// File and FileLine are where a scanner's report says that it was found.
	File     string `json:"file,omitempty"`
	FileLine int    `json:"fileLine,omitempty"`
}

// String gives "line 3" or "infra/main.tf, line 4".
func (p Place) String() string {
	switch {
	case p.File == "":
		return fmt.Sprintf("line %d", p.Line)
	case p.FileLine == 0:
		return p.File
	default:
		return fmt.Sprintf("%s, line %d", p.File, p.FileLine)
	}
}

// readsAs reports whether two places are shown alike. A file from a report hides the line of the report itself.
func (p Place) readsAs(other Place) bool {
	if p.File == "" {
		return other.File == "" && p.Line == other.Line
	}
	return p.File == other.File && p.FileLine == other.FileLine
}

// Candidate is something with the shape of a secret. Only Kind and Places may be shown.
type Candidate struct {
	Kind   Kind    `json:"kind"`
	Places []Place `json:"places"`
	// Values are the ways to read a key or a client secret, the likeliest first.
	// There are several where a line break or a sign may or may not end it.
	Values []string `json:"-"`
	// Connections are the ways to read a connection string, likewise.
	Connections []Connection `json:"-"`
	Token       Token        `json:"-"`
	// Resolution is set if every alert that has the candidate is closed. It is one of a few fixed words.
	Resolution string `json:"resolution,omitempty"`
	// Reported means that a scanner found it. If the report masks the secret, it was still readable in the scanned file.
	Reported bool `json:"-"`
	// inSettings means that the user and the password are values of two keys.
	inSettings bool
}

func (c Candidate) noun() string {
	if c.inSettings && c.Connections[0].Password >= DoubtfulPassword {
		return "database password"
	}
	if c.inSettings {
		return "database login"
	}
	return c.Kind.Noun()
}

// String names the candidate by kind and place, so that printing one by mistake shows no secret.
func (c Candidate) String() string {
	return c.noun() + " (" + words.Some(xslices.Map(c.Places, Place.String), 3) + ")"
}

// identity is equal for two sightings of one secret.
func (c Candidate) identity() string {
	switch c.Kind {
	case ConnectionString:
		// A digest is short, even where many logins share one long list of hosts.
		digest := sha256.New()
		for _, reading := range c.Connections {
			hosts := strings.Join(reading.Hosts, ",")
			reading.Hosts = nil
			fmt.Fprintln(digest, reading, hosts)
		}
		return string(digest.Sum(nil))
	case AccessToken:
		return c.Token.Value
	default:
		return strings.Join(c.Values, " ")
	}
}

// Scan returns every candidate in a text, each once, in the order of their lines.
func Scan(text string) []Candidate {
	shared := newScanState(text)
	var candidates []Candidate
	index := map[string]int{}
	for _, part := range sections(text) {
		for _, c := range part.candidates(shared) {
			place := part.origin
			place.Line = part.firstLine + c.Places[0].Line - 1
			c.Places = []Place{place}
			c.Resolution = part.resolution

			id := c.identity()
			if i, seen := index[id]; seen {
				candidates[i].addSighting(c)
				continue
			}
			index[id] = len(candidates)
			candidates = append(candidates, c)
		}
	}
	return candidates
}

// addSighting adds another place of the same secret. One sighting outside a closed alert makes the secret open.
func (c *Candidate) addSighting(other Candidate) {
	if other.Resolution == "" {
		c.Resolution = ""
	}
	c.Reported = c.Reported || other.Reported

	place := other.Places[0]
	if !c.Places[len(c.Places)-1].readsAs(place) {
		c.Places = append(c.Places, place)
	}
}

// maxDepth is how many layers of base64 are opened.
const maxDepth = 2

// scan gives each sighting one place, which counts from the text's first line.
func scan(raw string, depth int, shared *scanState) []Candidate {
	text := unescape(raw)
	whole := join(text)
	found := slices.Concat(findKeys(whole), findSecrets(whole), findAIKeys(whole), findTokens(whole))
	logins, explained := findLogins(raw, text, shared)
	found = append(found, logins...)

	if depth < maxDepth {
		for _, decoded := range base64Texts(text) {
			for _, c := range scan(decoded.text, depth+1, shared) {
				c.Places = onLine(decoded.line)
				if !explained[decoded.line] || !c.isOnlyAddress() {
					found = append(found, c)
				}
			}
		}
	}

	slices.SortStableFunc(found, func(a, b Candidate) int { return cmp.Compare(a.Places[0].Line, b.Places[0].Line) })
	return found
}

func onLine(line int) []Place { return []Place{{Line: line}} }

// Decode turns bytes into text. A secret is ASCII, so bytes of an unknown code page can be passed over.
func Decode(raw []byte) string {
	text, err := textfile.Decode(raw)
	if err != nil {
		text, _ = textfile.Decode([]byte(strings.ToValidUTF8(string(raw), "?"))) // It is valid now.
	}
	return text
}
