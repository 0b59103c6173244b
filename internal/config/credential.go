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
	byKey     = way{authType: "api_keys", needs: []property{publicKey, privateKey}}
	byAccount = way{authType: "service_account", needs: []property{clientID, clientSecret}}
	byToken   = way{authType: "user_account", needs: []property{accessToken}}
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
		return nil, fmt.Errorf("%s: atlas-access cannot sign in with %s; auth_type must be api_keys, service_account or user_account",
			chosen.place, shown)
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
			found.Warning = "Using " + found.Origin + " and not the credentials in the environment, because --profile names that profile."
		}
		return found, nil
	}

	others := slices.DeleteFunc(slices.Clone(s.profileNames), func(name string) bool { return name == s.Profile })
	if len(others) > 0 {
		return Credential{}, fmt.Errorf("%w for profile %s; with -P you can choose %s", ErrNoCredentials, s.Profile, words.Some(others, 8))
	}
	return Credential{}, ErrNoCredentials
}

// usable returns the profile's credential, which may be empty, unless that is known to have expired.
func (p *profile) usable(ctx context.Context, keyring Keyring, now time.Time) (Credential, error) {
	found, err := p.credential(ctx, keyring)
	expires := api.DescribeToken(found.AccessToken).Expires
	if !expires.IsZero() && !now.Before(expires) {
		return Credential{}, fmt.Errorf("the login token in %s expired %s; renew it with: atlas auth login -P %s",
			found.Origin, words.Ago(expires, now), cmp.Or(p.name, defaultProfile))
	}
	return found, err
}

func (p *profile) credential(ctx context.Context, keyring Keyring) (Credential, error) {
	allowed, err := p.ways()
	if err != nil {
		return Credential{}, err
	}

	var keyringErr error
	if p.keyringService != "" && !slices.ContainsFunc(allowed, p.hasWhole) {
		p, keyringErr = p.withKeyring(ctx, keyring, allowed)
	}
	for _, w := range allowed {
		if p.hasWhole(w) {
			return p.take(w)
		}
	}

	if keyringErr != nil {
		return Credential{}, fmt.Errorf("%w: %s has none, and the keyring %w", ErrNoCredentials, p.origin, keyringErr)
	}
	for _, w := range allowed {
		if p.hasAny(w.needs...) {
			return Credential{}, p.halfCredentialError(w)
		}
	}
	return Credential{}, nil
}

func (p *profile) hasWhole(w way) bool { return xslices.All(w.needs, p.has) }

// halfCredentialError is for a profile that has only one of the two values that a way needs.
func (p *profile) halfCredentialError(w way) error {
	var given, missing property
	for _, name := range w.needs {
		if p.has(name) {
			given = name
		} else {
			missing = name
		}
	}

	place := p.values[given].place
	if p.prefix != "" {
		return fmt.Errorf("%s is set but %s is not", place, p.variable(missing))
	}
	return fmt.Errorf("%s: %s is set but %s is not; set both in the same place", place, given, missing)
}

// withKeyring returns a copy of the profile with what the keyring adds to it.
func (p *profile) withKeyring(ctx context.Context, keyring Keyring, allowed []way) (*profile, error) {
	filled := *p
	filled.values = maps.Clone(p.values)
	filled.origin = p.origin + ", with its keyring entries"
	for _, w := range allowed {
		for _, name := range w.needs {
			if p.has(name) {
				continue
			}
			text, err := keyring.ask(ctx, p.keyringService, string(name))
			if err != nil {
				return p, err
			}
			filled.values[name] = value{text: trim(text), place: "the keyring's " + p.keyringService}
		}
	}
	return &filled, nil
}

// take returns the credential of a way for which the profile has every value.
func (p *profile) take(w way) (Credential, error) {
	found := Credential{Origin: p.origin, Source: p.source()}
	fields := map[property]*string{
		publicKey:    &found.PublicKey,
		privateKey:   &found.PrivateKey,
		clientID:     &found.ClientID,
		clientSecret: &found.ClientSecret,
		accessToken:  &found.AccessToken,
	}

	var places []string
	for _, name := range w.needs {
		given := p.values[name]
		if err := checkCredentialPart(name, given); err != nil {
			return Credential{}, err
		}
		*fields[name] = given.text
		places = append(places, given.place)
	}
	if p.prefix != "" {
		found.Origin += " (" + words.List(places) + ")"
	}
	return found, nil
}

func checkCredentialPart(name property, given value) error {
	if strings.ContainsFunc(given.text, func(r rune) bool { return r <= ' ' || r > '~' || r == '"' }) {
		return fmt.Errorf("%s: %s contains a space, a quote or another invalid character; paste the value again", given.place, name)
	}

	// A public key and a client ID are shown and logged, so a secret must not pass for one.
	isShown := name == publicKey || name == clientID
	looksLikePrivateKey := len(given.text) > 30 && strings.Count(given.text, "-") == 4
	looksLikeSecret := looksLikePrivateKey || strings.HasPrefix(given.text, "mdb_sa_sk_")
	if isShown && looksLikeSecret {
		return fmt.Errorf("%s: %s looks like a secret; are the two values swapped?", given.place, name)
	}
	return nil
}
