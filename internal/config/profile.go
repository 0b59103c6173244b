package config

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// property is a profile's setting, under the Atlas CLI's name for it.
type property string

const (
	publicKey     property = "public_api_key"
	privateKey    property = "private_api_key"
	clientID      property = "client_id"
	clientSecret  property = "client_secret"
	accessToken   property = "access_token"
	refreshToken  property = "refresh_token" // Accepted so that a profile can be copied, and never used.
	authType      property = "auth_type"
	orgID         property = "org_id"
	projectID     property = "project_id"
	service       property = "service"
	opsManagerURL property = "ops_manager_url"
	baseURL       property = "base_url"
)

var properties = []property{
	publicKey, privateKey, clientID, clientSecret, accessToken, refreshToken, authType,
	orgID, projectID, service, opsManagerURL, baseURL,
}

func propertyNames() []string {
	return xslices.Map(properties, func(p property) string { return string(p) })
}

// value is a property's text, and the variable or the file and line that gave it.
type value struct{ text, place string }

// profile is one source of credentials, host and defaults.
type profile struct {
	// name is empty for the environment.
	name, origin string
	values       map[property]value
	// prefix is that of the variables. Only the environment has one.
	prefix string
	// keyringService is where the keyring has its secrets. Only a profile of the Atlas CLI has one.
	keyringService string
}

const defaultProfile = "default"

// source names the profile in a few words.
func (p *profile) source() string {
	switch {
	case p.prefix != "":
		return "the environment"
	case p.keyringService != "":
		return "the Atlas CLI's profile " + p.name
	default:
		return "profile " + p.name
	}
}

func (p *profile) text(name property) string { return p.values[name].text }

func (p *profile) has(name property) bool { return p.text(name) != "" }

func (p *profile) hasAny(names ...property) bool { return slices.ContainsFunc(names, p.has) }

// namesCredential reports whether the profile has at least half of a credential.
func (p *profile) namesCredential() bool {
	return p.hasAny(publicKey, privateKey, clientID, clientSecret, accessToken)
}

// readAtlasCLI returns the Atlas CLI's profiles, and passes over what it does not know.
func readAtlasCLI(userDir string) (map[string]*profile, error) {
	if userDir == "" {
		return nil, nil
	}
	path := filepath.Join(userDir, "atlascli", "config.toml")
	entries, err := readTOML(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}

	profiles := map[string]*profile{}
	for _, e := range entries {
		name := strings.ToLower(e.key[0])
		if profiles[name] == nil && (len(e.key) > 1 || e.kind == tableKind) {
			profiles[name] = &profile{
				name:           name,
				origin:         fmt.Sprintf("the Atlas CLI's profile %s in %s", name, path),
				keyringService: "atlascli_" + name,
				values:         map[property]value{},
			}
		}
		if len(e.key) == 2 && e.kind == stringKind {
			profiles[name].values[property(strings.ToLower(e.name()))] = value{text: e.text, place: e.place}
		}
	}
	return profiles, err
}

// baseURL returns the host that the profile names, if it names one.
func (p *profile) baseURL() (string, error) {
	given := p.values[opsManagerURL]
	if given.text == "" {
		given = p.values[baseURL]
	}

	setting := p.values[service]
	switch strings.ToLower(setting.text) {
	case "":
	case "cloud":
		given.text = cmp.Or(given.text, api.CloudURL)
	case "cloudgov":
		given.text = cmp.Or(given.text, api.CloudGovURL)
	default:
		return "", fmt.Errorf("%s: service must be cloud or cloudgov, not %q", setting.place, setting.text)
	}
	if given.text == "" {
		return "", nil
	}

	address, err := api.CheckBaseURL(given.text)
	if err != nil {
		return "", fmt.Errorf("%s: %w", given.place, err)
	}
	return address, nil
}
