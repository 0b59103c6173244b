package leaks

import (
	"encoding/base64"
	"encoding/json"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"time"
)

// Token is an access token, and what it says of itself. Nothing in it is verified.
type Token struct {
	Value string
	// Whole means three parts, and a signature of its algorithm's length. If Atlas refuses
	// a token that is not whole, the real token may still work.
	Whole  bool
	Issuer Issuer
	// Owner is a client ID or an e-mail address. It is empty unless the token is surely Atlas's.
	Owner   string
	Expires time.Time
}

// Issuer is who made a token.
type Issuer int

// Only a token of Atlas's is ever sent to Atlas.
const (
	// Unreadable is a token that is so damaged that it does not say.
	Unreadable Issuer = iota
	Atlas
	Foreign
)

var clientIDShape = regexp.MustCompile(`^mdb_sa_id_[a-fA-F\d]{24}$`)

// IsClientID reports whether text has the shape of a service account's client ID.
func IsClientID(text string) bool { return clientIDShape.MatchString(text) }

// jsonObject is `{"` and the start of a letter in base64, with which a token's first two parts begin.
const jsonObject = "eyJ"

const maxPart = 16 << 10

// fields are those of a token's header and of its claims.
type fields struct {
	Algorithm string  `json:"alg"`
	Issuer    string  `json:"iss"`
	Subject   string  `json:"sub"`
	Expires   float64 `json:"exp"`
}

func decodePart(part string) (f fields, ok bool) {
	raw, err := base64.RawURLEncoding.DecodeString(part)
	ok = err == nil && json.Unmarshal(raw, &f) == nil
	return f, ok
}

func findTokens(j joined) []Candidate {
	var found []Candidate
	for from := 0; ; {
		i := strings.IndexByte(j.text[from:], '.')
		if i < 0 {
			return found
		}
		dot := from + i
		start, first := partBefore(j.text, from, dot)
		from = dot + 1
		var token Token
		switch {
		case first.Algorithm != "":
			token, from = readToken(j, start, dot, first.Algorithm)
		case first.Issuer != "" || first.Subject != "":
			token.Value = j.text[start:dot] // These are the claims of a token that has lost its header.
		default:
			continue
		}
		found = append(found, Candidate{Kind: AccessToken, Places: j.place(start), Token: token})
	}
}

// partBefore finds the JSON object in base64 that ends at a dot. Other letters may stand against its start.
func partBefore(text string, from, dot int) (start int, f fields) {
	const tries = 4
	start = dot
	for start > from && dot-start < maxPart && isURLSafe(text[start-1]) {
		start--
	}
	end := dot
	for range tries {
		i := strings.LastIndex(text[start:end], jsonObject)
		if i < 0 {
			break
		}
		end = start + i
		if decoded, ok := decodePart(text[end:dot]); ok {
			return end, decoded
		}
	}
	return dot, fields{}
}

// readToken reads on from a header, and returns where to look for the next token.
func readToken(j joined, start, dot int, algorithm string) (token Token, next int) {
	claimsEnd := j.runEnd(dot+1, maxPart)
	claims, readable := decodePart(j.text[dot+1 : claimsEnd])
	if !readable || !strings.HasPrefix(j.text[claimsEnd:], ".") {
		return Token{Value: j.text[start:claimsEnd]}, dot + 1
	}

	end, whole := signatureEnd(j, claimsEnd+1, signatureLengths(algorithm))
	token = Token{Value: j.text[start:end], Whole: whole, Issuer: Foreign}
	if claims.Expires > 0 {
		token.Expires = time.Unix(int64(claims.Expires), 0)
	}
	switch {
	case isMongoDB(claims.Issuer), claims.Issuer == "" && IsClientID(claims.Subject):
		token.Issuer = Atlas
		token.Owner = claims.Subject
	case claims.Issuer == "" && algorithm == "ES512" && !strings.Contains(claims.Subject, "@"):
		token.Issuer = Atlas // Few others sign this way, which is not enough to name an owner.
	}
	return token, claimsEnd + 1
}

func isMongoDB(issuer string) bool {
	host := issuer
	if address, err := url.Parse(issuer); err == nil && address.Host != "" {
		host = address.Hostname()
	}
	host = "." + strings.ToLower(host)
	return !strings.Contains(host, "/") && (strings.HasSuffix(host, ".mongodb.com") || strings.HasSuffix(host, ".mongodbgov.com"))
}

// signatureLengths returns how many characters an algorithm's signature may have, the most first.
func signatureLengths(algorithm string) []int {
	switch algorithm {
	case "ES512":
		return []int{176}
	case "ES384":
		return []int{128}
	case "ES256", "EdDSA", "HS512":
		return []int{86}
	case "HS384":
		return []int{64}
	case "HS256":
		return []int{43}
	case "RS256", "RS384", "RS512", "PS256", "PS384", "PS512":
		return []int{683, 512, 342}
	default:
		return nil
	}
}

// plainWord is a word or a variable's name. A piece of a signature looks like one only by rare chance.
var plainWord = regexp.MustCompile(`^(?:[A-Z]?[a-z_-]+|[A-Z_]+|\d+)$`)

// blanked finds a signature of which someone has written over a part.
var blanked = regexp.MustCompile(`(?i)redacted|[^x]x{8}`)

// signatureEnd joins words until a signature has its length. The signature is not whole
// if it had to be cut from a longer word, or if an ordinary word of the text may have filled it up.
func signatureEnd(j joined, start int, lengths []int) (end int, whole bool) {
	const longest = 700
	last := j.runEnd(start, longest)
	var ends []int
	for _, word := range j.wordsAfter(start) {
		if word.offset >= last {
			break
		}
		ends = append(ends, word.offset)
	}
	ends = append(ends, last)

	for _, length := range lengths {
		count := slices.Index(ends, start+length)
		if count < 0 {
			continue
		}
		whole = !blanked.MatchString(j.text[start : start+length])
		for i := range count {
			whole = whole && !plainWord.MatchString(j.text[ends[i]:ends[i+1]])
		}
		return start + length, whole
	}
	if len(lengths) == 1 && last > start+lengths[0] {
		return start + lengths[0], false
	}
	return ends[0], false
}

var (
	opaqueShape    = regexp.MustCompile(`^[\w.~+/=-]+$`)
	labelledOpaque = regexp.MustCompile(`(?i)(?:\bbearer +|(?:^|access_?|[_\s])token"?\s*[:=]\s*["']?)([\w.~+/=-]+)`)
)

// Opaque finds a token that is no JWT: the value of a Bearer header or of a variable named token, or a
// first line of one word. Nothing shows whose it is or that it is whole, so the user must vouch for it.
func Opaque(text string) (Token, bool) {
	line, _, _ := strings.Cut(strings.TrimSpace(text), "\n")
	value := strings.Trim(line, " \t\"'\u00a0")
	labelled := labelledOpaque.FindStringSubmatch(text)
	if labelled != nil {
		value = labelled[1]
	}

	isOtherSecret := strings.Contains(value, accountPrefix) || strings.HasPrefix(value, jsonObject) || keyShape.MatchString(value)
	return Token{Value: value, Issuer: Atlas}, opaqueShape.MatchString(value) && !isOtherSecret
}
