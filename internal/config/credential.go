package config

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// ErrNoCredentials is wrapped by the error for settings that hold none.
var ErrNoCredentials = errors.New("no credentials were found")

// Credential is how to sign in, and where that came from.
type Credential struct {
	api.Credentials
	Origin string
	// Source names the profile, or the environment.
	Source string
	// Warning is set where another credential was passed over.
	Warning string
}

// way is one way of signing in, under the Atlas CLI's auth_type for it.
type way struct {
	authType string
	needs    []property
}

var (
	byKey     = way{"api_keys", []property{publicKey, privateKey}}
	byAccount = way{"service_account", []property{clientID, clientSecret}}
	byToken   = way{"user_account", []property{accessToken}}
)

// looksLikeAuthType keeps a secret that was pasted on the wrong line out of an error.
var looksLikeAuthType = regexp.MustCompile(`^[A-Za-z_ -]{1,30}$`)

// ways returns how the profile may sign in, the preferred way first.
func (p *profile) ways() ([]way, error) {
	chosen := p.values[authType]
	switch chosen.text {
	case "":
		if p.keyringService != "" {
			return []way{byAccount, byKey, byToken}, nil // As the Atlas CLI reads its own profiles.
		}
		return []way{byKey, byAccount, byToken}, nil
	case byKey.authType:
		return []way{byKey}, nil
	case byAccount.authType:
		return []way{byAccount}, nil
	case byToken.authType, "user_account_legacy":
		return []way{byToken}, nil
	case "no_auth":
		return nil, nil
	default:
		shown := "this auth_type"
		if looksLikeAuthType.MatchString(chosen.text) && !strings.HasPrefix(chosen.text, "mdb_sa_") {
			shown = fmt.Sprintf("the auth_type %q", chosen.text)
		}
		return nil, fmt.Errorf("%s: atlas-access cannot sign in with %s; auth_type must be api_keys, service_account or user_account", chosen.place, shown)
	}
}

// Credential returns the credential of the first source that has one. Half of one is an error,
// never a reason to go on to the next source. A profile named by a flag beats the environment.
func (s *Settings) Credential(ctx context.Context, keyring Keyring, now time.Time) (Credential, error) {
	sources := s.sources
	if s.byFlag && len(sources) > 0 {
		sources = append(slices.Clone(sources[1:]), sources[0])
	}
	for _, source := range sources {
		found, err := source.usable(ctx, keyring, now)
		if err != nil {
			return Credential{}, err
		}
		if found.Credentials == (api.Credentials{}) {
			continue
		}
		env := s.sources[0]
		if source != env && env.namesCredential() {
			found.Warning = "Using " + found.Origin + " and not the credentials in the environment, since --profile names it."
		}
		return found, nil
	}
	others := slices.DeleteFunc(slices.Clone(s.profileNames), func(name string) bool { return name == s.Profile })
	if len(others) > 0 {
		return Credential{}, fmt.Errorf("%w for profile %s; -P can name %s", ErrNoCredentials, s.Profile, words.Some(others, 8))
	}
	return Credential{}, ErrNoCredentials
}

// usable returns the profile's credential, which may be empty, unless that is known to have expired.
func (p *profile) usable(ctx context.Context, keyring Keyring, now time.Time) (Credential, error) {
	found, err := p.credential(ctx, keyring)
	expires := api.DescribeToken(found.AccessToken).Expires
	if !expires.IsZero() && !now.Before(expires) {
		return Credential{}, fmt.Errorf("the login token in %s expired %s; renew it with: atlas auth login -P %s", found.Origin, words.Ago(expires, now), cmp.Or(p.name, defaultProfile))
	}
	return found, err
}

func (p *profile) credential(ctx context.Context, keyring Keyring) (Credential, error) {
	allowed, err := p.ways()
	if err != nil {
		return Credential{}, err
	}
	whole := func(w way) bool {
		return !slices.ContainsFunc(w.needs, func(name property) bool { return p.text(name) == "" })
	}
	var keyringErr error
	if p.keyringService != "" && !slices.ContainsFunc(allowed, whole) {
		p, keyringErr = p.withKeyring(ctx, keyring, allowed)
	}
	i := slices.IndexFunc(allowed, whole)
	if i >= 0 {
		return p.take(allowed[i])
	}
	if keyringErr != nil {
		return Credential{}, fmt.Errorf("%w: %s has none, and the keyring %w", ErrNoCredentials, p.origin, keyringErr)
	}
	for _, w := range allowed {
		for i, name := range w.needs {
			given := p.values[name]
			if given.text != "" {
				missing := w.needs[1-i]
				if p.prefix != "" {
					return Credential{}, fmt.Errorf("%s is set but %s is not", given.place, p.variable(missing))
				}
				return Credential{}, fmt.Errorf("%s: %s is set but %s is not; credentials come whole from one place", given.place, name, missing)
			}
		}
	}
	return Credential{}, nil
}

// withKeyring returns a copy of the profile with what the keyring adds to it.
func (p *profile) withKeyring(ctx context.Context, keyring Keyring, allowed []way) (*profile, error) {
	filled := *p
	filled.values = maps.Clone(p.values)
	filled.origin = p.origin + ", with its keyring entries"
	for _, w := range allowed {
		for _, name := range w.needs {
			if p.text(name) != "" {
				continue
			}
			text, err := keyring.ask(ctx, p.keyringService, string(name))
			if err != nil {
				return p, err
			}
			filled.values[name] = value{trim(text), "the keyring's " + p.keyringService}
		}
	}
	return &filled, nil
}

func (p *profile) take(w way) (Credential, error) {
	found := Credential{Origin: p.origin, Source: p.source()}
	fields := map[property]*string{
		publicKey: &found.PublicKey, privateKey: &found.PrivateKey, clientID: &found.ClientID, clientSecret: &found.ClientSecret, accessToken: &found.AccessToken,
	}
	for _, name := range w.needs {
		given := p.values[name]
		// A public key and a client ID are shown and logged, so a secret must not pass for one.
		swapped := strings.HasPrefix(given.text, "mdb_sa_sk_") || (len(given.text) > 30 && strings.Count(given.text, "-") == 4)
		switch {
		case strings.ContainsFunc(given.text, func(r rune) bool { return r <= ' ' || r > '~' || r == '"' }):
			return Credential{}, fmt.Errorf("%s: %s holds a space, a quote or another character that none has; paste it again", given.place, name)
		case swapped && (name == publicKey || name == clientID):
			return Credential{}, fmt.Errorf("%s: %s holds what looks like a secret; are the two values swapped?", given.place, name)
		}
		*fields[name] = given.text
	}
	if p.prefix != "" {
		found.Origin += " (" + words.List(xslices.Map(w.needs, func(name property) string { return p.values[name].place })) + ")"
	}
	return found, nil
}
