package config_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/config"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

func TestEachCredentialHasTheHostOfItsOwnProfile(t *testing.T) {
	const cloud = "https://cloud.mongodb.com"
	key := func(table, public, more string) string {
		return "[" + table + "]\npublic_api_key = '" + public + "'\nprivate_api_key = 'planted'\n" + more + "\n"
	}
	for name, c := range map[string]struct {
		machine
		want []string
	}{
		"the environment's host stays with its credential": {
			machine: machine{
				own: key("profiles.a", "a", ""),
				env: map[string]string{"PUBLIC_API_KEY": "env", "PRIVATE_API_KEY": "planted", "BASE_URL": "https://env.example.com"},
			},
			want: []string{"key env https://env.example.com", "key a " + cloud},
		},
		"the environment's host never beats a profile's": {
			machine: machine{
				own: key("profiles.a", "a", "base_url = 'https://a.example.com'") + key("profiles.b", "b", ""),
				env: map[string]string{"BASE_URL": "https://env.example.com"},
			},
			want: []string{"key a https://a.example.com", "key b https://env.example.com"},
		},
		"the chosen profile comes first, and lends nobody its host": {
			machine: machine{
				own:     key("profiles.a", "a", "") + key("profiles.gov", "gov", "service = 'cloudgov'"),
				profile: "gov",
				env:     map[string]string{"PUBLIC_API_KEY": "env", "PRIVATE_API_KEY": "planted"},
			},
			want: []string{"key gov https://cloud.mongodbgov.com", "key env " + cloud, "key a " + cloud},
		},
		"two profiles of one name both count": {
			machine: machine{
				own:      key("profiles.a", "ours", "base_url = 'https://a.example.com'"),
				atlasCLI: key("a", "theirs", ""),
			},
			want: []string{"key ours https://a.example.com", "key theirs " + cloud},
		},
		"a credential counts once, and one in the keyring counts": {
			machine: machine{
				own:      key("profiles.a", "a", ""),
				atlasCLI: key("b", "a", "") + "[c]\norg_id = 'x'\n",
				keyring:  map[string]string{"atlascli_c public_api_key": "c", "atlascli_c private_api_key": "planted"},
			},
			want: []string{"key a " + cloud, "key c " + cloud},
		},
		"a named profile without a credential fails, and the default may hold only defaults": {
			machine: machine{own: "[profiles.default]\norg_id = 'x'\n[profiles.empty]\norg_id = 'y'\n"},
			want:    []string{"profile empty: the profile has no credential"},
		},
	} {
		settings, err := c.load(t)
		require.NoError(t, err, name)
		logins := settings.Logins(t.Context(), c.readKeyring, time.Now())
		assert.Equal(t, c.want, xslices.Map(logins, func(l config.Login) string {
			if l.Err != nil {
				return l.Source + ": " + l.Err.Error()
			}
			return l.String() + " " + l.BaseURL
		}), name)
	}
}
