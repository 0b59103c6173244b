package config

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/hosts"
	"github.com/atlas-access/atlas-access/internal/parallel"
)

// Login is a credential with the one host that it may be sent to, or else why a profile has none.
type Login struct {
	Credential
	BaseURL string
	// Profile is the value of -P that picks it, if one does.
	Profile string
	// HostVariable is the variable that a command must also set, if the environment would send the profile to another host.
	HostVariable string
	Err          error
}

// candidate is a profile that may hold a credential, and those that may name its host.
type candidate struct {
	*profile
	hosts []*profile
	// shadowed means that -P would pick the product's own profile of that name.
	shadowed bool
	// optional means that it may hold only defaults, for a credential from elsewhere.
	optional bool
}

// candidates lists the environment and every profile, the chosen profile first.
func (s *Settings) candidates() []candidate {
	if len(s.sources) == 0 {
		return nil
	}
	env := s.sources[0]
	usual := strings.ToLower(cmp.Or(env.text(profileName), defaultProfile))
	// A host in the environment belongs to the credential there. Without one, it serves the profiles that name no host.
	fallback := env
	var all []candidate
	if env.namesCredential() {
		fallback = nil
		all = append(all, candidate{profile: env, hosts: []*profile{env, s.own[usual], s.atlasCLI[usual]}})
	}

	for _, name := range s.profileNames {
		found := s.candidatesNamed(name, name == usual || name == defaultProfile, fallback)
		at := len(all)
		if name == s.Profile && (s.byFlag || !env.namesCredential()) {
			at = 0
		}
		all = slices.Insert(all, at, found...)
	}
	return all
}

// candidatesNamed returns the product's profile of a name, or the Atlas CLI's, or both if each may hold a credential.
func (s *Settings) candidatesNamed(name string, optional bool, hostFallback *profile) []candidate {
	own := s.own[name]
	atlasCLI := s.atlasCLI[name]
	hostSources := []*profile{own, atlasCLI, hostFallback}
	switch {
	case atlasCLI == nil:
		return []candidate{{profile: own, hosts: hostSources, optional: optional}}
	case own == nil || !own.namesCredential():
		return []candidate{{profile: atlasCLI, hosts: hostSources, optional: optional}}
	default:
		// The host in the product's profile belongs to the credential there.
		return []candidate{
			{profile: own, hosts: hostSources, optional: optional},
			{profile: atlasCLI, hosts: []*profile{atlasCLI, hostFallback}, shadowed: true, optional: true},
		}
	}
}

// mayHoldCredential does not touch the keyring, so it assumes that a profile which needs a credential has one there.
func (c candidate) mayHoldCredential() bool {
	needsCredential := !c.optional || c.has(authType)
	return c.namesCredential() || (c.keyringService != "" && needsCredential)
}

// OtherSources names the sources that may have a credential, except the one in use. It does not touch the keyring.
func (s *Settings) OtherSources(inUse string) []string {
	var names []string
	for _, c := range s.candidates() {
		if c.source() != inUse && c.mayHoldCredential() {
			names = append(names, c.source())
		}
	}
	return names
}

// Logins returns the credential of the environment and of every profile, each once.
func (s *Settings) Logins(ctx context.Context, keyring Keyring, now time.Time) []Login {
	candidates := s.candidates()
	found := parallel.Map(candidates, func(_ int, c candidate) Login { return c.login(ctx, keyring, now, s.sources[0]) })

	var logins []Login
	for i, login := range found {
		empty := login.Err == nil && login.Credentials == api.Credentials{}
		repeats := func(earlier Login) bool {
			return earlier.Err == nil && earlier.Credentials == login.Credentials && hosts.Same(earlier.BaseURL, login.BaseURL)
		}
		isRepeat := login.Err == nil && slices.ContainsFunc(logins, repeats)
		if isRepeat || (empty && candidates[i].optional) {
			continue
		}
		if empty {
			login.Err = errors.New("the profile has no credential")
		}
		logins = append(logins, login)
	}
	if s.atlasCLIErr != nil {
		logins = append(logins, Login{Credential: Credential{Source: "the Atlas CLI's profiles"}, Err: s.atlasCLIErr})
	}
	return logins
}

func (c candidate) login(ctx context.Context, keyring Keyring, now time.Time, env *profile) Login {
	credential, err := c.usable(ctx, keyring, now)
	host, hostErr := hostOf(c.hosts...)
	if err == nil {
		err = hostErr
	}

	login := Login{Credential: credential, BaseURL: host, Err: err}
	login.Source = c.source()
	if !c.shadowed {
		login.Profile = c.name
	}
	if other, _ := env.baseURL(); other != "" && !hosts.Same(other, host) {
		login.HostVariable = env.variable(opsManagerURL)
	}
	return login
}
