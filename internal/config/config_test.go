package config_test

import (
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/config"
)

// machine is what a user has set up.
type machine struct {
	own, atlasCLI, profile string
	// env is without the MONGODB_ATLAS_ prefix, and keyring is by "service user".
	env, keyring map[string]string
}

func (m machine) load(t *testing.T) (*config.Settings, error) {
	dir := t.TempDir()
	for folder, text := range map[string]string{"atlas-access": m.own, "atlascli": m.atlasCLI} {
		if text != "" {
			require.NoError(t, os.Mkdir(filepath.Join(dir, folder), 0o700))
			require.NoError(t, os.WriteFile(filepath.Join(dir, folder, "config.toml"), []byte(text), 0o600))
		}
	}
	return config.Load(config.Options{UserDir: dir, Profile: m.profile, Getenv: func(name string) string {
		return m.env[strings.TrimPrefix(name, "MONGODB_ATLAS_")]
	}})
}

func (m machine) credential(t *testing.T) (config.Credential, error) {
	settings, err := m.load(t)
	if err != nil {
		return config.Credential{}, err
	}
	return settings.Credential(t.Context(), m.readKeyring, time.Now())
}

func (m machine) readKeyring(service, user string) (string, error) {
	return m.keyring[service+" "+user], nil
}

func token(expires time.Time) string {
	claims := fmt.Appendf(nil, `{"sub":"ada@example.com","exp":%d}`, expires.Unix())
	return "e30." + base64.RawURLEncoding.EncodeToString(claims) + ".planted"
}

const (
	ownKey = "[profiles.default]\npublic_api_key = 'own'\nprivate_api_key = 'planted'\n"
	cliKey = "telemetry_enabled = true\n[default]\npublic_api_key = 'cli'\nprivate_api_key = 'planted'\noutput = 'json'\n"
)

func TestCredentialsComeWholeFromTheFirstSource(t *testing.T) {
	envKey := map[string]string{"PUBLIC_API_KEY": " env\n", "PRIVATE_API_KEY": "planted"}
	for name, c := range map[string]struct {
		machine
		want string
	}{
		"environment": {
			machine: machine{env: envKey, own: ownKey, atlasCLI: cliKey},
			want:    "env",
		},
		"a lone profile": {
			machine: machine{atlasCLI: strings.Replace(cliKey, "default", "work", 1)},
			want:    "cli",
		},
		"MCLI": {
			machine: machine{env: map[string]string{
				"MCLI_PUBLIC_API_KEY": "mcli", "MCLI_PRIVATE_API_KEY": "planted", "PUBLIC_API_KEY": "env",
			}},
			want: "mcli",
		},
		"a stray MCLI variable": {
			machine: machine{env: map[string]string{"MCLI_ORG_ID": "x", "PUBLIC_API_KEY": "env", "PRIVATE_API_KEY": "planted"}},
			want:    "env",
		},
		"an account before a key": {
			machine: machine{atlasCLI: cliKey + "client_id = 'id'\nclient_secret = 'planted'"},
			want:    "id",
		},
		"a key first in our own": {
			machine: machine{own: ownKey + "client_id = 'id'\nclient_secret = 'planted'"},
			want:    "own",
		},
		"Terraform": {
			machine: machine{env: map[string]string{"PUBLIC_API_KEY": "half", "PUBLIC_KEY": "tf", "PRIVATE_KEY": "planted"}},
			want:    "tf",
		},
		"own file": {
			machine: machine{own: ownKey, atlasCLI: cliKey},
			want:    "own",
		},
		"Atlas CLI": {
			machine: machine{own: "[profiles.default]\norg_id = 'x'", atlasCLI: cliKey},
			want:    "cli",
		},
		"a flag": {
			machine: machine{env: envKey, own: ownKey, profile: "Default"},
			want:    "own",
		},
		"profile variable": {
			machine: machine{
				env:      map[string]string{"PROFILE": "work"},
				own:      ownKey,
				atlasCLI: strings.Replace(cliKey, "default", "work", 1),
			},
			want: "cli",
		},
		"auth_type": {
			machine: machine{atlasCLI: cliKey + "auth_type = 'service_account'\nclient_id = 'id'\nclient_secret = 'planted'"},
			want:    "id",
		},
		"keyring": {
			machine: machine{atlasCLI: "[work]\nauth_type = 'api_keys'", profile: "work", keyring: map[string]string{
				"atlascli_work public_api_key": "ring", "atlascli_work private_api_key": "planted",
			}},
			want: "ring",
		},
		"login token": {
			machine: machine{atlasCLI: "[default]\naccess_token = '" + token(time.Now().Add(time.Hour)) + "'"},
			want:    "ada@example.com",
		},
	} {
		t.Run(name, func(t *testing.T) {
			found, err := c.credential(t)
			require.NoError(t, err)
			assert.Equal(t, c.want, found.Name())
			assert.Contains(t, found.PrivateKey+found.ClientSecret+found.AccessToken, "planted")
			assert.NotContains(t, found.Origin, "planted")
			assert.Equal(t, name == "a flag", found.Warning != "")
		})
	}
}

