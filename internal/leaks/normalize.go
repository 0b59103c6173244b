package leaks

import (
	"encoding/base64"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// normalize turns the ways in which formats spell a setting into plain keys and values, and labels the blocks.
func normalize(settings []setting) []setting {
	names := map[*block]string{}
	types := map[*block]string{}
	for _, s := range settings {
		switch strings.ToLower(s.key) {
		case "name", "key", "parameterkey":
			names[s.block] = s.value
		case "kind":
			s.block.kind = s.value
		case "image":
			s.block.image = s.value
		case "type":
			types[s.block] = s.value
		}
	}

	secretData := map[*block]*block{}
	for i := range settings {
		s := &settings[i]
		if s.key == "mode" && (s.value == "managed" || s.value == "data") {
			s.block.resource = types[s.block]
		}
		if s.key == "name" && s.block.name == "metadata" && s.block.isInSecret() {
			s.block.parent.name = s.value
		}
		if !s.quoted && slices.Contains([]string{"null", "~", "None", "nil", "undefined"}, s.value) {
			s.value = ""
		}
		s.value = strings.TrimSpace(s.value)
		liftValue(s, names[s.block])
		openSecret(s, secretData)
	}
	return settings
}

// liftValue reads {name: K, value: V} and K {default = V} as K = V.
func liftValue(s *setting, name string) {
	holdsValue := slices.Contains([]string{"value", "default", "plaintext", "parametervalue"}, strings.ToLower(s.key))
	if !holdsValue || s.block.parent == nil {
		return
	}
	if name == "" {
		name = s.block.name
	}
	if name != "" {
		s.key = name
		s.block = s.block.parent
	}
}

// openSecret decodes a value of a Kubernetes Secret, and makes one block of its data and stringData.
func openSecret(s *setting, secretData map[*block]*block) {
	owner := s.block.parent
	if owner == nil {
		return
	}
	switch s.block.name {
	case "encryptedData":
		s.value = ""
	case "data", "stringData":
		decoded, isText := decodeValue(s.value)
		if s.block.name == "data" && isText && (owner.kind == "Secret" || owner.kind == "") {
			s.value = decoded
			s.quoted = true
		}
		if secretData[owner] == nil {
			secretData[owner] = s.block
		}
		s.block = secretData[owner]
	}
}

func decodeValue(value string) (decoded string, isText bool) {
	raw, err := base64.StdEncoding.DecodeString(value)
	decoded = strings.TrimRight(string(raw), "\r\n")
	return decoded, err == nil && utf8.Valid(raw) && !strings.ContainsFunc(decoded, unicode.IsControl)
}
