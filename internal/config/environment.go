package config

import (
	"strings"
)

const (
	atlasPrefix = "MONGODB_ATLAS_"
	// mcliPrefix is that of the Atlas CLI's forerunner.
	mcliPrefix = "MCLI_"

	// profileName exists only as a variable.
	profileName property = "profile"
)

func (p *profile) variable(name property) string { return p.prefix + strings.ToUpper(string(name)) }

// fromEnvironment reads the MCLI_ variables where there are any, as the Atlas CLI does, and otherwise
// the MONGODB_ATLAS_ ones. The warning says which were passed over.
func fromEnvironment(getenv func(string) string) (env *profile, warning string) {
	atlas := readVariables(getenv, atlasPrefix)
	mcli := readVariables(getenv, mcliPrefix)
	switch {
	case mcli.isEmpty():
		return atlas, ""
	case atlas.isEmpty():
		return mcli, ""
	case atlas.namesCredential() && !mcli.namesCredential():
		return atlas, "The MCLI_ variables are not used, because the credential is in the MONGODB_ATLAS_ variables."
	}

	// A host that was named is never dropped for the default one.
	host := []property{opsManagerURL, baseURL, service}
	if !mcli.hasAny(host...) {
		for _, name := range host {
			mcli.values[name] = atlas.values[name]
			delete(atlas.values, name)
		}
	}
	if atlas.isEmpty() {
		return mcli, ""
	}
	return mcli, "MCLI_ variables are set, so they are used instead of the MONGODB_ATLAS_ variables, as in the Atlas CLI."
}

func (p *profile) isEmpty() bool {
	for _, given := range p.values {
		if given.text != "" {
			return false
		}
	}
	return true
}

func readVariables(getenv func(string) string, prefix string) *profile {
	p := &profile{origin: "the environment", prefix: prefix, values: map[property]value{}}
	read := func(name property) value {
		variable := p.variable(name)
		return value{text: trim(getenv(variable)), place: variable}
	}
	for _, name := range properties {
		p.values[name] = read(name)
	}
	p.values[profileName] = read(profileName)

	// These are Terraform's spellings. A whole pair of them beats half a pair of the usual ones.
	public := read("public_key")
	private := read("private_key")
	replacesPair := public.text != "" && private.text != "" && !p.hasWhole(byKey)
	if public.text != "" && (replacesPair || !p.has(publicKey)) {
		p.values[publicKey] = public
	}
	if private.text != "" && (replacesPair || !p.has(privateKey)) {
		p.values[privateKey] = private
	}
	return p
}