func TestWrongSettingsAreNamedWithoutTheirSecret(t *testing.T) {
	for want, m := range map[string]machine{
		`config.toml:2: unknown setting "readonly"; did you mean read_only?`: {
			own: "\nreadonly = true",
		},
		`config.toml:2: unknown setting "privat_api_key"; did you mean private_api_key`: {
			own: "[profiles.a]\nprivat_api_key = 'planted'",
		},
		"config.toml:4: read_only belongs at the top": {
			own: ownKey + "read_only = true",
		},
		"config.toml:2: protect belongs at the top": {
			own: "[keys]\nprotect = ['a']",
		},
		"config.toml:1: client_secret belongs in a profile": {
			own: "client_secret = 'planted'",
		},
		"config.toml:1: unknown table [default]; a profile is written": {
			own: "[default]",
		},
		"config.toml:1: read_only must be true or false": {
			own: "read_only = 'true'",
		},
		"config.toml:1: concurrency must be a whole number from 1 to 256": {
			own: "concurrency = 0",
		},
		"config.toml:1: protect must be a list of text": {
			own: "protect = ['a', 1]",
		},
		"config.toml:2: silence a finding as": {
			own: "[silence]\n'a' = ''",
		},
		`config.toml:2: not valid TOML: write the line as name = "value"`: {
			own: "[profiles.a]\nprivate_api_key = 12planted",
		},
		"config.toml:1: not valid TOML: the line has curly quotes": {
			own: "protect = [“a”]",
		},
		"config.toml:2: not valid TOML": {
			own: "read_only = true\nread_only = false",
		},
		"config.toml:4: the base URL must use https": {
			own: ownKey + "base_url = 'http://example.com'",
		},
		"config.toml:4: service must be cloud or cloudgov": {
			own: ownKey + "service = 'gov'",
		},
		"config.toml:2: client_id is set but client_secret is not": {
			own: "[profiles.default]\nclient_id = 'a'", atlasCLI: cliKey,
		},
		"MONGODB_ATLAS_PUBLIC_API_KEY is set but MONGODB_ATLAS_PRIVATE_API_KEY is not": {
			env: map[string]string{"PUBLIC_API_KEY": "a"}, own: ownKey,
		},
		"are the two values swapped?": {
			env: map[string]string{"CLIENT_ID": "mdb_sa_sk_planted", "CLIENT_SECRET": "a"},
		},
		"did you mean default?": {
			own: ownKey, profile: "defaul",
		},
		"no credentials were found for profile default; with -P you can choose": {
			own: "[profiles.work]\n[profiles.home]",
		},
		"renew it with: atlas auth login": {
			atlasCLI: "[default]\naccess_token = '" + token(time.Now().Add(-time.Hour)) + "'",
		},
	} {
		_, err := m.credential(t)
		require.ErrorContains(t, err, want)
		assert.NotContains(t, err.Error(), "planted")
	}
}

func TestTheHost(t *testing.T) {
	for want, m := range map[string]machine{
		api.CloudURL:             {},
		api.CloudGovURL:          {atlasCLI: "[default]\nservice = 'cloudgov'"},
		"https://a.example.com/": {env: map[string]string{"OPS_MANAGER_URL": "https://a.example.com", "BASE_URL": "https://b.example.com"}},
		"https://c.example.com/": {own: ownKey + "base_url = ' https://c.example.com/ '", atlasCLI: "[default]\nservice = 'cloudgov'"},
	} {
		settings, err := m.load(t)
		require.NoError(t, err)
		assert.Equal(t, want, settings.BaseURL+"/")
	}
}

func TestTheFirstFormatOpensHoweverItWasSaved(t *testing.T) {
	raw, err := os.ReadFile("testdata/config-v1.toml")
	require.NoError(t, err)
	clean := string(raw)
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	require.NoError(t, err)
	for _, text := range []string{
		clean,
		"\ufeff" + clean,
		wide,
		strings.ReplaceAll(clean, "\n", "\r\n"),
		strings.ReplaceAll(clean, `"made-up"`, "\" made-up\u00a0\""),
	} {
		s, err := machine{own: text}.load(t)
		require.NoError(t, err)
		assert.True(t, s.ReadOnly)
		assert.Equal(t, []string{"ada@example.com", "prod-*"}, s.Protect)
		assert.Equal(t, 8, s.Concurrency)
		assert.Equal(t, []string{"example.com"}, s.Domains)
		assert.Equal(t, "Northwind", s.Org)
		assert.Equal(t, "analytics", s.Project)
		assert.Equal(t, "https://atlas.example.com", s.BaseURL)
		assert.Equal(t, map[string]string{"empty-team:Interns": "Back in June"}, s.Silenced)
		assert.Equal(t, []string{"x", "delete"}, s.Keys[0].Keys)
		found, err := machine{own: text}.credential(t)
		require.NoError(t, err)
		assert.Equal(t, "made-up", found.PrivateKey)
	}
}

