package respond

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strconv"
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

// Suspect is a principal that a clue points to.
type Suspect struct {
	*access.Principal
	// Evidence says how the clue fits.
	Evidence  string
	Inventory *access.Inventory
	// Gaps are where another match could be.
	Gaps []access.Gap
	// token is set when the clue was an access token.
	token string
}

// Token reports whether the clue was an access token.
func (s *Suspect) Token() bool { return s.token != "" }

// Handle is the name under which the suspect can be contained again.
func (s *Suspect) Handle() string {
	if holder := s.Holder(); holder.Kind == access.ServiceAccount {
		return holder.ID
	}
	return s.Name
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

// errNoMatch is wrapped by the error for a clue that fits nothing, where all could be read.
var errNoMatch = errors.New("no key, service account, person or database user of the organization matches")

func match(ctx context.Context, reader *access.Reader, inv *access.Inventory, clue Clue) ([]*Suspect, error) {
	searches, err := clue.searches()
	if err != nil {
		return nil, err
	}
	var among []*access.Principal
	gaps := []access.Gap{}
	for _, s := range searches {
		s.kinds = slices.DeleteFunc(s.kinds, func(kind access.Kind) bool { return clue.Kind != "" && kind != clue.Kind && kind != access.Secret })
		parts := clue.parts(s.kinds)
		inv = reader.Read(api.Urgent(ctx), inv, parts, nil)
		gaps = append(gaps, inv.Gaps(parts)...)
		var suspects []*Suspect
		for _, kind := range s.kinds {
			for _, p := range inv.Of(kind) {
				if among = append(among, p); s.fits(p) && clue.admits(p) && !samePerson(suspects, p) {
					suspects = append(suspects, &Suspect{p, s.evidence, inv, inv.Gaps(parts), s.token})
				}
			}
		}
		if len(suspects) > 0 {
			return suspects, nil
		}
	}
	what := searches[len(searches)-1].what
	if !clue.Hidden {
		what = strconv.Quote(clue.Text) + words.Suggest(words.Near(clue.Text, words.Map(among, func(p *access.Principal) string { return p.Name })))
	}
	return nil, errors.Join(ctx.Err(), access.Incomplete(fmt.Errorf("%w %s", errNoMatch, words.Clean(what)), gaps))
}

// Identify returns every principal that a clue fits, and an error if there is none. It asks only
// Atlas, never a host that the clue names, and for an API key it reads nothing but the keys.
// A name that a run in the journal deleted still fits, so that the trace can be taken up again.
func Identify(ctx context.Context, e *plan.Engine, journal func() ([]*plan.Run, error), inv *access.Inventory, clue Clue) ([]*Suspect, error) {
	suspects, err := match(ctx, e.Reader, inv, clue)
	if !errors.Is(err, errNoMatch) {
		return suspects, err
	}
	runs, _ := journal() // A run that cannot be read vouches for nothing.
	for _, run := range runs {
		for _, r := range run.Results {
			if kind := r.Target.Kind; run.Host == e.Host && run.Org.ID == inv.Org.ID && r.Action == plan.Delete && r.Outcome != plan.Skipped &&
				kind != access.Secret && kind != access.Team && kind != access.DatabaseRole && r.Names(clue.Text) {
				return []*Suspect{{Principal: &access.Principal{Ref: r.Target}, Evidence: "It is gone: see run " + run.ID + ".", Inventory: inv}}, nil
			}
		}
	}
	return nil, err
}

func samePerson(suspects []*Suspect, p *access.Principal) bool {
	return p.Kind == access.Invitation && slices.ContainsFunc(suspects, func(s *Suspect) bool { return s.person() })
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
