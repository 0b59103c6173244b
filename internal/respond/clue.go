package respond

import (
	"errors"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/words"
)

// Clue is what a responder has: a name, or something that leaked.
type Clue struct {
	Text string
	// Hidden means that the text may be a secret, so no message repeats it.
	Hidden bool
	// Kind, ProjectID and AuthDB choose between several matches, and may be empty.
	Kind              access.Kind
	ProjectID, AuthDB string
}

var (
	privateKey   = regexp.MustCompile(`(?i)\b[0-9a-z]{8}(?:-[0-9a-z]{4}){3}-[0-9a-z]{12}\b`)
	clientSecret = regexp.MustCompile(`mdb_sa_sk_[^\s"',;]+`)
	webToken     = regexp.MustCompile(`\bey[\w-]+\.[\w=-]+\.[\w=-]*`)
	connection   = regexp.MustCompile(`(?i)mongodb(?:\+srv)?://(\S*)`)
	authSource   = regexp.MustCompile(`(?i)[?&]authSource=(admin|(?:\$|%24)external)`)
)

// LooksSecret reports whether a text has the shape of a secret, which must never be an argument.
func LooksSecret(text string) bool {
	// An OIDC user's name can end in a UUID.
	return privateKey.MatchString(text) && !strings.Contains(text, "/") || clientSecret.MatchString(text) || webToken.MatchString(text) || connection.MatchString(text)
}

// search is one way of reading a clue.
type search struct {
	kinds    []access.Kind
	fits     func(*access.Principal) bool
	evidence string
	// what names the clue in an error, in place of its text.
	what  string
	token string
}

func (c Clue) admits(p *access.Principal) bool {
	return p.DatabaseUser == nil || (c.ProjectID == "" || p.Parent == c.ProjectID) && (c.AuthDB == "" || p.AuthDB() == c.AuthDB)
}

func (c Clue) parts(kinds []access.Kind) []access.Part {
	var parts []access.Part
	for _, kind := range kinds {
		switch kind {
		case access.DatabaseUser:
			parts = append(parts, access.PartsFor(c.ProjectID, kind)...)
		case access.Secret:
			parts = append(parts, access.PartsFor("", access.ServiceAccount)...)
		default:
			parts = append(parts, access.PartsFor("", kind)...)
		}
	}
	return parts
}

func (c *Clue) searches() ([]search, error) {
	text := strings.TrimSpace(c.Text)
	one := func(kind access.Kind, what, evidence string, fits func(*access.Principal) bool) ([]search, error) {
		return []search{{kinds: []access.Kind{kind}, fits: fits, evidence: evidence, what: what}}, nil
	}
	secrets := slices.Concat(connection.FindAllString(text, -1), webToken.FindAllString(text, -1), clientSecret.FindAllString(text, -1))
	if len(secrets) == 0 && LooksSecret(text) {
		secrets = privateKey.FindAllString(text, -1)
	}
	switch slices.Sort(secrets); {
	case text == "":
		return nil, errors.New("nothing was given to contain")
	case len(slices.Compact(secrets)) > 1:
		return nil, errors.New("that holds several secrets; give one at a time")
	case len(secrets) == 0 || !c.Hidden:
		return nameSearches(text), nil
	case connection.MatchString(text):
		name, err := c.connectionUser(connection.FindStringSubmatch(text)[1])
		if err != nil {
			return nil, err
		}
		return one(access.DatabaseUser, "the user of that connection string", "The connection string names this user.",
			func(p *access.Principal) bool { return p.Name == name })
	case webToken.MatchString(text):
		subject := api.DescribeToken(secrets[0]).Subject
		return []search{{
			kinds: []access.Kind{access.ServiceAccount, access.User}, fits: func(p *access.Principal) bool { return p.Is(subject) },
			evidence: "The token names it as its owner.", what: "the owner of that token", token: secrets[0],
		}}, nil
	case clientSecret.MatchString(text):
		return one(access.Secret, "that client secret", "The secret fits the mask that Atlas shows.",
			func(p *access.Principal) bool { return access.MaskFits(p.Secret.Mask, secrets[0]) })
	default:
		return one(access.APIKey, "that private key", "The private key ends as this one does.", func(p *access.Principal) bool {
			return p.APIKey.PrivateTail != "" && strings.HasSuffix(strings.ToLower(secrets[0]), strings.ToLower(p.APIKey.PrivateTail))
		})
	}
}

// nameSearches tries the keys first and alone, so that cutting one waits for nothing else.
func nameSearches(name string) []search {
	fits := func(p *access.Principal) bool { return len(access.Matches([]*access.Principal{p}, name)) > 0 }
	rest := search{
		kinds: []access.Kind{access.User, access.Invitation, access.ServiceAccount, access.DatabaseUser}, fits: fits,
		what: "that name or secret; an access token that does not name its account is a job for revoke-token",
	}
	switch {
	case plan.IsClientID(name):
		rest.kinds = []access.Kind{access.ServiceAccount}
		return []search{rest}
	case words.IsAddress(name):
		return []search{rest}
	default:
		return []search{{kinds: []access.Kind{access.APIKey}, fits: func(p *access.Principal) bool { return p.Name == name || p.ID == name }}, rest}
	}
}

// connectionUser reads what follows the scheme by hand: a leaked password is seldom escaped as
// a URL wants, and a parser's error would quote it.
func (c *Clue) connectionUser(rest string) (string, error) {
	end := strings.LastIndex(rest, "@")
	if end <= 0 {
		return "", errors.New("that connection string names no user; give the database user's name")
	}
	name, _, _ := strings.Cut(rest[:end], ":")
	if unescaped, err := url.PathUnescape(name); err == nil {
		name = unescaped
	}
	if found := authSource.FindStringSubmatch(rest[end:]); found != nil && c.AuthDB == "" {
		c.AuthDB = strings.ToLower(strings.Replace(found[1], "%24", "$", 1))
	}
	return name, nil
}