func TestTheExampleIsValidWithEverySettingOn(t *testing.T) {
	raw, err := os.ReadFile("../../config.example.toml")
	require.NoError(t, err)
	found, err := machine{own: regexp.MustCompile(`(?m)^# (\S+ = )`).ReplaceAllString(string(raw), "$1")}.credential(t)
	require.NoError(t, err)
	assert.Equal(t, "abcdefgh", found.PublicKey)
}

func TestAKeyringThatIsLockedOrMissingIsNamed(t *testing.T) {
	settings, err := machine{atlasCLI: "[default]\norg_id = 'x'"}.load(t)
	require.NoError(t, err)
	impatient, giveUp := context.WithCancel(t.Context())
	_, err = settings.Credential(impatient, func(string, string) (string, error) {
		giveUp()
		<-t.Context().Done()
		return "", nil
	}, time.Now())
	require.ErrorContains(t, err, "the keyring did not answer")
	_, err = settings.Credential(t.Context(), func(string, string) (string, error) { return "", errors.New("no bus") }, time.Now())
	require.ErrorIs(t, err, config.ErrNoCredentials)
	require.ErrorContains(t, err, "the keyring cannot be read: no bus")
}

func TestSecretsThatOthersCanReadGetAWarning(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no file modes")
	}
	for text, warnings := range map[string]int{ownKey: 1, "read_only = true": 0} {
		private, err := machine{own: text}.load(t)
		require.NoError(t, err)
		assert.Empty(t, private.Warnings)
		require.NoError(t, os.Chmod(private.Path, 0o644))
		open, err := config.Load(config.Options{Path: private.Path, Getenv: func(string) string { return "" }})
		require.NoError(t, err)
		assert.Len(t, open.Warnings, warnings)
	}
}

func TestAProfileThatNobodyNamedIsUsedOnlyIfItIsAlone(t *testing.T) {
	work := strings.Replace(cliKey, "default", "work", 1) + "service = 'cloudgov'\n"
	_, err := machine{atlasCLI: work + "[other]"}.credential(t)
	require.ErrorIs(t, err, config.ErrNoCredentials)
	settings, err := machine{atlasCLI: work, env: map[string]string{"PUBLIC_API_KEY": "env", "PRIVATE_API_KEY": "planted"}}.load(t)
	require.NoError(t, err)
	assert.Equal(t, api.CloudURL, settings.BaseURL+"/", "the environment's key does not go to that profile's host")
}

func TestAnUnknownAuthTypeIsNamed(t *testing.T) {
	_, err := machine{atlasCLI: cliKey + "auth_type = 'user_delegation'"}.credential(t)
	assert.ErrorContains(t, err, `config.toml:6: atlas-access cannot sign in with the auth_type "user_delegation"`)
}

func TestWindows1252IsReadAndOtherCodePagesAreNotGuessed(t *testing.T) {
	settings, err := machine{own: "# caf\xe9 \x96 notes\r\nprotect = ['M\xfcller']\r\n# Größe\r\n"}.load(t)
	require.NoError(t, err)
	assert.Equal(t, []string{"Müller"}, settings.Protect)
	_, err = machine{own: "protect = ['\xcf\xf0\xee\xe5\xea\xf2']"}.load(t)
	assert.ErrorContains(t, err, "save the file as UTF-8")
}

func TestAKeyIsDefinedOnceAndWithinTheLimits(t *testing.T) {
	for text, want := range map[string]string{
		"read_only = true\n\nread_only = false": ":3: not valid TOML: read_only is already defined",
		"[keys]\n[keys]":                        "keys is already defined",
		"keys = 1\nkeys.quit = 'x'":             "keys is already defined",
		"keys = {quit = 'x', quit = 'y'}":       "quit is already defined",
		"a.a.a.a.a.a.a.a.a = 1":                 "the limit of 8 parts",
		strings.Repeat("[[a]]\n", 100_001):      "the limit of 100,000 settings",
	} {
		_, err := machine{own: text}.load(t)
		assert.ErrorContains(t, err, want)
	}
}

func FuzzLoad(f *testing.F) {
	example, err := os.ReadFile("../../config.example.toml")
	require.NoError(f, err)
	for _, seed := range []string{
		string(example),
		ownKey + "[keys]\nquit = ['x']\n[silence]\n'a*' = 'b'",
		cliKey,
		"profiles = {a = {org_id = 'x'}}",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		settings, err := machine{own: text, atlasCLI: text}.load(t)
		if err == nil {
			_, err = api.CheckBaseURL(settings.BaseURL)
			require.NoError(t, err)
			require.NotContains(t, settings.Protect, "")
		}
	})
}

func TestTheSecondFormatOpens(t *testing.T) {
	raw, err := os.ReadFile("testdata/config-v2.toml")
	require.NoError(t, err)
	s, err := machine{own: string(raw)}.load(t)
	require.NoError(t, err)
	assert.True(t, s.NoMouse)
	assert.Len(t, s.Keys, 3)
	_, err = machine{own: "version = 3"}.load(t)
	assert.ErrorContains(t, err, "needs a newer atlas-access")
}
